from cogs.nudges.sending import check_in
from cogs.nudges.targets import target_of
from tests.harness.acting import (
    card,
    labels,
    nudge,
    open_picker,
    posts,
    reply,
    text_of,
    thread,
    told,
    under_card,
)


async def test_the_most_used_come_first_and_the_rest_are_in_a_menu(either_store, stage):
    for label in ("Memes", "Spoilers", "Spoilers"):
        await nudge(stage, label=label)
    picker = await open_picker(stage, await stage.member.send(stage.general, "hello"))
    assert labels(picker)[:3] == ["Spoilers", "Memes", "Gentle reminder"]
    assert [len(row["components"]) for row in picker.components] == [3, 3, 1, 1]
    assert len(picker.components[2]["components"][0]["options"]) == 8


async def test_a_long_quote_is_short_in_the_picker_and_whole_on_the_card(stage):
    picker = await open_picker(stage, await stage.member.send(stage.general, "line\n" * 40 + "the end"))
    assert picker.embeds[0].description.count("\n") < 5
    await stage.moderator.click(picker, label="Gentle reminder")
    assert "the end" in text_of(card(stage))


async def test_a_check_in_can_be_answered_and_never_counts(either_store, stage):
    core, message = stage.env.bot.core, await stage.member.send(stage.general, "ouch")
    server = await core.servers.get_stored(stage.guild.id)
    await check_in(core, server, target_of(message), by=stage.moderator.id)
    (word,) = posts(thread(stage))
    assert "not in trouble" in word.content and labels(word) == ["Reply"]
    await reply(stage.member, word, "I am fine")
    assert "I am fine" in text_of(under_card(stage)[0])

    assert "Sent" in await nudge(stage, message=message)
    assert "Recent nudges: None" in text_of(card(stage))
    history = told(await stage.moderator.slash(stage.log, "history", member=stage.member))
    assert "1 case" in history and "Check-in" not in history
    stats = told(await stage.moderator.slash(stage.log, "stats"))
    assert "1 nudge " in stats and "0 of 1 member" in stats
