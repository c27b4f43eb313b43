"""Turns tables into hypotheses and rules. Rows that name one fault add up, across sheets and files too."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from pap_lsp.formats.notation import excerpt, quote, quoted
from pap_lsp.formats.reading import paced
from pap_lsp.formats.statements import Occurrence, Parts
from pap_lsp.formats.tables.grid import GridPlace, cell
from pap_lsp.formats.tables.mapping import WeightKind
from pap_lsp.formats.tables.page import span_at
from pap_lsp.formats.tables.reading.catalogue import details_of
from pap_lsp.formats.tables.reading.table import EQUAL_PRIOR, FaultRow, Table, by_fault
from pap_lsp.formats.tables.reading.weights import rarities
from pap_lsp.formats.tables.vocabulary import is_text
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Related
from pap_solver.budget import Budget
from pap_solver.fault_model import Assumable, UncertainRule
from pap_solver.formula import Formula, and_, atoms_of, implies
from pap_solver.problem import Cost


def add_statements(tables: Sequence[Table], budget: Budget) -> None:
    faults = by_fault(tables)
    ranked = (row for table in tables if table.mapping.ties is not None for row in table.entries)
    rarity, unknown = rarities((row.fault, row.likelihood) for row in ranked if row.likelihood)
    all_incidents = sum(len(table.entries) for table in tables if table.mapping.frequencies)
    for name, rows in paced(faults.items(), budget):
        _add_rules(name, rows)
        prior = None
        if all_incidents and (incidents := [row for row in rows if row.table.mapping.frequencies]):
            _add_frequencies(name, incidents)
            prior = Fraction(len(incidents), all_incidents)
        hypothesis = _hypothesis(name, rows, prior, rarity.get(name, unknown))
        rows[0].table.page.add("hypothesis", hypothesis, rows[0].line, _hypothesis_parts, *rows)


def _add_rules(fault: str, rows: list[FaultRow]) -> None:
    """Each row that brings a fault new symptoms is a rule, so that a diagnostic leads to the very row."""
    sure, uncertain = {fault}, set()
    for row in rows:
        if row.table.mapping.frequencies:
            continue
        if new := [name for name in row.symptoms if name not in sure and name not in row.chances]:
            sure.update(new)
            _add_rule(row, and_(*new) if len(new) > 1 else new[0])
        for name, chance in row.chances.items():
            if name not in sure and (name, chance) not in uncertain:
                uncertain.add((name, chance))
                _add_rule(row, name, chance)


def _add_frequencies(fault: str, incidents: list[FaultRow]) -> None:
    """Laplace's rule of succession keeps a symptom that was always seen from being certain."""
    counts = Counter([name for row in incidents for name in row.symptoms if name != fault])
    for row in incidents:
        for name in row.symptoms:
            if count := counts.pop(name, 0):
                _add_rule(row, name, Fraction(count + 1, len(incidents) + 2))


def _add_rule(row: FaultRow, symptoms: Formula, chance: Cost | None = None) -> None:
    rule = implies(row.fault, symptoms)
    entry = rule if chance is None else UncertainRule(rule, chance)
    row.table.page.add("rule", entry, row.line, _rule_parts, row, symptoms)


def _hypothesis(name: str, rows: list[FaultRow], prior: Cost | None, rarity: int) -> Assumable:
    """`prior` is the fault's share of all incidents, if its table is a log of them."""
    if weighed := [row for row in rows if row.weight is not None]:
        weight = weighed[0].weight or 0
        # An FMEA ranks each cause of a failure mode, and the mode is as likely as its likeliest cause.
        if len(weighed) > 1 and all(_kind(row) == "occurrence" for row in weighed):
            weight = max(row.weight or 0 for row in weighed)
        elif len(weighed) > 1:
            _report_disagreement(weighed)
        if _kind(weighed[0]) == "cost":
            return Assumable(name, weight, rarity=rarity)
        return Assumable(name, weight, "probability")
    if prior is None and rows[0].table.has_equal_priors:
        prior = EQUAL_PRIOR
    if prior is None and (lacking := next(filter(_kind, rows), None)):
        _report_missing_weight(lacking)
        # A weight of the right kind keeps the one blank cell from being reported twice.
        prior = None if _kind(lacking) == "cost" else EQUAL_PRIOR
    if prior is None:
        return Assumable(name, rarity=rarity)
    return Assumable(name, prior, "probability", rarity=rarity)


