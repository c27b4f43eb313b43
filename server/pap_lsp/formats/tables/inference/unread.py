"""The doubts about tables that no `include` line reads: further down the sheet, or on other sheets."""

from collections.abc import Iterator, Sequence

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import SettingsFix
from pap_lsp.formats.notation import MOST_LISTED, listed, quoted
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.grid import Sheet
from pap_lsp.formats.tables.inference.sheets import Located, likeliest_header
from pap_lsp.formats.tables.inference.titles import title_of
from pap_lsp.formats.tables.remarks import Remark, doubt


def unread_tables(
    book: Book, found: Sequence[Located], settings: ImportSettings, chosen: Sequence[Located]
) -> Iterator[Remark]:
    """One line's settings read the first sheet `found`. All the file's lines read those `chosen`."""
    own, *others = found
    if not own.sections:
        return
    yield from _further_down(own, settings, chosen)
    first, name = own.sections[0].found, quoted(own.sheet.name or "")
    place = first.header.place(first.failure)
    only = SettingsFix(f"Read only {name}", settings._replace(sheet=own.sheet.name))
    used = {each.sheet.name for each in chosen}
    if names := [
        each.sheet.name or "" for each in others if each.sheet.name not in used and each.has_symptoms
    ]:
        noun = "section" if book.source else "sheet"
        rest = f"{noun}s {listed(names, quoted)} have" if names[1:] else f"{noun} {quoted(names[0])} has"
        fixes = (
            SettingsFix(f"Read {quoted(each)} too", settings._replace(sheet=each), adds_line=True)
            for each in names[:MOST_LISTED]
        )
        yield doubt(f"Only the {noun} {name} is read. The {rest} faults too.", place, *fixes, only)
    # A longer list of failure modes, whose symptoms were not found, may well be the main table.
    size, known = sum(len(each.rows) for each in own.sections), used | {each.sheet.name for each in others}
    for sheet in book.sheets if settings.sheet is None else ():
        if sheet.name not in known and sum(map(bool, sheet.rows)) > size + 1 and _lists_failure_modes(sheet):
            message = (
                f"{quoted(sheet.name or '')} has more failure modes, but no column of symptoms was found."
            )
            yield doubt(message, place, only)
            break


def _further_down(own: Located, settings: ImportSettings, chosen: Sequence[Located]) -> Iterator[Remark]:
    sections = (section for each in chosen if each.sheet is own.sheet for section in each.sections)
    read = {section.found.header.rows.stop for section in sections if section.is_meant}
    for found in (section.found for section in own.sections):
        if (rows := found.header.rows).stop not in read:
            message = f"The table under row {rows.stop} is not read, since its columns have other titles."
            added = ImportSettings(sheet=settings.sheet, header=rows.start + 1)
            fix = SettingsFix("Read that table too", added, adds_line=True)
            yield doubt(message, found.header.place(found.failure), fix)


def _lists_failure_modes(sheet: Sheet) -> bool:
    header = likeliest_header(sheet, ImportSettings())
    return header is not None and any(title_of(text).has("failure mode") for text in header.titles)
