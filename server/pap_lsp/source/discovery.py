"""Finds the model files among the given files and folders."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pap_lsp.source.disk import Disk

STDIN = "-"
_ENVIRONMENT_MARKERS = ("pyvenv.cfg", "conda-meta")


class Discovery(NamedTuple):
    """`files` also holds the paths that cannot be read, so that each is reported in its turn."""

    files: list[str]
    folders: list[str]


def discover(paths: Iterable[str], is_wanted: Callable[[str], object]) -> Discovery:
    """Each file is listed once, in the order given. A folder gives its wanted files, sorted by name."""
    files: dict[str, str] = {}
    folders: list[str] = []
    for path in paths:
        is_folder = path != STDIN and os.path.isdir(path)
        for file in _walk(path, is_wanted, folders) if is_folder else [path]:
            files.setdefault(file if file == STDIN else Disk().identity(file), file)
    return Discovery(list(files.values()), folders)


def _walk(top: str, is_wanted: Callable[[str], object], folders: list[str]) -> Iterator[str]:
    roots = [_prefix_of(top)]
    pending = [(top, True)]
    while pending:
        path, is_folder = pending.pop()
        if not is_folder:
            yield path
            continue
        if path != top and os.path.islink(path):
            # A link that leads into or above a tree already being walked would repeat it, or loop.
            target = _prefix_of(path)
            if any(target.startswith(root) or root.startswith(target) for root in roots):
                continue
            roots.append(target)
        try:
            pending += sorted(_children(path, is_wanted), reverse=True)
            folders.append(path)
        except OSError:
            yield path


def _prefix_of(folder: str) -> str:
    """What the real path of everything inside the folder starts with."""
    return os.path.join(os.path.realpath(folder), "")


def _children(folder: str, is_wanted: Callable[[str], object]) -> Iterator[tuple[str, bool]]:
    for name in os.listdir(folder):
        path = name if folder == os.curdir else os.path.join(folder, name)
        if name.startswith("."):
            continue
        if os.path.isdir(path):
            if name != "node_modules" and not _is_environment(path):
                yield path, True
        # Reading a pipe or a device could block for ever; a broken link is kept, to be reported.
        elif is_wanted(name) and (os.path.isfile(path) or not os.path.exists(path)):
            yield path, False


def _is_environment(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, marker)) for marker in _ENVIRONMENT_MARKERS)
