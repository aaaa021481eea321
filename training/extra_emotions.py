"""Rule-made emotion labels where GoEmotions, which is English and mostly civil, has none."""

import random
import re
from dataclasses import replace

from analysis.scoring.scores import EMOTIONS
from training.rows import Row

_CHINESE_CUES = {
    "amusement": "哈哈哈|笑死|搞笑|好笑",
    "anger": "气死|生气|愤怒|可恶|气愤|火大",
    "annoyance": "无语|烦死|好烦|真烦",
    "admiration": "厉害|好帅|好美|漂亮|真棒|佩服",
    "disgust": "恶心|想吐",
    "fear": "可怕|害怕|吓死|恐怖(?!分子|主义|袭击)|吓人",
    "gratitude": "谢谢|感谢",
    "joy": "开心|高兴|快乐",
    "love": "好喜欢|最喜欢|爱你|我爱",
    "sadness": "难过|伤心|心疼|想哭|哭了|难受|悲哀",
    "surprise": "居然|竟然|没想到|震惊",
}
# A cue does not count just after a negation.
_PATTERNS = {
    EMOTIONS.index(name): re.compile(f"(?<![不没别])(?<![不没].)(?:{cues})")
    for name, cues in _CHINESE_CUES.items()
}
_LONGEST_CUED = 40
_ROWS_PER_EMOTION = 90
_ANGER, _ANNOYANCE = EMOTIONS.index("anger"), EMOTIONS.index("annoyance")


def cued_chinese(rows: list[Row]) -> list[Row]:
    """Short training rows that name a feeling outright."""
    found: dict[tuple[int, ...], list[Row]] = {}
    for row in rows:
        if row.split == "train" and len(row.text) <= _LONGEST_CUED:
            emotions = tuple(index for index, pattern in _PATTERNS.items() if pattern.search(row.text))
            if len(emotions) == 1:
                found.setdefault(emotions, []).append(replace(row, emotions=emotions))
    return [row for cued in found.values() for row in cued[:_ROWS_PER_EMOTION]]


def with_anger(row: Row, chooser: random.Random) -> Row:
    """Label some plain attacks as angry: few enough that GoEmotions still sets what anger means."""
    if row.split == "train" and (row.hostile or 0) >= 0.9 and chooser.random() < 0.15:
        return replace(
            row, emotions=chooser.choice([(_ANGER,), (_ANGER,), (_ANGER, _ANNOYANCE), (_ANNOYANCE,)])
        )
    return row
