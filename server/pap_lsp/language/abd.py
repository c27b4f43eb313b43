"""Reads `.abd` and `.wcnf`: weighted DIMACS clauses, and `m` lines of manifestations."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from pap_lsp.language.costs import read_cost
from pap_lsp.language.limits import MAX_ERRORS
from pap_lsp.language.printing import excerpt
from pap_lsp.language.reading import (
    LONGEST_PLAIN_LINE,
    STEPS_BETWEEN_CHECKS,
    Located,
    Lookup,
    NotPlain,
    new_compound,
)
from pap_lsp.language.spans import FILE_START, Fault, Rejected, Span, replacement
from pap_lsp.language.statements import Kind, Occurrence, Parts
from pap_lsp.language.table import Column, Table
from pap_solver.budget import Budget
from pap_solver.formula import Compound, Formula
from pap_solver.problem import Cost, Hypothesis

_WORD = re.compile(r"[^\s\ufeff]+")
_LITERAL = re.compile(r"([-+]?)0*+([1-9][0-9]*+)")
_HEADER = re.compile(r"(?ai:p (wcnf|cnf)) [0-9]+ 0*([0-9]{1,30})(?: (\S+))?")
_HEADER_FORMS = "'p wcnf VARIABLES CLAUSES TOP' or 'p cnf VARIABLES CLAUSES'"


class _Header(NamedTuple):
    is_weighted: bool = True
    top: Cost | None = None
    clauses: int = 0


_Word: TypeAlias = tuple[str, Span]
_Found: TypeAlias = tuple[Kind, Any, Parts]


def _read_header(line: str) -> _Header:
    """Spans count from the header's own line."""
    span = Span(0, 0, 0, len(line))
    if match := _HEADER.fullmatch(" ".join(line.lstrip("\ufeff").split(maxsplit=5))):
        is_weighted = match[1].lower() == "wcnf"
        top = read_cost(match[3], span) if match[3] and is_weighted else None
        if not match[3] or top is not None:
            return _Header(is_weighted, top, int(match[2]))
    raise Rejected(f"The header must read {_HEADER_FORMS}.", span)


def _find_header(lines: Sequence[str]) -> _Header:
    """The header, if a sound one comes before the clauses."""
    for line in lines:
        initial = line.lstrip("\ufeff").lstrip()[:1].lower()
        if initial == "p":
            try:
                return _read_header(line)
            except Rejected:
                break
        if initial not in ("", "c", "m"):
            break
    return _Header()


def _literal(word: str) -> Formula:
    if not (match := _LITERAL.fullmatch(word)):
        raise NotPlain
    return Compound("not", ("x" + match[2],)) if match[1] == "-" else "x" + match[2]


