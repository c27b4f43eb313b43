"""A document that people edit as text. Its places are found on demand, by reading a few lines again."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from pap_lsp.formats.document import Document
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.notation import is_bare, normalize
from pap_lsp.formats.reading import Reader
from pap_lsp.formats.statements import Kind, Parts, Statement
from pap_solver.formula import atoms_of

# A search goes a page at a time, so that other threads get their turn and a caller may stop early.
_PAGE_LINES = 2048
# Most pages are the same after an edit.
_normalized = lru_cache(maxsize=64)(normalize)


@dataclass(frozen=True, eq=False)
class EditableDocument(Document):
    """`draft` is the item table before the whole-file checks. The next version's is spliced from it.

    It is None if reading stopped early. A format whose names or labels are special has a subclass.
    """

    reader: Reader = field(repr=False)
    draft: ItemTable | None = field(repr=False)
    _located: dict[tuple[Kind, int], list[Parts]] = field(default_factory=dict, repr=False)
    _pages: dict[int, str] = field(default_factory=dict, repr=False)

    @property
    def is_readable(self) -> bool:
        return not any(each.code == "encoding" or not self.text for each in self.diagnostics)

    def spelling(self, atom: str) -> str | None:
        return atom

    def chunk_at(self, line: int) -> range:
        return self.reader.chunk_around(self.lines, line, line + 1)

    def parts(self, kind: Kind, index: int) -> Parts:
        lines = self.items.of_kind(kind).lines
        line = lines[index]
        if (kind, line) not in self._located:
            found: dict[tuple[Kind, int], list[Parts]] = {}
            chunk = self.chunk_at(line)
            for each_kind, each_line, parts in self.reader.locate(self.lines, chunk, self.items):
                found.setdefault((each_kind, each_line), []).append(parts)
            self._located.update(found)
        return self._located[kind, line][index - bisect_left(lines, line)]

    def uses(self, atom: str, as_part: bool = False) -> Iterator[Statement]:
        for chunk in self.chunks_of(self.lines_naming(atom, as_part=as_part)):
            for statement in self.statements_in(chunk):
                atoms = atoms_of(statement.formula)
                if any(atom in each and "." in each for each in atoms) if as_part else atom in atoms:
                    yield statement

    def lines_naming(
        self, name: str, first_line: int = 0, as_part: bool = False, after: str = ""
    ) -> Iterator[int]:
        """This is as fast as a string search."""
        needle = self.needle(name)
        pattern = re.escape(after + needle)
        if is_bare(name):
            befores, behind = self._name_boundaries(as_part)
            # The look-behinds come last, since `re` is far faster on a pattern that starts with plain text.
            pattern += f"(?!{behind})" + "".join(f"(?<!{before}{re.escape(needle)})" for before in befores)
        return self._lines_matching(after + needle, pattern, first_line, str)

    def lines_holding(self, text: str) -> Iterator[int]:
        needle = self.needle(text).lower()
        return self._lines_matching(needle, re.escape(needle), 0, str.lower)

    def _name_boundaries(self, as_part: bool) -> tuple[list[str], str]:
        """Patterns for what cannot stand just before a whole name, and just after it."""
        return [r"\w"], r"\w"

    def _lines_matching(
        self, needle: str, pattern: str, first_line: int, fold: Callable[[str], str]
    ) -> Iterator[int]:
        search = re.compile(pattern).search
        for top in range(first_line - first_line % _PAGE_LINES, len(self.lines), _PAGE_LINES):
            if top not in self._pages:
                page = "\n".join(self.lines[top : top + _PAGE_LINES])
                self._pages[top] = page if page.isascii() else _normalized(page)
            page, line, start = fold(self._pages[top]), top, 0
            if needle not in page:
                continue
            while match := search(page, start):
                line += page.count("\n", start, match.start())
                if line >= first_line:
                    yield line
                line, start = line + 1, page.find("\n", match.end()) + 1
                if not start:
                    break
