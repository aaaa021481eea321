"""Seeing a quarrel through: who is written to, how often, and what the card then says."""

import pytest

from cogs.incidents import orders
from cogs.platform.clock import now
from nudges.errors import StoreUnavailable
from tests.cogs.analysis.quarrelling import INSULT, choose, more, notices, pick, press, quarrel, suggestion
from tests.cogs.nudges.test_timeouts import minutes_left
from tests.harness.acting import (
    cards,
    labels,
    nudge,
    overwrite,
    posts,
    private_threads,
    restart,
    store_of,
    text_of,
    told,
)
from tests.harness.faults import allow_timeouts

RETORT = "no, you are the idiot"


async def both_sides(stage):
    return await stage.neighbour.send(stage.general, RETORT, reply_to=await quarrel(stage))


def received(stage, member):
    texts = [text_of(post) for inbox in private_threads(stage) for post in posts(inbox)]
    return [text for text in texts if member.mention in text]


def shown(stage):
    return text_of(suggestion(stage))


def put_back(stage, card):
    """A client that has not caught up still shows the old buttons."""
    stage.env.backend.messages[stage.log.id][card.id].components = [row.to_dict() for row in card.components]


async def test_each_side_is_nudged_once_in_private_however_many_click(stage, either_store):
    await both_sides(stage)
    card = suggestion(stage)
    await choose(stage, "Nudge everyone involved")
    put_back(stage, card)
    assert "already handled" in await choose(stage, "Nudge everyone involved", by=stage.admin)
    (first,), (second,) = received(stage, stage.member), received(stage, stage.neighbour)
    assert stage.neighbour.mention not in first and stage.member.mention not in second
    assert "leave the person out of it" in first and len(private_threads(stage)) == 2
    assert shown(stage).count("nudged by") == 2 and INSULT in shown(stage)
    assert [(INSULT in text_of(case), RETORT in text_of(case)) for case in cards(stage)] == [
        (True, False),
        (False, True),
    ]
    assert labels(suggestion(stage)) == ["Close", "I've got this", "More"]


async def test_a_second_line_earns_no_second_nudge_and_a_newcomer_gets_theirs(stage):
    await quarrel(stage)
    await choose(stage, "Nudge the author")
    again = await stage.member.send(stage.general, "still an idiot, you")
    screen = (await pick(stage, "card-pick", f"{stage.general.id}-{again.id}-{stage.member.id}")).response
    assert "Nudge the author" not in labels(screen) and "has carried on" in shown(stage)
    await stage.neighbour.send(stage.general, RETORT, reply_to=again)
    await choose(stage, "Nudge the rest")
    assert [len(received(stage, who)) for who in (stage.member, stage.neighbour)] == [1, 1]


async def test_a_stale_button_sends_nothing_about_another_line(stage):
    await quarrel(stage)
    card = suggestion(stage)
    await nudge(stage, "and another thing")
    put_back(stage, card)
    assert "already handled" in await choose(stage, "Nudge the author")
    assert len(received(stage, stage.member)) == 1


async def test_an_order_cut_off_between_the_two_sides_is_finished(stage, either_store, monkeypatch):
    write_to = orders.write_to

    async def first_only(core, server, incident, target, *rest):
        if target.member_id == stage.neighbour.id:
            raise StoreUnavailable("the disk is full")
        return await write_to(core, server, incident, target, *rest)

    await both_sides(stage)
    with monkeypatch.context() as patch:
        patch.setattr(orders, "write_to", first_only)
        await choose(stage, "Nudge everyone involved")
    assert received(stage, stage.neighbour) == []
    await restart(stage)
    await stage.env.advance_time(60)
    assert [len(received(stage, who)) for who in (stage.member, stage.neighbour)] == [1, 1]
    assert shown(stage).count(f"nudged by {stage.moderator.mention}") == 2
    assert await store_of(stage).incident_steps.count({}) == 0


@pytest.mark.parametrize("did_arrive", [True, False])
async def test_a_caption_in_doubt_is_listed_if_it_arrived_and_else_offered_again(
    stage, monkeypatch, did_arrive
):
    async def cut_off(*arguments):
        raise StoreUnavailable("the disk is full")

    await quarrel(stage)
    if did_arrive:
        monkeypatch.setattr("cogs.captions.commands.note_posted", cut_off)
    else:
        stage.env.inject_error("POST", f"/channels/{stage.general.id}/messages", status=503)
    await choose(stage, "Post the caption")
    await stage.env.advance_time(60)
    assert len(posts(stage.general)) == did_arrive
    assert (f"Caption posted by {stage.moderator.mention}" in shown(stage)) is did_arrive
    assert ("Post the caption" in labels(await more(stage))) is not did_arrive


