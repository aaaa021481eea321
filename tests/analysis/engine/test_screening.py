from dataclasses import replace

import pytest

from analysis.engine import Excerpt, Reason, Review, Status, Suggestion
from tests.analysis.conversations import ATTACK, PLAIN, ROUND_NUMBERS, Room, scored

COLD = scored(hostile=0.2)


def reviewed_room(**settings):
    return Room(decision=ROUND_NUMBERS, review=True, **settings)


def answer(room, review):
    room.wait(61)
    room.do("reviewed", room.seen(Excerpt)[-1].id, review)


def test_one_excerpt_covers_a_burst_with_the_lines_round_it():
    room = reviewed_room()
    said = [room.say("cy") for _ in range(5)] + [room.say(who, COLD) for who in "ababa"] + [room.say("cy")]
    answer(room, Review(3, (said[6].id, said[7].id), "They are at it."))
    [excerpt] = room.seen(Excerpt)
    assert excerpt.messages == tuple(said[2:])
    [card] = room.seen(Suggestion)
    assert (card.reason, card.messages) == (Reason.EXCHANGE, (said[6], said[7]))
    assert card.review.reason == "They are at it."


@pytest.mark.parametrize(
    ("sensitivity", "doubtful", "plain"),
    [("low", [3], [None, 2, 3]), ("normal", [2, 3], [None, 1, 2, 3]), ("high", [1, 2, 3], [None, 1, 2, 3])],
)
def test_which_answers_give_a_card(sensitivity, doubtful, plain):
    for score, expected in ((COLD, doubtful), (ATTACK, plain)):
        carded = []
        for rating in (None, 0, 1, 2, 3):
            room = reviewed_room(sensitivity=sensitivity)
            room.say("bo", score)
            room.wait(61)
            assert room.seen(Suggestion) == []
            answer(room, None if rating is None else Review(rating))
            carded += [rating] * len(room.seen(Suggestion))
        assert carded == expected


def test_a_fight_that_has_its_card_costs_no_more_requests():
    room = reviewed_room()
    room.say("bo", ATTACK)
    answer(room, Review(3))
    for author in ("ann", "bo") * 10:
        room.say(author, ATTACK, after=30)
    assert len(room.seen(Excerpt)) == 1
    assert [card.status for card in room.seen(Suggestion)] == [Status.NEW] + [Status.UPDATED] * 20


@pytest.mark.parametrize("score", [COLD, ATTACK])
def test_however_doubtful_the_chat_a_thousand_messages_make_fifty_requests_at_most(score):
    room = reviewed_room()
    for number in range(1000):
        room.say(f"user{number}", score, after=1000)
    assert 30 < len(room.seen(Excerpt)) <= 50


def test_what_is_deleted_is_not_sent_and_what_is_edited_is_judged_afresh():
    room = reviewed_room()
    secret, attack = room.say("ann"), room.say("bo", ATTACK)
    room.do("forget", secret.id)
    room.wait(10)
    assert room.seen(Excerpt)[0].messages == (attack,)
    room.do("edit", replace(attack, text="sorry"), PLAIN)
    answer(room, Review(3, (attack.id,)))
    assert room.seen(Suggestion) == []


def test_an_excerpt_whose_doubtful_line_was_deleted_is_never_cut():
    room = reviewed_room()
    room.say("ann")
    room.do("forget", room.say("bo", ATTACK).id)
    room.wait(600)
    assert room.seen(Excerpt) == []


def test_switching_review_off_gives_the_waiting_verdict():
    room = reviewed_room()
    room.say("bo", ATTACK)
    room.conversation.settings = replace(room.conversation.settings, review=False)
    room.wait(10)
    assert (room.seen(Excerpt), len(room.seen(Suggestion))) == ([], 1)


def test_a_reviewers_reason_goes_with_the_words_that_it_may_quote():
    room = reviewed_room()
    first, second = room.say("bo", COLD), room.say("ann", COLD)
    answer(room, Review(3, (first.id, second.id), "It says '…'."))
    room.do("forget", first.id)
    assert room.seen(Suggestion)[-1].review == Review(3)
