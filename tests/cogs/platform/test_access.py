"""One policy says who may do what, and every door asks it."""

import inspect
import re
from pathlib import Path

import discord
import pytest
from discord import app_commands

import cogs
from bot.demo.stage import build_stage
from cogs.platform import access
from cogs.platform.access import Who
from cogs.platform.components import button, view_of
from cogs.platform.declarations import Rule
from nudges.errors import Refusal
from tests.cogs.analysis.conftest import scorer, settings  # noqa: F401
from tests.harness.acting import (
    card,
    cards,
    nudge,
    open_picker,
    overwrite,
    posts,
    private_threads,
    store_of,
    told,
)

NOT_A_MODERATOR = "Only this server's moderators"
NOT_THEIR_CHANNEL = "You do not moderate that channel"
THEIR_OWN = "That is about you"
NOT_THEIR_LOG = "those who can read the mod log"


def actions(bot):
    return bot.get_cog("Router")._handlers


def doors(stage):
    """Every callback that an interaction can reach, by name."""
    bot, found = stage.env.bot, {}
    for guild in (None, discord.Object(stage.guild.id)):
        for kind in discord.AppCommandType:
            for command in bot.tree.walk_commands(guild=guild, type=kind):
                if not isinstance(command, app_commands.Group):
                    found[command.qualified_name] = command.callback
                for name, option in getattr(command, "_params", {}).items():
                    if option.autocomplete:
                        found[f"{command.qualified_name} {name}:"] = option.autocomplete
    return found | {f"button {name}": handler for name, handler in actions(bot).items()}


async def press(stage, actor, channel, *parts):
    """Any button at all, as a former moderator's old message or a changed client would offer it."""
    item = button("Press", *parts)
    message = await stage.env.bot.core.channel(channel.id).send(view=view_of(item))
    await stage.env.settle()
    return told(await actor.click(message, label="Press"))


def show_commands_to_all(stage):
    """As an admin can, under Server Settings → Integrations."""
    for commands in stage.env.backend.commands.values():
        for command in commands.values():
            command["default_member_permissions"] = None


async def hidden_channel(stage):
    channel = stage.guild.create_text_channel("hidden")
    await overwrite(stage, channel, stage.moderator, view_channel=False)
    return channel


async def nudged_by_admin(stage, author, channel):
    message = await author.send(channel, "a secret remark")
    await stage.admin.click(
        await open_picker(stage, message, channel, by=stage.admin), label="Gentle reminder"
    )
    return message


async def flagged(stage, message, channel):
    await stage.admin.slash(stage.log, "setup", flags=True)
    result = await stage.neighbour.context_menu(channel, "Flag for moderators", message)
    if result.modal:
        await stage.neighbour.submit_modal(result, {})
    return card(stage)


async def test_every_command_button_form_and_autocomplete_declares_who_may_use_it(stage):
    await stage.admin.slash(stage.log, "setup", flags=True)
    await stage.admin.slash(stage.log, "template pin", template="memes")
    found = doors(stage)
    assert {"Nudge", "Flag for moderators", "nudge message:", "queue", "button close"} <= found.keys()
    assert [name for name, door in found.items() if not isinstance(getattr(door, "rule", None), Rule)] == []


def test_no_handler_goes_round_the_router_or_swallows_every_error():
    sources = {path: path.read_text() for path in Path(cogs.__file__).parent.rglob("*.py")}
    for pattern in (
        r"with Attempt\(",
        r"@discord\.ui\.",
        r"\bon_submit\b",
        r"suppress\(discord\.HTTPException",
    ):
        assert [path.name for path, text in sources.items() if re.search(pattern, text)] == [], pattern


async def test_no_button_of_the_teams_works_for_a_member(stage):
    for name, handler in actions(stage.env.bot).items():
        if handler.rule.who in (Who.MODERATOR, Who.LOG_READER, Who.ADMIN):
            arguments = ["1"] * (len(inspect.signature(handler).parameters) - 1)
            refusal = await press(stage, stage.member, stage.general, name, *arguments)
            assert ("Manage Server" if handler.rule.who is Who.ADMIN else NOT_A_MODERATOR) in refusal, name


