"""Which format a file is in."""

import re

from pap_lsp.language.pap.tokens import starts_statement
from pap_lsp.language.spans import split_lines
from pap_lsp.language.statements import Format

_FORMATS: dict[str, Format] = {".pap": "pap", ".abd": "abd", ".wcnf": "abd", ".atms": "atms"}
MODEL_SUFFIXES = tuple(_FORMATS)
ARCHIVE_SUFFIXES = (".gz", ".xz")
_CHARACTERS_TO_GUESS_BY = 200_000


def format_of(path: str) -> Format | None:
    """The format that the file's name gives, in any letter case, compressed or not."""
    name = path.lower()
    if name.endswith(ARCHIVE_SUFFIXES):
        name = name.rpartition(".")[0]
    return _FORMATS.get(name[name.rfind(".") :])


def guess_format(text: str) -> Format:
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
