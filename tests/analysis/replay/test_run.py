from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import pytest

from analysis.chat.message import ChatMessage
from analysis.engine import Sensitivity, Settings, Tone
from analysis.replay import recorder, replay, summarise
from analysis.replay.charts import emotion_rows
from analysis.replay.timeline import BINS, Timeline
from analysis.scoring.scores import Score
from tests.analysis.conversations import ATTACK, CROSS, NEAR_MISS, PLAIN, START, scored

SCORES = {
    "attack": ATTACK,
    "cross": CROSS,
    "jab": scored(hostile=0.6),
    "nearly": NEAR_MISS,
    "laugh": scored(amusement=0.9),
    "🖕": ATTACK,
}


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


def test_the_verdict_gives_cards_a_week_only_from_a_day_of_chat() -> None:
    fortnight = chat(*["attack", "hello"] * 7, "hello", gap=86_400)
    assert (
        "In 2 weeks of chat, moderators would have had 7 cards about heated moments: about 4 a week."
        in summarise(replay(fortnight, ByFirstWord()))
    )
    assert "Replay a day or more" in summarise(replay(chat("hello", "attack"), ByFirstWord()))


def test_marked_messages_are_caught_or_missed() -> None:
    messages = chat("attack", "cross", "attack", "hello", gap=100_000)
    marks = (True, True, False, None)
    result = replay([replace(m, toxic=mark) for m, mark in zip(messages, marks, strict=True)], ByFirstWord())
    assert result.as_json()["marked"] == {"toxic": 2, "caught": 1, "missed": 1, "needless_cards": 1}
    assert [message.text for message in result.marks.missed_messages] == ["cross"]


def test_each_card_has_its_caption_and_a_higher_sensitivity_its_own_exchanges() -> None:
    result = replay(chat("attack", "nearly", gap=100_000), ByFirstWord(), details=True)
    assert result.details
    [scene], [added] = result.details.scenes, result.details.other_scenes[Sensitivity.HIGH]
    assert (scene.also_at, added.suggestion.messages[0].text) == (["low", "high"], "nearly")
    assert "" != scene.caption != added.caption != ""


def test_a_card_that_was_laughed_off_is_not_counted() -> None:
    messages = chat("hello", "attack", "attack", "laugh")
    pair = [replace(m, author="ab"[n % 2], reply_to=str(n - 1)) for n, m in enumerate(messages)]
    result = replay(pair, ByFirstWord(), details=True)
    assert result.details
    assert (result.suggestions, result.details.scenes, result.details.stories[0].heated_count) == ([], [], 0)


def test_a_lone_emoji_is_not_the_most_heated_moment() -> None:
    messages = chat(*["hello"] * 70, "🖕", *["hello"] * 200, "attack", *["hello"] * 200, gap=60)
    result = replay(messages, ByFirstWord(), details=True)
    assert result.details
    assert {"attack", "hello"} == {node.message.text for node in result.details.stories[0].nodes}


def test_each_emotion_is_charted_where_it_was_felt() -> None:
    result = replay(chat(*["laugh"] * 50, *["cross"] * 50), ByFirstWord(), details=True)
    assert result.details
    rows = {row.name: [y for _, y in row.points] for row in emotion_rows(result.details.stories[0].timeline)}
    assert rows["joy"][0] > 2 * rows["joy"][-1]
    assert rows["anger"][-1] > 2 * rows["anger"][0]
    assert not any(rows["fear"])
