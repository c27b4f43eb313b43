"""The hint that says how a table was understood, and what of it was left out.

It leaves unsaid what the `include` line says already.
"""

from collections.abc import Iterator, Sequence, Sized

from pap_lsp.formats.document import letters_of
from pap_lsp.formats.import_settings import ImportSettings, print_settings
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.grid import GridPlace, cell
from pap_lsp.formats.tables.inference.proposal import Proposal
from pap_lsp.formats.tables.mapping import MOST_COLUMNS_LISTED, ColumnMapping
from pap_lsp.formats.tables.reading.table import MOST_EXAMPLES, Table, by_fault, rows_in_words
from pap_lsp.formats.weights import HOURS_IN_A_YEAR
from pap_lsp.source.escaping import printable


def summary_of(table: Table, proposal: Proposal, skipped: Sequence[int]) -> str:
    """`skipped` has the rows of legends and the like, which were never read."""
    book, given, symptoms = table.page.book, proposal.settings, table.single_symptoms
    is_written = bool(given.fault and (given.symptom or given.matrix))
    rows = {entry.row for entry in table.entries}
    counts = f"Read {_counted(table.faults, 'fault')} and {_counted(symptoms, 'symptom')}"
    counts += f" from {_counted(rows, 'row')}"
    if table.sheet.name is not None and given.sheet is None:
        counts += f" of the {book.noun} {quoted(table.sheet.name)}"
    place = "" if is_written else f", under the header in row {table.mapping.header.rows.stop}"
    sentences = [f"{counts}{place}.", *_columns(table, proposal, is_written)]
    sentences += _left_out(table, rows, skipped, proposal)
    if not is_written:
        sentences += _surprises(table)
    names = (*table.faults, *symptoms) if book.is_legacy else ()
    if name := next((each for each in names if not each.isascii()), None):
        sentences.append(
            f"The file is not UTF-8, and was read as Windows-1252. If {quoted(name)} looks wrong, "
            "save it as 'CSV UTF-8'."
        )
    return " ".join(sentences)


def weights_in_words(mapping: ColumnMapping) -> str:
    """The settings that ask for a mapping's weights, as they are typed."""
    written = mapping.written(ImportSettings())
    words = ("probability", "rate", "share", "occurrence", "frequencies")
    return printable(print_settings(ImportSettings(**{word: getattr(written, word) for word in words})))


def _counted(items: Sized, noun: str) -> str:
    return f"{len(items):,} {noun}{'s' * (len(items) != 1)}"


def _columns(table: Table, proposal: Proposal, is_written: bool) -> Iterator[str]:
    mapping, given = table.mapping, proposal.settings

    def title(column: int) -> str:
        text = cell(mapping.header.titles, column)
        name = quoted(text) if text else f"column {letters_of(column)}"
        holding = proposal.passed_over.get(column)
        notes = [f"holds {holding}"] * bool(holding) + ["hidden"] * (column in mapping.header.hidden)
        return f"{name} ({', '.join(notes)})" if notes else name

    if not is_written:
        yield f"Faults: {listed(mapping.fault, title)}."
        noun = "chances" if table.has_chances else "marks"
        marks = f"the {noun} under {listed(mapping.matrix, title)}" if mapping.matrix else ""
        yield f"Symptoms: {', and '.join(filter(None, (listed(mapping.symptom, title), marks)))}."
    if mapping.split and not given.split:
        yield f"Each item counts in the lists under {listed(mapping.split, title)}."
    if weight := mapping.weight:
        if not (is_written and getattr(given, weight.kind)):
            yield f"{'Costs' if weight.kind == 'cost' else 'Probabilities'}: {title(weight.column)}."
        if weight.kind == "rate" and mapping.time is None:
            yield f"The mission time is {HOURS_IN_A_YEAR:,} hours."
    elif not (mapping.frequencies or table.has_equal_priors or is_written):
        yield "Each fault costs 1."
    if mapping.ties is not None and not given.ties:
        yield f"Ties go to the likeliest by {title(mapping.ties)}."
    if proposal.offer and not is_written:
        yield f"For probabilities, include the table with: {weights_in_words(proposal.offer)}."
    if mapping.action and not is_written:
        yield f"Repairs: {listed(mapping.action, title)}."
    others = [at for at in table.other_columns if at not in (mapping.ties, mapping.share, *mapping.action)]
    if others and not is_written:
        yield f"Not used, but shown on hover: {listed(others, title, MOST_COLUMNS_LISTED)}."


def _left_out(table: Table, read: set[int], skipped: Sequence[int], proposal: Proposal) -> Iterator[str]:
    sheet, used = table.sheet, {*table.mapping.decisive, *proposal.passed_over}
    if rows := sorted([*skipped, *table.left_out["heading"]]):
        yield f"Skipped as headings or notes: {rows_in_words(rows)}."
    if rows := table.left_out["struck"]:
        yield f"Left out as struck out: {rows_in_words(rows)}."
    struck = [GridPlace(row, at) for row, texts in sheet.struck.items() for at in texts]
    struck = [place for place in struck if place.column not in table.mapping.fault]
    for what, places in (
        ("struck-out text in", [*struck, *sheet.partly_struck]),
        ("values under a merge in", sheet.covered),
    ):
        if places := sorted(place for place in places if place.row in read and place.column in used):
            yield f"Left out: the {what} {listed(places, str)}."
    if rows := sorted(read.intersection(sheet.hidden_rows)):
        yield f"Read, though hidden: {rows_in_words(rows)}."
    if sheet.has_text_boxes:
        yield "Text boxes are left out."


def _surprises(table: Table) -> Iterator[str]:
    """What follows from the rules for names, and may surprise."""
    giving = {entry.fault for entry in table.entries if entry.symptoms}
    if silent := [name for name in table.faults if name not in giving]:
        yield f"Faults with no symptom: {listed(silent, quoted, MOST_EXAMPLES)}."
    if len(table.faults) < len(table.entries) and not table.mapping.frequencies:
        repeated = [name for name, rows in by_fault([table]).items() if len(rows) > 1]
        yield f"Faults on several rows, which add up: {listed(repeated, quoted, MOST_EXAMPLES)}."
    seen = set(table.symptoms)
    if both := [name for name in table.faults if name in seen]:
        names = listed(both, quoted, MOST_EXAMPLES)
        yield f"Both a fault and a symptom, and so able to explain itself: {names}."
