"""Reformats a file in place."""

import errno
import os
import stat
import tempfile
from contextlib import suppress
from typing import NamedTuple

from pap_lsp.formats.pap.formatter import format_document
from pap_lsp.formats.parsing import FileParser
from pap_lsp.source.decoding import decode
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.disk import Disk
from pap_solver.budget import Budget


class Reformatted(NamedTuple):
    """Whether the layout differed from the standard one, or else the errors that stood in the way."""

    changed: bool
    diagnostics: tuple[SourceDiagnostic, ...] = ()


def reformat_file(path: str, write: bool = True) -> Reformatted:
    """The file keeps its encoding, byte-order mark, line ends and compression. May raise `OSError`."""
    budget = Budget()
    data = Disk().read(path, budget)
    document = FileParser().parse_bytes(data, path, "pap", budget)
    if not document.valid:
        return Reformatted(False, document.diagnostics)
    formatted = format_document(document, budget)
    if write and formatted != document.text:
        replace_content(path, decode(data, path, budget).encode(formatted))
    return Reformatted(formatted != document.text)


def replace_content(path: str, data: bytes) -> None:
    """The file ends up wholly old or wholly new. It keeps its permissions, and symbolic and hard links."""
    target = os.path.realpath(path)
    old = os.stat(target)
    if not stat.S_ISREG(old.st_mode):
        raise OSError(errno.EINVAL, "Not a regular file", path)
    # Renaming would get round a read-only mark.
    if not (old.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "The file is read-only", path)
    if old.st_nlink > 1:
        _overwrite(target, data)
        return
    temporary = _stored_beside(target, data)
    try:
        if hasattr(os, "chown"):
            with suppress(PermissionError):
                os.chown(temporary, old.st_uid, old.st_gid)
        os.chmod(temporary, stat.S_IMODE(old.st_mode))
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _overwrite(target: str, data: bytes) -> None:
    """Write in place, since renaming would break hard links. A backup exists until the write is done."""
    with open(target, "rb") as stream:
        before = stream.read()
    copy = _stored_beside(target, before)
    try:
        _store(target, data)
    except BaseException:
        try:
            _store(target, before)
        except OSError as error:
            raise OSError(error.errno, f"{error.strerror}. Its old content is in {copy}") from error
        os.unlink(copy)
        raise
    os.unlink(copy)


def _stored_beside(target: str, data: bytes) -> str:
    descriptor, temporary = tempfile.mkstemp(dir=os.path.dirname(target), prefix=".pap-", suffix=".tmp")
    try:
        _store(descriptor, data)
    except BaseException:
        os.unlink(temporary)
        raise
    return temporary


def _store(file: str | int, data: bytes) -> None:
    with open(file, "r+b") as stream:
        stream.write(data)
        stream.truncate()
        os.fsync(stream.fileno())