async def test_a_clubs_moderator_nudges_there_but_gets_no_records(stage):
    club, steward = stage.guild.create_text_channel("club"), stage.join("steward")
    await overwrite(stage, club, steward, manage_messages=True)
    await nudge(stage)
    (case,) = await store_of(stage).cases.find({})

    for name, options in {"export": {}, "stats": {}, "history": {"member": stage.member}}.items():
        assert NOT_THEIR_LOG in told(await steward.slash(club, name, **options)), name
    assert NOT_THEIR_LOG in told(await steward.context_menu(club, "Nudge history", stage.member))
    for parts in (("history", stage.member.id, 0), ("close", case.id), ("reply", case.id, "")):
        assert NOT_THEIR_LOG in await press(stage, steward, club, *parts), parts

    outside = await stage.member.send(stage.general, "outside the club")
    assert NOT_THEIR_CHANNEL in told(
        await steward.slash(club, "nudge", template="gentle", message=outside.jump_url)
    )
    await stage.member.send(club, "inside the club")
    answer = told(await steward.slash(club, "nudge", template="gentle", member=stage.member))
    assert len(cards(stage)) == 2 and str(stage.moderator.id) not in answer


async def test_the_log_must_be_readable_and_not_only_visible(stage):
    await overwrite(stage, stage.log, stage.moderator, read_message_history=False)
    assert NOT_THEIR_LOG in told(await stage.moderator.slash(stage.general, "export"))


async def test_with_the_log_gone_its_records_are_for_admins(stage):
    stage.env.backend.delete_channel(stage.log.id)
    await stage.env.settle()
    assert NOT_THEIR_LOG in told(await stage.moderator.slash(stage.general, "export"))
    assert "0 cases" in told(await stage.admin.slash(stage.general, "export"))


@pytest.mark.parametrize("lacking", ["read_message_history", "view_channel", "manage_messages"])
async def test_nudge_shows_nothing_from_a_channel_that_is_not_theirs(stage, lacking):
    message = await stage.member.send(stage.general, "a secret remark")
    assert await stage.moderator.autocomplete(stage.general, "nudge", "message", "")
    await overwrite(stage, stage.general, stage.moderator, **{lacking: False})
    show_commands_to_all(stage)

    answers = [await stage.moderator.slash(stage.log, "nudge", template="gentle", message=message.jump_url)]
    if lacking != "view_channel":
        assert not await stage.moderator.autocomplete(stage.general, "nudge", "message", "")
        answers.append(
            await stage.moderator.slash(stage.general, "nudge", template="gentle", member=stage.member)
        )
        answers.append(await stage.moderator.context_menu(stage.general, "Nudge", message))
    assert all(NOT_THEIR_CHANNEL in told(answer) and "secret" not in told(answer) for answer in answers)
    assert not cards(stage)


async def test_a_private_thread_is_for_moderators_who_are_in_it_or_manage_threads(stage):
    await nudge(stage)
    (private,) = private_threads(stage)
    message = await stage.member.send(private, "a secret remark")
    parts = ("picker", f"{private.id}-{message.id}-{stage.member.id}", 0)
    assert NOT_THEIR_CHANNEL in await press(stage, stage.moderator, stage.log, *parts)

    steward = stage.guild.add_member(stage.env.create_user("steward"), roles=[stage.moderator_role])
    stage.env.backend.add_thread_member(private.id, steward.id)
    assert NOT_THEIR_CHANNEL not in await press(stage, steward, stage.log, *parts)
    await overwrite(stage, stage.general, stage.moderator, manage_threads=True)
    assert NOT_THEIR_CHANNEL not in await press(stage, stage.moderator, stage.log, *parts)


async def refusals_on(stage, message, skipped=("History",)):
    labels = [item.label for row in message.components for item in row.children if hasattr(item, "label")]
    return {
        label: told(await stage.moderator.click(message, label=label))
        for label in labels
        if label not in skipped
    }


@pytest.mark.parametrize("kind", ["case", "flag"])
async def test_a_cards_buttons_check_its_channel(stage, kind):
    channel = await hidden_channel(stage)
    if kind == "case":
        await nudged_by_admin(stage, stage.member, channel)
    else:
        await flagged(stage, await stage.member.send(channel, "a secret remark"), channel)
    refusals = await refusals_on(stage, card(stage))
    assert len(refusals) >= 2 and all(NOT_THEIR_CHANNEL in text for text in refusals.values()), refusals


@pytest.mark.parametrize("kind", ["case", "flag"])
async def test_nobody_rules_on_their_own_card(stage, kind):
    # The moderator is the member here, and so is named to themselves.
    stage.onlooker.moderators = [stage.admin]
    if kind == "case":
        await nudged_by_admin(stage, stage.moderator, stage.general)
    else:
        await flagged(stage, await stage.moderator.send(stage.general, "my own remark"), stage.general)
    refusals = await refusals_on(stage, card(stage))
    assert len(refusals) >= 2 and all(THEIR_OWN in text for text in refusals.values()), refusals


