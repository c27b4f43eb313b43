"""The one place where loading touches the file system, and a recording of it for another machine."""

import errno
import os
import stat
from collections.abc import Callable
from typing import TypeVar, cast

from pap_lsp.source.archives import read_bytes
from pap_solver.budget import Budget

Answer = TypeVar("Answer")


def stamp(path: str) -> tuple[int, ...]:
    """What changes when a file is saved, for a watcher to compare. Empty if there is no file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


class Disk:
    """This machine's files. A question raises `OSError` as the system does."""

    def real_path(self, path: str) -> str:
        try:
            return self._ask("real path", path, os.path.realpath)
        except OSError:
            return path

    def is_regular(self, path: str) -> bool:
        return self._ask("is regular", path, lambda path: stat.S_ISREG(os.stat(path).st_mode))

    def read(self, path: str, budget: Budget) -> bytes:
        return self._ask("content", path, lambda path: read_bytes(path, budget))

    def names_in(self, folder: str) -> list[str]:
        return self._ask("names", folder, os.listdir)

    def _ask(self, question: str, path: str, answer: Callable[[str], Answer]) -> Answer:
        return answer(path)


class Recording(Disk):
    """Remembers its answers. Once it is closed it gives only those, wherever it is unpickled."""

    def __init__(self) -> None:
        self._answers: dict[tuple[str, str], object] = {}
        self._is_open = True

    def close(self) -> None:
        self._is_open = False

    def _ask(self, question: str, path: str, answer: Callable[[str], Answer]) -> Answer:
        if (question, path) not in self._answers:
            if not self._is_open:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
            try:
                self._answers[question, path] = answer(path)
            except OSError as error:
                self._answers[question, path] = error
        if isinstance(known := self._answers[question, path], OSError):
            raise known
        return cast(Answer, known)
