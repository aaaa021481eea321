from collections.abc import Sequence
from datetime import timedelta

import pytest

from analysis.chat.message import ChatMessage
from analysis.engine import Sensitivity, Settings, Tone
from analysis.replay import recorder, replay, summarise
from analysis.replay.timeline import BINS, Timeline
from analysis.scoring.scores import Score
from tests.analysis.conversations import ATTACK, CROSS, PLAIN, START, scored

SCORES = {"attack": ATTACK, "cross": CROSS, "jab": scored(hostile=0.6)}


class ByFirstWord:
    def score(self, texts: Sequence[str]) -> list[Score]:
        return [SCORES.get(text.partition(" ")[0], PLAIN) for text in texts]


def chat(*texts: str, channel: str = "c", gap: float = 3) -> list[ChatMessage]:
    return [
        ChatMessage(str(number), channel, f"user{number}", START + timedelta(seconds=gap * number), text)
        for number, text in enumerate(texts)
    ]


def test_a_hold_still_open_at_the_end_of_the_file_is_played_out() -> None:
    result = replay(chat("cross", "cross", "attack"), ByFirstWord())
    assert result.as_json()["holds"] == [
        {"channel": "c", "message_id": "2", "seconds": 60, "outcome": "revision_requested"}
    ]
    assert "1 held (33.3%), for 60 s on average" in summarise(result)


def test_channels_do_not_share_a_board_or_a_fight() -> None:
    result = replay(chat("cross", "attack", channel="a") + chat("attack", channel="b"), ByFirstWord())
    assert [(found.channel, found.message_id) for found in result.suggestions] == [("a", "1"), ("b", "0")]
    assert [hold.channel for hold in result.holds] == ["a"]


def test_details_change_no_result_and_foretell_each_sensitivity() -> None:
    messages = chat(*["hello", "jab you", "cross", "attack", "hello"] * 5, gap=2000)
    result = replay(messages, ByFirstWord(), details=True)
    assert result.as_json() == replay(messages, ByFirstWord()).as_json()
    assert result.details
    assert result.details.anger_and_fear_drop > 0
    for sensitivity in Sensitivity:
        expected = replay(messages, ByFirstWord(), Settings(sensitivity=sensitivity)).count(Tone.HEATED)
        assert result.details.by_sensitivity[sensitivity][Tone.HEATED] == expected > 0


def test_a_scene_has_three_messages_either_side() -> None:
    result = replay(chat(*["hello"] * 9, "attack", *["hello"] * 9), ByFirstWord(), details=True)
    assert result.details
    assert [line.id for line in result.details.scenes[0].lines.values()] == [str(n) for n in range(6, 13)]


def test_details_stay_bounded_and_keep_the_hottest_channel() -> None:
    messages = [message for number in range(120) for message in chat("attack", channel=str(number))]
    result = replay(
        messages + chat("attack", "attack", channel="worst", gap=1e6), ByFirstWord(), details=True
    )
    assert result.details
    assert (len(result.suggestions), len(result.details.scenes)) == (122, recorder.MOST_SCENES)
    assert (len(result.details.stories), result.details.stories[0].name) == (recorder.MOST_STORIES, "worst")


def test_a_timeline_of_years_keeps_its_counts_and_its_peak() -> None:
    timeline = Timeline()
    for number in range(1000):
        timeline.add(number * 1e5, 0.9 if number == 500 else 0.1, suggested=number == 500)
    assert len(timeline.bins) <= BINS
    assert sum(each.message_count for each in timeline.bins) == 1000
    [peak] = [index for index, each in enumerate(timeline.bins) if each.heated_count]
    assert timeline.bins[peak].peak_heat == 0.9
    assert peak * timeline.bin_seconds == pytest.approx(5e7, abs=timeline.bin_seconds)
