"""Reads a `.pap` file a chunk at a time. A chunk runs from one statement keyword to the next."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, compress, count, pairwise
from typing import Any, TypeAlias

from pap_lsp.formats.editable import EditableDocument
from pap_lsp.formats.item_table import Column, ItemTable
from pap_lsp.formats.notation import print_name
from pap_lsp.formats.pap.blocks import with_blocks
from pap_lsp.formats.pap.grammar import ParsedEntries, parse_statement
from pap_lsp.formats.pap.plain import PlainParser
from pap_lsp.formats.pap.splitting import split_statements
from pap_lsp.formats.pap.tokens import (
    Token,
    doc_comment,
    is_blank_or_comment,
    occurrences,
    span_of,
    starts_statement,
    tokenize,
)
from pap_lsp.formats.reading import LocatedParts, NotPlain, Reader, paced
from pap_lsp.formats.statements import ALL_KINDS, Instance, Kind, Parts, Statement
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget

# A parsed chunk is its column's name, its label, its value and its diagnostics. If it has several values, as
# `modes` does, the name is empty and the value is a list of pairs of a column's name and a value.
_Chunk: TypeAlias = tuple[str, str | None, Any, tuple[SourceDiagnostic, ...]]

_LONGEST_SHORT_LINE = 200
# These caches are keyed by a line's text, so they outlive an edit.
_short_line_tokens = lru_cache(maxsize=4096)(tokenize)
_long_line_tokens = lru_cache(maxsize=4)(tokenize)


def split_chunks(lines: Sequence[str], start: int, stop: int) -> Iterator[tuple[int, int]]:
    """The range of lines of each chunk, without the blank lines and comments at its end."""
    starts = compress(count(start + 1), map(starts_statement, lines[start + 1 : stop]))
    for first, end in pairwise(chain([start], starts, [stop])):
        while end > first + 1 and is_blank_or_comment(lines[end - 1]):
            end -= 1
        yield first, end


class PapReader(Reader):
    dialect = "pap"

    def __init__(self, lines: Sequence[str] = ()) -> None:
        self._plain = PlainParser()
        self._entries: dict[str, _Chunk] = {}

    def starts_chunk(self, lines: Sequence[str], line: int) -> bool:
        return bool(starts_statement(lines[line]))

    def read(self, lines: Sequence[str], chunks: range, items: ItemTable, budget: Budget) -> None:
        entries = self._entries
        columns: dict[str, Column[Any]] = {kind: items.of_kind(kind) for kind in ALL_KINDS}
        columns |= {"instance": items.instances, "other": items.others}
        for first, end in paced(split_chunks(lines, chunks.start, chunks.stop), budget):
            text = lines[first] if end == first + 1 else "\n".join(lines[first:end])
            if (entry := entries.get(text)) is None:
                budget.check()
                entry = entries[text] = self._parse(text, budget)
                self.remembered += len(text)
            column, label, value, diagnostics = entry
            if column:
                columns[column].add(value, first)
            else:
                for column, each in value:
                    columns[column].add(each, first)
            if label is not None:
                items.labels.add(label, first)
            for diagnostic in diagnostics:
                items.add_diagnostic(diagnostic, first)

    def _parse(self, text: str, budget: Budget) -> _Chunk:
        if "\n" not in text:
            try:
                return (*self._plain.parse(text), ())
            except NotPlain:
                pass
        return parse_chunk(text.split("\n"), budget)

    def finish(self, lines: Sequence[str], items: ItemTable) -> ItemTable:
        return with_blocks(lines, items)

    def locate(self, lines: Sequence[str], chunk: range, items: ItemTable) -> Iterator[LocatedParts]:
        written = tuple(lines[chunk.start : chunk.stop])
        is_short = sum(map(len, written)) <= _LONGEST_REMEMBERED
        found = (_remembered_parts if is_short else _parts)(written)
        doc = doc_comment(lines, chunk.start, chunk.start + found[0][1].whole.end_line)
        return ((kind, chunk.start, parts.placed(chunk.start, doc)) for kind, parts in found)


class PapDocument(EditableDocument):
    def label(self, kind: Kind, index: int) -> str | None:
        return self.items.labels.on(self.items.of_kind(kind).lines[index])

    def labelled(self, label: str) -> Iterator[Statement]:
        for line in compress(self.items.labels.lines, map(label.__eq__, self.items.labels.values)):
            yield from self.statements(line, line)

    def spelling(self, atom: str) -> str:
        return print_name(atom)

    def needle(self, atom: str) -> str:
        return atom.partition('"')[0].partition("\\")[0]

    def tokens(self, line: int) -> Sequence[Token]:
        text = self.lines[line]
        return (_short_line_tokens if len(text) <= _LONGEST_SHORT_LINE else _long_line_tokens)(text)

    def _name_boundaries(self, as_part: bool) -> tuple[list[str], str]:
        return super()._name_boundaries(as_part) if as_part else ([r"\w", r"\w\."], r"\.?\w")


new_reader, new_document = PapReader, PapDocument


def _parts(lines: Sequence[str]) -> list[tuple[Kind, Parts]]:
    """The parts of a chunk's valid statement, with spans that count from its first line."""
    tokens = next(each for each in split_statements(lines, Budget()) if isinstance(each, list))
    parsed = next(parse_statement(tokens, lines, Budget()))
    assert isinstance(parsed, ParsedEntries)
    found, label = [], parsed.label.span if parsed.label else None
    for kind, _, written, weight in parsed.members:
        formula, number = span_of(written), weight.span if weight else None
        is_mode = parsed.keyword == "modes" and kind == "hypothesis"
        whole = formula.to(number or formula) if is_mode else span_of(tokens)
        found.append((kind, Parts(whole, formula, occurrences(written), label, number)))
    return found


# After each edit the editor asks where the same statements are: the evidence and the chosen hypotheses.
_remembered_parts = lru_cache(maxsize=8192)(_parts)
_LONGEST_REMEMBERED = 500


def parse_chunk(lines: Sequence[str], budget: Budget) -> _Chunk:
    label, values = None, list[tuple[str, object]]()
    diagnostics: list[SourceDiagnostic] = []
    found = chain.from_iterable(
        [each] if isinstance(each, Rejected) else parse_statement(each, lines, budget)
        for each in split_statements(lines, budget)
    )
    for parsed in found:
        if isinstance(parsed, Rejected):
            diagnostics.append(parsed.diagnostic)
            if len(diagnostics) > MAX_ERRORS:
                break
        elif isinstance(parsed, ParsedEntries):
            label = parsed.label.value if parsed.label else None
            values += [(member.kind, member.entry) for member in parsed.members]
            # Whether each of these is a parameter depends on the block around it.
            weights = (member.weight for member in parsed.members)
            values += [("other", each) for each in weights if each and each.parameter is not None]
        else:
            values.append(("instance" if isinstance(parsed, Instance) else "other", parsed))
    if len(values) == 1:
        return values[0][0], label, values[0][1], tuple(diagnostics)
    return "", label, values, tuple(diagnostics)
