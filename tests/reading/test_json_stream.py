import io
import json
from unittest.mock import patch

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from reading import json_stream
from reading.json_stream import JsonStream

LEAVES = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False)
    | st.text('/*"\\é😀 [', max_size=50)
)
VALUES = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=8)


def items(text):
    return list(JsonStream(io.StringIO(text), name="a.json", cure="split it").items())


@seed(1)
@settings(max_examples=200, database=None, deadline=None)
@given(
    st.lists(VALUES),
    st.sampled_from([",", " ,\n", ',/* " é */', "// ]\n,"]),
    st.integers(1, 70),
    st.booleans(),
)
def test_values_are_whole_wherever_a_read_ends(values, comma, size, escaped):
    text = "[" + comma.join(json.dumps(value, ensure_ascii=escaped) for value in values) + "]"
    with patch.object(json_stream, "_CHUNK", size):
        assert items(text) == values


@pytest.mark.parametrize("text", ["[1 2]", "[1,", '["a]', "[1 / 2]", "[,]", f"[{'9' * 5000}]"], ids=range(6))
def test_broken_json_is_a_value_error(text):
    with pytest.raises(ValueError):
        items(text)
