"""Labelled conversations, read into one shape. None of them comes from Discord."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

from analysis.chat.message import ChatMessage

_START = datetime(2024, 1, 1, tzinfo=UTC)
_CHAT_GAP = timedelta(seconds=15)
_FORUM_GAP = timedelta(minutes=2)
_DESERVES_A_CARD = ("quarrel", "pile-on", "jab")
# Frustration, impatience and the like are aimed at nobody, so they count neither way.
_GITHUB_ATTACKS = ("insulting", "mocking", "threat", "identity")


@dataclass(frozen=True, slots=True)
class Thread:
    messages: tuple[ChatMessage, ...]
    hurtful: tuple[bool | None, ...]
    """For each message. None where the source does not say."""
    deserves_card: bool | None
    kind: str = ""


def rows_in(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def written_chat(data: Path) -> Iterator[Thread]:
    """Every third conversation: the scorer learns from the others, and is too sure of them."""
    for path in sorted((data / "train/written-chat").glob("*.txt")):
        blocks = ("\n" + path.read_text(encoding="utf-8")).split("\n# ")[1:]
        for number, block in list(enumerate(blocks))[::3]:
            title, *lines = filter(None, block.splitlines())
            kind = title.rpartition("|")[2].strip()
            rows = [line.split("\t", 2) for line in lines]
            messages = _chat(f"{path.stem}-{number}", [(who, text) for _, who, text in rows], _CHAT_GAP)
            deserves_card = kind in _DESERVES_A_CARD
            hurtful = tuple(deserves_card and label in ("1", "2") for label, _, _ in rows)
            yield Thread(messages, hurtful, deserves_card, kind)


def github(data: Path, split: str) -> Iterator[Thread]:
    """The scorer has learned from part of the train split, so only the test split gives a figure."""
    rows = [row for row in rows_in(data / "train/github-incivility/rows.jsonl") if row["split"] == split]
    for number, group in groupby(rows, lambda row: row["thread"]):
        thread = list(group)
        hurtful = tuple(
            False if row["tbdf"] == "None" else row["tbdf"].lower().startswith(_GITHUB_ATTACKS) or None
            for row in thread
        )
        deserves_card = True if any(hurtful) else None if None in hurtful else False
        yield Thread(_in_turns(f"github-{number}", [row["text"] for row in thread]), hurtful, deserves_card)


def debates(data: Path, split: str) -> Iterator[Thread]:
    """Of the train split, every other pair of threads: the scorer learns from the others."""
    rows = [row for row in rows_in(data / "eval/reddit-debates.jsonl") if row["split"] == split]
    for channel, group in groupby(rows, lambda row: row["channel"]):
        if split == "train" and int(channel.rpartition("-")[2]) % 8 >= 4:
            continue
        # Threads that end in an attack are one message longer, which alone would give them away.
        thread = list(group)[-3:]
        messages = tuple(
            ChatMessage(
                row["id"],
                channel,
                row["author"],
                datetime.fromisoformat(row["time"]),
                row["text"],
                row["reply_to"],
            )
            for row in thread
        )
        derails = thread[0]["derails"]
        # What led up to an attack was not labelled, and is often sharp.
        yield Thread(messages, tuple(row["toxic"] or (None if derails else False) for row in thread), derails)


def wikipedia(data: Path) -> Iterator[Thread]:
    """For measuring only."""
    for number, row in enumerate(rows_in(data / "eval/wikipedia-talk.jsonl")):
        texts = [*row["context"], row["text"]][-3:]
        hurtful = (*[False] * (len(texts) - 1), row["attack"])
        yield Thread(_in_turns(f"wikipedia-{number}", texts), hurtful, row["attack"])


def _in_turns(channel: str, texts: Sequence[str]) -> tuple[ChatMessage, ...]:
    """For sources without authors or times: two people who take turns are the nearest guess."""
    return _chat(channel, [("ab"[number % 2], text) for number, text in enumerate(texts)], _FORUM_GAP)


def _chat(channel: str, lines: Sequence[tuple[str, str]], gap: timedelta) -> tuple[ChatMessage, ...]:
    """Each line is a speaker and a text. The speaker `b>a` answers the latest message of a."""
    latest: dict[str, str] = {}
    messages = []
    for number, (who, text) in enumerate(lines):
        author, _, answered = who.partition(">")
        key = f"{channel}-{number}"
        messages.append(ChatMessage(key, channel, author, _START + number * gap, text, latest.get(answered)))
        latest[author] = key
    return tuple(messages)
