"""Writing to a terminal or a log: users' text stays text, and is laid out by the columns that it takes."""

import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple, TextIO, TypeAlias

from pap_lsp.cli import host

Tone: TypeAlias = Literal["strong", "faint", "good", "error", "warning", "accent"]

_WIDEST_PROSE = 120
_WIDEST_ALIGNED_NAME = 32
_SGR_CODES = {"strong": "1", "faint": "2", "good": "1;32", "error": "1;31", "warning": "1;33", "accent": "36"}
# Persian, Indic scripts and emoji are spelt with these two invisible characters.
_JOINERS = "\u200c\u200d"
_WORKFLOW_COMMAND = re.compile(r"^([^\S\n]*):(?=:)|#(?=#\[)", re.MULTILINE)


def escape_controls(text: str) -> str:
    """Spell out what could move the cursor, break the line, reorder it or hide in it."""
    if text.isprintable():
        return text
    return "".join(char if _is_harmless(char) else ascii(char)[1:-1] for char in text)


def _is_harmless(char: str) -> bool:
    return char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"


def cell_width(text: str) -> int:
    """The columns that printable text takes on a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len  # noqa: PLC0415

    return cell_len(text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


class Terminal(NamedTuple):
    """What an output stream can show. `width` is None where lines are not to be wrapped."""

    colour: bool = False
    encoding: str = "utf-8"
    width: int | None = None

    def plain(self, text: str) -> str:
        """The text on one line, with an escape for each character that cannot be shown as it is."""
        return escape_controls(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def paint(self, text: str, tone: Tone) -> str:
        return f"\x1b[{_SGR_CODES[tone]}m{text}\x1b[0m" if self.colour and text else text

    def narrower(self, columns: int) -> "Terminal":
        return self._replace(width=self.width and max(1, self.width - columns))

    def glyph(self, preferred: str, fallback: str) -> str:
        return preferred if self.plain(preferred) == preferred else fallback


def columns_of(stream: TextIO) -> int | None:
    """The stream's width, which is None if it is no terminal, and 0 if it is one of unknown width."""
    # The NUL device of Windows claims to be a terminal, but has no size.
    with suppress(OSError):
        if stream.isatty():
            return os.get_terminal_size(stream.fileno()).columns
    return None


def terminal_of(stream: TextIO) -> Terminal:
    width = columns_of(stream)
    wants_colour = bool(os.environ.get("FORCE_COLOR")) or (width is not None and _understands_escapes())
    return Terminal(wants_colour and not os.environ.get("NO_COLOR"), stream.encoding, width or None)


def _understands_escapes() -> bool:
    if host.is_windows():
        from rich.console import detect_legacy_windows  # noqa: PLC0415

        return not detect_legacy_windows()
    return os.environ.get("TERM") != "dumb"


def prepare_streams() -> None:
    """Stand in for streams that the caller closed, and let no character stop a report."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
        elif mode == "w" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write_for_programs() -> None:
    """Programs expect UTF-8, whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def defuse(lines: str) -> str:
    """Escape what GitHub Actions would obey in a log: `::` at a line's start, and `##[` anywhere."""
    return _WORKFLOW_COMMAND.sub(lambda found: r"\x23" if found[1] is None else found[1] + r"\x3a", lines)


@contextmanager
def _noticing_a_closed_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BrokenPipeError if host.means_closed_pipe(error) else error from None


@_noticing_a_closed_pipe()
def write(text: str) -> None:
    """Results go to stdout at once, so that they keep their order among the notes on stderr."""
    sys.stdout.write(text)
    sys.stdout.flush()


def note(message: str) -> None:
    print(defuse(f"pap-lsp: {escape_controls(message)}"), file=sys.stderr, flush=True)


@_noticing_a_closed_pipe()
def write_bytes(data: bytes) -> None:
    """Write a file's content, whose encoding and line ends must not depend on the terminal."""
    # Under `python -u` the stream is raw, and one write may take only a part.
    with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
        stream.write(data)


def wrapped(lead: str, text: str, terminal: Terminal, indent: int | None = None) -> list[str]:
    """`lead` and the text, broken between words on a terminal. Later lines stand under the text's start."""
    if terminal.width is None:
        return [lead + text]
    width = min(terminal.width, _WIDEST_PROSE)
    margin = " " * min(cell_width(lead) if indent is None else indent, width // 2)
    first, *words = text.split(" ")
    rows = [lead + first]
    for word in words:
        if cell_width(rows[-1]) + 1 + cell_width(word) > width:
            rows.append(margin + word)
        else:
            rows[-1] += " " + word
    return rows


def table(pairs: Iterable[tuple[str, str]], terminal: Terminal, margin: str = "    ") -> list[str]:
    """Two indented columns. A very long name pushes its own row out, and no other."""
    cells = [(terminal.plain(name), terminal.plain(text)) for name, text in pairs]
    widths = [cell_width(name) for name, _ in cells]
    column = max((width for width in widths if width <= _WIDEST_ALIGNED_NAME), default=0)
    return [
        row
        for (name, text), width in zip(cells, widths, strict=True)
        for row in wrapped(f"{margin}{name}{' ' * (column - width)}  ", text, terminal)
    ]
