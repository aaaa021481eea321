import io

import pytest
from PIL import Image

from analysis.captions import Language, Style, Voice
from analysis.captions.phrase_book import lines
from analysis.engine import Tone
from tests.analysis.captions.conftest import service  # noqa: F401
from tests.cogs.analysis.quarrelling import more, notices, press, quarrel, suggestion
from tests.harness.acting import overwrite, pinged, posts, restart, text_of, told


def caption_on(message):
    (field,) = [field for field in message.embeds[0].fields if field.name == "Caption"]
    return field.value.partition("\n")[0].replace("\\", "")


async def preview(stage, **options):
    return (await stage.moderator.slash(stage.general, "caption", **options)).response


async def edit(stage, screen, text):
    return await stage.moderator.submit_modal(
        await stage.moderator.click(screen, label="Edit"), {"text": text}
    )


async def test_one_click_posts_the_cards_own_caption_as_a_bubble_even_after_a_restart(stage):
    await quarrel(stage)
    screen, second_screen = await more(stage), await more(stage, stage.admin)
    words = caption_on(screen)
    await restart(stage)
    assert "Posted" in told(await stage.moderator.click(screen, label="Post the caption"))
    assert "already handled" in told(await stage.admin.click(second_screen, label="Post the caption"))
    ((bubble,),) = [message.attachments for message in posts(stage.general)]
    assert words in bubble.description and Image.open(io.BytesIO(await bubble.read())).mode == "RGBA"
    assert f"Caption posted by {stage.moderator.mention}" in text_of(suggestion(stage))


async def test_a_moderator_asks_for_another_edits_it_and_posts(stage):
    await quarrel(stage)
    screen = (await press(stage, "Change the caption")).response
    first = caption_on(screen)
    assert first == caption_on(await more(stage))
    await stage.moderator.click(screen, label="Another")
    assert caption_on(screen) != first
    assert "needs some words" in told(await edit(stage, screen, "  "))
    await edit(stage, screen, "Tea *first*, then \\ patch_notes")
    assert "Edited by a moderator" in text_of(screen) and posts(stage.general) == []
    await stage.moderator.click(screen, label="Post")
    assert "Tea *first*, then \\ patch_notes" in posts(stage.general)[0].attachments[0].description
    assert "Caption posted" in text_of(suggestion(stage))


async def test_after_a_restart_a_card_offers_to_write_a_caption(stage):
    await quarrel(stage)
    await restart(stage)
    assert caption_on((await press(stage, "Write a caption")).response) in page(Tone.HEATED)


async def test_a_signed_caption_loses_the_name(stage):
    screen = await preview(stage)
    assert "would tell them who you are" in told(
        await edit(stage, screen, f"Calm down, says {stage.moderator.name}")
    )
    await stage.moderator.click(screen, label="Send without my name")
    await stage.moderator.click(screen, label="Post")
    assert "says a moderator" in posts(stage.general)[0].attachments[0].description
    assert stage.moderator.mention in text_of(notices(stage, "Caption posted")[0])


async def test_what_no_font_covers_or_cannot_be_uploaded_goes_as_text(stage):
    screen = await preview(stage)
    await edit(stage, screen, "\U0010fffd @everyone")
    assert "posted as text" in text_of(screen)
    await stage.moderator.click(screen, label="Post")
    await overwrite(stage, stage.general, stage.bot_role, attach_files=False)
    await stage.moderator.click(await preview(stage), label="Post")
    assert [bool(message.content) for message in posts(stage.general)] == [True, True] and pinged(
        stage
    ) == set()


async def test_captions_follow_the_channels_settings_and_never_retort_to_heat(stage):
    await stage.admin.slash(stage.general, "analysis settings", caption_language="zh")
    screen = await preview(stage, mood="heated", style="tsukkomi")
    assert "does not suit a heated room" in text_of(screen)
    assert any("\u4e00" <= character <= "\u9fff" for character in caption_on(screen))


async def test_a_model_writes_from_topics_alone_and_the_card_says_so(service, stage):  # noqa: F811
    service.says("We could all use a snack break.")
    await quarrel(stage)
    screen = await more(stage)
    assert "snack break" in caption_on(screen) and "language model" in text_of(screen)
    asked = str(service.requests)
    assert "Subject words: none" in asked and "idiot" not in asked and stage.member.name not in asked
    service.status = 500
    assert "phrase book, because the endpoint answered with HTTP 500" in text_of(await preview(stage))


def page(room, style=Style.EXPOSITORY, language="en"):
    return [line.template for line in lines(Language(language), room, style, Voice.FIRST)]


@pytest.mark.parametrize(("language", "bubble"), [("de", "Blaue Sprechblase"), ("ja", "青い吹き出し")])
async def test_a_quarrel_gets_plain_words_in_the_servers_language(stage, language, bubble):
    await stage.admin.slash(stage.log, "setup", language=language)
    await quarrel(stage)
    screen = await preview(stage)
    assert caption_on(screen) in page(Tone.HEATED, language=language)
    await stage.moderator.click(screen, label="Post")
    assert posts(stage.general)[0].attachments[0].description.startswith(bubble)


async def test_humour_is_one_tap_away_and_one_tap_back(stage):
    screen = await preview(stage, mood="heated")
    await stage.moderator.click(screen, label="With humour")
    assert caption_on(screen) in page(Tone.HEATED, Style.HUMOROUS)
    await stage.moderator.click(screen, label="Plain")
    assert caption_on(screen) in page(Tone.HEATED)


async def test_one_insult_is_enough_to_get_a_calming_line(stage):
    await stage.member.send(stage.general, "Shut up, you useless idiot.")
    await stage.env.settle()
    assert caption_on(await preview(stage)) in page(Tone.HEATED)


async def test_bad_news_is_neither_joked_about_nor_steered_away_from(stage):
    await stage.member.send(stage.general, "my dad died last night")
    await stage.env.settle()
    for options in ({"mood": "drifting"}, {"style": "humorous"}):
        screen = await preview(stage, **options)
        assert caption_on(screen) in page("hardship")
        assert "hard time" in text_of(screen) and "does not suit" not in text_of(screen)
