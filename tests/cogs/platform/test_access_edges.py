"""The rarer people, places and states that the access policy must get right."""

from types import SimpleNamespace

import discord
import pytest

from bot.demo.stage import build_stage
from cogs.platform import access
from nudges.errors import Refusal
from nudges.servers import NOT_SET_UP
from tests.cogs.platform.test_access import outside_command, show_commands_to_all
from tests.harness.acting import card, nudge, posts, requests_since, thread, told


async def test_manage_server_is_enough_without_administrator(stage):
    managers = stage.guild.create_role("Managers", permissions=discord.Permissions(manage_guild=True))
    manager = stage.guild.add_member(stage.env.create_user("manager"), roles=[managers])
    show_commands_to_all(stage)
    await manager.slash(stage.general, "setup", moderator_role=stage.guild.create_role("Helpers"))
    message = await stage.member.send(stage.general, "a remark")
    assert "Only this server's moderators" in told(
        await stage.moderator.context_menu(stage.general, "Nudge", message)
    )
    assert "a remark" in told(await manager.context_menu(stage.general, "Nudge", message))


async def test_refusals_are_in_the_servers_language(stage):
    await nudge(stage)
    await stage.admin.slash(stage.log, "setup", language="de")
    show_commands_to_all(stage)
    assert "Server verwalten" in told(await stage.member.slash(stage.general, "setup"))
    letter = posts(thread(stage))[0]
    assert "für das Mitglied" in told(
        await stage.admin.click(letter, label=letter.components[0].children[0].label)
    )


def test_a_direct_message_has_no_member():
    interaction = SimpleNamespace(
        user=discord.Object(1), guild_locale=None, locale=discord.Locale.german, extras={}
    )
    with pytest.raises(Refusal, match="nur auf einem Server"):
        access.member_of(interaction)


@pytest.mark.parametrize(
    ("check", "expected"),
    [
        (lambda core, asked: access.admit(core, asked, access.Who.MODERATOR), NOT_SET_UP),
        (access.check_moderator, NOT_SET_UP),
        (lambda core, asked: access.check_moderator(core, asked, before_setup=True), "Admitted"),
    ],
)
async def test_a_moderator_waits_for_setup_unless_the_handler_says_otherwise(stage, check, expected):
    fresh = await build_stage(stage.env, "Fresh Server")
    assert expected in (await outside_command(fresh, check))["moderator"]


@pytest.mark.parametrize("kind", ["deleted", "direct"])
async def test_only_an_administrator_moderates_a_channel_that_is_in_no_server(stage, kind):
    if kind == "direct":
        gone = await stage.env.bot.create_dm(discord.Object(stage.member.id))
    else:
        gone = stage.guild.create_text_channel("gone")
        stage.env.backend.delete_channel(gone.id)

    async def check(core, interaction):
        server = await access.server_of(core, interaction)
        if not await access.moderates(core, server, interaction, gone.id):
            raise Refusal("No")
        await access.require_channel_moderator(core, server, interaction, gone.id)
        return server

    answers = await outside_command(stage, check)
    assert [name for name, text in answers.items() if "Admitted" in text] == ["admin"]


async def test_a_known_channel_is_checked_without_asking_discord(stage):
    await nudge(stage)
    before = len(stage.env.http_requests)
    assert "is closed" in told(await stage.moderator.click(card(stage), label="Close"))
    assert ("GET", f"/channels/{stage.general.id}") not in requests_since(stage, before)
