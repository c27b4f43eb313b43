"""The one index of where names are used. It finds the lines worth reading at the speed of a string search.

A file is searched a page at a time, so that other threads get their turn and a caller may stop early.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import chain
from weakref import WeakKeyDictionary

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import is_bare, normalize
from pap_lsp.formats.pap.tokens import Token, tokenize
from pap_lsp.formats.reading import block_around
from pap_lsp.formats.statements import KINDS, Statement
from pap_lsp.model.instances import Expansion
from pap_lsp.model.model import Model
from pap_solver.formula import atoms_of

_PAGE_LINES = 2048
_LONGEST_SHORT_LINE = 200

# What may not come just before a name, and just after it. In DIMACS, a number may have leading zeros.
_EDGES: dict[str, tuple[tuple[str, ...], str]] = {
    "pap": ((r"\w", r"\w\."), r"\.?\w"),
    "atms": ((r"\w",), r"\w"),
    "abd": (("[1-9]",), "[0-9]"),
}

_indexes: WeakKeyDictionary[Document, dict[str, list[int]]] = WeakKeyDictionary()
_pages: WeakKeyDictionary[Document, dict[int, str]] = WeakKeyDictionary()
# These go by content, so they outlive an edit.
_short_line_tokens = lru_cache(maxsize=4096)(tokenize)
_long_line_tokens = lru_cache(maxsize=4)(tokenize)
_normalized = lru_cache(maxsize=64)(normalize)


def uses(model: Model, atom: str) -> list[Statement]:
    """The model's statements that hold the atom: those that are written, then those that instances make."""
    written = (statement for file in model.documents.values() for statement in uses_in(file, atom))
    expansions = (segment for segment in model.layout.leaves() if isinstance(segment, Expansion))
    return [
        *filter(model.holds, written),
        *(each for expansion in expansions for each in expansion.holding(atom)),
    ]


def uses_in(file: Document, atom: str) -> list[Statement]:
    blocks = blocks_of(file, lines_naming(file, atom))
    candidates = (statement for block in blocks for statement in statements_in(file, block))
    return [statement for statement in candidates if atom in atoms_of(statement.formula)]


def tokens_of(text: str) -> list[Token]:
    """The tokens of a line, numbered as line 0. The list is shared, so it must not be changed."""
    return (_short_line_tokens if len(text) <= _LONGEST_SHORT_LINE else _long_line_tokens)(text)


def lines_naming(file: Document, name: str, after: str = "", first_line: int = 0) -> Iterator[int]:
    """Every line that holds the name, and a few that only seem to. `after` is text that must lead it."""
    if (needle := file.reader.needle(name)) is None:
        return (line for line in _imported_lines(file).get(name, ()) if line >= first_line)
    pattern = re.escape(after + needle)
    if is_bare(name):
        befores, behind = _EDGES[file.format]
        # Looking back from the end leaves the literal in front, which the search then skips to.
        pattern += f"(?!{behind})" + "".join(f"(?<!{before}{re.escape(needle)})" for before in befores)
    return _lines_matching(file, after + needle, pattern, first_line, str)


def lines_holding(file: Document, text: str) -> Iterator[int]:
    """Every line that holds this part of a name, in any letter case."""
    if (needle := file.reader.needle(text.lower())) is None:
        holding = (lines for name, lines in _imported_lines(file).items() if text.lower() in name.lower())
        return iter(sorted(set(chain.from_iterable(holding))))
    return _lines_matching(file, needle, re.escape(needle), 0, str.lower)


def blocks_of(file: Document, lines: Iterable[int]) -> Iterator[range]:
    """For ascending lines, the runs of lines that hold their statements, each once."""
    block = range(0)
    for line in lines:
        if line not in block:
            block = block_at(file, line)
            yield block


def block_at(file: Document, line: int) -> range:
    return range(*block_around(file.reader, file.lines, line, line + 1))


def statements_in(file: Document, block: range) -> Iterator[Statement]:
    return file.statements(block.start, block.stop - 1)


def loosely(query: str) -> Callable[[str], object]:
    """A test of whether a name has the query's letters in order, in any letter case."""
    letters = map(re.escape, normalize(query))
    return re.compile("".join(f"[^{letter}]*+{letter}" for letter in letters), re.IGNORECASE).match


def _imported_lines(file: Document) -> dict[str, list[int]]:
    """For a file whose text does not spell its names out: each atom's statements' lines, ascending."""
    if file not in _indexes:
        index = defaultdict(set)
        for kind in KINDS:
            column = file.ledger.of_kind(kind)
            for value, line in zip(column.values, column.lines, strict=True):
                for atom in atoms_of(value.formula if kind == "hypothesis" else value):
                    index[atom].add(line)
        _indexes[file] = {atom: sorted(lines) for atom, lines in index.items()}
    return _indexes[file]


def _lines_matching(
    file: Document, needle: str, pattern: str, first_line: int, fold: Callable[[str], str]
) -> Iterator[int]:
    search = re.compile(pattern).search
    for top in range(first_line - first_line % _PAGE_LINES, len(file.lines), _PAGE_LINES):
        page = fold(_page(file, top))
        line, start = top, 0
        if needle not in page:
            continue
        while match := search(page, start):
            line += page.count("\n", start, match.start())
            if line >= first_line:
                yield line
            line, start = line + 1, page.find("\n", match.end()) + 1
            if not start:
                break


def _page(file: Document, top: int) -> str:
    """Lines in NFC, joined on first use and kept for as long as this version of the file is."""
    pages = _pages.setdefault(file, {})
    if top not in pages:
        page = "\n".join(file.lines[top : top + _PAGE_LINES])
        pages[top] = page if page.isascii() else _normalized(page)
    return pages[top]
