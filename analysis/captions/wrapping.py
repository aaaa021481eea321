"""Breaks a caption into the rows of its bubble."""

import re
from collections.abc import Callable
from functools import cache
from itertools import accumulate, pairwise

import budoux

from analysis.captions.caption import Language, script_language

_WIDEST_ROW = 12.0
_OPENING, _CLOSING = "「『“‘（《«¿¡", "，。！？、；：」』”’）》…"
# Where a row may end in Chinese or Japanese, if no better place is near. Small kana start no row.
_CHARACTER = re.compile(
    rf"[{_OPENING}]*(?:[a-zA-Z0-9]{{1,12}}|\S)[{_CLOSING}ーっゃゅょッャュョァィゥェォ]* ?"
)
# French sets a space inside its quotation marks and before some stops. No row ends there.
_WORD = re.compile(r"(?:« )?\S+(?: [?!:;»]\S*)* ?")
_QUOTED = re.compile(r"「[^」]{1,8}」")
_STOPS = ".,!?:;，。！？：；、"
_NEW_SENTENCE = re.compile(r"[.!?] \w|[。！？]\w")
_ROW_COST, _NEW_SENTENCE_COST = 20, 25
_MID_CLAUSE_COST, _MID_UNSPACED_CLAUSE_COST = 10, 30


def wrap(text: str, ems: Callable[[str], float]) -> list[str]:
    """Rows of about equal width, as few as fit, broken at punctuation where that costs little."""
    language = script_language(text)
    is_unspaced = language in (Language.CHINESE, Language.JAPANESE)
    pieces = _phrases(text, language) if language and is_unspaced else _WORD.findall(text)
    for split in (_CHARACTER.findall, list):
        pieces = [
            part
            for piece in pieces
            for part in (split(piece) if ems(piece.strip()) > _WIDEST_ROW else [piece])
        ]
    widths = [ems(piece) for piece in pieces]
    mid_clause_cost = _MID_UNSPACED_CLAUSE_COST if is_unspaced else _MID_CLAUSE_COST
    best: list[tuple[float, list[str]]] = [(0.0, [])]
    for end in range(1, len(pieces) + 1):
        break_cost = _ROW_COST + (0 if pieces[end - 1].strip()[-1:] in _STOPS else mid_clause_cost)
        choices: list[tuple[float, list[str]]] = []
        for start in reversed(range(end)):
            width = sum(widths[start:end])
            if width > _WIDEST_ROW and choices:
                break
            cost, rows = best[start]
            row = "".join(pieces[start:end]).strip()
            cost += _NEW_SENTENCE_COST * len(_NEW_SENTENCE.findall(row))
            choices.append((cost + break_cost + (_WIDEST_ROW - 0.5 - width) ** 2 / 2, [*rows, row]))
        best.append(min(choices))
    return best[-1][1]


def _phrases(text: str, language: Language) -> list[str]:
    """No space marks the words, so a small model finds them. A quoted topic stays whole."""
    ends = set(accumulate(map(len, _parser(language).parse(text))))
    ends |= {index + 1 for index, character in enumerate(text) if character in "，。！？、；： "}
    ends &= {match.end() for match in _CHARACTER.finditer(text)}
    for quoted in _QUOTED.finditer(text):
        ends -= set(range(quoted.start() + 1, quoted.end()))
    cuts = sorted({0, *ends, len(text)})
    return [text[start:end] for start, end in pairwise(cuts)]


@cache
def _parser(language: Language) -> budoux.Parser:
    if language is Language.JAPANESE:
        return budoux.load_default_japanese_parser()
    return budoux.load_default_simplified_chinese_parser()
