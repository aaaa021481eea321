import random
from dataclasses import replace

import pytest

from tests.analysis.conversations import ATTACK, CROSS, GLAD, Room, scored


def test_links_come_from_replies_then_mentions_then_turns() -> None:
    room = Room()
    first = room.say("ann", author_name="Ann Lee")
    room.say("bo")
    room.say("cy", reply_to=first.id, mentions=("bo",))
    room.say("di", mentions=("bo",))
    room.say("ann", author_name="Ann Lee")
    room.say("ed", text="what do you say, @Ann Lee?")
    room.say("flo", text="hello @bob", after=3600)
    room.say("gus", reply_to="long gone")
    assert [(node.parent_id, node.link) for node in room.conversation.nodes()] == [
        (None, None),
        ("1", "turn"),
        ("1", "reply"),
        ("2", "mention"),
        ("3", "turn"),
        ("5", "mention"),
        (None, None),
        (None, None),
    ]


def test_pagerank_agrees_with_power_iteration() -> None:
    room, chance = Room(), random.Random(3)
    for number in range(130):
        room.say(f"user{number}", reply_to=str(chance.randint(max(0, number - 12), number)))
    room.do("forget", "90")
    nodes = room.conversation.nodes()
    rank = {node.message.id: 1 / len(nodes) for node in nodes}
    for _ in range(200):
        dangling = sum(rank[node.message.id] for node in nodes if node.parent_id is None)
        following = dict.fromkeys(rank, (0.15 + 0.85 * dangling) / len(nodes))
        for node in nodes:
            if node.parent_id:
                following[node.parent_id] += 0.85 * rank[node.message.id]
        rank = following
    assert [node.pagerank for node in nodes] == pytest.approx(list(rank.values()))


def test_replies_nearness_to_the_root_and_intensity_each_add_influence() -> None:
    room = Room()
    answered = room.say("a", CROSS)
    room.say("b", CROSS, reply_to=answered.id)
    room.say("c", CROSS, after=999)
    room.say("d", scored(annoyance=0.3), after=999)
    answered_root, deep, root, mild_root = (node.influence for node in room.conversation.nodes())
    assert answered_root > root > deep > mild_root


def test_the_board_is_shares_of_the_last_hundred_messages() -> None:
    room = Room()
    assert not any(room.conversation.board().values())
    room.say("a", ATTACK)
    for _ in range(99):
        room.say("b", GLAD)
    board = room.conversation.board()
    assert sum(board.values()) == pytest.approx(1)
    assert board["joy"] > board["anger"] > 0
    room.say("b", GLAD)
    assert room.conversation.board()["anger"] == 0


def test_the_board_follows_edits_and_deletions() -> None:
    room = Room()
    message = room.say("a", GLAD)
    room.do("edit", replace(message, text="worse"), CROSS)
    assert room.conversation.board()["anger"] == 1
    room.do("forget", message.id)
    assert room.conversation.nodes() == []
