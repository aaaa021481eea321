"""The later stages: text as the scorer will see it, with written examples and the hardest debates."""

import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.scoring.normaliser import Normaliser
from analysis.scoring.windows import Windower
from training import cues
from training.corpora import debate_messages, debate_split
from training.encoder import Encoder
from training.extra_emotions import cued_chinese, with_anger
from training.fitting import Example, predict
from training.rows import Row, bucket, deal, fingerprint
from training.written import ALL_FILES, CHAT_FILES, FORUM_FILES, written_rows


@dataclass(frozen=True)
class Stage:
    name: str
    first_rate: float
    rounds: int
    example_files: tuple[str, ...]
    passes: Mapping[str, float]
    """Over each corpus."""


CHAT = Stage("chat", 1.1e-4, 3, CHAT_FILES, {
    "goemotions": 1.0, "jigsaw": 0.15, "paradetox": 0.2, "civil": 0.25, "davidson": 0.1, "hatexplain": 0.12,
    "edos": 0.12, "ruddit": 0.15, "convabuse": 0.8, "surge": 0.3, "irc": 0.15, "cold": 0.35, "swsr": 0.1,
    "smartbullets": 0.6, "debates": 0.15, "danmaku": 0.3,
})  # fmt: skip
EVERYTHING = Stage("everything", 1.2e-4, 4, FORUM_FILES, {
    "goemotions": 2.0, "jigsaw": 1.0, "paradetox": 0.8, "civil": 1.4, "davidson": 0.9, "hatexplain": 0.9,
    "edos": 1.1, "ruddit": 1.0, "convabuse": 2.0, "surge": 1.5, "irc": 0.6, "cold": 1.3, "swsr": 0.7,
    "smartbullets": 0.8, "debates": 1.2, "danmaku": 0.6,
})  # fmt: skip
SHORT_CHINESE = Stage("short-chinese", 4e-5, 1, ALL_FILES, {
    "goemotions": 0.15, "jigsaw": 0.1, "paradetox": 0.08, "civil": 0.12, "davidson": 0.08, "hatexplain": 0.06,
    "edos": 0.08, "ruddit": 0.08, "irc": 0.08, "cold": 0.15, "swsr": 0.05, "smartbullets": 0.25,
    "debates": 0.15, "danmaku": 0.2, "clauses": 0.7,
})  # fmt: skip
STAGES = (CHAT, EVERYTHING, SHORT_CHINESE)

_SHORTHAND = {"you": "u", "your": "ur", "you're": "ur", "are": "r", "please": "pls", "people": "ppl"}
_HARD_CALM_WINDOWS = 900
_CLAUSE = re.compile(r"[^,.!?;。、 ]{3,20}")


def normalised(corpora: Mapping[str, list[Row]], normaliser: Normaliser) -> dict[str, list[Row]]:
    plain = {
        **corpora,
        "danmaku": list(_unsplit_danmaku(corpora["smartbullets"])),
        "clauses": list(_clauses(corpora["cold"] + corpora["swsr"])),
    }
    return {
        name: [replace(row, text=text) for row in rows if (text := normaliser.normalise(row.text))]
        for name, rows in plain.items()
    }


def _unsplit_danmaku(rows: list[Row]) -> Iterator[Row]:
    """SmartBullets without its spaces, as people type.

    Most of its "low quality" rows only hold a word such as "mother", "France" or "Einstein". Alone they
    would teach that those words are rude, so here they count as probably clean.
    """
    for row in rows:
        text = row.text.replace(" ", "")
        coarse = cues.CHINESE_INSULT.search(text) or cues.CHINESE_SWEARING.search(text)
        if bool(coarse) == bool(row.rude):
            yield replace(row, text=text)
        elif row.rude and not cues.CHINESE_DOUBTFUL.search(text):
            yield replace(row, text=text, rude=0.2, hostile=0.05)


def _clauses(rows: list[Row]) -> Iterator[Row]:
    """Short Chinese. The corpora's whole posts are half offensive, and only SmartBullets has spaces."""
    for row in rows:
        clauses = _CLAUSE.findall(row.text)
        if (row.rude or 0) > 0.5:
            insults = (text for text in clauses if cues.CHINESE_ATTACK.search(text))
            yield from (Row(text, 0.9, 0.8, split=row.split) for text in insults)
        elif clauses:
            start = bucket(row.text) % len(clauses)
            text = " ".join(clauses[start : start + 1 + len(row.text) % 2])
            if not cues.CHINESE_INSULT.search(text) and not cues.CHINESE_SWEARING.search(text):
                yield Row(text, 0.03, 0.02, split=row.split)


