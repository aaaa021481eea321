import io

import discord
from PIL import Image

from tests.cogs.analysis.quarrelling import INSULT, choose, quarrel, suggestions
from tests.harness.acting import nudge, posts, restart, store_of, text_of, thread, told


async def mode(stage, value, **options):
    return told(await stage.admin.slash(stage.general, "analysis mode", mode=value, **options))


async def open_thread(stage, name):
    created = await stage.env.bot.get_channel(stage.general.id).create_thread(
        name=name, type=discord.ChannelType.public_thread
    )
    await stage.env.settle()
    return next(found for found in stage.general.threads if found.id == created.id)


async def test_a_channel_is_not_read_until_it_is_switched_on(stage, scorer):
    other = stage.guild.create_text_channel("other")
    await quarrel(stage, channel=other)
    assert INSULT not in scorer.read
    assert "do not read" in told(await stage.moderator.slash(other, "mood"))
    await mode(stage, "suggest", channel=other)
    await restart(stage)
    await quarrel(stage, channel=other)
    assert len(suggestions(stage)) == 1
    assert "That is the mod log" in await mode(stage, "suggest", channel=stage.log)


async def test_shadow_mode_only_counts_and_names_nobody(stage):
    await mode(stage, "shadow")
    await quarrel(stage)
    assert posts(stage.log) == []
    assert "**1** Counted in shadow mode" in told(await stage.moderator.slash(stage.log, "stats"))
    assert [incident.member_id for incident in await store_of(stage).incidents.find({})] == [None]
    await mode(stage, "suggest")
    await quarrel(stage)
    assert len(suggestions(stage)) == 1


async def test_settings_resolve_thread_then_parent_then_server(stage, scorer):
    await mode(stage, "suggest", whole_server=True)
    await mode(stage, "off")
    excluded, chosen = await open_thread(stage, "excluded"), await open_thread(stage, "chosen")
    await stage.admin.slash(
        stage.general, "analysis settings", whole_server=True, cards_an_hour=2, sensitivity="low"
    )
    await stage.admin.slash(stage.general, "analysis settings", sensitivity="high")
    shown = await mode(stage, "shadow", channel=chosen)
    assert "**Sensitivity:** high" in shown and "**Cards an hour:** 2" in shown
    for place in (stage.general, excluded, chosen, stage.guild.create_text_channel("other")):
        await stage.member.send(place, f"said in {place.name}")
    assert [text for text in scorer.read if "said" in text] == ["said in chosen", "said in other"]
    assert "Analysis: suggest" in told(
        await stage.admin.slash(stage.general, "analysis settings", reset=True)
    )


async def test_a_nudges_private_thread_is_never_read(stage, scorer):
    await nudge(stage)
    await stage.member.send(thread(stage), INSULT)
    assert INSULT not in scorer.read


async def test_an_exempt_role_is_not_read(stage):
    await stage.admin.slash(stage.general, "analysis settings", exempt_role=stage.moderator_role)
    await stage.moderator.send(stage.general, INSULT)
    assert suggestions(stage) == []
    assert "**Exempt roles:** none" in told(
        await stage.admin.slash(stage.general, "analysis settings", exempt_role=stage.moderator_role)
    )


async def test_cards_are_capped_by_the_hour(stage):
    await stage.admin.slash(stage.general, "analysis settings", cards_an_hour=1)
    await stage.member.send(stage.general, INSULT)
    await choose(stage, "Not a problem")
    await stage.join("second").send(stage.general, INSULT)
    assert len(suggestions(stage)) == 1
    assert "**1** Over the cap" in told(await stage.moderator.slash(stage.log, "stats"))
    await stage.env.advance_time(3601)
    await stage.join("third").send(stage.general, INSULT)
    assert len(suggestions(stage)) == 2


async def test_a_backtest_reports_on_history_and_posts_nothing(stage):
    await mode(stage, "off")
    await quarrel(stage, f"{INSULT} <script>")
    result = await stage.admin.slash(stage.general, "analysis backtest")
    assert "Replayed 2 messages" in told(result) and "1 heated" in told(result)
    report = (await result.response.message.attachments[0].read()).decode()
    assert f"{INSULT} &lt;script&gt;" in report and posts(stage.log) == []
    assert "no messages" in told(await stage.admin.slash(stage.log, "analysis backtest"))


async def test_mood_is_a_picture_with_its_figures_in_words(stage):
    await quarrel(stage)
    shown = (await stage.moderator.slash(stage.general, "mood")).response.message
    (picture,) = shown.attachments
    assert Image.open(io.BytesIO(await picture.read())).format == "PNG"
    assert "anger 9" in picture.description or "anger 100%" in picture.description
    assert "archer" in text_of(shown)
