from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from analysis.chat.message import ChatMessage
from analysis.engine import Person, Reason, Sensitivity, Status, Suggestion
from analysis.engine.decision import FITTED, Decision
from tests.analysis.conversations import ATTACK, GLAD, PLAIN, ROUND_NUMBERS, Room, scored
from training.decision.trial import heated_cards

JAB = scored(hostile=0.6)
ROUGH = scored(hostile=0.9)
LAUGH = scored(amusement=0.9)


@pytest.fixture
def room():
    return Room(decision=ROUND_NUMBERS)


def last(room):
    return room.seen(Suggestion)[-1]


def test_the_shipped_fit_lets_context_only_raise_and_each_sensitivity_hear_more():
    assert min(FITTED.weights.addressed, FITTED.weights.traded) > 0
    low, normal, high = (FITTED.thresholds[sensitivity] for sensitivity in Sensitivity)
    assert all(a > b > c for a, b, c in zip(low, normal, high, strict=True))
    assert Decision.from_json(FITTED.as_json()) == FITTED


@pytest.mark.parametrize("text", ["short", "long " * 400])
def test_neither_a_friendly_room_nor_length_nor_a_laugh_of_its_own_excuses_a_plain_attack(room, text):
    for number in range(10):
        room.say(f"user{number % 3}", GLAD)
    attack = room.say("user1", scored(hostile=0.83, amusement=0.9), text=text)
    room.say("user2", LAUGH)
    assert (last(room).messages, last(room).status) == ((attack,), Status.NEW)


def test_jabs_add_up_when_traded_and_the_card_says_so(room):
    before = [room.say("cy"), room.say("ann"), room.say("bo")]
    first = room.say("ann", JAB, reply_to=before[2].id)
    assert room.seen(Suggestion) == []
    second = room.say("bo", JAB, reply_to=first.id)
    card = last(room)
    assert (card.reason, card.messages, card.context) == (Reason.EXCHANGE, (first, second), tuple(before[1:]))
    assert (card.involved, card.targets) == (("ann", "bo"), ())
    assert card.signs == ("sharp words", "answers a jab", "aimed at someone")


def test_jabs_are_forgotten_after_minutes(room):
    room.say("ann", JAB, reply_to=room.say("bo").id)
    calm = room.say("ann", after=600)
    room.say("bo", JAB, reply_to=calm.id)
    assert room.seen(Suggestion) == []


def test_several_on_one_is_a_pile_on_even_when_they_do_not_reply(room):
    post = room.say("ann", author_name="Ann")
    room.say("bo", JAB, reply_to=post.id)
    room.say("cy", JAB)
    room.say("di", JAB)
    card = last(room)
    assert (card.reason, card.involved) == (Reason.PILE_ON, ("bo", "cy", "di"))
    assert card.targets == (Person("ann", "Ann"),)


def test_jabs_at_different_people_do_not_add_up(room):
    for author, target in (("a", "b"), ("c", "d"), ("e", "f")):
        room.say(author, JAB, reply_to=room.say(target).id)
    assert room.seen(Suggestion) == []


@pytest.mark.parametrize(
    ("how", "targets"),
    [
        ({"text": "go away, ANN"}, (Person("1", "Ann"),)),
        ({"mentions": ("7",)}, (Person("7", ""),)),
        ({"text": "how annoying"}, ()),
    ],
)
def test_the_receiving_end_is_named_only_when_it_is_more_than_a_guess(room, how, targets):
    room.say("1", author_name="Ann")
    room.say("2", author_name="Cy", after=200)
    room.say("3", ATTACK, after=1 if "text" in how and "ANN" in how["text"] else 200, **how)
    assert last(room).targets == targets


def test_a_victims_protest_does_not_make_it_a_quarrel(room):
    protest = room.say("ann", scored(hostile=0.25), reply_to=room.say("bo").id)
    room.say("bo", ATTACK, reply_to=protest.id)
    assert (last(room).reason, last(room).targets[0].author) == (Reason.ATTACK, "ann")


@pytest.mark.parametrize(
    ("words", "answerer", "answer", "status"),
    [
        (ROUGH, "ann", LAUGH, Status.RETRACTED),
        (ROUGH, "cy", LAUGH, Status.NEW),
        (ROUGH, "ann", scored(gratitude=0.9), Status.NEW),
        (ATTACK, "ann", LAUGH, Status.NEW),
    ],
)
def test_only_the_targets_own_laugh_withdraws_a_card_and_not_for_the_worst(
    room, words, answerer, answer, status
):
    rough = room.say("bo", words, reply_to=room.say("ann").id)
    room.say(answerer, answer, reply_to=rough.id)
    assert last(room).status is status


def test_two_who_laughed_together_may_go_on_teasing_for_a_while(room):
    rough = room.say("bo", ROUGH, reply_to=room.say("ann").id)
    laugh = room.say("ann", LAUGH, reply_to=rough.id)
    room.say("bo", ROUGH, reply_to=laugh.id)
    assert last(room).status is Status.RETRACTED
    room.say("bo", ROUGH, reply_to=laugh.id, after=600)
    assert last(room).status is Status.NEW


def test_the_lead_up_follows_edits_and_deletions(room):
    first, second = room.say("ann"), room.say("cy")
    room.say("bo", ATTACK)
    room.do("edit", replace(second, text="changed"), PLAIN)
    room.do("forget", first.id)
    assert [message.text for message in last(room).context] == ["changed"]


@pytest.mark.parametrize("text", ["🤡", "<:clown:123456789> 💀💀", ":middle_finger:"])
def test_a_lone_emoji_earns_no_card(room, text):
    room.say("bo", ATTACK, text=text, reply_to=room.say("ann").id)
    assert room.seen(Suggestion) == []


@pytest.mark.parametrize(
    ("text", "cards"), [("so there", 0), ("and so it goes on " * 10, 1)], ids=["quip", "post"]
)
def test_a_paragraph_needs_a_lower_score_than_a_quip(text, cards):
    message = ChatMessage("1", "c", "ann", datetime(2024, 1, 1, tzinfo=UTC), text)
    scorer = SimpleNamespace(score=lambda texts: [scored(hostile=0.65)] * len(texts))
    assert len(heated_cards([message], scorer)) == cards
