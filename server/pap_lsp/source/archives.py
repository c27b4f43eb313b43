"""Reads a file's bytes, and undoes gzip or xz, within the limit on size."""

import io
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Literal, TypeAlias

from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, past_limit
from pap_lsp.source.spans import FILE_START
from pap_solver.budget import Budget

Archive: TypeAlias = Literal["gzip", "xz"]

_SIGNATURES: dict[bytes, Archive] = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "xz"}
_SUFFIXES: dict[str, Archive] = {".gz": "gzip", ".xz": "xz"}
ARCHIVE_SUFFIXES = tuple(_SUFFIXES)
_BYTES_BETWEEN_CHECKS = 2**19


def check_size(content: str | bytes, subject: str) -> None:
    if len(content) > limits.MAX_FILE_BYTES:
        raise past_limit(f"{subject} is larger than the limit of {limits.MAX_FILE_BYTES >> 20} MiB.")


def is_compressed(path: str) -> bool:
    return path.lower().endswith(ARCHIVE_SUFFIXES)


def without_archive_suffix(path: str) -> str:
    return path.rpartition(".")[0] if is_compressed(path) else path


def read_bytes(path: str, budget: Budget) -> bytes:
    """A file's content, cut off just past the limit."""
    with open(path, "rb") as stream:
        return _gather(iter(partial(stream.read, _BYTES_BETWEEN_CHECKS), b""), budget)


def archive_of(data: bytes) -> Archive | None:
    """The content decides, not the name, since browsers and scripts unpack files without renaming them."""
    return next((archive for start, archive in _SIGNATURES.items() if data.startswith(start)), None)


def unpack(data: bytes, path: str, budget: Budget) -> bytes:
    """The data, decompressed if it is an archive."""
    check_size(data, "This file")
    if archive := archive_of(data):
        data = _gather(_xz_blocks(data) if archive == "xz" else _gzip_blocks(data), budget)
        check_size(data, "Decompressed, this file")
    elif (named := _SUFFIXES.get(path[-3:].lower())) and any(start.startswith(data) for start in _SIGNATURES):
        raise _damaged(named, "cut short")
    return data


def pack(data: bytes, archive: Archive | None) -> bytes:
    import gzip  # noqa: PLC0415
    import lzma  # noqa: PLC0415

    if archive is None:
        return data
    return lzma.compress(data) if archive == "xz" else gzip.compress(data, mtime=0)


def _gather(source: Iterable[bytes], budget: Budget) -> bytes:
    blocks, size = [], 0
    for block in source:
        budget.check()
        blocks.append(block)
        if (size := size + len(block)) > limits.MAX_FILE_BYTES:
            break
    return b"".join(blocks)


def _gzip_blocks(data: bytes) -> Iterator[bytes]:
    import gzip  # noqa: PLC0415
    import zlib  # noqa: PLC0415

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            yield from iter(partial(stream.read, _BYTES_BETWEEN_CHECKS), b"")
    except EOFError:
        raise _damaged("gzip", "cut short") from None
    except (gzip.BadGzipFile, zlib.error):
        raise _damaged("gzip", "damaged") from None


def _xz_blocks(data: bytes) -> Iterator[bytes]:
    """This avoids `lzma.open`, which ignores a damaged second stream and has no limit on memory."""
    import lzma  # noqa: PLC0415

    while data:
        stream = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=limits.MAX_ARCHIVE_MEMORY)
        try:
            yield stream.decompress(data, _BYTES_BETWEEN_CHECKS)
            while not (stream.eof or stream.needs_input):
                yield stream.decompress(b"", _BYTES_BETWEEN_CHECKS)
        except lzma.LZMAError as error:
            if "memory" in str(error).lower():
                limit = limits.MAX_ARCHIVE_MEMORY >> 20
                raise past_limit(
                    f"This xz archive needs more memory than the limit of {limit} MiB."
                ) from None
            raise _damaged("xz", "damaged") from None
        if not stream.eof:
            raise _damaged("xz", "cut short")
        data = stream.unused_data.lstrip(b"\0")


def _damaged(archive: Archive, how: str) -> Rejected:
    return Rejected(
        f"This {archive} archive is {how}. Copy or download it again.", FILE_START, code="encoding"
    )
