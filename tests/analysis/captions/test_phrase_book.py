import re
import subprocess
import sys
from collections.abc import Sequence
from datetime import timedelta
from itertools import product

import pytest

from analysis.captions import Caption, Captioner, Language, Moment, Source, Style, Voice, styles_for
from analysis.captions.phrase_book import lines
from analysis.chat.message import ChatMessage
from analysis.engine import Tone, Window
from analysis.scoring.backends import load_scorer
from analysis.scoring.scores import Score
from analysis.topics.talk import Topic
from nudges.languages import LANGUAGES
from tests.analysis.captions.fakes import WordScorer
from tests.analysis.conversations import START

PAGES = [
    (language, tone, style, voice)
    for language, tone, voice in product(Language, [*Tone, None], Voice)
    for style in styles_for(tone)
]


async def texts(captioner: Captioner, moment: Moment, count: int, language: str = "en") -> list[str]:
    return [(await captioner.write(moment, language=Language(language))).text for _ in range(count)]


@pytest.mark.parametrize(
    ("tone", "preferred", "style"),
    [
        (Tone.HEATED, None, Style.EXPOSITORY),
        (Tone.HEATED, Style.HUMOROUS, Style.HUMOROUS),
        (Tone.HEATED, Style.TSUKKOMI, Style.EXPOSITORY),
        (Tone.DRIFTING, Style.TSUKKOMI, Style.EXPOSITORY),
        (Tone.DRIFTING, Style.HUMOROUS, Style.EXPOSITORY),
        (Tone.WARM, None, Style.HUMOROUS),
        (Tone.WARM, Style.TSUKKOMI, Style.TSUKKOMI),
        (None, Style.TSUKKOMI, Style.EXPOSITORY),
    ],
)
async def test_heat_gets_plain_words_unless_asked_and_only_warmth_a_retort(
    tone: Tone | None, preferred: Style | None, style: Style
) -> None:
    caption = await Captioner(WordScorer()).write(Moment(tone), style=preferred)
    assert (caption.style, caption.credit) == (style, "From the phrase book.")


def test_every_english_and_chinese_line_keeps_its_voice_and_addresses_no_one() -> None:
    for page in PAGES:
        for line in lines(*page) if page[0] in ("en", "zh") else ():
            says_we = re.search(r"\b(we|us|our|let's)\b|咱们", line.template, re.IGNORECASE)
            assert bool(says_we) == (page[3] == Voice.FIRST), line
            assert not re.search(r"\byou|你", line.template, re.IGNORECASE), line


async def test_no_line_returns_until_all_that_fit_were_used() -> None:
    captioner = Captioner(WordScorer())
    for language, tone, style, voice in PAGES:
        count = sum(line.mood == "any" for line in lines(language, tone, style, voice))
        moment = Moment(tone, topics=("pizza",))
        said = [
            (await captioner.write(moment, style=style, voice=voice, language=language)).text
            for _ in range(count + 1)
        ]
        assert len(set(said[:-1])) == count >= 5
        assert said[-1] == said[0]


async def test_the_first_lines_fit_the_topic_and_then_the_emotion_in_each_channel() -> None:
    captioner, moment = Captioner(WordScorer()), Moment(Tone.WARM, "admiration", ("guitar solo",))
    for channel in ("one", "two"):
        first, second = [(await captioner.write(moment, channel=channel)).text for _ in range(2)]
        assert "“guitar solo”" in first
        assert second == "We're going to need a bigger trophy shelf."


def test_captions_come_in_every_language_of_the_bot() -> None:
    assert set(Language) == set(LANGUAGES)


@pytest.mark.parametrize(("language", "voice"), list(product(Language, Voice)))
@pytest.mark.parametrize("tone", [Tone.DRIFTING, Tone.WARM, None])
async def test_hardship_gets_comfort_whatever_was_asked(tone, language, voice) -> None:
    moment = Moment(tone, topics=("pizza",), is_hardship=True)
    captioner = Captioner(WordScorer())
    caption = await captioner.write(moment, style=Style.HUMOROUS, voice=voice, language=language)
    assert caption.text in [line.template for line in lines(language, "hardship", Style.EXPOSITORY, voice)]
    assert caption.style is Style.EXPOSITORY and "hard time" in caption.credit
    assert await captioner.topic(moment) is None


async def test_viewers_of_a_video_are_not_sent_to_a_thread() -> None:
    said = " ".join(await texts(Captioner(WordScorer()), Moment(Tone.DRIFTING, is_video=True), 9))
    assert "video" in said and "thread" not in said and "channel" not in said


