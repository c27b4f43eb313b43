"""Tables to hypotheses and rules. Rows that name one fault add up, across sheets and files too."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import DocumentBuilder
from pap_lsp.formats.notation import excerpt, quote, quoted
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.formats.statements import Occurrence, Parts
from pap_lsp.formats.tables.grid import GridPlace, Sheet, cell
from pap_lsp.formats.tables.mapping import WeightColumn
from pap_lsp.formats.tables.page import Page, span_at
from pap_lsp.formats.tables.reading.catalogue import details_of
from pap_lsp.formats.tables.reading.rows import FaultRow
from pap_lsp.formats.tables.reading.table import EQUAL_PRIOR, Table
from pap_lsp.formats.tables.reading.weights import rarities
from pap_lsp.formats.tables.remarks import Remark
from pap_lsp.formats.tables.vocabulary import is_text
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.escaping import printable
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import Related, Span
from pap_solver.budget import Budget
from pap_solver.formula import and_, implies
from pap_solver.problem import Cost


class Target(NamedTuple):
    """The document that one file's statements and diagnostics go to."""

    path: str
    page: Page
    builder: DocumentBuilder

    def span(self, sheet: Sheet, place: GridPlace) -> Span:
        return span_at(self.page.spans(sheet, place.row), place.column)

    def report(self, sheet: Sheet, error: Remark, related: tuple[Related, ...] = ()) -> None:
        if len(self.builder.diagnostics) <= MAX_ERRORS:
            span = self.span(sheet, error.place)
            self.builder.report(SourceDiagnostic(error.code, error.message, span, related=related))

    def warn(self, sheet: Sheet, doubt: Remark, settings: ImportSettings) -> None:
        self.builder.doubt(self.span(sheet, doubt.place), doubt.message, settings, doubt.fixes)


class _Mention(NamedTuple):
    """A row that names a fault."""

    target: Target
    table: Table
    entry: FaultRow

    @property
    def line(self) -> int:
        return self.target.page.line(self.table.sheet, self.entry.row)

    @property
    def weight_column(self) -> WeightColumn:
        assert self.table.mapping.weight
        return self.table.mapping.weight

    @property
    def weight_place(self) -> GridPlace:
        """The cell of its weight, or of its share if that is blank."""
        row, share = self.entry.row, self.table.mapping.share
        if (
            share is not None
            and self.weight_column.kind == "rate"
            and not cell(self.table.sheet.rows[row], share)
        ):
            return GridPlace(row, share)
        return GridPlace(row, self.weight_column.column)

    @property
    def weight_in_words(self) -> str:
        """As in "probability '2%'"."""
        cells, share = self.table.sheet.rows[self.entry.row], self.table.mapping.share
        if share is not None and self.weight_column.kind == "rate":
            return f"share {excerpt(cell(cells, share))} of its rate"
        return f"{self.weight_column.kind} {excerpt(cell(cells, self.weight_column.column))}"

    def add_rule(self, symptoms: list[str], probability: Cost | None = None) -> None:
        rule = implies(self.entry.fault, and_(*symptoms) if len(symptoms) > 1 else symptoms[0])
        self.target.builder.add(
            "rule", rule, self.line, partial(_rule_parts, self, symptoms), probability=probability
        )


def add_statements(tables: Sequence[tuple[Target, Table]], budget: Budget) -> None:
    faults: dict[str, list[_Mention]] = {}
    likelihoods: dict[str, Cost] = {}
    for target, table in tables:
        for entry in table.entries:
            faults.setdefault(entry.fault, []).append(_Mention(target, table, entry))
            if entry.likelihood and (
                entry.fault not in likelihoods or entry.likelihood > likelihoods[entry.fault]
            ):
                likelihoods[entry.fault] = entry.likelihood
    rarity, unknown = rarities(likelihoods)
    incidents = sum(len(table.entries) for _, table in tables if table.mapping.frequencies)
    for count, (name, mentions) in enumerate(faults.items()):
        if not count % STEPS_BETWEEN_CHECKS:
            budget.check()
        counted = [each for each in mentions if each.table.mapping.frequencies] if incidents else []
        _add_rules(
            name, [each for each in mentions if not each.table.mapping.frequencies] if counted else mentions
        )
        if counted:
            _add_frequencies(name, counted)
        _add_hypothesis(
            name, mentions, Fraction(len(counted), incidents) if counted else None, rarity.get(name, unknown)
        )


def _add_rules(fault: str, mentions: list[_Mention]) -> None:
    """Each row that brings a fault new symptoms is a rule, so that a diagnostic leads to the very row."""
    sure, uncertain = {fault}, set()
    for mention in mentions:
        entry = mention.entry
        if new := [name for name in entry.symptoms if name not in sure and name not in entry.chances]:
            sure.update(new)
            mention.add_rule(new)
        for name, chance in entry.chances.items():
            if name not in sure and (name, chance) not in uncertain:
                uncertain.add((name, chance))
                mention.add_rule([name], chance)


