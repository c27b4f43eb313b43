"""The formats, and which one a file is in. Adding a format takes a reader and an entry here."""

import re
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from pap_lsp.formats.pap.tokens import starts_statement
from pap_lsp.source.archives import ARCHIVE_SUFFIXES
from pap_lsp.source.spans import split_lines


@dataclass(frozen=True)
class Format:
    """`module` has `new_reader(lines)`, which gives a `Reader`."""

    module: str
    suffixes: tuple[str, ...]
    comment_marks: tuple[str, ...] = ()
    is_native: bool = False
    """Our own language, which people write: only it has includes, gets warnings and takes quick fixes."""

    def load(self) -> Any:
        """A reader compiles patterns or loads libraries on import, which other checks should not wait for."""
        return import_module(f"pap_lsp.formats.{self.module}")


FORMATS = {
    "pap": Format("pap.reader", (".pap",), ("#",), is_native=True),
    "abd": Format("abd", (".abd", ".wcnf"), ("c", "C")),
    "atms": Format("atms", (".atms",), ("%", "#")),
}
_BY_SUFFIX = {suffix: name for name, format in FORMATS.items() for suffix in format.suffixes}
MODEL_SUFFIXES = tuple(_BY_SUFFIX)
# Far more than any header or opening comment.
_CHARACTERS_TO_GUESS_BY = 200_000


def format_of(path: str) -> str | None:
    """The format that the file's name gives, in any letter case, compressed or not."""
    name = path.lower()
    if name.endswith(ARCHIVE_SUFFIXES):
        name = name.rpartition(".")[0]
    return _BY_SUFFIX.get(name[name.rfind(".") :])


def guess_format(text: str) -> str:
    """The format of a text with no name. A statement keyword on any line makes it `.pap`, as does doubt."""
    lines = [line.strip() for line in split_lines(text[:_CHARACTERS_TO_GUESS_BY].lstrip("\ufeff"))]
    if any(starts_statement(line) and not re.match(r"\w+\s*(?:,|->|\.)", line) for line in lines):
        return "pap"
    for line in lines:
        if re.match(r"(?i)p\s+w?cnf\b|(?:[mh]\s+)?-?[0-9][-+.0-9e\s]*$", line):
            return "abd"
        if not re.match(r"c\b(?!\s*(?:,|->|\.))|[%#]|$", line) and re.match(r"[^%#]*\.\s*(?:[%#]|$)", line):
            return "atms"
    return "pap"
