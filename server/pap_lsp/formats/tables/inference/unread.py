"""The doubts about tables that no `include` line reads: further down the sheet, or on other sheets."""

from collections.abc import Iterator, Sequence

from pap_lsp.formats.document import Note, SettingsFix
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import MOST_LISTED, listed, quoted
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.inference.header import likeliest_header
from pap_lsp.formats.tables.inference.sheets import Located
from pap_lsp.formats.tables.inference.titles import title_of
from pap_lsp.formats.tables.sheet import Sheet


def unread_tables(
    book: Book, found: Sequence[Located], settings: ImportSettings, chosen: Sequence[Located]
) -> Iterator[Note]:
    """Of the sheets `found` with these settings, the first is read. `chosen` has that of every include."""
    own, *others = found
    if not own.sections:
        return
    yield from _further_down(own, settings, chosen)
    place, name, noun = own.sections[0].found.place, quoted(own.sheet.name or ""), book.noun
    only = SettingsFix(f"Read only {name}", settings._replace(sheet=own.sheet.name))
    used = {each.sheet.name for each in chosen}
    unread = (each.sheet.name for each in others if each.has_symptoms)
    if names := [name or "" for name in unread if name not in used]:
        rest = f"{noun}s {listed(names, quoted)} have" if names[1:] else f"{noun} {quoted(names[0])} has"
        fixes = (
            SettingsFix(f"Read {quoted(each)} too", settings._replace(sheet=each), adds_line=True)
            for each in names[:MOST_LISTED]
        )
        yield place.doubt(f"Only the {noun} {name} is read. The {rest} faults too.", *fixes, only)
    # A longer list of failure modes, whose symptoms were not found, may well be the main table.
    size, known = sum(len(each.rows) for each in own.sections), used | {each.sheet.name for each in others}
    for sheet in book.sheets if settings.sheet is None else ():
        if sheet.name not in known and sum(map(bool, sheet.rows)) > size + 1 and _lists_failure_modes(sheet):
            message = (
                f"{quoted(sheet.name or '')} has more failure modes, but no column of symptoms was found."
            )
            yield place.doubt(message, only)
            break


def _further_down(own: Located, settings: ImportSettings, chosen: Sequence[Located]) -> Iterator[Note]:
    sections = (section for each in chosen if each.sheet is own.sheet for section in each.sections)
    read = {section.found.header.rows.stop for section in sections if section.is_meant}
    for found in (section.found for section in own.sections):
        if (rows := found.header.rows).stop not in read:
            message = f"The table under row {rows.stop} is not read, since its columns have other titles."
            added = ImportSettings(sheet=settings.sheet, header=rows.start + 1)
            fix = SettingsFix("Read that table too", added, adds_line=True)
            yield found.place.doubt(message, fix)


def _lists_failure_modes(sheet: Sheet) -> bool:
    header = likeliest_header(sheet, ImportSettings())
    return header is not None and any(title_of(text).has("failure mode") for text in header.titles)
