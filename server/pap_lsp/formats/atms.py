"""Reads `.atms`: Horn rules such as `a, B -> c.`, in which a name with a capital is a hypothesis."""

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.item_table import Column, ItemTable
from pap_lsp.formats.notation import excerpt, normalize
from pap_lsp.formats.reading import (
    LONGEST_PLAIN_LINE,
    STEPS_BETWEEN_CHECKS,
    Located,
    Lookup,
    NotPlain,
    check_clause_length,
    new_compound,
)
from pap_lsp.formats.statements import Kind, Occurrence, Parts
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import Span, replacement
from pap_solver.budget import Budget
from pap_solver.fault_model import Assumable, Manifestation
from pap_solver.formula import FALSE, Compound, Formula

_TOKEN = re.compile(r"[%#].*|->|[^\s\ufeff,.%#>-]+|[^\s\ufeff]", re.DOTALL)
_MARKS = (",", "->", ".")
_GOALS = ("obs", "explain")
_FORM = "A rule reads 'a, b -> c.' and a fact 'a.'"

# A rule's body or head, and the hypotheses in it.
_Side: TypeAlias = tuple[Formula, tuple[Assumable, ...]]


class _Rule(NamedTuple):
    body: list[Occurrence]
    head: Occurrence
    span: Span

    @property
    def is_goal(self) -> bool:
        return self.head.name in _GOALS

    @property
    def atoms(self) -> tuple[Occurrence, ...]:
        return tuple(self.body) if self.is_goal or _is_false(self.head.name) else (*self.body, self.head)


def _is_false(head: str) -> bool:
    return head.lower() == "false"


def _is_name(text: str) -> bool:
    return bool(text) and f"_{text}".isidentifier()


def _is_hypothesis(name: str) -> bool:
    return name[0].isupper()


def _conjunction(names: Sequence[str]) -> Formula:
    return names[0] if len(names) == 1 else new_compound(Compound, ("and", tuple(names), 0))


def _plain_name(text: str) -> _Side:
    if not _is_name(name := normalize(text.strip())):
        raise NotPlain
    return name, (Assumable(name),) if _is_hypothesis(name) else ()


def _plain_body(names: Lookup[_Side], text: str) -> _Side:
    atoms, hypotheses = zip(*map(names.__getitem__, text.split(",")), strict=True)
    return _conjunction(atoms), sum(hypotheses, ())


def _plain_head(text: str) -> _Side:
    name, stop, rest = text.partition(".")
    if not stop or rest.strip() or name.strip() in _GOALS:
        raise NotPlain
    return (FALSE, ()) if _is_false(name.strip()) else _plain_name(name)


def new_reader(lines: Sequence[str]) -> "AtmsReader":
    return AtmsReader()


class AtmsReader:
    """Until `finish`, it lists every occurrence of a hypothesis, and each goal's body in `others`."""

    dialect: Hashable = "atms"

    def __init__(self) -> None:
        self._bodies = Lookup(partial(_plain_body, Lookup(_plain_name)))
        self._heads = Lookup(_plain_head)
        self._rules: dict[str, _Side] = {}
        self.remembered = 0

    def starts_afresh(self, lines: Sequence[str], line: int) -> bool:
        above = lines[line - 1]
        return above.rstrip().endswith(".") and "%" not in above and "#" not in above

    def read(self, lines: Sequence[str], start: int, stop: int, items: ItemTable, budget: Budget) -> None:
        rules, hypotheses = items.rules, items.hypotheses
        resume = start
        for number in range(start, stop):
            if number < resume:
                continue
            if number % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
            line = lines[number]
            if (found := self._rules.get(line)) is None:
                try:
                    found = self._rules[line] = self._plain(line)
                except NotPlain:
                    resume = _read_slowly(lines, number, stop, items, budget)
                    continue
                self.remembered += len(line)
            rules.add(found[0], number)
            for hypothesis in found[1]:
                hypotheses.add(hypothesis, number)

    def _plain(self, line: str) -> _Side:
        """The fast path, for a line that holds one whole rule."""
        if len(line) > LONGEST_PLAIN_LINE:
            raise NotPlain
        before, _, after = line.partition("->")
        (head, in_head), (body, in_body) = self._heads[after], self._bodies[before]
        return new_compound(Compound, ("implies", (body, head), 0)), in_body + in_head

    def finish(self, lines: Sequence[str], items: ItemTable) -> ItemTable:
        """Keep each hypothesis once, and turn the goals into manifestations."""
        seen, goals = items.hypotheses, items.others
        first_lines = dict(zip(reversed(seen.values), reversed(seen.lines), strict=True))
        hypotheses = list(dict.fromkeys(seen.values))
        manifestations: Column[Manifestation] = Column()
        if len(goals.values) > 1:
            manifestations.add(Compound("or", tuple(map(_conjunction, goals.values))), goals.lines[0])
        elif goals.values:
            manifestations = Column(list(goals.values[0]), goals.lines * len(goals.values[0]))
        return items._replace(
            hypotheses=Column(hypotheses, list(map(first_lines.__getitem__, hypotheses))),
            manifestations=manifestations,
        )

    def label(self, items: ItemTable, kind: Kind, index: int) -> str | None:
        return None

    def find_label(self, items: ItemTable, label: str) -> tuple[Kind, int] | None:
        return None

    def locate(self, lines: Sequence[str], start: int, stop: int, items: ItemTable) -> Iterator[Located]:
        new = {items.hypotheses.values[index].formula for index in items.hypotheses.between(start, stop)}
        for rule in _scan(lines, start, stop, Budget()):
            if not isinstance(rule, _Rule):
                continue
            line = rule.span.line
            for atom in rule.atoms:
                if atom.name in new:
                    new.remove(atom.name)
                    yield "hypothesis", line, Parts(atom.span, atom.span, (atom,))
            if rule.is_goal and len(items.others.values) == 1:
                for atom in rule.body:
                    yield "manifestation", line, Parts(atom.span, atom.span, (atom,))
            else:
                yield (
                    "manifestation" if rule.is_goal else "rule",
                    line,
                    Parts(rule.span, rule.span, rule.atoms),
                )

    def needle(self, atom: str) -> str:
        return atom


