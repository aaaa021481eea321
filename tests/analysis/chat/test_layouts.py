import csv
import io
import json
import zipfile
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from analysis.chat.files import read_chat
from bot.cli import main
from reading import json_stream
from reading.errors import BadInput
from reading.limits import OverLimit

AFTERNOON = datetime(2024, 3, 14, 15, 9, tzinfo=UTC)
ZOE = {"id": "7", "username": "zoe", "global_name": "Zoë"}


def from_api(number, **changes):
    time = f"2024-03-14T15:09:0{number}.000000+00:00"
    fields = {"id": str(number), "type": 0, "channel_id": "55", "timestamp": time, "content": "hi"}
    return fields | {"author": ZOE} | changes


PAGE = [
    from_api(5, author={"id": "8", "username": "robot", "bot": True}),
    from_api(4, type=7),
    from_api(3, message_reference={"type": 1, "message_id": "1"}),
    from_api(
        2, type=19, message_reference={"message_id": "1"}, mentions=[ZOE], referenced_message=from_api(1)
    ),
    from_api(1),
]
FLAT = """id,channel_id,author.id,author.username,author.global_name,author.bot,content,timestamp,type,\
message_reference.type,message_reference.message_id,mentions.0.id
5,55,8,robot,,TRUE,hi,2024-03-14T15:09:05Z,0,,,
4,55,7,zoe,Zoë,,,2024-03-14T15:09:04Z,7,,,
3,55,7,zoe,Zoë,,hi,2024-03-14T15:09:03Z,0,1,1,
2,55,7,zoe,Zoë,,hi,2024-03-14T15:09:02Z,19,0,1,7
1,55,7,zoe,Zoë,,hi,2024-03-14T15:09:01Z,0,,,
"""
API_FILES = {
    "bare": json.dumps(PAGE),
    "wrapped": json.dumps({"messages": PAGE}, indent=1),
    "search results": json.dumps({"total_results": 5, "messages": [[message] for message in PAGE]}),
    "pages": json.dumps([PAGE[:2], PAGE[2:]]),
    "pages, joined": json.dumps(PAGE[:2]) + "\n" + json.dumps(PAGE[2:]),
    "under data": json.dumps({"users": [ZOE], "data": PAGE}),
    "by channel id": json.dumps({"55": PAGE[:2], "56": PAGE[2:]}),
    "in channels": json.dumps({"channels": [{"id": "55", "messages": PAGE}]}, indent=1),
    "lines": "\n".join(map(json.dumps, PAGE)),
    "objects, joined": "\n".join(json.dumps(message, indent=1) for message in PAGE),
    "table": FLAT,
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("chat") / "chat.txt"

    def read(text, **options):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return list(read_chat(path, **options))

    return read


@pytest.mark.parametrize("layout", API_FILES)
def test_the_api_reads_alike_however_it_was_saved(read, layout):
    messages = read(API_FILES[layout])
    assert [(m.id, m.reply_to, m.mentions) for m in messages] == [
        ("1", None, ()),
        ("2", "1", ("7",)),
        ("3", None, ()),
    ]
    assert {(m.channel, m.author, m.author_name, m.text) for m in messages} == {("55", "7", "Zoë", "hi")}


@pytest.mark.parametrize(
    "table",
    [
        "User Name;Created At;Message\nzoe;2024-03-14 15:09;hi",
        ",body,sender,Time (UTC)\n0,hi,zoe,1710428940",
        "Date,Time,From,Text\n14/03/2024,3:09 PM,zoe,hi",
        "Author,Date,Time,Content\nzoe,3/14/2024 0:00,15:09:00,hi",
        "Datum\tUhrzeit\tAutor\tNachricht\n14.03.2024\t15:09\tzoe\thi",
        "author.id,type,timestamp,content\nzoe,message,2024-03-14 15:09,hi",
        "name,type,timestamp,comment\nzoe,question,2024-03-14 15:09,hi",
        '[{"user": "zoe", "created_at": "2024-03-14 15:09", "message": "hi"}]',
        '{"author": "zoe", "time": "2024-03-14 15:09", "text": "hi", "type": "call", "bot": true}',
    ],
)
def test_usual_names_are_found(read, table):
    assert [(m.author, m.time, m.text) for m in read(table)] == [("zoe", AFTERNOON, "hi")]


def test_rounded_or_repeated_ids_lose_no_message(read):
    for shared_id in ("1.2E+18", "1200000000000000000", "7"):
        rows = "".join(f"{shared_id},zoe,2024-03-14 15:09,{text}\n" for text in "ab")
        assert [m.text for m in read("id,author,time,text\n" + rows)] == ["a", "b"]


def test_notices_are_left_out_of_an_exporters_table(read):
    notices = ["Started a call that lasted 1,203 minutes.", "Changed the channel name: x", "Left the group."]
    texts = [*notices, "Removed bo from the group.", "Added a recipient.", "Left the group. Who needs it?"]
    rows = "".join(f'zoe,2024-03-14 15:09,"{text}"\n' for text in texts)
    assert [m.text for m in read("Author,Date,Content\n" + rows)] == texts[-1:]


def test_two_texts_are_not_chosen_between(read):
    table = "user,time,text,message\nzoe,2024-03-14 15:09,a,b"
    with pytest.raises(BadInput, match="could be 'text' or 'message'"):
        read(table)
    assert read(table, columns={"text": "Message"})[0].text == "b"


def test_replay_names_the_columns_and_takes_a_mapping(tmp_path):
    path = tmp_path / "chat.csv"
    path.write_text("Saved in March\nWho,Moment,Said\nzoe,2024-03-14 15:09,hi\n")

    def replay(*options):
        return CliRunner().invoke(main, ["replay", str(path), "--json", *options])

    assert (replay().exit_code, "'Who', 'Moment', 'Said'; add --column author=NAME" in replay().output) == (
        2,
        True,
    )
    mapping = ["--column", "author=who", "--column", "time=Moment", "--column"]
    assert "no column “Words”" in replay(*mapping, "text=Words").output
    assert "is not ROLE=NAME" in replay(*mapping, "Said").output
    assert json.loads(replay(*mapping, "text=Said").stdout)["messages"] == 1


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("<!-- saved -->\n<html><body>hi", "an HTML export"),
        ("=" * 62 + "\nGuild: Bakers\nChannel: general\n", "a plain text export"),
        ("[14-Mar-24 03:09 PM] zoe\nhi, all\n", "a plain text export"),
        ("zoe — Today at 15:09\nhi\n", "a plain text export"),
        ("ID,Timestamp,Contents,Attachments\n1,2024-03-14 15:09:00,hi,", "data package"),
        (
            '[{"ID": 1, "Timestamp": "2024-03-14 15:09:00", "Contents": "hi", "Attachments": ""}]',
            "data package",
        ),
        ("[Script Info]\nTitle: x", "subtitles"),
        ("WEBVTT\n\n00:01.000 --> 00:02.000\nhi", "subtitles"),
        ("1\n00:00:01,000 --> 00:00:02,000\nhi", "subtitles"),
    ],
)
def test_an_unusable_file_is_named_with_what_to_export(read, text, kind):
    with pytest.raises(BadInput, match=f"{kind}.*export the channel as JSON or CSV"):
        read(text)


