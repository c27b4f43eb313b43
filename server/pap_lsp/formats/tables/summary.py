"""The hint that says how a table was understood, and what of the file was left out."""

from collections import Counter
from collections.abc import Iterator, Sequence, Sized

from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.grid import Sheet, cell, letters_of
from pap_lsp.formats.tables.header import MOST_COLUMNS_LISTED
from pap_lsp.formats.tables.table import Table

_MOST_EXAMPLES = 3


def summary_of(table: Table, unread: Sequence[Sheet], is_legacy: bool) -> str:
    """`unread` are the other sheets that hold a table, and that the model does not include."""
    faults = dict.fromkeys(entry.fault for entry in table.entries)
    symptoms = dict.fromkeys(name for entry in table.entries for name in entry.symptoms)
    sheet = "" if table.sheet.name is None else f" of the sheet {quoted(table.sheet.name)}"
    sentences = [
        f"Read {_counted(faults, 'fault')} and {_counted(symptoms, 'symptom')} from "
        f"{_counted(table.entries, 'row')}{sheet}, under the header in row {table.columns.header.row + 1}.",
        *_columns(table),
        *_left_out(table, unread),
        *_surprises(table, list(faults), list(symptoms)),
    ]
    if is_legacy and (name := next((each for each in (*faults, *symptoms) if not each.isascii()), None)):
        sentences.append(
            f"The file is not UTF-8, and was read as Windows-1252. If {quoted(name)} looks wrong, "
            "save it as 'CSV UTF-8'."
        )
    return " ".join(sentences)


def _counted(items: Sized, noun: str) -> str:
    return f"{len(items):,} {noun}{'s' * (len(items) != 1)}"


def _columns(table: Table) -> Iterator[str]:
    columns = table.columns
    yield f"Faults: {_titles(table, columns.header.fault)}."
    marks = f"the marks under {_titles(table, columns.marked)}" if columns.marked else ""
    yield f"Symptoms: {', and '.join(filter(None, (_titles(table, columns.named), marks)))}."
    if weighting := columns.weighting:
        weights = "Costs" if weighting.measure == "cost" else "Probabilities"
        yield f"{weights}: {_titles(table, [weighting.column])}."
    else:
        yield "Each fault costs 1."
    if columns.others:
        yield f"Not used, but shown on hover: {_titles(table, columns.others, MOST_COLUMNS_LISTED)}."


def _titles(table: Table, columns: Sequence[int], most: int = 8) -> str:
    def title(column: int) -> str:
        text = cell(table.columns.header.titles, column)
        holding = table.columns.passed_over.get(column)
        name = quoted(text) if text else f"column {letters_of(column)}"
        return f"{name} (holds {holding})" if holding else name

    return listed(columns, title, most)


def _left_out(table: Table, unread: Sequence[Sheet]) -> Iterator[str]:
    if table.skipped:
        rows = listed(table.skipped, lambda row: str(row + 1))
        yield f"Skipped as headings or notes: row{'s' * (len(table.skipped) > 1)} {rows}."
    if unread:
        names = listed([sheet.name or "" for sheet in unread], quoted)
        yield f"Not read, though {'they hold tables' if unread[1:] else 'it holds a table'} too: {names}."
        yield 'To add a sheet, include the file again with sheet "NAME".'


def _surprises(table: Table, faults: list[str], symptoms: list[str]) -> Iterator[str]:
    """What follows from the rules for names, and may change an answer unnoticed."""
    giving = {entry.fault for entry in table.entries if entry.symptoms}
    if silent := [name for name in faults if name not in giving]:
        yield f"Faults with no symptom: {listed(silent, quoted, _MOST_EXAMPLES)}."
    if repeated := [
        name for name, rows in Counter(entry.fault for entry in table.entries).items() if rows > 1
    ]:
        yield f"Faults on several rows, which add up: {listed(repeated, quoted, _MOST_EXAMPLES)}."
    seen = set(symptoms)
    if both := [name for name in faults if name in seen]:
        names = listed(both, quoted, _MOST_EXAMPLES)
        yield f"Both a fault and a symptom, and so able to explain itself: {names}."
    spellings: dict[str, str] = {}
    pairs = [
        f"{quoted(first)} beside {quoted(name)}"
        for name in dict.fromkeys((*faults, *symptoms))
        if (first := spellings.setdefault(name.casefold().rstrip("."), name)) != name
    ]
    if pairs:
        yield f"Kept apart, though spelt almost alike: {listed(pairs, str, _MOST_EXAMPLES)}."
