import pytest

from reading.errors import BadInput
from reading.tables import read_table


def read(text: str) -> list[tuple[int, dict[str, str]]]:
    return list(read_table(text.splitlines(), name="t.csv", required=["key", "Text"]))


@pytest.mark.parametrize(
    "text",
    [
        'key,text\na,"one, two; three"',
        'KEY ; Text \n a ;"one, two; three"',
        "text\tkey\none, two; three\ta",
        "key|text|\na|one, two; three|",
        "sep=^\nkey^text\na^one, two; three",
        'My templates, March\n\n"key", "text"\n\n"a", "one, two; three"\n,\n   ',
        '```csv\nkey,text\na,"one, two; three"\n```',
    ],
)
def test_every_spelling_gives_the_same_cells(text: str) -> None:
    assert [cells for _, cells in read(text)] == [{"key": "a", "text": "one, two; three"}]


def test_rows_are_numbered_as_a_spreadsheet_shows_them() -> None:
    assert read('Title\nkey,text\na,"two\nlines"\n\nb') == [
        (3, {"key": "a", "text": "two\nlines"}),
        (5, {"key": "b", "text": ""}),
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "t.csv is empty"),
        ("key,body\na,b", "no 'text' column"),
        ("key,text,text\na,b,c", "two columns are 'text'"),
        ("key,text\na,one, two", "row 2: there are more cells"),
        ('key,text\na,b\nc,"open\nd,e', "row 3: a double quote is never closed"),
        pytest.param("key,text\na," + "x" * 200_000, "row 2: a cell is over", id="huge cell"),
    ],
)
def test_mistakes_name_the_place(text: str, complaint: str) -> None:
    with pytest.raises(BadInput, match=complaint):
        read(text)
