"""The one index of where names are used. It finds the lines worth reading at the speed of a string search.

A file is searched a page at a time, so that other threads get their turn and a caller may stop early. A tree
or table does not spell its names out, and changes rarely, so its atoms are listed once instead.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from weakref import WeakKeyDictionary

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import is_bare, normalize
from pap_lsp.formats.pap.tokens import Token, tokenize
from pap_lsp.formats.reading import block_around
from pap_lsp.formats.statements import KINDS, Kind, Statement, formula_of
from pap_lsp.model.instances import Expansion
from pap_lsp.model.model import Model
from pap_solver.formula import Formula, atoms_of

_PAGE_LINES = 2048
_LONGEST_SHORT_LINE = 200
_TELLING_FIRST: tuple[Kind, ...] = ("hypothesis", "manifestation", "rule")

_pages: WeakKeyDictionary[Document, dict[int, str]] = WeakKeyDictionary()
_imported: WeakKeyDictionary[Document, Mapping[str, Sequence[int]]] = WeakKeyDictionary()
_expansions: WeakKeyDictionary[Model, dict[tuple[str, int], Expansion]] = WeakKeyDictionary()
# These go by content, so they outlive an edit.
_short_line_tokens = lru_cache(maxsize=4096)(tokenize)
_long_line_tokens = lru_cache(maxsize=4)(tokenize)
_normalized = lru_cache(maxsize=64)(normalize)


def uses(model: Model, atom: str) -> list[Statement]:
    """The model's statements that hold the atom: those that are written, then those that instances make."""
    written = (statement for file in model.documents.values() for statement in uses_in(file, atom))
    made = (each for expansion in expansions_of(model).values() for each in expansion.holding(atom))
    return [*filter(model.holds, written), *made]


def uses_in(file: Document, atom: str) -> list[Statement]:
    if file.traits.is_imported:
        return sorted(
            imported_uses(file, atom), key=lambda each: (each.line, KINDS.index(each.kind), each.index)
        )
    blocks = blocks_of(file, lines_naming(file, atom))
    candidates = (statement for block in blocks for statement in statements_in(file, block))
    return [statement for statement in candidates if atom in atoms_of(statement.formula)]


def expansions_of(model: Model) -> Mapping[tuple[str, int], Expansion]:
    """What each instance makes, by its path and line."""
    if model not in _expansions:
        leaves = model.source_map.leaves()
        _expansions[model] = {(each.path, each.line): each for each in leaves if isinstance(each, Expansion)}
    return _expansions[model]


def written_formulas(file: Document, kind: Kind, indices: slice = slice(None)) -> list[Formula]:
    values = file.items.of_kind(kind).values[indices]
    # Hypotheses are read after each edit, and a call for each would triple the time.
    return list(map(attrgetter("formula") if kind == "hypothesis" else formula_of, values))


def imported_atoms(file: Document) -> Mapping[str, Sequence[int]]:
    """Each atom of a tree or table, with a number for each statement that holds it."""
    if file not in _imported:
        index: dict[str, list[int]] = defaultdict(list)
        formulas = chain.from_iterable(written_formulas(file, kind) for kind in _TELLING_FIRST)
        for number, formula in enumerate(formulas):
            for atom in atoms_of(formula):
                index[atom].append(number)
        _imported[file] = index
    return _imported[file]


def imported_uses(file: Document, name: str, as_part: bool = False) -> Iterator[Statement]:
    """The statements of a tree or table that hold the atom, rules last."""
    index = imported_atoms(file)
    atoms = [atom for atom in index if name in atom and "." in atom] if as_part else [name]
    for number in dict.fromkeys(chain.from_iterable(index.get(atom, ()) for atom in atoms)):
        for kind in _TELLING_FIRST:
            if number < (count := len(file.items.of_kind(kind).lines)):
                yield file.statement(kind, number)
                break
            number -= count


def tokens_of(text: str) -> list[Token]:
    """The tokens of a line, numbered as line 0. The list is shared, so it must not be changed."""
    return (_short_line_tokens if len(text) <= _LONGEST_SHORT_LINE else _long_line_tokens)(text)


def code_tokens(file: Document, lines: Iterable[int]) -> Iterator[Token]:
    """The tokens of these lines of a `.pap` file, without comments."""
    for line in lines:
        for kind, value, text, _, column in tokens_of(file.lines[line]):
            if kind != "comment":
                yield Token(kind, value, text, line, column)


def lines_naming(
    file: Document, name: str, after: str = "", first_line: int = 0, as_part: bool = False
) -> Iterator[int]:
    """Every line that holds the name, and a few that only seem to. `after` is text that must lead it.

    With `as_part`, it may also stand between the dots of a longer name.
    """
    if (needle := file.reader.needle(name)) is None:
        lines = {statement.line for statement in imported_uses(file, name, as_part)}
        return (line for line in sorted(lines) if line >= first_line)
    pattern = re.escape(after + needle)
    if is_bare(name):
        # What may not come just before the name, and just after it. A number may have leading zeros.
        befores, behind = (["[1-9]"], "[0-9]") if needle.isdigit() else ([r"\w"], r"\w")
        if file.traits.is_native and not as_part:
            befores, behind = [r"\w", r"\w\."], r"\.?\w"
        # Looking back from the end leaves the literal in front, which the search then skips to.
        pattern += f"(?!{behind})" + "".join(f"(?<!{before}{re.escape(needle)})" for before in befores)
    return _lines_matching(file, after + needle, pattern, first_line, str)


def lines_holding(file: Document, text: str) -> Iterator[int]:
    """Every line that holds this part of a name, in any letter case."""
    needle = (file.reader.needle(text) or "").lower()
    return _lines_matching(file, needle, re.escape(needle), 0, str.lower)


def broken_lines(file: Document) -> list[int]:
    """The first line of each `.pap` statement with an error."""
    lines = sorted(diagnostic.span.line for diagnostic in file.diagnostics) if file.traits.is_native else ()
    return [block.start for block in blocks_of(file, lines)]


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