async def test_a_check_in_goes_to_the_receiving_end_and_never_counts(stage):
    await quarrel(stage)
    card = suggestion(stage)
    await choose(stage, "Check in")
    put_back(stage, card)
    assert "already handled" in await choose(stage, "Check in", by=stage.admin)
    (word,) = received(stage, stage.neighbour)
    assert "not in trouble" in word and received(stage, stage.member) == []
    assert f"{stage.neighbour.mention} checked on by {stage.moderator.mention}" in shown(stage)
    assert "Check-in" not in told(await stage.moderator.slash(stage.log, "history", member=stage.neighbour))
    assert "0 nudges" in told(await stage.moderator.slash(stage.log, "stats"))


async def test_someone_who_hit_back_can_be_given_support_in_place_of_a_nudge(stage):
    retort = await both_sides(stage)
    screen = (await pick(stage, "card-pick", f"{stage.general.id}-{retort.id}-{stage.neighbour.id}")).response
    await stage.moderator.click(screen, label="Check in")
    await choose(stage, "Nudge the rest")
    assert len(received(stage, stage.neighbour)) == len(received(stage, stage.member)) == 1


async def test_time_out_is_offered_once_words_have_failed(stage):
    await allow_timeouts(stage, moderators_too=False)
    await quarrel(stage)
    await choose(stage, "Nudge the author")
    assert "Time out" not in labels(suggestion(stage))
    await stage.member.send(stage.general, "still an idiot, you")
    assert labels(suggestion(stage))[0] == "Time out"
    assert "Timeout Members" in await choose(stage, "Time out")


async def test_someone_nudged_lately_can_be_timed_out_from_a_new_card(stage):
    await allow_timeouts(stage)
    await nudge(stage)
    await stage.env.advance_time(86400)
    await quarrel(stage)
    assert "was also nudged" in shown(stage) and len(labels(suggestion(stage))) == 4
    await stage.moderator.click((await press(stage, "Time out")).response, label="10 minutes")
    assert minutes_left(stage) == 10
    assert f"timed out by {stage.moderator.mention}" in shown(stage)


async def test_a_claimed_card_is_its_holders_alone(stage):
    await quarrel(stage)
    await choose(stage, "I've got this")
    assert f"{stage.moderator.mention} has got this" in shown(stage)
    for label in ("Nudge the author", "Check in", "Hold", "Cool the", "Post the caption", "Not a problem"):
        assert "has got this, so I did nothing" in await choose(stage, label, by=stage.admin)
    assert private_threads(stage) == [] and "Sent" in await choose(stage, "Check in")


async def test_a_closed_card_keeps_its_list_and_opens_if_they_go_on(stage):
    await quarrel(stage)
    await choose(stage, "Nudge the author")
    await choose(stage, "Close", by=stage.admin)
    assert f"Closed by {stage.admin.mention}" in shown(stage) and "nudged by" in shown(stage)
    assert labels(suggestion(stage)) == ["History", "Reopen"]
    await choose(stage, "Reopen")
    await choose(stage, "Close")
    await stage.member.send(stage.general, "still an idiot, you")
    assert "Closed" not in shown(stage) and "More" in labels(suggestion(stage))


async def test_deleting_the_insult_does_not_close_a_card_that_is_in_hand(stage):
    attack = await quarrel(stage)
    await choose(stage, "Nudge the author")
    await stage.member.delete(attack)
    assert INSULT not in shown(stage) and "Close" in labels(suggestion(stage))


@pytest.mark.parametrize("part", ["receiving", "hit back", "deleted their line", "had their data erased"])
async def test_a_moderator_in_the_quarrel_has_no_say_and_learns_no_name(stage, part):
    other = stage.guild.add_member(stage.env.create_user("third"), roles=[stage.moderator_role])
    remark = await other.send(stage.general, "the archer is weaker now")
    attack = await stage.member.send(stage.general, INSULT, reply_to=remark)
    if part != "receiving":
        retort = await other.send(stage.general, RETORT, reply_to=attack)
    if part == "deleted their line":
        await other.delete(remark)
        await other.delete(retort)
    if part == "had their data erased":
        await stage.env.bot.core.people.erase(other.id, None, now())
    await restart(stage)
    for label in labels(suggestion(stage)):
        assert "about you" in await choose(stage, label, by=other)
    await choose(stage, "Nudge")
    assert cards(stage) and not any(stage.moderator.mention in text_of(post) for post in posts(stage.log))


