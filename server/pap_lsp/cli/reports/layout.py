"""Wrapping and aligning by the columns that text takes. All text here is already plain."""

from collections.abc import Iterable

from pap_lsp.cli.terminal import Style, cell_width

_WIDEST_PROSE = 120
_WIDEST_ALIGNED_NAME = 32


def wrapped(lead: str, text: str, style: Style, indent: int | None = None) -> list[str]:
    """`lead` and the text, broken between words on a terminal. Later lines stand under the text's start."""
    if style.width is None:
        return [lead + text]
    width = min(style.width, _WIDEST_PROSE)
    margin = " " * min(cell_width(lead) if indent is None else indent, width // 2)
    first, *words = text.split(" ")
    rows = [lead + first]
    for word in words:
        if cell_width(rows[-1]) + 1 + cell_width(word) > width:
            rows.append(margin + word)
        else:
            rows[-1] += " " + word
    return rows


def table(pairs: Iterable[tuple[str, str]], style: Style) -> list[str]:
    """Two indented columns. A very long name pushes its own row out, and no other."""
    cells = [(style.plain(name), style.plain(text)) for name, text in pairs]
    widths = [cell_width(name) for name, _ in cells]
    column = max((width for width in widths if width <= _WIDEST_ALIGNED_NAME), default=0)
    return [
        row
        for (name, text), width in zip(cells, widths, strict=True)
        for row in wrapped(f"    {name}{' ' * (column - width)}  ", text, style)
    ]
