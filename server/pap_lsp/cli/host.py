"""What the command asks of the machine, and all that it does differently on another system or locale."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module

from pap_lsp.cli.exit_status import UsageError

SYSTEM: str = sys.platform
"""The seam: tests replace it."""

# Windows waits on at most 64 handles at once, and Python keeps a few for itself.
_MOST_JOBS_ON_WINDOWS = 60


def installed_version() -> str:
    from importlib.metadata import version  # Slower to load than a small model is to check.  # noqa: PLC0415

    return version("pap-lsp")


def is_windows() -> bool:
    return SYSTEM == "win32"


def can_fork() -> bool:
    """A forked worker starts with everything imported. Only on Linux is forking safe."""
    return SYSTEM == "linux"


def possible_jobs(wanted: int) -> int:
    return min(wanted, _MOST_JOBS_ON_WINDOWS) if is_windows() else wanted


def end_of_input_keys() -> str:
    return "Ctrl-Z, then Enter" if is_windows() else "Ctrl-D"


def means_closed_pipe(write_error: OSError) -> bool:
    return isinstance(write_error, BrokenPipeError) or (is_windows() and write_error.errno == errno.EINVAL)


def with_wildcards_expanded(paths: Iterable[str]) -> Iterator[str]:
    """The shells of Windows leave `*` and `?` to the program. Brackets are ordinary in names there."""
    for path in paths:
        if not is_windows() or {"*", "?"}.isdisjoint(path.removeprefix("\\\\?\\")):
            yield path
        # No other system should wait for it to load.
        elif matches := import_module("glob").glob(path.replace("[", "[[]"), recursive=True):
            yield from sorted(matches)
        else:
            raise UsageError(f"no file matches {path}")


def as_written(text: str) -> str:
    """A file's name or an argument, read as UTF-8 if its bytes are that, whatever the locale."""
    with suppress(UnicodeError):
        return os.fsencode(text).decode()
    return text
