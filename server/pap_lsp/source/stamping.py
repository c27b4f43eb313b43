"""A disk that can tell afterwards which files have changed since they were read."""

import os
import time

from pap_lsp.source.disk import Disk, stamp
from pap_solver import Budget

# Saves within one tick of the file system's clock may have one stamp, so a file is read after that tick.
_CLOCK_SECONDS = 0.02


class StampingDisk(Disk):
    """Each file is stamped before it is read, so that a change during the reading is not missed."""

    def __init__(self) -> None:
        self.stamps: dict[str, tuple[int, ...]] = {}
        self.locked: set[str] = set()
        self._stamped: set[str] = set()

    def start_reading(self) -> None:
        self.locked.clear()
        self._stamped.clear()

    def real_path(self, path: str) -> str:
        real = super().real_path(path)
        # A file is read once, however often it is included, so only the stamp from before then counts.
        for name in (path, os.path.abspath(path), real):
            if name not in self._stamped:
                self._stamped.add(name)
                self.stamps[name] = stamp(name)
        return real

    def read(self, path: str, budget: Budget) -> bytes:
        if (now := stamp(path)) and 0 <= (age := time.time() - max(now[:2]) / 1e9) < _CLOCK_SECONDS:
            time.sleep(_CLOCK_SECONDS - age)
        try:
            return super().read(path, budget)
        except PermissionError:
            # On Windows this means that a program is saving the file. No stamp will show when it is done.
            self.locked.add(path)
            raise
