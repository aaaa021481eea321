from dataclasses import replace

from analysis.engine import Reason, Sensitivity, Status, Suggestion
from tests.analysis.conversations import ATTACK, NEAR_MISS, PLAIN, Room, scored


def new(room: Room) -> list[Suggestion]:
    return [suggestion for suggestion in room.seen(Suggestion) if suggestion.status is Status.NEW]


def test_an_attack_is_named_with_its_reason() -> None:
    room = Room()
    attack = room.say("bo", ATTACK, reply_to=room.say("ann").id)
    [suggestion] = room.seen(Suggestion)
    assert (suggestion.message_id, suggestion.messages) == (attack.id, (attack,))
    assert (suggestion.reason, suggestion.tone, suggestion.kind) == (Reason.ATTACK, "heated", "nudge")


def test_swearing_and_anger_at_things_are_not() -> None:
    room = Room()
    for number in range(30):
        room.say(f"user{number % 2}", scored(rude=0.99, hostile=0.05, anger=0.9), text="you bet")
    assert room.seen(Suggestion) == []


def test_sharp_words_count_once_they_are_traded() -> None:
    room = Room()
    first = room.say("ann", NEAR_MISS)
    room.say("cy")
    assert room.seen(Suggestion) == []
    second = room.say("bo", NEAR_MISS, reply_to=first.id, after=7200)
    [suggestion] = room.seen(Suggestion)
    assert (suggestion.reason, suggestion.messages) == (Reason.EXCHANGE, (first, second))


def test_one_fight_is_one_suggestion_updated_in_place() -> None:
    room = Room()
    for number in range(200):
        room.say(("ann", "bo", "cy")[number % 3], ATTACK, after=40)
    assert len(new(room)) == 1
    assert {suggestion.message_id for suggestion in room.seen(Suggestion)} == {"1"}
    last = room.seen(Suggestion)[-1]
    assert (last.reason, len(last.messages), last.messages[-1].id) == (Reason.EXCHANGE, 10, "200")


def test_a_slow_fight_is_one_too_but_other_people_or_another_day_are_new() -> None:
    room = Room()
    message = room.say("ann", ATTACK)
    for author in ("bo", "ann", "bo"):
        message = room.say(author, ATTACK, reply_to=message.id, after=7200)
    assert len(new(room)) == 1
    room.say("cy", ATTACK, after=600)
    room.say("ann", ATTACK, after=200_000)
    assert len(new(room)) == 3


def test_dismissing_quiets_that_incident_but_not_a_stranger() -> None:
    room = Room()
    room.conversation.dismiss(room.say("ann", ATTACK).id)
    room.say("ann", ATTACK)
    assert len(room.seen(Suggestion)) == 1
    stranger = room.say("cy", ATTACK)
    assert new(room)[-1].message_id == stranger.id


def test_edits_raise_and_retract_even_beyond_the_graph() -> None:
    room = Room()
    old = room.say("ann")
    for _ in range(120):
        room.say("bo")
    room.do("edit", replace(old, text="an insult"), ATTACK)
    room.do("edit", replace(old, text="sorry"), PLAIN)
    assert [(s.message_id, s.status) for s in room.seen(Suggestion)] == [("1", "new"), ("1", "retracted")]


def test_deleted_messages_leave_the_suggestion() -> None:
    room = Room()
    first, second = room.say("ann", ATTACK), room.say("bo", ATTACK)
    room.do("forget", first.id)
    assert room.seen(Suggestion)[-1].messages == (second,)
    room.do("forget", second.id)
    assert room.seen(Suggestion)[-1].status is Status.RETRACTED


def test_a_message_delivered_twice_counts_once() -> None:
    room = Room()
    assert room.conversation.observe(room.say("ann", ATTACK), ATTACK) == []


def test_each_sensitivity_hears_more_than_the_last() -> None:
    counts = []
    for sensitivity in Sensitivity:
        room = Room(sensitivity=sensitivity)
        for percent in range(100):
            room.say(f"user{percent}", scored(hostile=percent / 100), text="you", after=3600)
        counts.append(len(new(room)))
    assert 0 < counts[0] < counts[1] < counts[2]