def _add_frequencies(fault: str, incidents: list[_Mention]) -> None:
    """Laplace's rule of succession keeps a symptom that was always seen from being certain."""
    counts = Counter([name for each in incidents for name in each.entry.symptoms if name != fault])
    for mention in incidents:
        for name in mention.entry.symptoms:
            if count := counts.pop(name, 0):
                mention.add_rule([name], Fraction(count + 1, len(incidents) + 2))


def _add_hypothesis(name: str, mentions: list[_Mention], share: Cost | None, rarity: int) -> None:
    """`share` is the fault's share of all incidents, if its table is a log of them."""
    first = mentions[0]
    add = partial(
        first.target.builder.add, "hypothesis", name, first.line, partial(_hypothesis_parts, mentions)
    )
    weighed = [each for each in mentions if each.entry.weight is not None]
    if not weighed:
        if share is None and first.table.has_equal_priors:
            share = EQUAL_PRIOR
        if share is None and (
            lacking := next((each for each in mentions if each.table.mapping.weight), None)
        ):
            _report_missing_weight(name, lacking)
            # A weight of the right kind keeps the one blank cell from being reported twice.
            share = None if lacking.weight_column.kind == "cost" else EQUAL_PRIOR
        add(probability=share, rarity=rarity)
        return
    kind, weight = weighed[0].weight_column.kind, weighed[0].entry.weight
    if len(weighed) > 1:
        # An FMEA ranks each cause of a failure mode, and the mode is as likely as its likeliest cause.
        if all(each.weight_column.kind == "occurrence" for each in weighed):
            weight = max(each.entry.weight or 0 for each in weighed)
        else:
            _report_disagreement(name, weighed)
    assert weight is not None
    if kind == "cost":
        add(cost=weight, rarity=rarity)
    else:
        add(probability=weight)


def _report_missing_weight(name: str, mention: _Mention) -> None:
    # A row with an error may be the one that has the weight.
    if not mention.table.errors:
        (kind, column), place = mention.weight_column, mention.weight_place
        noun, is_found = kind if place.column == column else "share", kind in ("cost", "probability")
        advice = (
            f'include the table with {kind} "" to ignore the column' if is_found else f"leave '{kind}' out"
        )
        message = f"{quoted(name)} has no {noun}, though other faults have. Fill this cell in, or {advice}."
        mention.target.report(mention.table.sheet, Remark(message, place))


def _report_disagreement(name: str, weighed: list[_Mention]) -> None:
    first = weighed[0]
    other = next((each for each in weighed if _worth(each) != _worth(first)), None)
    if other is None:
        return
    earlier = str(first.weight_place)
    if first.table.sheet is not other.table.sheet:
        earlier += " of another sheet" if first.target is other.target else " of another file"
    message = (
        f"{quoted(name)} has the {other.weight_in_words} here, but the {first.weight_in_words} "
        f"in cell {earlier}. Make them agree, or tell the rows apart{_distinction(first, other)}."
    )
    span = first.target.span(first.table.sheet, first.weight_place)
    related = Related(first.target.path, span, "Its first weight")
    other.target.report(other.table.sheet, Remark(message, other.weight_place), (related,))


def _worth(mention: _Mention) -> object:
    return mention.weight_column.kind == "cost", mention.entry.weight


def _distinction(first: _Mention, other: _Mention) -> str:
    """The setting that would make two faults of these rows. An FMEA often has a row for each cause."""
    if first.table is not other.table:
        return ""
    mapping, rows = first.table.mapping, first.table.sheet.rows
    differing = [
        column
        for column in first.table.other_columns
        if cell(mapping.header.titles, column) and is_text(cell(rows[other.entry.row], column))
        if cell(rows[first.entry.row], column) != cell(rows[other.entry.row], column)
    ]
    if not differing:
        return ""
    # The cause stands soon after the failure, and a row's number before it.
    extra = min(differing, key=lambda column: (column < mapping.fault[-1], abs(column - mapping.fault[-1])))
    names = (printable(quote(mapping.header.name_of(column))) for column in (*mapping.fault, extra))
    return f" by including the table with fault {', '.join(names)}"


def _rule_parts(mention: _Mention, symptoms: list[str]) -> Parts:
    spans, whole, fault = _places(mention)
    occurrences = (Occurrence(name, span_at(spans, mention.entry.symptoms[name])) for name in symptoms)
    return Parts(whole, whole, (fault, *occurrences))


def _hypothesis_parts(mentions: list[_Mention]) -> Parts:
    first = mentions[0]
    spans, whole, fault = _places(first)
    weight = None if first.entry.weight is None else span_at(spans, first.weight_place.column)
    details = details_of([(table, entry) for _, table, entry in mentions])
    return Parts(whole, fault.span, (fault,), None, weight, "\n".join(map(": ".join, details)))


def _places(mention: _Mention) -> tuple[list[Span], Span, Occurrence]:
    """The spans of the row's cells, the whole row's, and its fault."""
    spans = mention.target.page.spans(mention.table.sheet, mention.entry.row)
    fault = Occurrence(mention.entry.fault, span_at(spans, mention.table.mapping.fault[-1]))
    return spans, min(spans).to(max(spans)), fault
