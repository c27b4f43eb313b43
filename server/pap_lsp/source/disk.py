"""All access to the file system goes through here, so that it can be recorded and replayed elsewhere."""

import errno
import os
import stat
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from pap_lsp.source.archives import read_bytes
from pap_solver.budget import Budget

Answer = TypeVar("Answer")


def stamp(path: str) -> tuple[int, ...]:
    """A value that changes whenever the file is saved. It is empty if there is no file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


class Disk:
    """This machine's files. Its methods raise `OSError` as the system does."""

    paths = os.path
    """This platform's rules for paths."""

    def identity(self, path: str) -> str:
        """A key that all the paths of one file share, through links and in any letter case that finds it."""
        real = self.real_path(path)
        return _folded(real) if self.ignores_case(real) else real

    def ignores_case(self, path: str) -> bool:
        """This asks the volume, since macOS and Linux each have volumes of both kinds."""
        with suppress(OSError):
            return self._ask("ignores case", path, _ignores_case)
        return False

    def locate(self, including: str, target: str) -> tuple[str, ...]:
        """The paths that an include may mean: first beside the real file, then beside a link to it."""
        return self._ask(f"locate {target}", including, lambda path: self._places(path, target))

    def respellings(self, including: str, target: str) -> list[str]:
        """The existing targets that differ from this one only in letter case or in their slashes."""
        folder, _, name = target.replace("\\", "/").rpartition("/")
        try:
            names = self._ask(
                "names", self.locate(including, folder + "/." if folder else ".")[0], os.listdir
            )
        except OSError:
            return []
        alike = (each for each in names if _folded(each) == _folded(name))
        return [f"{folder}/{each}" if folder else each for each in alike]

    def real_path(self, path: str) -> str:
        try:
            return self._ask("real path", path, self.paths.realpath)
        except OSError:
            return path

    def is_regular(self, path: str) -> bool:
        return self._ask("is regular", path, lambda path: stat.S_ISREG(os.stat(path).st_mode))

    def read(self, path: str, budget: Budget) -> bytes:
        return self._ask("content", path, lambda path: read_bytes(path, budget))

    def _places(self, including: str, target: str) -> tuple[str, ...]:
        paths, files = self.paths, [including]
        try:
            os.fsencode(target)
        except UnicodeEncodeError:
            # Under an ASCII locale, names on disk are still in UTF-8.
            target = os.fsdecode(target.encode())
        if paths.islink(including):
            files.insert(0, real := paths.realpath(including))
            # Reports name a file as the user does, where there is a relative way to it.
            with suppress(ValueError):
                files[0] = real if paths.isabs(including) else paths.relpath(real)
        return tuple(dict.fromkeys(self._shortest(paths.join(paths.dirname(file), target)) for file in files))

    def _shortest(self, path: str) -> str:
        """The path in its shortest form, unless a linked folder gives `..` another meaning."""
        short = self.paths.normpath(path)
        return short if ".." not in path or self.paths.realpath(short) == self.paths.realpath(path) else path

    def _ask(self, question: str, path: str, answer: Callable[[str], Answer]) -> Answer:
        return answer(path)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def _ignores_case(path: str) -> bool:
    """Whether the nearest existing part of the path that has letters is also found in the other case."""
    while (parts := os.path.split(path))[1]:
        folder, name = parts
        other = "".join(char.swapcase() if char.isascii() else char for char in name)
        if other != name and os.path.exists(path):
            twin = os.path.join(folder, other)
            return os.path.exists(twin) and os.path.samestat(os.lstat(path), os.lstat(twin))
        path = folder
    return os.name == "nt"


class Recording(Disk):
    """A disk that records its answers. Once it is closed it only replays them, on any platform."""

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
            except (OSError, ValueError) as error:
                self._answers[question, path] = error
        if isinstance(known := self._answers[question, path], Exception):
            raise known
        return cast(Answer, known)