def _kind(row: FaultRow) -> WeightKind | None:
    return weight.kind if (weight := row.table.mapping.weight) else None


def _share(row: FaultRow) -> int | None:
    """The column of the share that goes into the row's weight, if one does."""
    return row.table.mapping.share if _kind(row) == "rate" else None


def _weight_place(row: FaultRow) -> GridPlace:
    """The cell of the row's weight, or of its share if that is blank."""
    assert row.table.mapping.weight
    if (share := _share(row)) is not None and not row.text(share):
        return GridPlace(row.row, share)
    return GridPlace(row.row, row.table.mapping.weight.column)


def _weight_in_words(row: FaultRow) -> str:
    if (share := _share(row)) is not None:
        return f"share {excerpt(row.text(share))} of its rate"
    return f"{_kind(row)} {excerpt(row.text(_weight_place(row).column))}"


def _report_missing_weight(row: FaultRow) -> None:
    # A row with an error may be the one that has the weight.
    if row.table.errors:
        return
    kind, place = _kind(row), _weight_place(row)
    noun, is_found = "share" if place.column == _share(row) else kind, kind in ("cost", "probability")
    advice = f'include the table with {kind} "" to ignore the column' if is_found else f"leave '{kind}' out"
    message = f"{quoted(row.fault)} has no {noun}, though other faults have. Fill this cell in, or {advice}."
    row.table.page.report_cell(row.table.sheet, place.error(message))


def _report_disagreement(weighed: list[FaultRow]) -> None:
    first = weighed[0]
    if (other := next((row for row in weighed if _worth(row) != _worth(first)), None)) is None:
        return
    page, place = first.table.page, _weight_place(first)
    earlier = str(place)
    if first.table.sheet is not other.table.sheet:
        earlier += " of another sheet" if page is other.table.page else " of another file"
    message = (
        f"{quoted(first.fault)} has the {_weight_in_words(other)} here, but the {_weight_in_words(first)} "
        f"in cell {earlier}. Make them agree, or tell the rows apart{_distinction(first, other)}."
    )
    related = Related(page.path, page.span(first.table.sheet, *place), "Its first weight")
    other.table.page.report_cell(other.table.sheet, _weight_place(other).error(message), related)


def _worth(row: FaultRow) -> object:
    return _kind(row) == "cost", row.weight


def _distinction(first: FaultRow, other: FaultRow) -> str:
    """The setting that would make two faults of these rows. An FMEA often has a row for each cause."""
    mapping = first.table.mapping
    titled = (at for at in first.table.other_columns if cell(mapping.header.titles, at))
    differing = [at for at in titled if is_text(other.text(at)) and first.text(at) != other.text(at)]
    if first.table is not other.table or not differing:
        return ""
    # The cause stands soon after the failure, and a row's number before it.
    extra = min(differing, key=lambda column: (column < mapping.failure, abs(column - mapping.failure)))
    names = (printable(quote(mapping.header.name_of(column))) for column in (*mapping.fault, extra))
    return f" by including the table with fault {', '.join(names)}"


def _rule_parts(row: FaultRow, symptoms: Formula) -> Parts:
    spans = row.table.page.spans(row.table.sheet, row.row)
    columns = {row.fault: row.table.mapping.failure} | {
        name: row.symptoms[name] for name in atoms_of(symptoms)
    }
    whole = min(spans).to(max(spans))
    return Parts(whole, whole, tuple(Occurrence(name, span_at(spans, at)) for name, at in columns.items()))


def _hypothesis_parts(*rows: FaultRow) -> Parts:
    first, spans = rows[0], rows[0].table.page.spans(rows[0].table.sheet, rows[0].row)
    fault = Occurrence(first.fault, span_at(spans, first.table.mapping.failure))
    weight = None if first.weight is None else span_at(spans, _weight_place(first).column)
    doc = "\n".join(map(": ".join, details_of(rows)))
    return Parts(min(spans).to(max(spans)), fault.span, (fault,), None, weight, doc)