def _read_slowly(lines: Sequence[str], start: int, stop: int, items: ItemTable, budget: Budget) -> int:
    """Read up to the first line end between rules, and give the number of the next line."""
    for found in _scan(lines, start, stop, budget):
        if isinstance(found, int):
            return found
        if isinstance(found, SourceDiagnostic):
            items.add_diagnostic(found.placed("", -start), start, is_final=found.code == "limit")
            continue
        line, body = found.span.line, tuple(atom.name for atom in found.body)
        for atom in found.atoms:
            if _is_hypothesis(atom.name):
                items.hypotheses.add(Assumable(atom.name), line)
        if found.is_goal:
            items.others.add(body, line)
        else:
            head = FALSE if _is_false(found.head.name) else found.head.name
            items.rules.add(Compound("implies", (_conjunction(body), head)) if body else head, line)
    return stop


def _scan(
    lines: Sequence[str], start: int, stop: int, budget: Budget
) -> Iterator[_Rule | SourceDiagnostic | int]:
    """Rules, diagnostics, and each line that starts between rules. An error costs the rest of its line."""
    tokens: list[Occurrence] = []
    for number in range(start, stop):
        try:
            for position, match in enumerate(_TOKEN.finditer(lines[number])):
                if position % STEPS_BETWEEN_CHECKS == 0:
                    budget.check()
                if match[0][0] in "%#":
                    break
                token = Occurrence(normalize(match[0]), Span(number, match.start(), number, match.end()))
                if position == 0 and _marks_after(tokens) == (".",) and token.name != ".":
                    yield _missing_stop(tokens[-1], "")
                    tokens = []
                _check_next(tokens, token)
                tokens.append(token)
                if token.name == ".":
                    *body, head = (each for each in tokens if each.name not in _MARKS)
                    yield _Rule(body, head, tokens[0].span.to(token.span))
                    tokens = []
        except Rejected as rejection:
            yield rejection.diagnostic
            tokens = []
        if not tokens:
            yield number + 1
    if tokens:
        yield _missing_stop(tokens[-1], " The file may be cut short.")


def _missing_stop(last: Occurrence, cause: str) -> SourceDiagnostic:
    fix = None if cause else replacement("Add '.'", last.span.end, ".")
    return SourceDiagnostic(
        "syntax", f"This rule has no '.' at its end.{cause}", last.span, fixes=(fix,) if fix else ()
    )


def _marks_after(tokens: Sequence[Occurrence]) -> tuple[str, ...]:
    """The marks that may follow this start of a rule. There are none where a name must."""
    if not tokens or tokens[-1].name in _MARKS:
        return ()
    if len(tokens) == 1:
        return _MARKS
    return (".",) if tokens[-2].name == "->" else (",", "->")


def _check_next(tokens: Sequence[Occurrence], token: Occurrence) -> None:
    check_clause_length(len(tokens) + 1, token.span)
    if marks := _marks_after(tokens):
        if token.name not in marks:
            expected = " or ".join(f"'{mark}'" for mark in marks)
            raise Rejected(f"Expected {expected}, not {excerpt(token.name)}. {_FORM}", token.span)
    elif not _is_name(token.name) and (tokens or token.name != "->"):
        raise Rejected(f"{excerpt(token.name)} is not a name of letters, digits and '_'. {_FORM}", token.span)