async def test_a_quarrel_amid_hardship_is_calmed_without_a_joke() -> None:
    caption = await Captioner(WordScorer()).write(Moment(Tone.HEATED, is_hardship=True), style=Style.HUMOROUS)
    assert caption.text == "That may have hurt more than it seems. Let's be gentle."


async def test_a_card_gets_the_first_topic_that_is_fit_to_show() -> None:
    captioner = Captioner(WordScorer("moron"))
    moment = Moment(
        topics=("moron squad", "sam plan", "gun murders", "balance patch"), names=frozenset({"Sam"})
    )
    assert await captioner.topic(moment) == "balance patch"
    assert await captioner.topic(Moment()) is None


async def test_the_real_scorer_keeps_rude_topics_out() -> None:
    captioner = Captioner(load_scorer(threads=1))
    english = " ".join(await texts(captioner, Moment(Tone.WARM, topics=("asshole", "fuck", "garden")), 12))
    chinese = " ".join(await texts(captioner, Moment(Tone.WARM, topics=("傻逼", "火锅")), 12, "zh"))
    assert set(re.findall("[“「](.*?)[”」]", english + chinese)) == {"garden", "火锅"}


@pytest.mark.parametrize("topic", ["alex", "小明", "张伟", "muslims", "suicide", "去世", "@everyone", "a*b"])
async def test_names_painful_subjects_and_markup_are_no_topics(topic: str) -> None:
    moment = Moment(Tone.HEATED, topics=(topic, "pizza"), names=frozenset({"xX_Alexandra_Xx", "王小明"}))
    said = " ".join(await texts(Captioner(WordScorer()), moment, 12, "zh"))
    assert "pizza" in said
    assert topic not in said


async def test_a_line_that_turns_rude_with_its_topic_is_replaced() -> None:
    said = await texts(Captioner(WordScorer("“pizza”")), Moment(Tone.WARM, topics=("pizza",)), 5)
    assert "pizza" not in " ".join(said)


async def test_a_broken_scorer_costs_only_the_topic() -> None:
    class Broken:
        def score(self, texts: Sequence[str]) -> list[Score]:
            raise RuntimeError

    [text] = await texts(Captioner(Broken()), Moment(Tone.WARM, topics=("pizza",)), 1)
    assert "pizza" not in text


def chat(*said: str, minutes_apart: float = 0) -> list[ChatMessage]:
    return [
        ChatMessage(
            str(n), "c", str(n), START + timedelta(minutes=n * minutes_apart), text, author_name="Sam"
        )
        for n, text in enumerate(said)
    ]


PIZZA = ("who made the pizza?", "the pizza is cold", "more pizza please")


def test_a_moment_takes_its_topic_from_what_people_repeat() -> None:
    window = Window(START, START + timedelta(seconds=12), 6, {}, "joy", 0.5, Tone.WARM)
    assert Moment.of(Tone.WARM, window, [Topic(("hour", "game"), 1)], chat(*PIZZA)) == Moment(
        Tone.WARM, "joy", ("pizza",), 30, frozenset({"Sam"})
    )


def test_old_talk_lends_no_topic() -> None:
    assert Moment.of(None, None, [], chat(*PIZZA, minutes_apart=20)).topics == ()
    assert Moment.of(None, None, [], chat(*PIZZA, *["ok"] * 30)).topics == ()


def test_a_quarrels_topic_must_also_come_from_civil_messages() -> None:
    assert Moment.of(Tone.HEATED, None, [Topic(("oven",), 1)], chat(*PIZZA)).topics == ()
    assert Moment.of(Tone.HEATED, None, [Topic(("pizza",), 1)], chat(*PIZZA)).topics == ("pizza",)


def test_one_sorrow_marks_a_chat_but_not_a_flood() -> None:
    flood = Window(START, START + timedelta(seconds=12), 150, {}, "joy", 0.5, Tone.WARM)
    messages = chat(*["wow"] * 149, "my dad died last night")
    assert Moment.of(None, None, [], messages).is_hardship
    assert not Moment.of(None, flood, [], messages).is_hardship


def test_an_edit_is_one_line_and_credited() -> None:
    caption = Caption("Before", Style.HUMOROUS, fallback_reason="the model refused")
    edited = caption.edited(" Tea\ntime\x00 ")
    assert (edited.text, edited.source, edited.credit) == (
        "Tea time",
        Source.MODERATOR,
        "Edited by a moderator.",
    )
    for text in (" \n", "x" * 141):
        with pytest.raises(ValueError, match="1 to 140"):
            caption.edited(text)


def test_importing_captions_loads_no_heavy_library() -> None:
    code = "import sys, analysis.captions; print({'openai', 'discord', 'numpy', 'rjieba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
