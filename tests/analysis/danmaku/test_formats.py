"""Niconico, protobuf, scripts, files of other kinds, and writing new comments into each format."""

import json
import tracemalloc
import zlib
from contextlib import suppress
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.danmaku import comments, limits
from analysis.danmaku.comments import NewComment, shown_text
from analysis.danmaku.files import is_danmaku, read_danmaku
from reading.errors import BadInput
from reading.limits import OverLimit
from tests.analysis.danmaku.samples import MIXED, Segment, bilibili, niconico, segment, tencent

WRITERS = [bilibili, niconico, tencent, segment]
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "comments"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_danmaku(path, **options)

    return read


def seen(danmaku):
    return [(c.text, c.seconds, c.placement, c.colour) for c in danmaku.comments]


def test_niconico_times_places_colours_and_commands(read):
    danmaku = read(
        '<packet><leaf count="6"/><chat vpos="1250" mail="184 big ue red blue">うぽつ</chat>'
        '<chat vpos="-9000" mail="shita #00FF7f">待機</chat><chat vpos="3" deleted="1"/>'
        '<chat vpos="4" fork="1">＠ジャンプ sm9</chat><chat vpos="5" premium="3">/hb ifseetno 1</chat>'
        '<chat premium="1">/ from a viewer</chat></packet>'
    )
    assert seen(danmaku) == [
        ("うぽつ", 12.5, "top", 0xFF0000),
        ("待機", 0, "bottom", 0x00FF7F),
        ("", 0.03, "scroll", 0xFFFFFF),
        ("", 0.04, "scroll", 0xFFFFFF),
        ("", 0.05, "scroll", 0xFFFFFF),
        ("/ from a viewer", None, "scroll", 0xFFFFFF),
    ]


@pytest.mark.parametrize(
    "frame", ["{}", "<NiconamaComment><LiveCommentDataArray>\n{}</LiveCommentDataArray></NiconamaComment>"]
)
def test_niconico_as_recorders_write_it(read, frame):
    first, second = '<chat vpos="100">一</chat>\n', '<chat vpos="200">二</chat>\n'
    danmaku = read(frame.format(first + second))
    assert [(c.text, c.seconds) for c in danmaku.comments] == [("一", 1), ("二", 2)]
    assert danmaku.without([0]).decode() == frame.format(second)


def test_a_segment_is_read_and_cut_as_googles_library_would(read):
    danmaku = read(segment(MIXED))
    assert is_danmaku(danmaku.path)
    assert seen(danmaku) == [(text, n * 1.5, "scroll", 0xFFFFFF) for n, text in enumerate(MIXED)]
    expected = Segment.FromString(segment(MIXED))
    del expected.elems[1]
    assert danmaku.without([1]) == expected.SerializeToString()


def test_segments_joined_empty_and_with_every_mode(read):
    odd = [
        {"id": 1, "progress": -1, "mode": 7, "content": '[0,0,"1-1",4,"placed"]'},
        {"id": 2, "progress": 20, "mode": 4, "color": 255, "content": "[1,2,3,4,5]"},
    ]
    assert read(segment([])).comments == []
    assert seen(read(segment([]) + Segment(elems=odd).SerializeToString() + segment("a"))) == [
        ("placed", 0, "top", 0),
        ("[1,2,3,4,5]", 0.02, "bottom", 255),
        ("a", 0, "scroll", 0xFFFFFF),
    ]


@pytest.mark.parametrize("length", [150_000, 3_000_000])
def test_a_long_script_is_left_alone(read, length):
    script = "x" * length
    for content in (
        f'<i><d p="1,8,25,255,0,2,u,1">{script}</d><d p="2,1,25,255,0,0,u,2">hi</d></i>'.encode(),
        f'<i><d p="1,9,25,255,0,2,u,1"><![CDATA[a<b{script}]]></d><d p="2,1,25,255">hi</d></i>'.encode(),
        f'<packet><chat vpos="1" fork="1">/{script}</chat><chat vpos="2">hi</chat></packet>'.encode(),
        Segment(elems=[{"id": 1, "mode": 8, "content": script}]).SerializeToString() + segment(["hi"]),
    ):
        danmaku = read(content)
        assert [comment.text for comment in danmaku.comments] == ["", "hi"]
        assert danmaku.without([]) == content


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("\ufeff[Script Info]\r\nTitle: x", "is subtitles"),
        ("1\n00:00:01,000 --> 00:00:02,000\nhello", "is subtitles"),
        ("WEBVTT\n\n00:01.000 --> 00:02.000\nhello", "is subtitles"),
        ('<?xml version="1.0"?><tt xmlns="t"><p>hello</p></tt>', "is subtitles"),
        ("<!DOCTYPE html><meta charset=utf-8>", "is an HTML page"),
        ('{"data": {"threads": [{"comments": [{"vposMs": 1, "body": "a"}]}]}}', "Niconico's JSON"),
        (zlib.compress(bilibili(MIXED).encode(), wbits=-15), "curl --compressed"),
        (segment(MIXED)[:-9], r"byte \d+: this Bilibili protobuf segment is broken or cut short"),
        (niconico(MIXED)[:-10], "end it with </packet>"),
    ],
)
def test_a_file_that_cannot_be_used_is_named(read, content, complaint):
    with pytest.raises(BadInput, match=complaint):
        read(content)


