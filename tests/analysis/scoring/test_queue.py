from collections import Counter
from types import SimpleNamespace

from analysis.scoring.queue import QueuedMessage, ScoringQueue


def arrival(guild_id, channel_id, number=0, text="hi"):
    return QueuedMessage(guild_id, channel_id, SimpleNamespace(id=number), text)


def drained(intake):
    return [item for batch in iter(intake.take_batch, []) for item in batch]


def test_a_flood_sheds_only_its_own_oldest_messages():
    intake = ScoringQueue(capacity=50)
    quiet = [arrival(1, 11), arrival(2, 20)]
    shed = [intake.put(item) for item in (*quiet, *(arrival(1, 10, number) for number in range(500)))]
    assert len(intake) == 50 and {item.channel_id for item in shed if item} == {10}
    left = drained(intake)
    assert set(quiet) <= set(left[:3])
    assert [item.message.id for item in left if item.channel_id == 10] == list(range(452, 500))


def test_a_server_gains_no_turns_by_having_many_channels():
    intake = ScoringQueue()
    for number in range(100):
        intake.put(arrival(1, 100 + number))
        intake.put(arrival(2, 20))
    assert Counter(item.guild_id for item in intake.take_batch()) == {1: 32, 2: 32}


def test_long_messages_make_short_batches():
    intake = ScoringQueue()
    for _ in range(10):
        intake.put(arrival(1, 10, text="x" * 2000))
    assert len(intake.take_batch()) == 4


def test_a_deletion_reaches_what_waits_and_what_is_being_scored():
    intake = ScoringQueue()
    intake.put(arrival(1, 10, 1))
    (being_scored,) = intake.take_batch()
    intake.put(arrival(1, 10, 2))
    intake.put(arrival(1, 10, 3))
    intake.mark_deleted(1, 10, 1)
    intake.mark_deleted(1, 10, 2)
    assert [item.is_deleted for item in (being_scored, *drained(intake))] == [True, True, False]
