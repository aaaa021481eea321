"""Real bullet comments and game chat from the data folder."""

import json
from pathlib import Path

from analysis.danmaku.files import read_danmaku


def from_files(data: Path) -> list[str]:
    paths = [*sorted((data / "files").glob("bilibili-*.xml")), data / "files/tencent.json"]
    return [comment.text for path in paths for comment in read_danmaku(path).comments if comment.text]


def game_chat(data: Path, *, for_choosing: bool) -> tuple[list[str], list[str]]:
    """Distinct harmless turns and plain insults. Even matches choose the threshold, and the rest test it."""
    turns = list(map(json.loads, (data / "eval/game-chat.jsonl").read_text("utf-8").splitlines()))
    part = [turn for turn in turns if int(turn["channel"].removeprefix("match-")) % 2 == 0]
    if not for_choosing:
        seen = {turn["text"] for turn in part}
        part = [turn for turn in turns if turn["text"] not in seen]
    harmless = {turn["text"] for turn in part if not turn["toxic"]}
    return sorted(harmless), sorted({turn["text"] for turn in part if turn["explicit"]})


def smartbullets(data: Path, label: str) -> list[list[str]]:
    """Each comment's words; `negative` are those that its authors found rude."""
    lines = (data / "train/smartbullets" / label).read_text("utf-8").splitlines()
    return [line.split() for line in lines if line.strip()]
