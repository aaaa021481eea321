import json
import tomllib

import pytest
import tomli_w
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from reading.limits import OverLimit
from reading.nesting import MAX_DEPTH, JsonMeter, load_json, load_toml

TRICKY = st.text(alphabet="[]{}\"'\\/*#.,= \né", max_size=12)
DEPTHS = st.integers(MAX_DEPTH - 2, MAX_DEPTH + 2)
SEEDED = settings(max_examples=150, database=None, deadline=None)


@seed(1)
@SEEDED
@given(DEPTHS, TRICKY, st.sampled_from(["", '/* " [ */', '// \\" ]\n', "/***/"]), st.integers(1, 40))
def test_json_depth_is_exact_whatever_the_strings_comments_and_chunks(depth, text, comment, size):
    data = (f"[{json.dumps(text)},{comment}" * depth + "0" + "]" * depth).encode()
    meter, refused = JsonMeter("a.json"), False
    try:
        for start in range(0, len(data), size):
            meter.feed(data[start : start + size])
    except OverLimit:
        refused = True
    assert refused == (depth > MAX_DEPTH)


@seed(1)
@SEEDED
@given(DEPTHS, TRICKY, st.sampled_from(["a", '"a.b"', "'#'", " a "]), st.booleans())
def test_toml_keys_are_measured_whatever_comes_before(depth, text, part, multiline):
    before = tomli_w.dumps({"text": text * 70}, multiline_strings=multiline) + "# it's \"\n"
    document = before + ".".join([part] * depth) + " = 1.5"
    if depth > MAX_DEPTH:
        with pytest.raises(OverLimit, match="nested over 64"):
            load_toml(document, name="a.toml")
    else:
        assert load_toml(document, name="a.toml") == tomllib.loads(document)


@pytest.mark.parametrize(
    "text",
    [
        "[" + "a." * 30_000 + "a]",
        "a = " + "[" * 3000,
        "a = " + "{a = " * 3000,
        'a = """x""""\n' + "b." * 3000 + "b = 1",
        "".join(f"k{n}{'.a' * 50} = 1\n" for n in range(1000)),
    ],
    ids=["header", "arrays", "tables", "after four quotes", "many keys"],
)
def test_costly_toml_is_refused(text):
    with pytest.raises(OverLimit, match=r"a\.toml"):
        load_toml(text, name="a.toml")


def test_json_values_are_counted_outside_strings():
    assert load_json(json.dumps(["," * 99] * 5), name="a.json", max_values=10) == ["," * 99] * 5
    with pytest.raises(OverLimit, match="over 10 values"):
        load_json(json.dumps([0] * 11), name="a.json", max_values=10)