class AbdReader:
    def __init__(self, lines: Sequence[str]) -> None:
        is_weighted, top, _ = _find_header(lines)
        self.dialect: Hashable = ("abd", is_weighted, top)
        self._is_weighted, self._top = is_weighted, top
        self._literal = Lookup(_literal).__getitem__
        self._cost = Lookup(lambda word: _cost(word, top, FILE_START)).__getitem__
        self._clauses: dict[str, Any] = {}
        self.remembered = 0

    def starts_afresh(self, lines: Sequence[str], line: int) -> bool:
        above = lines[line - 1]
        words = above.rsplit(maxsplit=2)
        ends_clause = len(words) > 1 and words[-1] == "0" and bool(_LITERAL.fullmatch(words[-2]))
        return ends_clause and not any(letter in above for letter in "cCpP%#/")

    def read(self, lines: Sequence[str], start: int, stop: int, table: Table, budget: Budget) -> None:
        clauses, plain = self._clauses, self._plain
        add_rule, add_line = table.rules.values.append, table.rules.lines.append
        resume = start
        for number in range(start, stop):
            if number < resume:
                continue
            if number % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
            line = lines[number]
            if (value := clauses.get(line)) is None:
                try:
                    value = clauses[line] = plain(line)
                except (NotPlain, Rejected):
                    resume = self._read_slowly(lines, number, stop, table, budget)
                    continue
                self.remembered += len(line)
            if isinstance(value, Hypothesis):
                table.hypotheses.add(value, number)
            else:
                add_rule(value)
                add_line(number)

    def _plain(self, line: str) -> Formula | Hypothesis:
        """The fast path, for a line that holds one whole clause."""
        if len(line) > LONGEST_PLAIN_LINE or len(words := line.split()) < 2 or words.pop() != "0":
            raise NotPlain
        cost = self._cost(words.pop(0)) if self._is_weighted else 1
        literals = tuple(map(self._literal, words))
        clause = literals[0] if len(literals) == 1 else new_compound(Compound, ("or", literals, 0))
        return clause if cost is None else Hypothesis(clause, cost)

    def _read_slowly(self, lines: Sequence[str], start: int, stop: int, table: Table, budget: Budget) -> int:
        """Read up to the first line end between clauses, and give the number of the next line."""
        for found in self._scan(lines, start, stop, budget):
            if isinstance(found, int):
                return found
            if isinstance(found, Fault):
                table.add_fault(found.placed("", -start), start)
            elif isinstance(found, Span):
                table.others.add(None, found.line)
            else:
                table.of_kind(found[0]).add(found[1], found[2].whole.line)
        return stop

    def _scan(
        self, lines: Sequence[str], start: int, stop: int, budget: Budget
    ) -> Iterator[_Found | Fault | Span | int]:
        """Statements, faults, the span of each header, and each line that starts between clauses."""
        words: list[_Word] = []
        for number in range(start, stop):
            for position, match in enumerate(_WORD.finditer(lines[number])):
                if position % STEPS_BETWEEN_CHECKS == 0:
                    budget.check()
                word, span = match[0].lower(), Span(number, match.start(), number, match.end())
                if word == "c" or (position == 0 and word[0] == "c"):
                    break
                if word[0] in "%#/":
                    marker = span._replace(end_column=span.column + (2 if word.startswith("//") else 1))
                    fix = replacement("Start the comment with 'c'", marker, "c ")
                    yield Fault("syntax", "In this format a comment starts with 'c'.", marker, fix)
                    break
                is_header = position == 0 and word[0] == "p"
                if words and (is_header or word in ("m", "h")):
                    yield _unfinished(words, "")
                    words = []
                if is_header:
                    yield span
                    break
                words.append((match[0], span))
                if word == "0" and (len(words) > 1 or not self._is_weighted):
                    try:
                        yield from self._statements(words)
                    except Rejected as rejection:
                        yield rejection.fault
                    words = []
            if not words:
                yield number + 1
        if words:
            yield _unfinished(words, " The file may be cut short.")

    def _statements(self, words: Sequence[_Word]) -> list[_Found]:
        """What one clause or `m` line states, given its words up to its 0."""
        (first, first_span), whole = words[0], words[0][1].to(words[-1][1])
        is_marked = first.lower() in ("m", "h")
        has_weight = self._is_weighted and not is_marked
        cost = None if is_marked else _cost(first, self._top, first_span) if has_weight else 1
        literals, atoms = [], []
        for word, span in words[is_marked or has_weight : -1]:
            try:
                literals.append(literal := self._literal(word))
            except NotPlain:
                message = f"{excerpt(word)} is not a literal, which is a whole number such as 7 or -7."
                raise Rejected(message, span) from None
            atoms.append(Occurrence(str(literal if isinstance(literal, str) else literal.args[0]), span))
        if first.lower() == "m":
            pairs = zip(literals, atoms, strict=True)
            return [("manifestation", each, Parts(atom.span, atom.span, (atom,))) for each, atom in pairs]
        clause = literals[0] if len(literals) == 1 else Compound("or", tuple(literals))
        formula_span = atoms[0].span.to(atoms[-1].span) if atoms else whole
        parts = Parts(whole, formula_span, tuple(atoms))
        if cost is None:
            return [("rule", clause, parts)]
        return [
            ("hypothesis", Hypothesis(clause, cost), parts._replace(cost=first_span if has_weight else None))
        ]

    def finish(self, lines: Sequence[str], table: Table) -> Table:
        """Judge the headers."""
        faults = Column(table.faults.values.copy(), table.faults.lines.copy())
        clauses = len(table.rules.lines) + len(table.hypotheses.lines)
        first = min([*table.others.lines[:1], *table.rules.lines[:1], *table.hypotheses.lines[:1]], default=0)
        for line in table.others.lines[: MAX_ERRORS + 1]:
            span = Span(0, 0, 0, len(lines[line]))
            try:
                header = _read_header(lines[line])
                if line != first or header != _find_header(lines):
                    raise Rejected("A file has one header, which comes before its clauses.", span)
                if clauses < header.clauses and not table.faults.lines:
                    message = (
                        f"The header declares {header.clauses:,} clauses, but the file has {clauses:,}. "
                        "It may be cut short."
                    )
                    raise Rejected(message, span, code="truncated")
            except Rejected as rejection:
                faults.add(rejection.fault, line)
        return table._replace(faults=faults)

    def label(self, table: Table, kind: Kind, index: int) -> str | None:
        return f"h{index + 1}" if kind == "hypothesis" else None

    def locate(self, lines: Sequence[str], start: int, stop: int, table: Table) -> Iterator[Located]:
        for found in self._scan(lines, start, stop, Budget()):
            if not isinstance(found, int | Fault | Span):
                yield found[0], found[2].whole.line, found[2]

    def needle(self, atom: str) -> str:
        return atom[1:]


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


def _unfinished(words: Sequence[_Word], cause: str) -> Fault:
    return Fault("syntax", f"This clause has no 0 at its end.{cause}", words[0][1].to(words[-1][1]))
