"""A document that people edit as text. Its places are found on demand, by reading a few lines again."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from pap_lsp.formats.document import Document
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.notation import is_bare, normalize
from pap_lsp.formats.pap.tokens import Token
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

    It is None if reading stopped early.
    """

    reader: Reader = field(repr=False)
    draft: ItemTable | None = field(repr=False)
    _located: dict[tuple[Kind, int], list[Parts]] = field(default_factory=dict, repr=False)
    _pages: dict[int, str] = field(default_factory=dict, repr=False)

    @property
    def is_readable(self) -> bool:
        return not any(each.code == "encoding" or not self.text for each in self.diagnostics)

    def label(self, kind: Kind, index: int) -> str | None:
        return self.reader.label(self.items, kind, index)

    def labelled(self, label: str) -> Iterator[Statement]:
        return (self.statement(*place) for place in self.reader.find_label(self.items, label))

    def spelling(self, atom: str) -> str | None:
        return self.reader.spelling(atom)

    def tokens(self, line: int) -> Sequence[Token]:
        return self.reader.tokens(self.lines[line])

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

    def uses(self, atom: str) -> Iterator[Statement]:
        for chunk in self.chunks_of(self.lines_naming(atom)):
            yield from (each for each in self.statements_in(chunk) if atom in atoms_of(each.formula))

    def lines_naming(
        self, name: str, first_line: int = 0, as_part: bool = False, after: str = ""
    ) -> Iterator[int]:
        """This is as fast as a string search. `after` is text that must come just before the name."""
        needle = self.reader.needle(name)
        pattern = re.escape(after + needle)
        if is_bare(name):
            befores, behind = self.reader.name_boundaries(as_part)
            # The look-behinds come last, since `re` is far faster on a pattern that starts with plain text.
            pattern += f"(?!{behind})" + "".join(f"(?<!{before}{re.escape(needle)})" for before in befores)
        return self._lines_matching(after + needle, pattern, first_line, str)

    def lines_holding(self, text: str) -> Iterator[int]:
        """Every line that holds this part of a name, in any letter case."""
        needle = self.reader.needle(text).lower()
        return self._lines_matching(needle, re.escape(needle), 0, str.lower)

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
