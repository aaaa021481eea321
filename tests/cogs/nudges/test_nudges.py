"""From the menu or the slash command to the thread and the card."""

import discord
import pytest
from simcord.backend.models.message import MessageSticker, Poll, PollAnswer
from simcord.enums import MessageType

from tests.harness.acting import (
    card,
    cards,
    nudge,
    open_picker,
    overwrite,
    pinged,
    posts,
    private_threads,
    reply,
    requests_since,
    restart,
    text_of,
    thread,
    told,
    under_card,
)


async def test_one_click_after_the_menu_sends_a_private_nudge_and_logs_it(stage, either_store):
    message = await stage.member.send(stage.general, "That was uncalled for")
    answer = await nudge(stage, message=message)

    assert "private thread" in answer and "Case 1" in answer
    (letter,) = posts(thread(stage))
    for part in (message.jump_url, "A person on the moderation team", "not a strike", stage.general.mention):
        assert part in text_of(letter)
    entry = text_of(card(stage))
    for part in (
        "Case 1",
        stage.member.mention,
        stage.moderator.mention,
        "Gentle reminder",
        "That was uncalled for",
    ):
        assert part in entry
    assert (
        message.jump_url in entry and "Delivery: Private thread" in entry and "Recent nudges: None" in entry
    )
    (created,) = [r.json for r in stage.env.http_requests if r.path.endswith("/threads")]
    assert created["type"] == 12 and created["invitable"] is False
    assert stage.member.id in stage.env.backend.channels[thread(stage).id].thread_members
    assert posts(stage.general) == []


@pytest.mark.parametrize("way", ["menu", "link", "member"])
async def test_calls_before_the_member_sees_it(stage, way):
    async def calls():
        message = await stage.member.send(stage.general, "again")
        picker = await open_picker(stage, message)
        start = len(stage.env.http_requests)
        if way == "menu":
            await stage.moderator.click(picker, label="Off topic")
        else:
            option = {"message": message.jump_url} if way == "link" else {"member": stage.member}
            await stage.moderator.slash(stage.general, "nudge", template="memes", **option)
        made = requests_since(stage, start)
        assert made[0][1].endswith("/callback")
        return made.index(("POST", f"/channels/{thread(stage).id}/messages")) + 1

    assert await calls() <= 5
    assert await calls() <= 2


@pytest.mark.parametrize(
    "spelling",
    [
        "{url}",
        " <{url}> ",
        "{id}",
        "{channel}-{id}",
        "https://canary.discordapp.com/channels/{guild}/{channel}/{id}",
    ],
)
async def test_slash_command_takes_links_and_ids(stage, spelling):
    message = await stage.member.send(stage.general, "hello")
    await restart(stage)
    typed = spelling.format(
        url=message.jump_url, id=message.id, channel=stage.general.id, guild=stage.guild.id
    )
    assert "Sent" in told(
        await stage.moderator.slash(stage.general, "nudge", template="Off topic", message=typed)
    )
    assert message.jump_url in text_of(posts(thread(stage))[0])


async def test_a_phone_needs_no_ids(stage):
    await stage.member.send(stage.general, "older")
    latest = await stage.member.send(stage.general, "newer")
    other = await stage.neighbour.send(stage.general, "someone else")
    await restart(stage)

    templates = await stage.moderator.autocomplete(stage.general, "nudge", "template", "")
    assert len(templates) >= 12 and {"gentle", "violation", "off-topic", "nsfw"} <= {
        t["value"] for t in templates
    }
    assert [
        t["value"] for t in await stage.moderator.autocomplete(stage.general, "nudge", "template", "SPOIL")
    ] == ["spoilers"]
    (choice,) = await stage.moderator.autocomplete(stage.general, "nudge", "message", "member-two")
    assert choice["value"] == str(other.id)
    await stage.moderator.slash(stage.general, "nudge", template="gentle", member=stage.member)
    assert latest.jump_url in text_of(card(stage))


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({}, "`member:`"),
        ({"message": "the rude one"}, "paste a message link"),
        ({"message": "9" * 18}, "paste its link"),
        ({"message": "https://discord.com/channels/1/2/3"}, "outside this server"),
    ],
)
async def test_a_bad_message_option_names_the_cure(stage, options, cure):
    assert cure in told(await stage.moderator.slash(stage.general, "nudge", template="gentle", **options))
    assert cards(stage) == []


async def test_unknown_template_silent_member_and_wrong_member_are_refused(stage):
    message = await stage.member.send(stage.general, "hello")

    async def ask(**options):
        return told(await stage.moderator.slash(stage.general, "nudge", **options))

    assert "no template called" in await ask(template="nope", member=stage.member)
    assert "none of the last" in await ask(template="gentle", member=stage.neighbour)
    assert "did not write" in await ask(template="gentle", member=stage.neighbour, message=str(message.id))


