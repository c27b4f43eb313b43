"""The formats, and which one a file is in. Adding a format takes a reader and an entry here."""

import re
from importlib import import_module
from typing import Any, Generic, NamedTuple, TypeVar

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.pap.tokens import starts_statement
from pap_lsp.source.archives import without_archive_suffix
from pap_lsp.source.spans import split_lines

Parsed = TypeVar("Parsed")


class Imported(NamedTuple, Generic[Parsed]):
    """What an importer links. `settings` has each distinct way in which the model includes the file."""

    path: str
    content: Parsed
    settings: tuple[ImportSettings, ...] = (ImportSettings(),)
    is_root: bool = False


class Format(NamedTuple):
    """`module` has `new_reader(lines)` and `new_document`, or else is an importer: see `importing`."""

    module: str
    suffixes: tuple[str, ...]
    comment_marks: tuple[str, ...] = ()
    is_native: bool = False
    """Whether it is `.pap`. Only that format has includes, gets warnings and takes quick fixes."""

    settings: tuple[str, ...] = ()
    """The `ImportSettings` that apply to it. Only an importer has any."""
    signatures: tuple[str, ...] = ()
    """What its text may start with. These identify a file whose name does not give its format."""

    @property
    def is_imported(self) -> bool:
        return bool(self.settings)

    def load(self) -> Any:
        """A reader compiles patterns or loads libraries on import, which other checks should not wait for."""
        return import_module(f"pap_lsp.formats.{self.module}")


FORMATS = {
    "pap": Format("pap.reader", (".pap",), ("#",), is_native=True),
    "abd": Format("abd", (".abd", ".wcnf"), ("c", "C")),
    "atms": Format("atms", (".atms",), ("%", "#")),
    "tree": Format(
        "trees",
        (".xml", ".opsa", ".dft"),
        settings=("time",),
        signatures=("<?xml", "<opsa-mef", "<open-psa", "<!DOCTYPE op", "toplevel "),
    ),
    "table": Format(
        "tables.importer",
        (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".md", ".markdown"),
        settings=ImportSettings._fields,
    ),
}
_BY_SUFFIX = {suffix: name for name, format in FORMATS.items() for suffix in format.suffixes}
ALL_SUFFIXES = tuple(_BY_SUFFIX)
MODEL_SUFFIXES = tuple(suffix for suffix, name in _BY_SUFFIX.items() if not FORMATS[name].is_imported)
"""What a folder yields. Most of its XML files and sheets are no models, so those must be named."""
# This is far more than any header or opening comment.
_CHARACTERS_TO_GUESS_BY = 200_000


def format_of(path: str) -> str | None:
    """The format that the file's name gives."""
    return _BY_SUFFIX.get(suffix_of(path))


def suffix_of(path: str) -> str:
    """The file's suffix in lower case, ignoring any `.gz` or `.xz`."""
    name = without_archive_suffix(path).lower()
    return name[name.rfind(".") :]


def is_model(path: str) -> bool:
    return suffix_of(path) in MODEL_SUFFIXES


def format_by_signature(content: str | bytes) -> str | None:
    head = content[:64]
    text = head if isinstance(head, str) else head.decode(errors="ignore").replace("\0", "")
    start = text.lstrip("\ufeff").lstrip()
    return next((name for name, format in FORMATS.items() if start.startswith(format.signatures)), None)


def guess_format(text: str) -> str:
    """The format of a text with no name. It is `.pap` if any line has a keyword, or if nothing else fits."""
    lines = [line.strip() for line in split_lines(text[:_CHARACTERS_TO_GUESS_BY].lstrip("\ufeff"))]
    # In DIMACS, `case study` is a comment.
    if any(starts_statement(line) and not re.match(r"[cC]|\w+\s*(?:,|->|\.)", line) for line in lines):
        return "pap"
    for line in lines:
        if re.match(r"(?i)p\s+w?cnf\b|(?:[mh]\s+)?-?[0-9][-+.0-9e\s]*$", line):
            return "abd"
        if not re.match(r"c\b(?!\s*(?:,|->|\.))|[%#]|$", line) and re.match(r"[^%#]*\.\s*(?:[%#]|$)", line):
            return "atms"
    return "pap"
