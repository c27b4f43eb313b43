"""The whole mapping of one section: what the settings say, and what is inferred where they are silent."""

from collections import Counter, defaultdict
from typing import NamedTuple

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.tables.grid import cell
from pap_lsp.formats.tables.inference.columns import Columns, roles_of
from pap_lsp.formats.tables.inference.header import widened
from pap_lsp.formats.tables.inference.sections import Section
from pap_lsp.formats.tables.inference.weights import weighed
from pap_lsp.formats.tables.lists import items_of
from pap_lsp.formats.tables.mapping import ColumnMapping
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.source.diagnostics import Rejected

# With fewer rows to a fault than this, a table is a list of its symptoms and not a log of incidents.
_INCIDENTS_PER_FAULT = 5


class Proposal(NamedTuple):
    """`offer` is the mapping with the weights that must be asked for, if the table has any.

    `step` is a column that would tell like-named faults apart, and is not in their names. `passed_over` says
    what some columns hold, whose titles promised symptoms or weights.
    """

    settings: ImportSettings
    mapping: ColumnMapping
    columns: Columns
    offer: ColumnMapping | None
    step: int | None
    passed_over: dict[int, str]


def propose(sheet: Sheet, section: Section, settings: ImportSettings) -> Proposal:
    """Raises `Rejected`."""
    rows = [sheet.rows[row] for row in section.rows]
    header = widened(section.found.header, sheet, max(map(len, (section.found.header.titles, *rows))))
    columns = Columns(header, rows)
    mapping = roles_of(columns, settings)
    promising = [column for column, title in columns.titles.items() if title.is_symptom]
    if not (mapping and mapping.shown):
        raise _no_symptoms(columns, promising, section.found.failure)
    step = None if settings.fault or settings.frequencies else _step(mapping, columns)
    # The names of faults that have a component are those of earlier releases.
    if step is not None and len(mapping.fault) == 1:
        mapping, step = mapping.with_step(step), None
    first, failure = columns.title(mapping.fault[0]), columns.title(mapping.failure)
    follows_symptoms = bool(mapping.symptom) and max(mapping.symptom) < mapping.failure
    mapping = mapping._replace(
        split=tuple(columns.required(settings.split) if settings.split else _lists(mapping, columns)),
        action=tuple(columns.required(settings.action) if settings.action else _actions(mapping, columns)),
        has_component=len(mapping.fault) > 1 and bool(first.component or not (first.fault or first.is_step)),
        has_remedies_for_faults=failure.is_remedy,
        is_guide=follows_symptoms and (failure.is_cause or failure.is_remedy),
    )
    if stray := [at for at in mapping.split if at not in (mapping.failure, *mapping.symptom)]:
        raise header.place(stray[0]).error("Only the symptoms and the last fault column can be split.")
    passed_over: dict[int, str] = {}
    mapping, offer = weighed(mapping, columns, settings, passed_over)
    if not (offer or mapping.weight or mapping.frequencies) and _is_log(mapping, columns):
        offer = mapping._replace(frequencies=True, ties=None, share=None)
    used = set(mapping.decisive)
    passed_over |= {at: columns.holding(at) for at in promising if columns.holding(at) != "text"}
    passed_over = {at: passed_over[at] for at in passed_over if at not in used}
    return Proposal(settings, mapping, columns, offer, step, passed_over)


def _no_symptoms(columns: Columns, promising: list[int], failure: int) -> Rejected:
    header = columns.header
    if not columns.has_names(failure) and columns.tally(failure):
        return header.place(failure).error(f"The column {header.quoted(failure)} holds no names of faults.")
    lack = "other column holds symptoms: either their names, or marks such as x under their names."
    if not promising:
        return header.place(failure).error(f"No {lack}")
    message = f"The column {header.quoted(promising[0])} holds {columns.holding(promising[0])}, and no {lack}"
    return header.place(promising[0]).error(message)


def _step(mapping: ColumnMapping, columns: Columns) -> int | None:
    """The column that tells most like-named faults apart. A cause is the same under any."""
    if columns.title(mapping.failure).is_cause:
        return None
    titles = {at: columns.title(at) for at in columns.other_than(mapping.decisive)}
    steps = [at for at, title in titles.items() if title.is_step or (title.component and not title.english)]
    parted = {at: _faults_parted(mapping, columns, at) for at in steps if len(columns.tally(at)) > 1}
    best = max(parted, key=lambda at: (parted[at] > 0, columns.has_names(at), parted[at]), default=None)
    return best if best is not None and parted[best] else None


def _faults_parted(mapping: ColumnMapping, columns: Columns, step: int) -> int:
    """How many more faults there would be with this column in their names, of those that differ."""
    shown, failure = mapping.shown, mapping.failure
    names = list(zip(*(_filled_down(columns, column) for column in mapping.fault), strict=True))
    repeated = {name for name, count in Counter(names).items() if count > 1}
    rows_of: dict[tuple[str, ...], dict[str, list[int]]] = defaultdict(dict)
    for number, text in enumerate(_filled_down(columns, step) if repeated else ()):
        if names[number] in repeated and cell(columns.rows[number], failure):
            rows_of[names[number]].setdefault(text, []).append(number)

    def symptoms(rows: list[int]) -> frozenset[tuple[int, str]]:
        return frozenset((at, text) for row in rows for at in shown if (text := cell(columns.rows[row], at)))

    alike = (steps for steps in rows_of.values() if len(steps) > 1)
    kinds = (set(filter(None, map(symptoms, steps.values()))) for steps in alike)
    return sum(len(each) - 1 for each in kinds if each)


def _filled_down(columns: Columns, column: int) -> list[str]:
    above = ""
    return [above := (row[column] if column < len(row) else "") or above for row in columns.rows]


def _lists(mapping: ColumnMapping, columns: Columns) -> list[int]:
    """Under a plural title, causes are lists. Symptoms are lists by comma if the pieces recur."""
    title, texts = columns.title(mapping.failure), columns.tally(mapping.failure)
    has_lists = title.is_cause and title.is_plural and any(len(items_of(text)) > 1 for text in texts)
    return sorted(
        [mapping.failure] * has_lists + [at for at in mapping.symptom if _has_comma_lists(columns, at)]
    )


def _has_comma_lists(columns: Columns, column: int) -> bool:
    title = columns.title(column)
    if not (title.has("symptom") and (title.is_plural or not title.english)):
        return False
    lists = {text: items_of(text, by_comma=True) for text in columns.tally(column)}
    with_commas = sum(len(items) > len(items_of(text)) for text, items in lists.items())
    counts = Counter(item.casefold() for items in lists.values() for item in items)
    return 2 * with_commas >= len(lists) and max(counts.values(), default=0) > 1


def _actions(mapping: ColumnMapping, columns: Columns) -> list[int]:
    actions = [at for at in columns.other_than(mapping.decisive) if columns.title(at).is_action]
    return columns.header.visible(columns.with_text(actions))


def _is_log(mapping: ColumnMapping, columns: Columns) -> bool:
    """Whether each row is an incident: there are many to a fault, and they show more than one symptom."""
    failure = mapping.failure
    faults, named = len(columns.tally(failure)), columns.count(failure, bool)
    is_repeated = faults > 1 and named == len(columns.rows) and named >= _INCIDENTS_PER_FAULT * faults
    is_fmea = any(title.has("effect", "cause") for at, title in columns.titles.items() if at != failure)
    return is_repeated and len(mapping.fault) == 1 and not is_fmea and not mapping.is_guide
