"""Asking for memory before a library does. OxiDD and OpenBLAS end the process if they are refused."""

import mmap
import os
import sys

_MEGABYTE = 1 << 20


def has_room(size: int) -> bool:
    """Whether so many bytes can be had, as they may not under a cap on address space. It touches none."""
    try:
        mmap.mmap(-1, size + 16 * _MEGABYTE).close()
    except (OSError, MemoryError):
        return False
    return True


def has_room_for_arrays(size: int = 0) -> bool:
    """OpenBLAS takes a buffer for each of its threads when NumPy loads, and another at its first product."""
    threads = 1 if os.environ.get("OPENBLAS_NUM_THREADS") == "1" else os.cpu_count() or 1
    loading = 0 if "numpy" in sys.modules else (96 + 48 * threads) * _MEGABYTE
    return has_room(size + loading + 48 * _MEGABYTE)
