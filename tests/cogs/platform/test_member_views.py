"""Field case 27: a member with link previews off sees a message's content, and no embed."""

import discord
import pytest

from cogs.platform.member_views import words_in
from tests.harness.acting import card, nudge, pinged, posts, reply, thread


async def test_a_whole_conversation_is_readable_without_embeds(stage):
    message = await stage.member.send(stage.general, "hello")
    await stage.moderator.slash(
        stage.general, "nudge", template="gentle", member=stage.member, note="Two\nlines"
    )
    await reply(stage.member, posts(thread(stage))[0], "What did I do?")
    await reply(stage.moderator, card(stage), "Just the tone: https://example.com/rules")
    await stage.member.send(thread(stage), "unreadable without the intent")

    nudged, echo, answer, hint = (post.content for post in posts(thread(stage)))
    for part in ("Demo Server", "close to the line", "> Two\n> lines", message.jump_url, "not a strike"):
        assert part in nudged
    assert nudged.count(stage.member.mention) == 1 and pinged(stage) == {stage.member.id}
    assert "What did I do?" in echo and "Reply button" in hint
    assert "Just the tone" in answer and "The moderators of Demo Server" in answer
    assert all(post.flags.suppress_embeds and not post.embeds for post in posts(thread(stage)))


async def long_template(stage):
    form = await stage.admin.slash(stage.log, "template edit", template="gentle")
    await stage.admin.submit_modal(form, {"name": "Gentle reminder", "text": "See {message_link} " * 70})


async def test_a_nudge_longer_than_a_message_comes_in_parts_once(stage):
    await long_template(stage)
    await nudge(stage, author=stage.member)
    first, *_, last = whole = posts(thread(stage))
    assert "The moderators" in first.content and "not a strike" in last.content

    stage.env.inject_error("PUT", "/channels/*/thread-members/*", status=503)
    await nudge(stage)
    await stage.env.advance_time(600)
    assert len(posts(thread(stage))) == 2 * len(whole)


@pytest.mark.parametrize(
    ("content", "embeds"), [("", [discord.Embed(description="a\nb")]), ("-# You wrote\na\nb", [])]
)
def test_words_are_read_back_from_this_release_and_the_last(content, embeds):
    assert words_in(type("Message", (), {"content": content, "embeds": embeds})) == "a\nb"
