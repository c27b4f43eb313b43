"""Describes a table's file, so that an editor can start a model from it and let its user pick the columns."""

import os
from collections.abc import Sequence
from itertools import islice
from typing import Any

from pap_lsp.formats.document import Document, letters_of
from pap_lsp.formats.import_settings import ImportSettings, print_include
from pap_lsp.formats.registry import Imported
from pap_lsp.formats.tables.book import Book, read_book
from pap_lsp.formats.tables.grid import cell
from pap_lsp.formats.tables.importer import link, read_section
from pap_lsp.formats.tables.inference.doubts import Doubts
from pap_lsp.formats.tables.inference.header import likeliest_header
from pap_lsp.formats.tables.inference.proposal import Proposal
from pap_lsp.formats.tables.inference.sheets import Located, locate
from pap_lsp.formats.tables.mapping import ColumnMapping, Header
from pap_lsp.formats.tables.page import Page
from pap_lsp.formats.tables.sheet import Sheet
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.disk import Disk
from pap_solver import Budget

_FAULTS_PREVIEWED = 5
_EXAMPLES = 3
_ROWS_WITH_EXAMPLES = 100
# Nobody picks from a longer list.
_MOST_SHEETS = 50


def describe_file(path: str, target: str, settings: ImportSettings, budget: Budget) -> dict[str, object]:
    """`target` is the path that the new model's `include` line will have."""
    try:
        if not (disk := Disk()).is_regular(path):
            return {"error": "It is not a regular file.", "sheets": []}
        book = read_book(disk.read(path, budget), path, budget)
    except Rejected as rejection:
        return {"error": rejection.diagnostic.message, "sheets": []}
    except (OSError, ValueError) as error:
        return {"error": f"It cannot be read: {getattr(error, 'strerror', None) or error}.", "sheets": []}
    return {"error": None, "sheets": describe(book, target, settings, budget)}


def describe(book: Book, target: str, settings: ImportSettings, budget: Budget) -> list[dict[str, Any]]:
    """Each sheet that has a table, best first. If none has, each sheet with text, for the user to map."""
    name = os.path.basename(target)
    found = locate(book, settings, name, budget)
    if found[0].error and not settings.given:
        others = [sheet for sheet in book.sheets if sheet is not found[0].sheet and any(sheet.rows)]
        found += [locate(book, ImportSettings(each.name), name, budget)[0] for each in others[:_MOST_SHEETS]]
    elif found[0].has_symptoms:
        found = [each for each in found if each.has_symptoms]
    return [_described(book, each, target, settings, budget) for each in found[:_MOST_SHEETS]]


def _described(
    book: Book, located: Located, target: str, given: ImportSettings, budget: Budget
) -> dict[str, Any]:
    sheet, sections = located.sheet, [each for each in located.sections if each.is_meant]
    given = given._replace(sheet=sheet.name if len(book.sheets) > 1 else None)
    header = sections[0].found.header if sections else likeliest_header(sheet, given)
    proposal = table = None
    if sections:
        proposal, table = read_section(Page(target, book, [sheet]), located, sections[0], given, budget)
    # One line cannot map the columns of several tables with different titles.
    for mapping in _candidates(proposal) if proposal and len(sections) == 1 else [None]:
        settings = mapping.written(given) if mapping else given
        (document,) = link([Imported(target, book, (settings,))], budget)
        if not document.diagnostics:
            break
    doubts = [each.message for each in Doubts(proposal, given).of_columns()] if proposal and table else []
    symptoms = document.catalogue.symptoms if document.catalogue else ()
    return {
        "name": sheet.name,
        "hidden": sheet.is_hidden,
        "include": print_include(target, settings),
        "mapping": _as_json(settings, mapping),
        "error": next((each.message for each in document.diagnostics), None),
        "doubts": list(dict.fromkeys([*doubts, *(note.message for note in document.notes if note.is_doubt)])),
        "columnsInDoubt": bool(doubts),
        "columns": _columns(sheet, mapping.header if mapping else header, mapping) if header else [],
        "faultCount": len(document.hypotheses),
        "symptomCount": len(symptoms),
        "preview": _preview(document, set(symptoms)),
    }


def _candidates(proposal: Proposal) -> Sequence[ColumnMapping | None]:
    """A new model takes the weights that the table offers if it can, and tells like-named faults apart."""
    mappings = [proposal.offer, proposal.mapping] if proposal.offer else [proposal.mapping]
    return mappings if proposal.step is None else [each.with_step(proposal.step) for each in mappings]


def _as_json(settings: ImportSettings, mapping: ColumnMapping | None) -> dict[str, object]:
    """A picker ticks columns one by one, so no name here stands for several."""
    words = {word: getattr(settings, word) for word in settings.given if word not in ("time", "scale")}
    for word in ("symptom", "matrix"):
        if mapping and (columns := getattr(mapping, word)):
            words[word] = list(map(mapping.header.name_of, columns))
    return {word: list(value) if isinstance(value, tuple) else value for word, value in words.items()}


def _columns(sheet: Sheet, header: Header, mapping: ColumnMapping | None) -> list[dict[str, object]]:
    roles: dict[int, str] = {}
    if mapping:
        roles = dict.fromkeys(mapping.action, "action") | dict.fromkeys(mapping.decisive, "weight")
        roles |= {at: word for word in ("fault", "symptom", "matrix") for at in getattr(mapping, word)}
    rows = list(islice(filter(None, sheet.rows[header.rows.stop :]), _ROWS_WITH_EXAMPLES))
    width = max(map(len, (header.titles, *rows)))
    examples = [
        [*dict.fromkeys(filter(None, (cell(row, at) for row in rows)))][:_EXAMPLES] for at in range(width)
    ]
    return [
        {"name": header.name_of(at), "letter": letters_of(at), "role": roles.get(at), "examples": texts}
        for at, texts in enumerate(examples)
        if texts or cell(header.titles, at)
    ]


def _preview(document: Document, shown: set[str]) -> list[dict[str, object]]:
    faults = list(islice(document.hypotheses, _FAULTS_PREVIEWED))
    symptoms: dict[object, dict[str, None]] = {each.formula: {} for each in faults}
    for rule in islice(document.rules, 100 * _FAULTS_PREVIEWED):
        fault, *effects = (each.name for each in rule.atoms)
        symptoms.get(fault, {}).update(dict.fromkeys(name for name in effects if name in shown))
    return [
        {"fault": each.formula, "symptoms": list(symptoms[each.formula]), "weight": each.weight}
        for each in faults
    ]
