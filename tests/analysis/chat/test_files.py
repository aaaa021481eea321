import json
import random
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pytest

from analysis.chat import files, sorting
from analysis.chat.files import ChatMessage, read_chat
from reading.errors import BadInput

AFTERNOON = datetime(2024, 3, 14, 15, 9, tzinfo=UTC)


def read(
    folder: Path, text: str, name: str = "chat.txt", codec: str = "utf-8", **options: Any
) -> list[ChatMessage]:
    (folder / name).write_bytes(text.encode(codec))
    return list(read_chat(folder / name, **options))


def line(number: int, **changes: object) -> str:
    time = f"2024-03-14T15:09:{number // 2 % 60:02}Z"
    return json.dumps({"id": number, "channel": "c", "author": "zoë", "time": time, "text": "hi"} | changes)


def exported(number: int, **changes: object) -> dict[str, object]:
    return {
        "id": str(number),
        "type": "Default",
        "timestamp": f"2024-03-14T16:09:0{number}.1234567+01:00",
        "content": "café",
        "author": {"id": "7", "name": "zoe", "nickname": "Zoë", "isBot": False},
    } | changes


@pytest.mark.parametrize(("codec", "indent"), [("utf-8", 2), ("utf-16", 2), ("cp1252", None)])
def test_exporter_json_keeps_what_people_wrote(tmp_path: Path, codec: str, indent: int | None) -> None:
    export = {
        "messages": [
            exported(1),
            exported(2, type="ChannelPinnedMessage"),
            exported(3, author={"id": "8", "name": "robot", "isBot": True}),
            exported(4, type="19", content="", reference={"messageId": "1"}, mentions=[{"id": "7"}]),
        ],
        "channel": {"id": "55", "name": "general", "topic": "Baking"},
    }
    first, reply = read(tmp_path, json.dumps(export, indent=indent, ensure_ascii=False), codec=codec)
    assert (first.channel, first.channel_name, first.channel_topic) == ("55", "general", "Baking")
    assert (first.author, first.author_name, first.text) == ("7", "Zoë", "café")
    assert first.time == AFTERNOON.replace(second=1, microsecond=123456)
    assert (reply.id, reply.reply_to, reply.mentions) == ("4", "1", ("7",))


@pytest.mark.parametrize(
    "date",
    [
        "2024-03-14T16:09:00.0000000+01:00",
        "2024-03-14 15:09",
        "14-Mar-24 03:09 PM",
        "14-mars-24 15:09",
        "14. März 2024 15:09",
        "3/14/2024 3:09\u202fPM",
        "14/03/2024 3:09 p. m.",
        "14.03.2024 15:09",
        "14.3.2024 15.09",
        "2024/3/14 下午3:09",
        "2024年3月14日 15:09",
        "2024. 3. 14. 오후 3:09",
        "Thu, 14 Mar 2024 17:09:00 GMT+2",
        "1710428940",
        "1710428940000",
        "45365.63125",
    ],
)
def test_date_spellings(tmp_path: Path, date: str) -> None:
    [message] = read(tmp_path, f'Author;Date;Content;Attachments;\n"zoe#1";"{date}";"hi";"";')
    assert message.time == AFTERNOON


def test_an_ambiguous_date_is_settled_by_another_row_or_by_the_option(tmp_path: Path) -> None:
    table = "Author,Date,Content\nzoe,03/04/2024 10:00,hi\n"
    with pytest.raises(BadInput, match=r"row 2: 03/04/2024 .* --date-order"):
        read(tmp_path, table)
    assert read(tmp_path, table, date_order="mdy")[0].time.month == 3
    assert read(tmp_path, table + "zoe,13/04/2024 10:00,hi")[0].time.month == 4
    with pytest.raises(BadInput, match="row 4"):
        read(tmp_path, table + "zoe,13/04/2024 10:00,hi\nzoe,04/13/2024 10:00,hi")


def test_csv_newest_first_with_rounded_ids_reads_like_the_clean_file(tmp_path: Path) -> None:
    header, name = "AuthorID,Author,Date,Content", "Bakers - Text - general [55] [part 2].csv"
    rows = [f"9E+17,user{n},2024-03-14 15:0{n // 2},text {n}" for n in range(6)]
    clean = read(tmp_path, "\n".join([header, *rows]), name)
    assert read(tmp_path, "\n\n".join([header, *reversed(rows)]), name) == clean
    assert [(m.id, m.author) for m in clean[:2]] == [("1", "user0"), ("2", "user1")]
    assert (clean[0].channel, clean[0].channel_name) == ("55", "general")


def test_shuffled_and_repeated_lines_sort_through_disk(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(sorting, "_RUN_BYTES", 10_000)
    lines = [line(n) for n in [*range(100), 5, 6]]
    random.Random(1).shuffle(lines)
    assert [m.id for m in read(tmp_path, "\n \n".join(lines))] == [str(n) for n in range(100)]


def test_an_array_reads_like_lines(tmp_path: Path) -> None:
    assert read(tmp_path, f"[{line(1)},\n{line(2)}]") == read(tmp_path, f"{line(1)}\n{line(2)}")


def test_half_an_emoji_is_replaced(tmp_path: Path) -> None:
    assert read(tmp_path, line(1, text="cut \ud83d"))[0].text == "cut \ufffd"
    [message] = read(tmp_path, json.dumps({"messages": [exported(1, content="cut \ud83d here")]}))
    assert message.text.encode().startswith(b"cut ")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("\n", "is empty"),
        (line(1) + "\n{oops", "line 2: this is not JSON"),
        (line(1) + "\n[1]", 'line 2: there is no "text"'),
        (line(1, time="soon"), "line 1: 'soon' is not a date"),
        (line(1, time="15:09"), "is not a date"),
        (line(1, time=None), "is not a date"),
        (line(1, text=["a"]), "make it a string"),
        (line(1, text="x" * 100_001), "over 100,000 characters"),
        (line(1) + "\n" + "x" * 1_000_001, "line 2: it is over 1,000,000"),
        (json.dumps({"messages": [exported(1), exported(2)]}, indent=1)[:-30], "cut short"),
        ('{\n"name": "package"\n}', 'no "messages" list'),
        ("<!DOCTYPE html>", "not JSON or CSV"),
        ("Author,Content\na,b", "no column is plainly the time among 'Author', 'Content'"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_names_the_place_and_cure(tmp_path: Path, text: str, complaint: str) -> None:
    with pytest.raises(BadInput, match=complaint):
        read(tmp_path, text)


def test_an_oversize_file_is_refused_unread(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(BadInput, match="shorter range"):
        read(tmp_path, line(1))


def test_toxic_marks(tmp_path: Path) -> None:
    lines = [line(1, toxic=True), line(2, toxic=0), line(3), line(4, toxic=0.8)]
    assert [m.toxic for m in read(tmp_path, "\n".join(lines))] == [True, False, None, True]
    rows = "".join(f"a,2024-03-14 15:00,hi,{mark}\n" for mark in ("TRUE", "no", ""))
    assert [m.toxic for m in read(tmp_path, "Author,Date,Content,Toxic\n" + rows)] == [True, False, None]
