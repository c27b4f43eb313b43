"""What goes to whoever checks a file, and what comes back. Both can cross to another machine."""

import sys
from collections.abc import Generator, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from pap_lsp.cli.options import Options
from pap_lsp.cli.terminal import Style, note, style_of
from pap_lsp.source.discovery import STDIN
from pap_lsp.source.disk import Disk
from pap_lsp.source.limits import MAX_FILE_BYTES

STDIN_NAME = "<stdin>"


class Task(NamedTuple):
    """`content` stands in for the file at `path`, and `disk` for this machine's files."""

    path: str
    options: Options
    style: Style
    content: bytes | None = None
    disk: Disk | None = None


class Outcome(NamedTuple):
    """One file's part of the report, already written out, and what counts towards the exit status.

    A `complaint` is a line for stderr: the path cannot be read, or a question names nothing in it.
    """

    report: str
    errors: int = 0
    warnings: int = 0
    undecided: bool = False
    unreadable: bool = False
    complaint: str | None = None


Batches: TypeAlias = Generator[Mapping[int, Outcome], None, None]
"""The outcomes that have come in, by their task's position: at least one batch, maybe empty, a heartbeat."""


def tasks_for(files: Iterable[str], options: Options) -> list[Task]:
    style = style_of(sys.stdout)
    shared = options._replace(paths=())
    return [
        Task(STDIN_NAME, shared, style, read_stdin()) if file == STDIN else Task(file, shared, style)
        for file in files
    ]


def read_stdin() -> bytes:
    if sys.stdin.isatty():
        note("reading a model from the keyboard: end it with Ctrl-D.")
    # One byte past the limit is enough for the loader to refuse it.
    return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
