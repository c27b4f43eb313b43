import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lsprotocol import types

from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.positions import to_column, to_units

ENCODINGS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
texts = st.text("a\r\n\f\u2028\x85é€😀", max_size=12)


def position_of(text, offset, encoding):
    """The protocol's position of an offset, worked out without the code under test."""
    *before, line = re.split("\r\n|\r|\n", text[:offset])
    codec, width = ENCODINGS[encoding]
    return types.Position(len(before), len(line.encode(codec)) // width)


def edit(start, end, text):
    return types.TextDocumentContentChangePartial(types.Range(start, end), text)


@given(texts, st.lists(st.tuples(texts, st.randoms(use_true_random=False))), st.sampled_from(list(ENCODINGS)))
def test_edits_match_edits_to_a_string(text, edits, encoding):
    buffer = Buffer.of(text)
    for inserted, random in edits:
        offsets = [offset for offset in range(len(text) + 1) if text[offset - 1 : offset + 1] != "\r\n"]
        start, end = sorted(random.choices(offsets, k=2))
        change = edit(position_of(text, start, encoding), position_of(text, end, encoding), inserted)
        buffer, text = buffer.changed(change, encoding), text[:start] + inserted + text[end:]
        assert buffer.text == text
        assert buffer == Buffer.of(text)
        assert [line.rstrip("\r\n") for line in buffer.lines] == re.split("\r\n|\r|\n", text)


def test_places_past_the_end_of_a_line_or_of_the_text_are_clamped():
    buffer = Buffer.of("ab\r\ncd")
    assert buffer.changed(edit(types.Position(0, 9), types.Position(0, 9), "!"), "utf-16").text == "ab!\r\ncd"
    assert buffer.changed(edit(types.Position(1, 1), types.Position(7, 0), "!"), "utf-16").text == "ab\r\nc!"


@pytest.mark.parametrize(("encoding", "units"), [("utf-8", 9), ("utf-16", 4), ("utf-32", 3)])
def test_columns_after_an_emoji_and_a_lone_surrogate(encoding, units):
    assert to_units("😀\ud83dé x", 3, encoding) == units
    assert to_column("😀\ud83dé x", units, encoding) == 3


@pytest.mark.parametrize(("encoding", "units"), [("utf-8", 3), ("utf-16", 2)])
def test_a_place_inside_a_character_is_its_start(encoding, units):
    assert to_column("a😀b", units, encoding) == 1