async def test_a_link_opens_no_channel_that_the_moderator_cannot_see(stage):
    secret = stage.guild.create_text_channel("secret")
    await overwrite(stage, secret, stage.moderator_role, view_channel=False)
    message = await stage.member.send(secret, "hidden words")
    result = await stage.moderator.slash(stage.general, "nudge", template="gentle", message=message.jump_url)
    assert "do not moderate" in told(result) and cards(stage) == []


async def test_a_link_from_the_log_reaches_another_channel(stage):
    message = await stage.member.send(stage.general, "hello")
    await restart(stage)
    assert "Sent" in told(
        await stage.moderator.slash(stage.log, "nudge", template="gentle", message=message.jump_url)
    )
    assert len(stage.general.threads) == 1


async def test_preview_sends_nothing_and_a_note_goes_along(stage):
    picker = await open_picker(stage, await stage.member.send(stage.general, "the butler did it"))
    await stage.moderator.click(picker, label="Preview or add a note")
    await stage.moderator.select(picker, ["spoilers"])
    assert "spoiler tag" in text_of(picker) and private_threads(stage) == []

    form = await stage.moderator.click(picker, label="Add a note")
    await stage.moderator.submit_modal(form, {"text": "It only came out today"})
    assert "It only came out today" in text_of(posts(thread(stage))[0])
    assert "the butler did it" in text_of(card(stage))


async def test_a_signed_note_waits_for_a_choice(stage):
    await stage.member.send(stage.general, "hello")
    result = await stage.moderator.slash(
        stage.general, "nudge", template="gentle", member=stage.member, note="Thanks! - Demo-Moderator"
    )
    assert "Not sent yet" in told(result) and private_threads(stage) == []
    await stage.moderator.click(result.response, label="Send without my name")
    assert "Thanks! - a moderator" in text_of(posts(thread(stage))[0])


async def test_before_setup_the_cure_is_named(bare_stage):
    message = await bare_stage.member.send(bare_stage.general, "hello")
    assert "/setup log_channel" in told(
        await bare_stage.moderator.context_menu(bare_stage.general, "Nudge", message)
    )


async def test_case_2_a_member_who_is_shown_the_commands_is_refused_in_private(stage):
    for command in stage.env.backend.commands[None].values():
        stage.guild.set_command_permissions(
            discord.Object(int(command["id"])), {stage.guild.default_role: True}
        )
    message = await stage.neighbour.send(stage.general, "hello")
    results = [await stage.member.context_menu(stage.general, "Nudge", message)]
    results.append(await stage.member.context_menu(stage.general, "Nudge history", stage.neighbour))
    for name, options in {
        "nudge": {"template": "gentle", "member": stage.neighbour},
        "history": {"member": stage.neighbour},
        "stats": {},
        "export": {},
        "doctor": {},
    }.items():
        results.append(await stage.member.slash(stage.general, name, **options))
    assert all("Only this server's moderators" in told(result) for result in results)
    for name in ("setup", "template add", "template list", "template export"):
        assert "Manage Server" in told(await stage.moderator.slash(stage.general, name))
    assert await stage.member.autocomplete(stage.general, "nudge", "message", "") == []


async def test_a_moderator_who_loses_the_role_cannot_use_an_open_picker(stage):
    picker = await open_picker(stage, await stage.member.send(stage.general, "hello"))
    stage.env.backend.remove_member_role(stage.guild.id, stage.moderator.id, stage.moderator_role.id)
    assert "Only this server's moderators" in told(await stage.moderator.click(picker, label="Off topic"))
    assert private_threads(stage) == []


async def test_case_3_mentions_ping_nobody(stage):
    mentions = f"{stage.neighbour.mention} {stage.moderator_role.mention} @everyone"
    await nudge(stage, mentions)
    await stage.member.send(stage.general, "more")
    note = f"{mentions} {stage.moderator.mention}"
    await stage.moderator.slash(stage.general, "nudge", template="gentle", member=stage.member, note=note)

    assert pinged(stage) == {stage.member.id}
    for text in (
        posts(thread(stage))[1].content.replace(stage.member.mention, ""),
        cards(stage)[0].embeds[0].description,
    ):
        assert "<@" not in text and "@everyone" not in text and "everyone" in text


async def test_case_4_repeats_share_a_thread_and_show_in_the_log(stage):
    elsewhere = stage.guild.create_text_channel("elsewhere")
    for channel in (stage.general, stage.general, elsewhere):
        await nudge(stage, channel=channel)
    assert len(posts(thread(stage))) == 3
    recent = card(stage).embeds[0].fields[-1].value
    assert "Case 1" in recent and "Case 2" in recent and recent.count(stage.moderator.mention) == 2


async def test_case_10_a_webhook_message_offers_a_member_picker(stage):
    message = await stage.guild.create_webhook(stage.general).send("by proxy", username="A proxy")
    picker = await open_picker(stage, message)
    assert "PluralKit" in text_of(picker)
    await stage.moderator.select(picker, [stage.member])
    await stage.moderator.click(picker, label="Off topic")
    assert stage.member.mention in text_of(card(stage)) and "by proxy" in text_of(card(stage))


