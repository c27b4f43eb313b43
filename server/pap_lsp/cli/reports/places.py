"""Paths as CI services want them."""

import os
from pathlib import Path


def portable_path(path: str) -> Path:
    """Relative to the working folder if it lies inside it, else absolute."""
    absolute = Path(os.path.abspath(path))
    return absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute
