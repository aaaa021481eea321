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
        (Tone.HEATED, None, Style.HUMOROUS),
        (Tone.HEATED, Style.TSUKKOMI, Style.HUMOROUS),
        (Tone.DRIFTING, Style.TSUKKOMI, Style.EXPOSITORY),
        (Tone.DRIFTING, Style.HUMOROUS, Style.EXPOSITORY),
        (Tone.WARM, None, Style.HUMOROUS),
        (Tone.WARM, Style.TSUKKOMI, Style.TSUKKOMI),
        (None, Style.TSUKKOMI, Style.EXPOSITORY),
    ],
)
async def test_only_warmth_gets_a_retort(tone: Tone | None, preferred: Style | None, style: Style) -> None:
    caption = await Captioner(WordScorer()).write(Moment(tone), style=preferred)
    assert (caption.style, caption.credit) == (style, "From the phrase book.")


def test_every_line_keeps_its_voice_and_addresses_no_one() -> None:
    for page in PAGES:
        for line in lines(*page):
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
        assert len(set(said[:-1])) == count >= 7
        assert said[-1] == said[0]


async def test_the_first_line_fits_both_emotion_and_topic_in_each_channel() -> None:
    captioner, moment = Captioner(WordScorer()), Moment(Tone.WARM, "admiration", ("solo",))
    for channel in ("one", "two"):
        assert (
            await captioner.write(moment, channel=channel)
        ).text == "We're on our feet for “solo”. Encore!"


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


def test_a_moment_leaves_out_people_who_are_only_spoken_of() -> None:
    chat = ["Priya made the pizza", "Pizza again? ask Dave", "dave knows the oven"]
    messages = [ChatMessage(str(n), "c", "1", START, text, author_name="Sam") for n, text in enumerate(chat)]
    window = Window(START, START + timedelta(seconds=12), 6, {}, "joy", 0.5, Tone.WARM)
    topics = [Topic(("dave", "pizza"), 0.6), Topic(("priya", "oven"), 0.4)]
    assert Moment.of(Tone.WARM, window, topics, messages) == Moment(
        Tone.WARM, "joy", ("pizza", "oven"), 30, frozenset({"Sam"})
    )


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
