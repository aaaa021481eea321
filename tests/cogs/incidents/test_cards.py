import discord

from tests.cogs.analysis.quarrelling import INSULT, choose, pick, quarrel, suggestion, suggestions
from tests.harness.acting import (
    card,
    nudge,
    overwrite,
    pinged,
    posts,
    private_threads,
    restart,
    store_of,
    text_of,
    told,
)
from tests.harness.records import contents


def buttons(message):
    return [
        item.label for row in message.components for item in row.children if isinstance(item, discord.Button)
    ]


async def test_the_shipped_model_brings_a_plain_attack_to_the_team(real_model, stage):
    await stage.neighbour.send(stage.general, "Thanks for the tip, that fixed my archer build.")
    assert suggestions(stage) == []
    await quarrel(stage, "Shut up, you stupid idiot. Nobody wants you here.")
    assert "Nobody wants you here" in text_of(suggestion(stage))
    assert posts(stage.general) == [] and private_threads(stage) == []


async def test_a_quarrel_is_one_card_kept_up_to_date_and_no_chat_is_stored(stage):
    attack = await quarrel(stage)
    first = suggestion(stage)
    assert "plain attack" in text_of(first) and ", about" not in text_of(first)
    assert first.embeds[0].description.endswith(f"archer build is weaker\n> **member-one: {INSULT}**")
    assert "plainly hostile words" in first.embeds[0].footer.text
    assert buttons(first) == ["Nudge the author", "Check in", "I've got this", "More"]
    await stage.neighbour.send(stage.general, "no, you are the idiot", reply_to=attack)
    assert suggestion(stage).id == first.id
    assert "you are the idiot" in text_of(suggestion(stage)) and "trading" in text_of(suggestion(stage))
    stored = repr(await contents(store_of(stage)))
    assert "idiot" not in stored and "archer" not in stored


async def test_another_message_of_the_incident_can_be_chosen(stage):
    attack = await quarrel(stage)
    retort = await stage.neighbour.send(stage.general, "no, you are the idiot", reply_to=attack)
    screen = (await pick(stage, "card-pick", f"{stage.general.id}-{retort.id}-{stage.neighbour.id}")).response
    await stage.moderator.click(screen, label="Nudge the author")
    assert pinged(stage) == {stage.neighbour.id} and INSULT not in text_of(card(stage))


async def test_not_a_problem_quiets_the_incident(stage):
    await quarrel(stage)
    await choose(stage, "Not a problem")
    await quarrel(stage, "still an idiot, you")
    assert "still an idiot" not in text_of(suggestion(stage))
    assert "0 of 1** taken" in told(await stage.moderator.slash(stage.log, "stats"))


async def test_a_card_stays_open_and_works_a_day_and_a_restart_later(stage):
    await quarrel(stage)
    await restart(stage)
    await stage.env.advance_time(86400)
    assert "Sent" in await choose(stage, "Check in") and "Sent" in await choose(stage, "Nudge the author")
    assert INSULT in text_of(suggestion(stage)) and buttons(suggestion(stage))[0] == "Close"


async def test_a_nudge_by_right_click_counts_as_taken(stage):
    await nudge(stage, message=await quarrel(stage))
    assert f"{stage.member.mention} nudged by {stage.moderator.mention}" in text_of(suggestion(stage))
    assert "Nudge the author" not in buttons(suggestion(stage))
    assert "1 of 1** taken" in told(await stage.moderator.slash(stage.log, "stats"))


async def test_edits_are_scored_again_and_deletions_forgotten(stage):
    message = await stage.member.send(stage.general, "nice weather")
    await stage.member.edit(message, INSULT)
    assert INSULT in text_of(suggestion(stage))
    await stage.member.edit(message, "sorry about that")
    assert "deleted or mended" in text_of(suggestion(stage)) and INSULT not in text_of(suggestion(stage))
    await stage.member.edit(message, INSULT)
    await choose(stage, "Not a problem")
    await stage.member.delete(message)
    assert INSULT not in text_of(suggestion(stage))


async def test_an_author_who_reads_the_log_sees_no_moderator(stage):
    await overwrite(stage, stage.log, stage.member, view_channel=True)
    await quarrel(stage)
    assert "Only this server's moderators" in await choose(stage, "Check in", by=stage.member)
    await choose(stage, "Nudge the author")
    assert "nudged" in text_of(suggestion(stage)) and stage.moderator.mention not in text_of(
        suggestion(stage)
    )


async def test_ten_long_attacks_full_of_markup_stay_text_and_fit(stage):
    for _ in range(12):
        await stage.member.send(stage.general, "you idiot @everyone [x](https://example.com) " + "*_`" * 600)
    embed = suggestion(stage).embeds[0]
    assert len(embed.description) <= 4096 and "[x](" not in embed.description and pinged(stage) == set()


async def test_warmth_is_offered_a_caption_and_no_measure(stage):
    for number in range(8):
        await stage.join(f"fan-{number}").send(stage.general, "what a lovely drawing")
    await stage.env.advance_time(15)
    assert buttons(suggestion(stage)) == ["Post the caption", "Change the caption", "Close"]


async def test_a_failing_scorer_leaves_nudges_working_and_recovers(stage, scorer):
    scorer.is_broken = True
    assert "Sent" in await nudge(stage, INSULT)
    assert "scorer is failing" in told(await stage.moderator.slash(stage.general, "mood"))
    scorer.is_broken = False
    await quarrel(stage)
    assert "skipped 1 message" in told(await stage.moderator.slash(stage.general, "mood"))
    assert len(suggestions(stage)) == 1


async def test_drift_is_offered_the_off_topic_nudge(stage):
    people = [stage.member, stage.neighbour, stage.join("third")]
    for number in range(96):
        subject = "compiler linker kernel" if number < 80 else "pizza cheese oven"
        await people[number % 3].send(stage.general, subject)
    await stage.env.advance_time(15)
    assert "pizza" in text_of(suggestion(stage)) and len(buttons(suggestion(stage))) == 4
    assert (await choose(stage, "Nudge everyone involved")).count("Sent “Off topic”") == 3