async def test_case_10_from_the_slash_command_the_choice_sends(stage):
    message = await stage.guild.create_webhook(stage.general).send("by proxy")
    result = await stage.moderator.slash(stage.general, "nudge", template="memes", message=message.jump_url)
    await stage.moderator.select(result.response, [stage.member])
    assert len(posts(thread(stage))) == 1


async def test_case_11_the_second_moderator_is_told_it_is_handled(stage):
    message = await stage.member.send(stage.general, "hello")
    first, second = await open_picker(stage, message), await open_picker(stage, message, by=stage.admin)
    await stage.moderator.click(first, label="Off topic")
    assert "already handled" in told(await stage.admin.click(second, label="Off topic"))
    assert len(posts(thread(stage))) == len(cards(stage)) == 1


async def test_case_12_a_picker_works_after_a_restart(stage):
    picker = await open_picker(stage, await stage.member.send(stage.general, "said before the restart"))
    await restart(stage)
    await stage.moderator.click(picker, label="Off topic")
    assert "said before the restart" in text_of(card(stage))


async def test_case_13_a_long_message_is_shortened_visibly(stage):
    message = await stage.member.send(stage.general, "x")
    stage.env.backend.messages[stage.general.id][message.id].content = "*" * 4000
    await nudge(stage, message=message)
    quote = card(stage).embeds[0].description
    assert quote.endswith("\\*…") and len(quote) <= 1000


async def test_case_14_markup_stays_text(stage):
    author = stage.guild.add_member(stage.env.create_user("plain"), nick="**`[x](y)`**")
    await nudge(stage, "````` [free](https://example.org) ||s||\n# big", author=author)
    expected = "\\`\\`\\`\\`\\` \\[free\\](https://example.org) \\|\\|s\\|\\|\n\\# big"
    assert card(stage).embeds[0].description == expected
    assert "**`" not in text_of(card(stage)) + text_of(posts(thread(stage))[0])


async def test_case_15_a_forward_is_read_and_marked(stage):
    original = await stage.neighbour.send(stage.general, "first said here")
    await nudge(stage, message=await stage.member.forward(original, stage.general))
    assert "*Forwarded:* first said here" in text_of(card(stage))


async def test_cases_16_and_17_files_stickers_and_polls_are_put_into_words(stage):
    message = await stage.member.send(stage.general, attachments=[("my_cat.png", b"cat")])
    await nudge(stage, message=message)
    assert card(stage).embeds[0].description == "*File:* my\\_cat.png"
    assert message.attachments[0].url not in text_of(card(stage))

    poll = Poll("Best pet?", [PollAnswer(1, "Cat"), PollAnswer(2, "Dog")], expiry="2030-01-01T00:00:00+00:00")
    for extra, words in [
        ({"stickers": [MessageSticker(7, "wave", 1, stage.guild.id)]}, "*Sticker:* wave"),
        ({"poll": poll}, "*Poll:* Best pet? (Cat / Dog)"),
    ]:
        stage.env.backend.create_message(stage.general.id, stage.member.id, **extra)
        await nudge(stage, message=stage.general.last_message)
        assert card(stage).embeds[0].description == words


async def test_case_16_notices_and_bots_are_skipped(stage):
    written = await stage.member.send(stage.general, "hello")
    notice = stage.guild.create_system_message(stage.general, MessageType(7), author=stage.member)
    assert "notice from Discord" in text_of(await open_picker(stage, notice))
    await stage.moderator.slash(stage.general, "nudge", template="gentle", member=stage.member)
    assert written.jump_url in text_of(card(stage))
    assert "A bot wrote" in text_of(await open_picker(stage, card(stage), stage.log))


async def test_a_member_who_reads_the_log_finds_no_sender_there(stage):
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    await nudge(stage)
    assert "left your name off" in await nudge(stage)
    await reply(stage.member, posts(thread(stage))[-1], "Who sent this?")
    await reply(stage.moderator, card(stage), "The team did.")
    await stage.moderator.click(card(stage), label="Close")
    assert "Moderator: Hidden" in text_of(card(stage)) and len(under_card(stage)) == 2
    assert stage.moderator.mention in told(await stage.admin.click(card(stage), label="History"))


@pytest.mark.parametrize("leak", ["mention", "name", "edited away", "thread member"])
async def test_the_anonymity_assertion_can_fail(stage, leak):
    await nudge(stage)
    stage.onlooker.assert_anonymous()
    backend, inbox = stage.env.backend, thread(stage)
    if leak == "thread member":
        backend.add_thread_member(inbox.id, stage.moderator.id)
    else:
        text = stage.moderator.name.upper() if leak == "name" else stage.moderator.mention
        message = backend.create_message(inbox.id, backend.bot_user.id, text)
        if leak == "edited away":
            backend.delete_message(inbox.id, message.id)
    with pytest.raises(AssertionError, match="A member can see"):
        stage.onlooker.assert_anonymous()
    stage.onlooker.moderators.remove(stage.moderator)
