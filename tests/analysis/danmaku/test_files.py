import json
from itertools import combinations
from pathlib import Path
from typing import Any

import pytest

from analysis.danmaku import comments, files
from analysis.danmaku.files import DanmakuFile, is_danmaku, read_danmaku
from analysis.danmaku.filtering import find_rude
from reading.errors import BadInput
from tests.analysis.conversations import ATTACK
from tests.analysis.danmaku.samples import MIXED, bilibili, niconico, tencent


def read(folder: Path, content: str | bytes, **options: Any) -> DanmakuFile:
    path = folder / "comments"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_danmaku(path, **options)


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        ("12.5,5,25,255,1439126550,0,40e81e5c,1085870921", (12.5, "top", 255)),
        ("12.50000,4,25,255,1626077354,0,5bd0,51870527213010951,10", (12.5, "bottom", 255)),
        ("51870527213010951,0,12500,5,25,255,1626077354,0,5bd0", (12.5, "top", 255)),
        ("12.5,1,255,someone", (12.5, "scroll", 255)),
        ("12.5, 1, 25, 255", (12.5, "scroll", 255)),
        ("-0.2,7,160,255,0,0,u,1", (0, "top", 255)),
        ("12.5", (12.5, "scroll", 0xFFFFFF)),
        ("nan,1,25,255", (None, "scroll", 255)),
        ("1626077354,1,25,255", (None, "scroll", 255)),
        ("", (None, "scroll", 0xFFFFFF)),
    ],
)
def test_p_fields_in_any_number_and_order(tmp_path: Path, p: str, expected: tuple[object, ...]) -> None:
    [comment] = read(tmp_path, f'<i><d p="{p}">hi</d></i>').comments
    assert (comment.seconds, comment.placement, comment.colour) == expected


@pytest.mark.parametrize(("p", "as_ms"), [("95000,1,25,255,0,0,u,1", 95), ("95,1,30,5,25,255,0,0,u", 0.03)])
def test_ambiguous_times_are_not_guessed(tmp_path: Path, p: str, as_ms: float) -> None:
    xml = f'<i><d p="{p}">hi</d></i>'
    doubted, settled = read(tmp_path, xml), read(tmp_path, xml, time_unit="ms")
    assert (doubted.comments[0].seconds, "milliseconds" in doubted.time_doubt) == (None, True)
    assert (settled.comments[0].seconds, settled.time_doubt) == (as_ms, "")


def test_what_xml_forbids_is_read_and_kept(tmp_path: Path) -> None:
    gone = "<d user='a>b' p='2,1,25,255'>第二\x08条 &amp; Q&A&#8;&#x1F600;</d >"
    xml = (
        '\ufeff\r\n<?xml version="2.0" encoding="utf-8"?><?xml-stylesheet href="#s"?>\r\n'
        '<i><!-- <d p="0">no</d> -->'
        f'<gift ts="1" user="\x01"/><d p="1,1,25,255"><![CDATA[<b>😀]]></d>{gone}<d p="3,1,25,255"/>'
        '<d p="4,7,25,255">["1","2","1-0","3","placed/nwords"]</d>'
        '<d p="5,8,25,255">run()</d><sc ts="6">paid</sc></i>'
    )
    danmaku = read(tmp_path, xml)
    assert [comment.text for comment in danmaku.comments] == [
        "<b>😀",
        "第二 条 & Q&A 😀",
        "",
        "placed words",
        "",
    ]
    assert danmaku.without([1]) == xml.replace(gone, "").encode()


@pytest.mark.parametrize("write", [bilibili, niconico, tencent])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("mark", "codec"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"), ("", "gb18030")],
)
def test_a_file_comes_back_as_it_was_saved(
    tmp_path: Path, write: Any, line_end: str, mark: str, codec: str
) -> None:
    saved = (mark + write(MIXED).replace("\n", line_end)).encode(codec)
    danmaku = read(tmp_path, saved)
    assert is_danmaku(danmaku.path)
    assert [(comment.text, comment.seconds) for comment in danmaku.comments] == [
        (text, n * 1.5) for n, text in enumerate(MIXED)
    ]
    assert danmaku.without([]) == saved
    assert danmaku.without([5]) == (mark + write(MIXED[:5]).replace("\n", line_end)).encode(codec)


