import pytest
from hypothesis import given
from hypothesis import strategies as st

from pap_lsp.cli.excerpts import Mark, excerpt
from pap_lsp.cli.terminal import Terminal, cell_width
from pap_lsp.source.spans import Span


def rows(lines, span, width=None, label=""):
    return excerpt(Mark("m.pap", Span(*span), label), lines, 1, "error", Terminal(width=width))


@pytest.mark.parametrize(
    ("marked_up", "shown", "carets"),
    [
        ("a «bc» d", "a bc d", "  ^^"),
        ("\ta\t«b»", "    a    b", "         ^"),
        ("漢字 «😀x»", "漢字 😀x", "     ^^^"),
        ("e\u0301 «b»", "e\u0301 b", "  ^"),
        ("\x1b[2J «\u202e»", "\\x1b[2J \\u202e", "        ^^^^^^"),
        ("a &«»", "a &", "   ^"),
    ],
)
def test_carets_stand_under_the_text_as_it_is_shown(marked_up, shown, carets):
    start, end = marked_up.index("«"), marked_up.index("»") - 1
    line = marked_up.replace("«", "").replace("»", "")
    assert rows([line], (0, start, 0, end)) == [f"1 │ {shown}", f"  │ {carets}"]


def test_a_very_long_line_shows_the_part_around_the_mark():
    source, carets = rows(["a" * 500_000 + "HERE" + "b" * 500_000], (0, 500_000, 0, 500_004), width=60)
    assert len(source) <= 60
    assert source.index("HERE") == carets.index("^^^^")
    assert source.count("…") == 2


def test_a_span_of_many_lines_shows_its_ends():
    lines = ["rule (", *["  x |"] * 5, "  y)  # done"]
    assert rows(lines, (0, 5, 6, 4), label="this") == [
        "1 │ rule (",
        "  │      ^",
        "2 │   x |",
        "  │   ^^^",
        "  ┆",
        "7 │   y)  # done",
        "  │   ^^ this",
    ]


TEXTS = st.text("a \t漢\x1b\u0301\u202e", max_size=150)


@given(TEXTS, TEXTS, TEXTS, st.integers(40, 130))
def test_any_line_fits_the_terminal_with_the_mark_in_view(before, inside, after, width):
    span = (0, len(before), 0, len(before) + 1 + len(inside))
    source, carets = rows([f"{before}X{inside}{after}"], span, width)
    assert max(cell_width(source), cell_width(carets)) <= width
    assert cell_width(source[: source.index("X")]) == carets.index("^")
