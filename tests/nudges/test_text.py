import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nudges.signatures import Signature
from nudges.spreadsheet import guarded, unguarded
from nudges.text import plain, shorten, size, split

PIECES = [
    "\\",
    "*",
    "`",
    "[",
    "](",
    ")",
    "<",
    "@",
    "<@1>",
    "<@&2>",
    "everyone",
    "🙂",
    " ",
    "\n",
    "#",
    "a",
    "'",
    "=",
]
texts = st.lists(st.sampled_from([*PIECES, "https://example.org/"]), max_size=60).map("".join)
repeatable = settings(derandomize=True, deadline=None, database=None)


@repeatable
@given(texts)
def test_plain_text_holds_no_live_mention_or_markup(text):
    escaped = plain(text, {1: "<@3> @everyone"})
    assert not re.search(r"<@|@everyone", escaped)
    assert not re.search(r"[*`\[\]\\]|^ *#", re.sub(r"\\.", "x", escaped), re.MULTILINE)


@repeatable
@given(texts, st.integers(5, 40))
def test_parts_fit_join_up_and_never_cut_an_escape(text, limit):
    escaped = plain(text)
    parts = split(escaped, limit)
    assert "".join(parts) == escaped
    for part in (*parts, shorten(escaped, limit).removesuffix("…")):
        assert size(part) <= limit and not part.replace("\\\\", "").endswith("\\")


def test_links_channels_and_custom_emoji_still_work():
    text = "https://example.org/a_b_c <#12> <:big_cat:34>"
    assert plain(text) == text


@repeatable
@given(texts)
def test_a_cell_is_no_formula_and_reads_back_exactly(text):
    assert not guarded(text).lstrip().startswith(("=", "@"))
    assert unguarded(guarded(text)) == text


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("Cheers, QUOKKA", "Cheers, X"),
        ("ask @wombat_77!", "ask X!"),
        ("我是小熊猫，你好", "我是X，你好"),
        ("my id is 123456789012345678", "my id is X"),
        ("quokkas and the mod team are fine", None),
        ("<@123456789012345678> is taken out anyway", None),
    ],
)
def test_a_moderators_names_are_found(text, hidden):
    signature = Signature(123456789012345678, ["wombat_77", "[Mod] 𝐐𝐮𝐨𝐤𝐤𝐚 | EU", "小熊猫"])
    assert (signature.found_in(text) and signature.replaced_in(text, "X")) == hidden