async def test_nobody_settles_a_flag_on_their_own_message_by_nudging_it(stage):
    await stage.admin.slash(stage.log, "template pin", template="memes")
    message = await stage.moderator.send(stage.general, "my own remark")
    await flagged(stage, message, stage.general)
    (pinned,) = [name for name in doors(stage) if name.startswith("Nudge: ")]
    for answer in (
        await stage.moderator.context_menu(stage.general, "Nudge", message),
        await stage.moderator.context_menu(stage.general, pinned, message),
        await stage.moderator.slash(stage.general, "nudge", template="gentle", message=message.jump_url),
        await stage.moderator.slash(stage.general, "nudge", template="gentle", member=stage.moderator),
    ):
        assert THEIR_OWN in told(answer)
    assert await store_of(stage).cases.count({}) == 0


async def test_a_card_stays_usable_when_its_channel_is_gone(stage):
    channel = stage.guild.create_text_channel("short-lived")
    await nudge(stage, channel=channel)
    stage.env.backend.delete_channel(channel.id)
    await stage.env.settle()
    assert "is closed" in told(await stage.moderator.click(card(stage), label="Close"))


async def test_another_servers_record_or_channel_is_out_of_reach(stage):
    other = await build_stage(stage.env, "Other Server")
    await other.admin.slash(other.log, "setup", log_channel=other.log)
    await nudge(other)
    (case,) = await store_of(stage).cases.find({})
    reference = f"{case.channel_id}-{case.message_id}-{stage.member.id}"
    assert "no longer stored in this server" in await press(stage, stage.admin, stage.log, "close", case.id)
    assert NOT_THEIR_CHANNEL in await press(stage, stage.admin, stage.log, "send", reference, "gentle")


async def test_a_members_buttons_are_theirs_alone(stage):
    await nudge(stage)
    letter = posts(private_threads(stage)[0])[0]
    assert "for the member" in told(await stage.admin.click(letter, label="Got it"))


async def test_named_moderator_roles_replace_manage_messages(stage):
    helpers = stage.guild.create_role("Helpers")
    helper = stage.guild.add_member(stage.env.create_user("helper"), roles=[helpers])
    await stage.admin.slash(stage.log, "setup", moderator_role=helpers)
    show_commands_to_all(stage)
    message = await stage.member.send(stage.general, "a remark")
    assert NOT_A_MODERATOR in told(await stage.moderator.context_menu(stage.general, "Nudge", message))
    assert "a remark" in told(await helper.context_menu(stage.general, "Nudge", message))


@pytest.mark.parametrize(
    ("check", "admitted", "is_acknowledged"),
    [
        (access.check_moderator, ["moderator", "admin"], False),
        (access.as_moderator, ["moderator", "admin"], True),
        (access.check_admin, ["admin"], False),
        (access.as_admin, ["admin"], True),
    ],
)
async def test_a_handler_from_outside_the_bot_gets_the_same_answers(stage, check, admitted, is_acknowledged):
    answers = await outside_command(stage, check)
    assert [name for name, text in answers.items() if "Admitted" in text] == admitted
    assert f"Admitted to {stage.guild.id}, {is_acknowledged}" in answers["admin"]


async def test_a_handler_from_outside_the_bot_can_check_a_channel(stage):
    hidden = await hidden_channel(stage)

    async def check(core, interaction):
        server = await access.check_moderator(core, interaction)
        await access.require_channel_moderator(core, server, interaction, hidden.id)
        return server

    answers = await outside_command(stage, check)
    assert NOT_THEIR_CHANNEL in answers["moderator"] and "Admitted" in answers["admin"]


async def outside_command(stage, check):
    """What each person is told by a command that another program has added."""
    bot = stage.env.bot

    @bot.tree.command()
    async def outside(interaction: discord.Interaction):
        try:
            server = await check(bot.core, interaction)
            text = f"Admitted to {server.guild_id}, {interaction.response.is_done()}"
        except Refusal as refusal:
            text = str(refusal)
        send = (
            interaction.followup.send if interaction.response.is_done() else interaction.response.send_message
        )
        await send(text, ephemeral=True)

    await bot.tree.sync()
    people = {name: getattr(stage, name) for name in ("member", "moderator", "admin")}
    return {name: told(await person.slash(stage.general, "outside")) for name, person in people.items()}