def test_the_whole_data_package_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "package.zip", "w") as package:
        package.writestr("messages/index.json", '{"55": "general"}')
        package.extractall(tmp_path / "package")
    for path in ("package.zip", "package", "package/messages/index.json"):
        with pytest.raises(BadInput, match="data package"):
            list(read_chat(tmp_path / path))


@seed(1)
@settings(max_examples=60, database=None, deadline=None)
@given(
    st.sampled_from([name for name in API_FILES if name != "table"]),
    st.sampled_from([("[", "]"), ('{"a":', "}")]),
    st.integers(65, 20_000),
)
def test_deep_json_is_refused_in_every_layout(read, layout, brackets, depth):
    deep = brackets[0] * depth + "0" + brackets[1] * depth
    with pytest.raises(OverLimit, match="nested over 64"):
        read(API_FILES[layout].replace('"hi"', deep, 1))


def test_one_huge_piece_is_refused_but_many_small_ones_stream(read, monkeypatch):
    monkeypatch.setattr(json_stream, "MAX_PIECE_VALUES", 30_000)
    many = [from_api(1, id=str(number)) for number in range(6000)]
    assert len(read(json.dumps({"data": many}))) == 6000
    with pytest.raises(OverLimit, match="in one piece"):
        read(json.dumps([from_api(1, embeds=[0] * 100_000)]))


def test_a_row_that_never_ends_is_refused(read):
    with pytest.raises(OverLimit, match="row 2: it is over 1,000,000"):
        read("author,time,text\n" + '"\n",' * 300_000)


@seed(1)
@settings(max_examples=400, database=None, deadline=None)
@given(
    st.sampled_from(list(API_FILES.values())),
    st.integers(0, 1500),
    st.integers(0, 30),
    st.sampled_from(
        [b"", b'"', b"[", b"}", b",", b"\n", b"null", b"\\ud800", b"1e999", b"\xff", b"\0", b"/*"]
    ),
)
def test_a_damaged_file_is_read_or_refused_in_one_sentence(read, text, at, length, filling):
    data = text.encode()
    at %= len(data)
    try:
        messages = read(data[:at] + filling + data[at + length :])
    except BadInput as refusal:
        assert "chat.txt" in str(refusal) and "\n" not in str(refusal)
    else:
        assert len(messages) <= len(PAGE) + 1 and all(message.time.tzinfo for message in messages)


@pytest.mark.parametrize("spell", [repr, json.dumps])
def test_a_table_with_the_apis_objects_in_its_cells_reads_like_the_json(read, spell):
    table = io.StringIO()
    writer = csv.DictWriter(table, [*from_api(1), "message_reference"], extrasaction="ignore")
    writer.writeheader()
    page = [from_api(2, type=19, message_reference={"message_id": "1"}), *PAGE[:3], from_api(1)]
    writer.writerows({k: spell(v) if isinstance(v, dict) else v for k, v in m.items()} for m in page)
    assert read(table.getvalue()) == read(json.dumps(page))


def test_a_table_with_no_header_is_told_to_add_one(read):
    with pytest.raises(BadInput, match="add a first row"):
        read("ann,2024-03-14 15:09,hi\nbob,2024-03-14 15:10,hello\n")


@pytest.mark.parametrize("start", ["author,time,text", json.dumps(from_api(1))], ids=["table", "JSON Lines"])
def test_too_many_lines_are_refused_before_any_is_parsed(read, start):
    with pytest.raises(OverLimit, match="5,000,000 lines"):
        read(start + "\nbroken" + "\n" * 5_000_000)
