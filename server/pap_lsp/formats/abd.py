"""Reads `.abd` and `.wcnf`: weighted DIMACS clauses, and `m` lines of manifestations."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from pap_lsp.formats.clauses import ClauseReader, PlainLine, check_clause_length
from pap_lsp.formats.editable import EditableDocument
from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.notation import excerpt, read_cost
from pap_lsp.formats.reading import LocatedParts, Lookup, NotPlain, new_compound, paced
from pap_lsp.formats.statements import Kind, Occurrence, Parts, Statement
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import FILE_START, Span, replacement
from pap_solver.budget import Budget
from pap_solver.fault_model import Assumable
from pap_solver.formula import Compound, Formula
from pap_solver.problem import Cost

_WORD = re.compile(r"[^\s\ufeff]+")
_LITERAL = re.compile(r"([-+]?)0*+([1-9][0-9]*+)")

_Found: TypeAlias = tuple[Kind, Any, Parts]


def _literal(word: str) -> Formula:
    if not (match := _LITERAL.fullmatch(word)):
        raise NotPlain
    sign, number = match.groups()
    return new_compound(Compound, ("not", ("x" + number,), 0)) if sign == "-" else "x" + number


class AbdReader(ClauseReader[_Found | Span]):
    """Scanning gives each statement with its parts, and for a header only its span."""

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__()
        self._is_weighted, self._top, _ = find_header(lines)
        self.dialect = "abd", self._is_weighted, self._top
        self._literal = Lookup(_literal).__getitem__
        self._cost = Lookup(partial(_cost, top=self._top, span=FILE_START)).__getitem__

    def starts_chunk(self, lines: Sequence[str], line: int) -> bool:
        above = lines[line - 1]
        words = above.rsplit(maxsplit=2)
        ends_clause = len(words) > 1 and words[-1] == "0" and bool(_LITERAL.fullmatch(words[-2]))
        return ends_clause and not any(letter in above for letter in "cCpP%#/")

    def _plain(self, line: str) -> PlainLine:
        if len(words := line.split()) < 2 or words.pop() != "0":
            raise NotPlain
        cost = self._cost(words.pop(0)) if self._is_weighted else 1
        literals = tuple(map(self._literal, words))
        clause = literals[0] if len(literals) == 1 else new_compound(Compound, ("or", literals, 0))
        return (clause, ()) if cost is None else (None, (Assumable(clause, cost),))

    def _add(self, clause: _Found | Span, items: ItemTable) -> None:
        if isinstance(clause, Span):
            items.others.add(None, clause.line)
        else:
            items.of_kind(clause[0]).add(clause[1], clause[2].whole.line)

    def _unfinished(self, words: Sequence[Occurrence], cause: str) -> SourceDiagnostic:
        span = words[0].span.to(words[-1].span)
        return SourceDiagnostic("syntax", f"This clause has no 0 at its end.{cause}", span)

    def _scan_line(
        self, line: str, number: int, words: list[Occurrence], budget: Budget
    ) -> Iterator[_Found | Span | SourceDiagnostic]:
        for position, match in paced(enumerate(_WORD.finditer(line)), budget):
            word, span = match[0].lower(), Span(number, match.start(), number, match.end())
            if word == "c" or (position == 0 and word[0] == "c"):
                return
            if word[0] in "%#/":
                marker = span._replace(end_column=span.column + (2 if word.startswith("//") else 1))
                fix = replacement("Start the comment with 'c'", marker, "c ")
                raise Rejected("In this format a comment starts with 'c'.", marker, fix)
            is_header = position == 0 and word[0] == "p"
            if words and (is_header or word in ("m", "h")):
                yield self._unfinished(words, "")
                words.clear()
            if is_header:
                yield span
                return
            is_first = not words and (self._is_weighted or word in ("m", "h"))
            if is_first and word != "m":
                _cost(word, self._top, span)
            elif not is_first and word != "0" and not _LITERAL.fullmatch(word):
                raise Rejected(f"{excerpt(match[0])} is not a literal: a whole number such as 7 or -7.", span)
            words.append(Occurrence(word, span))
            check_clause_length(len(words), span)
            if word == "0" and not is_first:
                yield from self._statements(words)
                words.clear()

    def _statements(self, words: Sequence[Occurrence]) -> Iterator[_Found]:
        """What one clause or `m` line states, given its words up to its 0."""
        first, whole = words[0], words[0].span.to(words[-1].span)
        has_prefix = self._is_weighted or first.name in ("m", "h")
        literals = tuple(self._literal(word.name) for word in words[has_prefix:-1])
        atoms = tuple(Occurrence("x" + word.lstrip("+-0"), span) for word, span in words[has_prefix:-1])
        if first.name == "m":
            for literal, atom in zip(literals, atoms, strict=True):
                yield "manifestation", literal, Parts(atom.span, atom.span, (atom,))
            return
        clause = literals[0] if len(literals) == 1 else Compound("or", literals)
        parts = Parts(whole, atoms[0].span.to(atoms[-1].span) if atoms else whole, atoms)
        if not has_prefix:
            yield "hypothesis", Assumable(clause), parts
        elif (cost := self._cost(first.name)) is None:
            yield "rule", clause, parts
        else:
            yield "hypothesis", Assumable(clause, cost), parts._replace(cost=first.span)

    def finish(self, lines: Sequence[str], items: ItemTable) -> ItemTable:
        return items.with_diagnostics(list(_header_diagnostics(lines, items)))

    def locate(self, lines: Sequence[str], chunk: range, items: ItemTable) -> Iterator[LocatedParts]:
        for found in self._clauses(lines, chunk):
            if not isinstance(found, Span):
                yield found[0], found[2].whole.line, found[2]


class AbdDocument(EditableDocument):
    """The number 7 is the atom `x7`, and the first soft clause has the label `h1`."""

    def label(self, kind: Kind, index: int) -> str | None:
        return f"h{index + 1}" if kind == "hypothesis" else None

    def labelled(self, label: str) -> Iterator[Statement]:
        if match := re.fullmatch(r"h([1-9][0-9]{0,17})", label):
            yield from self.hypotheses[int(match[1]) - 1 : int(match[1])]

    def spelling(self, atom: str) -> None:
        """Atoms are written as numbers, so there is no name to complete."""

    def needle(self, atom: str) -> str:
        return atom[1:]

    def _name_boundaries(self, as_part: bool) -> tuple[list[str], str]:
        """A number may have leading zeros."""
        return ["[1-9]"], "[0-9]"


new_reader, new_document = AbdReader, AbdDocument


def _cost(word: str, top: Cost | None, span: Span) -> Cost | None:
    """The cost of a clause that starts with this word, or None if it is a rule."""
    if word == "h":
        return None
    if (weight := read_cost(word, span)) is None:
        hint = " Use a decimal point, not a comma." if "," in word else ""
        raise Rejected(
            f"A clause starts with its weight, a number that is not negative, or with 'h' or 'm'. "
            f"This one starts with {excerpt(word)}.{hint}",
            span,
        )
    return None if top is not None and weight >= top else weight


_HEADER = re.compile(r"(?ai:p (wcnf|cnf)) [0-9]+ 0*([0-9]{1,30})(?: (\S+))?")
_HEADER_FORMS = "'p wcnf VARIABLES CLAUSES TOP' or 'p cnf VARIABLES CLAUSES'"


class DimacsHeader(NamedTuple):
    is_weighted: bool = True
    top: Cost | None = None
    clauses: int = 0


def _read_header(line: str, span: Span) -> DimacsHeader:
    if match := _HEADER.fullmatch(" ".join(line.lstrip("\ufeff").split(maxsplit=5))):
        is_weighted = match[1].lower() == "wcnf"
        top = read_cost(match[3], span) if match[3] and is_weighted else None
        if not match[3] or top is not None:
            return DimacsHeader(is_weighted, top, int(match[2]))
    raise Rejected(f"The header must read {_HEADER_FORMS}.", span)


def find_header(lines: Sequence[str]) -> DimacsHeader:
    """The header, if a valid one comes before the clauses."""
    for line in lines:
        initial = line.lstrip("\ufeff").lstrip()[:1].lower()
        if initial == "p":
            with suppress(Rejected):
                return _read_header(line, FILE_START)
        if initial not in ("", "c", "m"):
            break
    return DimacsHeader()


def _header_diagnostics(lines: Sequence[str], items: ItemTable) -> Iterator[SourceDiagnostic]:
    """What is wrong with the `p` lines, which the item table has in `others`."""
    clauses = len(items.rules.lines) + len(items.hypotheses.lines)
    for position, line in enumerate(items.others.lines[: MAX_ERRORS + 1]):
        span = Span(line, 0, line, len(lines[line]))
        try:
            header = _read_header(lines[line], span)
        except Rejected as rejection:
            yield rejection.diagnostic
            continue
        if position or items.rules.between(0, line) or items.hypotheses.between(0, line):
            yield SourceDiagnostic("syntax", "A file has one header, which comes before its clauses.", span)
        elif items.diagnostics.lines:
            continue
        elif header != find_header(lines):
            yield SourceDiagnostic("syntax", "The header must come before this file's manifestations.", span)
        elif clauses < header.clauses:
            message = f"The header declares {header.clauses:,} clauses, but the file has {clauses:,}."
            yield SourceDiagnostic("truncated", f"{message} It may be cut short.", span)
