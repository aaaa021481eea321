"""Work that was pending when a backup was taken, and finished since, is not done again on restoring it."""

import pytest

from tests.harness.acting import (
    card,
    cards,
    nudge,
    posts,
    private_threads,
    reply,
    store_of,
    text_of,
    thread,
)
from tests.harness.backups import back_up_at_each_write, restore


def everything_posted(stage):
    backend = stage.env.backend
    return {
        message.id
        for channel in backend.messages.values()
        for message in channel.values()
        if message.author_id == backend.bot_user.id and not message.flags & 64
    }


async def first_nudge(stage):
    return lambda: nudge(stage)


async def later_nudge(stage):
    await nudge(stage)
    return lambda: nudge(stage, "And another thing")


async def nudge_by_dm(stage):
    async def act():
        stage.env.inject_error("POST", "/channels/*/threads", status=400, code=160006)
        await nudge(stage)

    return act


async def members_reply(stage):
    await nudge(stage)
    return lambda: reply(stage.member, posts(thread(stage))[0], "Sorry about that")


async def teams_reply(stage):
    await nudge(stage)
    return lambda: reply(stage.moderator, card(stage), "Thanks for understanding")


async def request_for_review(stage):
    await nudge(stage)
    return lambda: stage.member.click(posts(thread(stage))[0], label="Ask for a second look")


async def flag_dismissed(stage):
    await stage.admin.slash(stage.log, "setup", flags=True)

    async def act():
        message = await stage.member.send(stage.general, "That was uncalled for")
        await stage.neighbour.context_menu(stage.general, "Flag for moderators", message)
        await stage.moderator.click(card(stage), label="Dismiss")

    return act


async def change_of_settings(stage):
    return lambda: stage.admin.slash(stage.log, "setup", dm_fallback=False)


@pytest.mark.parametrize(
    "prepare",
    [
        first_nudge,
        later_nudge,
        nudge_by_dm,
        members_reply,
        teams_reply,
        request_for_review,
        flag_dismissed,
        change_of_settings,
    ],
)
async def test_nothing_is_posted_again(stage, tmp_path, prepare):
    act = await prepare(stage)
    async with back_up_at_each_write(stage, tmp_path) as backups:
        await act()
    posted = everything_posted(stage)
    assert backups
    for backup in backups:
        await restore(stage, backup)
        assert everything_posted(stage) == posted, backup.name
        assert all(case.state == "open" for case in await store_of(stage).cases.find({})), backup.name


async def test_a_nudge_that_can_no_longer_be_found_is_not_sent_again(stage, tmp_path):
    async with back_up_at_each_write(stage, tmp_path) as backups:
        await nudge(stage)
    stage.env.backend.delete_channel(thread(stage).id)
    await restore(stage, backups[0])
    (only,) = cards(stage)
    assert private_threads(stage) == [] and "did not send it again" in text_of(only)
