"""Tables to hypotheses and rules. Rows that name one fault add up, across sheets and files too."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from pap_lsp.formats.importing import DocumentBuilder
from pap_lsp.formats.notation import excerpt, quote, quoted
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.formats.statements import Occurrence, Parts
from pap_lsp.formats.tables.grid import CellFlaw, GridPlace, Sheet, cell, letters_of
from pap_lsp.formats.tables.page import Page, span_at
from pap_lsp.formats.tables.rows import RowContent
from pap_lsp.formats.tables.table import Table
from pap_lsp.formats.tables.vocabulary import is_nothing, is_text, title_of
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.escaping import printable
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import Related, Span
from pap_solver.budget import Budget
from pap_solver.formula import and_, implies

# More than a hover has room for.
_MOST_VALUES_DOCUMENTED = 10


class Target(NamedTuple):
    """The document that one file's statements and diagnostics go to."""

    path: str
    page: Page
    builder: DocumentBuilder

    def span(self, sheet: Sheet, place: GridPlace) -> Span:
        return span_at(self.page.spans(sheet, place.row), place.column)

    def report(self, sheet: Sheet, flaw: CellFlaw, related: tuple[Related, ...] = ()) -> None:
        if len(self.builder.diagnostics) <= MAX_ERRORS:
            self.builder.report(
                SourceDiagnostic(flaw.code, flaw.message, self.span(sheet, flaw.place), related=related)
            )


class _Mention(NamedTuple):
    """A row that names a fault."""

    target: Target
    table: Table
    entry: RowContent

    @property
    def line(self) -> int:
        return self.target.page.line(self.table.sheet, self.entry.row)

    @property
    def weight_place(self) -> GridPlace:
        assert self.table.columns.weighting
        return GridPlace(self.entry.row, self.table.columns.weighting.column)

    @property
    def weight(self) -> str:
        """As in "probability '2%'"."""
        assert self.table.columns.weighting
        text = cell(self.table.sheet.rows[self.entry.row], self.weight_place.column)
        return f"{self.table.columns.weighting.measure} {excerpt(text)}"


@dataclass(slots=True)
class _Fault:
    mentions: list[_Mention] = field(default_factory=list)
    symptoms: set[str] = field(default_factory=set)


def add_statements(tables: Sequence[tuple[Target, Table]], budget: Budget) -> None:
    """Each row that brings a fault new symptoms is a rule, so that a diagnostic leads to the very row."""
    faults: dict[str, _Fault] = {}
    for target, table in tables:
        for count, entry in enumerate(table.entries):
            if not count % STEPS_BETWEEN_CHECKS:
                budget.check()
            if (fault := faults.get(entry.fault)) is None:
                fault = faults[entry.fault] = _Fault()
            fault.mentions.append(mention := _Mention(target, table, entry))
            if new := [name for name in entry.symptoms if name not in fault.symptoms and name != entry.fault]:
                fault.symptoms.update(new)
                rule = implies(entry.fault, and_(*new) if len(new) > 1 else new[0])
                target.builder.add("rule", rule, mention.line, partial(_rule_parts, mention, new))
    for name, fault in faults.items():
        budget.check()
        _add_hypothesis(name, fault.mentions)


def _add_hypothesis(name: str, mentions: list[_Mention]) -> None:
    first = mentions[0]
    add = partial(
        first.target.builder.add, "hypothesis", name, first.line, partial(_hypothesis_parts, mentions)
    )
    weighed = [each for each in mentions if each.entry.weight is not None]
    if not weighed:
        _report_missing_weight(name, mentions)
        add()
        return
    _report_disagreement(name, weighed)
    weighting, weight = weighed[0].table.columns.weighting, weighed[0].entry.weight
    assert weighting and weight is not None
    if weighting.measure == "cost":
        add(cost=weight)
    else:
        add(probability=weight)