@pytest.mark.parametrize("barred", ["role", "person"])
async def test_a_channel_that_a_reader_of_the_log_cannot_read_is_quoted_only_in_private(stage, barred):
    who = stage.moderator_role if barred == "role" else stage.moderator
    await overwrite(stage, stage.general, who, view_channel=False)
    await quarrel(stage)
    assert "cannot read it" in await choose(stage, "Read it privately")
    copy = (await press(stage, "Read it privately", stage.admin)).response
    assert INSULT in text_of(copy)
    await stage.admin.click(copy, label="Nudge the author")
    assert cards(stage) and not any("idiot" in text_of(p) or "archer" in text_of(p) for p in posts(stage.log))


async def test_a_heated_card_pings_the_alert_role_once(stage):
    await stage.admin.slash(stage.log, "setup", alert_role=stage.moderator_role)
    await both_sides(stage)
    assert [post.id for post in posts(stage.log) if stage.moderator_role.mention in post.content] == [
        suggestion(stage).id
    ]


async def test_a_card_of_the_first_release_still_works_for_both_sides(stage):
    attack = await quarrel(stage)
    retort = await stage.neighbour.send(stage.general, RETORT, reply_to=attack)
    (incident,) = await store_of(stage).incidents.find({})
    await store_of(stage).incident_parties.delete({})
    await restart(stage)
    card = stage.env.backend.messages[stage.log.id][suggestion(stage).id]
    card.embeds[0]["description"] = (
        f"**People are trading hostile messages.**\n\n[#1]({attack.jump_url}) {stage.member.mention} "
        f"(member-one): {INSULT} ◀ **the buttons act on this one**\n"
        f"[#2]({retort.jump_url}) {stage.neighbour.mention} (member-two): {RETORT}"
    )
    custom_id = f"bc:card-nudge:{incident.id}:{stage.general.id}-{attack.id}-{stage.member.id}"
    card.components[0]["components"][0] |= {"label": "Nudge the author", "custom_id": custom_id}
    await choose(stage, "Nudge the author")
    await choose(stage, "Nudge the rest")
    assert [len(received(stage, who)) for who in (stage.member, stage.neighbour)] == [1, 1]
    assert RETORT in shown(stage) and "buttons act" not in shown(stage)


async def test_what_they_say_next_is_shown_so_that_the_other_side_can_be_nudged(stage):
    await quarrel(stage)
    await stage.join("bystander").send(stage.general, "anyone for lunch?")
    jibes = [await stage.neighbour.send(stage.general, f"gonna cry? {number}") for number in range(5)]
    assert shown(stage).count("> member-two: gonna cry?") == 3 and "lunch" not in shown(stage)
    await stage.neighbour.delete(jibes[0])
    await stage.neighbour.edit(jibes[1], "sorry")
    assert shown(stage).count("gonna cry?") == 1 and "member-two: sorry" in shown(stage)
    await stage.env.advance_time(7200)
    screen = (
        await pick(stage, "card-pick", f"{stage.general.id}-{jibes[2].id}-{stage.neighbour.id}")
    ).response
    await stage.moderator.click(screen, label="Nudge the author")
    assert f"{stage.neighbour.mention} nudged" in shown(stage) and "Check in" not in labels(suggestion(stage))


async def test_the_log_hears_once_that_a_nudge_has_failed_and_again_if_a_closed_card_reopens(stage):
    await quarrel(stage)
    await stage.member.send(stage.general, "an idiot, I said")
    await choose(stage, "Nudge the author")
    assert notices(stage, "Still going") == []
    for text in ("still an idiot, you", "idiot, you"):
        await stage.member.send(stage.general, text)
    await stage.env.advance_time(30)
    (alert,) = notices(stage, "Still going")
    assert "has carried on" in told(await stage.moderator.click(alert, label="Show the card"))
    await choose(stage, "Close")
    await stage.member.send(stage.general, "you utter idiot")
    assert len(notices(stage, "Still going")) == 2


async def test_sharp_words_from_both_sides_are_only_getting_heated(stage, monkeypatch):
    monkeypatch.setattr("analysis.engine.incidents.signs", lambda *arguments: ("sharp words",))
    attack = await quarrel(stage)
    assert "A nudge sends “Too personal”" in shown(stage)
    await stage.neighbour.send(stage.general, RETORT, reply_to=attack)
    assert (await choose(stage, "Nudge everyone involved")).count("Sent “Getting heated”") == 2