@pytest.mark.parametrize("codec", ["gb18030", "utf-8"])
def test_a_declared_encoding_counts_only_if_the_bytes_agree(tmp_path: Path, codec: str) -> None:
    xml = bilibili(["喆"]).replace("UTF-8", "GB2312")
    assert read(tmp_path, xml.encode(codec)).comments[0].text == "喆"


def test_json_stays_valid_whichever_comments_go(tmp_path: Path) -> None:
    danmaku, original = read(tmp_path, tencent("abcd")), json.loads(tencent("abcd"))
    for removed in (chosen for size in range(5) for chosen in combinations(range(4), size)):
        kept = [record for n, record in enumerate(original["barrage_list"]) if n not in removed]
        assert json.loads(danmaku.without(removed)) == original | {"barrage_list": kept}


def test_tencents_older_answer_with_its_callback(tmp_path: Path) -> None:
    first = '{"timepoint":15,"content":"a\x07b","content_style":"{\\"color\\":\\"ff0000\\"}"},'
    jsonp = f'jQuery19_1({{"count":2,"comments":[{first}{{"timepoint":16,"content":666}}]}});'
    danmaku = read(tmp_path, jsonp)
    assert [(c.text, c.seconds, c.colour) for c in danmaku.comments] == [
        ("a b", 15, 0xFF0000),
        ("666", 16, 0xFFFFFF),
    ]
    assert danmaku.without([0]).decode() == jsonp.replace(first, "")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (
            '<!DOCTYPE i [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><i><d p="1">&b;</d></i>',
            "line 1: it defines entities",
        ),
        ('<i>\n<d p="1">a</d>\n<d p="2">b', "line 3.*cut short"),
        ('<i>\n<d p="1">a < b</d></i>', "line 2.*broken"),
        ("<i>" * 99, "nest over 50"),
        ("<html><body>Not found</body></html>", "no <d> comments"),
        ('{"barrage_list": [\n{"content": "a"},', "line 2.*cut short"),
        ('{"barrage_list": []}\n{"barrage_list": []}', "line 1.*broken"),
        ('{"barrage_list": [{"content": "a"}, 7]}', 'comment 2: it has no "content"'),
        ('{"messages": []}', 'no "barrage_list"'),
        pytest.param("[" * 100_000, "nests too deeply", id="deep"),
        pytest.param(bilibili(["x" * 100_001]), "comment 1: it is over 100,000", id="long"),
        ("time,text", "neither XML nor JSON"),
        (" \n", "is empty"),
    ],
)
def test_bad_files_are_refused_with_the_place(tmp_path: Path, content: str, complaint: str) -> None:
    with pytest.raises(BadInput, match=complaint):
        read(tmp_path, content)


def test_files_past_a_limit_are_refused(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    with (tmp_path / "huge.xml").open("wb") as sparse:
        sparse.truncate(files.MOST_BYTES + 1)
    with pytest.raises(BadInput, match="100 MB"):
        read_danmaku(tmp_path / "huge.xml")
    monkeypatch.setattr(comments, "MOST_COMMENTS", 5)
    with pytest.raises(BadInput, match="over 5 comments"):
        read(tmp_path, bilibili(MIXED))


@pytest.mark.parametrize(
    "chat", ['{"author": "a", "text": "<i>", "time_offset": 3}', "Content\n<i>", "<!DOCTYPE html><html>"]
)
def test_chat_is_not_taken_for_danmaku(tmp_path: Path, chat: str) -> None:
    (tmp_path / "chat").write_text(chat)
    assert not is_danmaku(tmp_path / "chat")


def test_repeats_are_scored_once_and_all_removed(tmp_path: Path) -> None:
    asked = []

    class Counting:
        def score(self, texts: Any) -> list[Any]:
            asked.extend(texts)
            return [ATTACK] * len(texts)

    removals = find_rude(read(tmp_path, bilibili(["a", "b", ""] * 300)).comments, Counting(), 0.5)
    assert (asked, len(removals)) == (["a", "b"], 600)
