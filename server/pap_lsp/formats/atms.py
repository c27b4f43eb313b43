"""Reads `.atms`: Horn rules such as `a, B -> c.`, in which a name with a capital is a hypothesis."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.clauses import ClauseReader, PlainLine, check_clause_length
from pap_lsp.formats.editable import EditableDocument
from pap_lsp.formats.item_table import Column, ItemTable
from pap_lsp.formats.notation import excerpt, normalize
from pap_lsp.formats.reading import LocatedParts, Lookup, NotPlain, new_compound, paced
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

# A side is a rule's body or head, with the hypotheses in it.
_Side: TypeAlias = tuple[Formula, tuple[str, ...]]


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
    return name, (name,) if _is_hypothesis(name) else ()


def _plain_body(names: Lookup[_Side], text: str) -> _Side:
    atoms, hypotheses = zip(*map(names.__getitem__, text.split(",")), strict=True)
    return _conjunction(atoms), sum(hypotheses, ())


def _plain_head(text: str) -> _Side:
    name, stop, rest = text.partition(".")
    if not stop or rest.strip() or name.strip() in _GOALS:
        raise NotPlain
    return (FALSE, ()) if _is_false(name.strip()) else _plain_name(name)


class AtmsReader(ClauseReader[_Rule]):
    """Until `finish`, it lists every occurrence of a hypothesis by name, and the goals in `others`."""

    dialect = "atms"

    def __init__(self, lines: Sequence[str]) -> None:
        super().__init__()
        self._bodies = Lookup(partial(_plain_body, Lookup(_plain_name)))
        self._heads = Lookup(_plain_head)
        self._hypothesis = Lookup(Assumable).__getitem__

    def starts_chunk(self, lines: Sequence[str], line: int) -> bool:
        above = lines[line - 1]
        return above.rstrip().endswith(".") and "%" not in above and "#" not in above

    def _scan_line(
        self, line: str, number: int, words: list[Occurrence], budget: Budget
    ) -> Iterator[_Rule | SourceDiagnostic]:
        for position, match in paced(enumerate(_TOKEN.finditer(line)), budget):
            if match[0][0] in "%#":
                break
            token = Occurrence(normalize(match[0]), Span(number, match.start(), number, match.end()))
            if position == 0 and _marks_after(words) == (".",) and token.name != ".":
                yield self._unfinished(words, "")
                words.clear()
            _check_next(words, token)
            words.append(token)
            if token.name == ".":
                *body, head = (each for each in words if each.name not in _MARKS)
                yield _Rule(body, head, words[0].span.to(token.span))
                words.clear()

    def _unfinished(self, words: Sequence[Occurrence], cause: str) -> SourceDiagnostic:
        fixes = () if cause else (replacement("Add '.'", words[-1].span.end, "."),)
        return SourceDiagnostic(
            "syntax", f"This rule has no '.' at its end.{cause}", words[-1].span, fixes=fixes
        )

    def _add(self, clause: _Rule, items: ItemTable) -> None:
        line, body = clause.span.line, tuple(atom.name for atom in clause.body)
        for name in filter(_is_hypothesis, (atom.name for atom in clause.atoms)):
            items.of_kind("hypothesis").add(name, line)
        if clause.is_goal:
            items.others.add(body, line)
        else:
            head = FALSE if _is_false(clause.head.name) else clause.head.name
            items.rules.add(Compound("implies", (_conjunction(body), head)) if body else head, line)

    def _plain(self, line: str) -> PlainLine:
        before, _, after = line.partition("->")
        (head, in_head), (body, in_body) = self._heads[after], self._bodies[before]
        return new_compound(Compound, ("implies", (body, head), 0)), in_body + in_head

    def finish(self, lines: Sequence[str], items: ItemTable) -> ItemTable:
        """Keep each hypothesis once, and turn the goals into manifestations."""
        seen, goals = items.of_kind("hypothesis"), items.others
        first_lines = dict(zip(reversed(seen.values), reversed(seen.lines), strict=True))
        names = dict.fromkeys(seen.values)
        manifestations: Column[Manifestation] = Column()
        if len(goals.values) > 1:
            manifestations.add(Compound("or", tuple(map(_conjunction, goals.values))), goals.lines[0])
        elif goals.values:
            manifestations = Column(list(goals.values[0]), goals.lines * len(goals.values[0]))
        return items._replace(
            hypotheses=Column(list(map(self._hypothesis, names)), list(map(first_lines.__getitem__, names))),
            manifestations=manifestations,
        )

    def locate(self, lines: Sequence[str], chunk: range, items: ItemTable) -> Iterator[LocatedParts]:
        new = {
            items.hypotheses.values[at].formula for at in items.hypotheses.between(chunk.start, chunk.stop)
        }
        for rule in self._clauses(lines, chunk):
            line = rule.span.line
            for atom in rule.atoms:
                if atom.name in new:
                    new.remove(atom.name)
                    yield "hypothesis", line, Parts(atom.span, atom.span, (atom,))
            if rule.is_goal and len(items.others.values) == 1:
                for atom in rule.body:
                    yield "manifestation", line, Parts(atom.span, atom.span, (atom,))
            else:
                kind: Kind = "manifestation" if rule.is_goal else "rule"
                yield kind, line, Parts(rule.span, rule.span, rule.atoms)


new_reader, new_document = AtmsReader, EditableDocument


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
