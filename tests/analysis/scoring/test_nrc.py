"""The lexicons here are made up, in NRC's layouts."""

from pathlib import Path

import pytest

from analysis.scoring.backends import load_scorer
from analysis.scoring.nrc import read_lexicon
from reading.errors import BadInput

ROWS = "fume\tanger\t1\nfume\tjoy\t0\nfume\tnegative\t1\nawait\tanticipation\t1\n"
TABLE = (
    "English Word\tanger\tanticipation\tdisgust\tfear\tjoy\tnegative\tpositive\tsadness\tsurprise\ttrust\n"
    "fume\t1\t0\t0\t0\t0\t1\t0\t0\t0\t0\nawait\t0\t1\t0\t0\t0\t0\t0\t0\t0\t0\n"
)


def save(folder: Path, text: str, encoding: str = "utf-8") -> Path:
    path = folder / "lexicon.txt"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ROWS, "utf-8"),
        ("anger\tfume\t1\nanticipation\tawait\t1\n", "utf-8"),
        (TABLE, "utf-8-sig"),
        (f"Terms of use, and so on.\n\n{ROWS}\n".replace("\n", "\r\n"), "utf-16"),
        ("Word;Emotion;Score\n" + ROWS.replace("\t", "; ").replace("1", "1,0").upper(), "utf-8"),
        (TABLE.replace("\t", ","), "utf-8"),
    ],
)
def test_every_layout_reads_alike(tmp_path: Path, text: str, encoding: str) -> None:
    assert read_lexicon(save(tmp_path, text, encoding)) == {"fume": {"anger": 1}, "await": {"optimism": 1}}


def test_emotions_are_shares_of_the_words_found(tmp_path: Path) -> None:
    scorer = load_scorer(f"nrc:{save(tmp_path, ROWS + '生气,anger,1'.replace(',', chr(9)))}")
    mixed, angry, chinese, plain = scorer.score(["I FUME and await", "fume, fume!", "我很生氣啊", "a table"])
    assert mixed.emotions["anger"] == mixed.emotions["optimism"] == pytest.approx(1 / 3)
    assert (mixed.is_hostile, angry.is_hostile) == (False, True)
    assert (chinese.labels, plain.labels) == (("anger",), ("neutral",))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (ROWS + "oops\tanger\tlots\n", "line 5: 'lots' is not a number"),
        (ROWS + "oops\tanger\tnan\n", "line 5: 'nan' is not a number"),
        (ROWS + "oops\n", "line 5: write a word"),
        ("fume\tanger\t0\n", "links no word"),
        ("Dear diary\n", "is not an NRC lexicon"),
        ("", "is not an NRC lexicon"),
    ],
)
def test_a_bad_lexicon_is_refused(tmp_path: Path, text: str, complaint: str) -> None:
    with pytest.raises(BadInput, match=complaint):
        read_lexicon(save(tmp_path, text))


def test_a_lexicon_of_too_many_lines_is_refused_before_any_is_parsed(tmp_path: Path) -> None:
    with pytest.raises(BadInput, match="over 500,000 lines"):
        read_lexicon(save(tmp_path, ROWS + "broken" + "\n" * 500_000))