def mine_debates(data: Path, model: Encoder, normaliser: Normaliser, windower: Windower) -> list[Row]:
    """Labels there belong to whole comments: take each attack's worst window, and the calm ones like it."""
    attacks: list[Row] = []
    calm: list[list[int]] = []
    for message in debate_messages(data):
        text = normaliser.normalise(message["text"])
        if debate_split(message) != "train" or text in ("", "[removed]", "[deleted]"):
            continue
        windows = windower.cut(text)
        if message["toxic"]:
            logits = predict(model, windows)[:, -1]
            addressed = [bool(cues.ADDRESSED.search(windower.spell(window))) for window in windows]
            worst = int((logits + 1.5 * np.array(addressed)).argmax())
            attacks.append(Row(windower.spell(windows[worst]), 0.75, 0.9 if addressed[worst] else 0.6))
        elif not message["derails"]:
            calm += [window for window in windows if cues.ADDRESSED.search(windower.spell(window))]
    hardest = np.argsort(-predict(model, calm)[:, -1], kind="stable")[:_HARD_CALM_WINDOWS]
    return attacks + [Row(windower.spell(calm[index]), None, 0.02) for index in hardest]


def written_rounds(
    corpora: Mapping[str, list[Row]], stage: Stage, reserved: set[str], normaliser: Normaliser, seed: int
) -> list[list[Row]]:
    chooser = random.Random(seed)
    asides = [
        row.text
        for name in ("irc", "goemotions", "debates")
        for row in corpora[name]
        if row.split == "train" and row.rude == 0 and row.hostile == 0 and len(row.text) < 110
    ]
    rounds = []
    for _ in range(stage.rounds):
        rows = []
        for row in written_rows(chooser, stage.example_files):
            text = normaliser.normalise(row.text)
            if row.emotions is None and text.isascii():
                text = _roughen(text, asides, chooser)
            if fingerprint(text) not in reserved:
                rows.append(with_anger(replace(row, text=text), chooser))
        rounds.append(rows)
    return rounds


def _roughen(text: str, asides: list[str], chooser: random.Random) -> str:
    """Real chat has typos, loose punctuation and other talk around the point."""
    words = text.split(" ")
    at = chooser.randrange(len(words))
    if len(word := words[at]) > 4 and chooser.random() < 0.25:
        cut = chooser.randrange(1, len(word) - 1)
        words[at] = word[:cut] + chooser.choice(["", word[cut] * 2]) + word[cut + 1 :]
    text = " ".join(words)
    if chooser.random() < 0.3:
        text = text.replace("'", "").replace(",", "")
    if chooser.random() < 0.2:
        text = _in_shorthand(text)
    text += chooser.choice(["", "", "", "", ".", ".", "!", "!!!", "...", " lol"])
    if chooser.random() < 0.22:
        parts = [text, chooser.choice(asides)]
        chooser.shuffle(parts)
        text = chooser.choice([" ", " ", ", ", ". "]).join(parts)
    return text


def _in_shorthand(text: str) -> str:
    """The corpora spell "u" mostly in abuse, and the model would learn that the spelling is the abuse."""
    return " ".join(_SHORTHAND.get(word, word) for word in text.split(" "))


def chat_passes(
    corpora: Mapping[str, list[Row]],
    stage: Stage,
    written: list[list[Row]],
    mined: list[Row],
    windower: Windower,
    seed: int,
) -> list[list[Example]]:
    chooser = random.Random(seed)
    rounds = [[row for row in rows if row.split == "train"] for rows in written]
    extra = mined + cued_chinese(corpora["cold"] + corpora["danmaku"] + corpora["swsr"])
    for rows in rounds:
        rows += chooser.sample(extra, len(extra) * 2 // 3)
    for name, passes in stage.passes.items():
        train = [row for row in corpora[name] if row.split == "train"]
        for rows, dealt in zip(rounds, deal(train, passes, len(rounds), chooser), strict=True):
            rows += [
                replace(row, text=_in_shorthand(row.text)) if chooser.random() < 0.15 else row
                for row in dealt
            ]
    cut = [[(windower.cut(row.text), row) for row in rows] for rows in rounds]
    return [[(windows[0], row) for windows, row in rows if len(windows) == 1] for rows in cut]