def test_a_comment_about_subtitles_is_a_comment(read):
    assert len(read(tencent(["<tt> is a tag"])).comments) == len(read(bilibili(["a\nDialogue: b"])).comments)


NEW = [
    NewComment('a <b> & "c" 😀 喆', 12.25, 1_800_000_000, 1),
    NewComment("[1,2,3,4,5]", 3, 1_800_000_000, 2),
]


@pytest.mark.parametrize(
    "content",
    [
        *(write(texts) for write in WRITERS for texts in (MIXED, [])),
        bilibili(["中"]).replace("UTF-8", "big5").encode("big5"),
        niconico(MIXED).encode("utf-16"),
        "<i/>",
        '<thread thread="1"/>\n',
        '<chat vpos="1">a</chat>',
        '<i><d p="51870527213010951,0,12500,5,25,255,1626077354,0,5bd0">a</d></i>',
        '<i><d p="12.5,1,255,someone">a</d></i>',
    ],
    ids=range(15),
)
def test_new_comments_are_written_in_the_files_own_format(read, content):
    danmaku = read(content)
    assert seen(read(danmaku.with_added(NEW))) == [
        *seen(danmaku),
        *((new.text, new.seconds, "scroll", 0xFFFFFF) for new in NEW),
    ]


def test_other_programs_can_read_what_is_added(read):
    for write, tag in ((bilibili, "d"), (niconico, "chat")):
        assert list(ElementTree.fromstring(read(write("a")).with_added(NEW)).iter(tag))[1].text == NEW[0].text
    assert Segment.FromString(read(segment("a")).with_added(NEW)).elems[1].progress == 12_250
    assert json.loads(read(tencent("a")).with_added(NEW))["barrage_list"][1]["time_offset"] == "12250"
    older = read('f({"comments":[{"timepoint":1,"content":"a"}]})').with_added(NEW)
    assert json.loads(older[2:-1])["comments"][1]["timepoint"] == 12


@seeded
@given(st.sampled_from(WRITERS), st.lists(st.text().map(shown_text), min_size=1, max_size=4))
def test_any_text_survives_being_added_and_leaves_no_trace_when_cut(read, write, texts):
    before = read(write("a"))
    after = read(before.with_added([NewComment(text, 1, 1, n) for n, text in enumerate(texts)]))
    assert [comment.text for comment in after.comments] == ["a", *texts]
    assert after.without(range(1, len(after.comments))) == before.without([])


@settings(seeded, max_examples=300)
@given(st.sampled_from(WRITERS), st.integers(0, 400), st.integers(0, 9), st.binary(max_size=6))
def test_a_damaged_file_is_read_whole_or_refused_in_words(read, write, at, lost, noise):
    whole = read(write(MIXED)).without([])
    damaged = whole[:at] + noise + whole[at + lost :]
    with suppress(BadInput):
        assert read(damaged).without([]) == damaged


@seeded
@given(st.integers(1, 200), st.sampled_from(["<a>", '<a b=">/">', "<a><b/>", "<a><!-- </a> -->"]))
def test_the_limit_on_nesting_is_exact(depth, opening):
    xml = f"<?xml?>{opening * depth}<![CDATA[<c><c>]]>".encode()
    if depth > 50:
        with pytest.raises(OverLimit, match="nest over 50"):
            limits.check_xml(xml, "a.xml")
    else:
        limits.check_xml(xml, "a.xml")


@seeded
@given(st.sampled_from(WRITERS), st.integers(0, 12))
def test_the_limit_on_comments_is_exact(read, write, count):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(comments, "MOST_COMMENTS", 6)
        if count > 6:
            with pytest.raises(OverLimit, match="over 6 comments"):
                read(write("a" * count))
        else:
            assert len(read(write("a" * count)).comments) == count


@pytest.mark.parametrize(
    ("start", "repeated", "end"),
    [
        ("<i>", "<a/>", "</i>"),
        ("<i>", "<abcdefgh>", "😀"),
        ('<i><d p="1,1,25,255">😀', "a", "</d></i>"),
        ("<i ", 'a="1" ', "/>"),
        ('{"barrage_list": [{"content": "😀', "a", '"}]}'),
        ('{"other": [', '["ab"],', "1]}"),
        ("", '["",', ""),
        ("\n\x02\x08\x01", "\n\x00", ""),
    ],
)
def test_a_file_past_a_limit_is_refused_in_little_memory(tmp_path, monkeypatch, start, repeated, end):
    monkeypatch.setattr(comments, "MOST_COMMENTS", 5000)
    size = 10_000_000
    (tmp_path / "big").write_text(start + repeated * (size // len(repeated)) + end, "utf-8")
    tracemalloc.start()
    try:
        with pytest.raises(OverLimit):
            read_danmaku(tmp_path / "big")
        assert tracemalloc.get_traced_memory()[1] < 4 * size
    finally:
        tracemalloc.stop()