def _report_missing_weight(name: str, mentions: list[_Mention]) -> None:
    for each in mentions:
        # A row with a flaw may be the one that has the weight.
        if (weighting := each.table.columns.weighting) and not each.table.flaws:
            message = (
                f"{quoted(name)} has no {weighting.measure}, though other faults have. "
                f'Fill this cell in, or include the table with {weighting.measure} "" to ignore the column.'
            )
            each.target.report(each.table.sheet, CellFlaw(message, each.weight_place))
            return


def _report_disagreement(name: str, weighed: list[_Mention]) -> None:
    first = weighed[0]
    other = next((each for each in weighed if _worth(each) != _worth(first)), None)
    if other is None:
        return
    earlier = str(first.weight_place)
    if first.table.sheet is not other.table.sheet:
        earlier += " of another sheet" if first.target is other.target else " of another file"
    message = (
        f"{quoted(name)} has the {other.weight} here, but the {first.weight} in cell {earlier}. "
        f"Make them agree, or tell the rows apart{_distinction(first, other)}."
    )
    related = Related(
        first.target.path, first.target.span(first.table.sheet, first.weight_place), "Its first weight"
    )
    other.target.report(other.table.sheet, CellFlaw(message, other.weight_place), (related,))


def _worth(mention: _Mention) -> object:
    weighting = mention.table.columns.weighting
    return weighting and weighting.measure, mention.entry.weight


def _distinction(first: _Mention, other: _Mention) -> str:
    """The setting that would make two faults of these rows. An FMEA often has a row for each cause."""
    if first.table is not other.table:
        return ""
    header, rows = first.table.columns.header, first.table.sheet.rows
    differing = [
        column
        for column in first.table.columns.others
        if cell(header.titles, column) and is_text(cell(rows[other.entry.row], column))
        if cell(rows[first.entry.row], column) != cell(rows[other.entry.row], column)
    ]
    if not differing:
        return ""
    extra = min(differing, key=lambda column: title_of(header.titles[column]).fault is None)
    return " by including the table with fault " + ", ".join(
        printable(quote(header.titles[at])) for at in (*header.fault, extra)
    )


def _rule_parts(mention: _Mention, symptoms: list[str]) -> Parts:
    spans, whole, fault = _places(mention)
    occurrences = (Occurrence(name, span_at(spans, mention.entry.symptoms[name])) for name in symptoms)
    return Parts(whole, whole, (fault, *occurrences))


def _hypothesis_parts(mentions: list[_Mention]) -> Parts:
    first = mentions[0]
    spans, whole, fault = _places(first)
    weight = None if first.entry.weight is None else span_at(spans, first.weight_place.column)
    return Parts(whole, fault.span, (fault,), None, weight, _documentation(mentions))


def _places(mention: _Mention) -> tuple[list[Span], Span, Occurrence]:
    """Of the row's cells, the whole row, and its fault."""
    spans = mention.target.page.spans(mention.table.sheet, mention.entry.row)
    fault = Occurrence(mention.entry.fault, span_at(spans, mention.table.columns.header.fault[-1]))
    return spans, spans[0].to(spans[-1]), fault


def _documentation(mentions: list[_Mention]) -> str:
    """A line for each other column, with the values that it has in the fault's rows."""
    values: dict[str, dict[str, None]] = {}
    for _, table, entry in mentions:
        for column in table.columns.others:
            if not is_nothing(text := cell(table.sheet.rows[entry.row], column)):
                title = cell(table.columns.header.titles, column) or f"Column {letters_of(column)}"
                values.setdefault(title, {})[text] = None
    lines = []
    for title, texts in values.items():
        shown, hidden = list(texts)[:_MOST_VALUES_DOCUMENTED], len(texts) - _MOST_VALUES_DOCUMENTED
        lines.append(f"{title}: {' | '.join(shown)}" + (f" | and {hidden:,} more" if hidden > 0 else ""))
    return "\n".join(lines)
