"""One sheet under one `include` line's settings: inferred where they are silent, and then read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import SettingsFix
from pap_lsp.formats.tables.book import Book
from pap_lsp.formats.tables.grid import Sheet
from pap_lsp.formats.tables.inference.doubts import Doubts
from pap_lsp.formats.tables.inference.proposal import Proposal, propose
from pap_lsp.formats.tables.inference.sections import Section
from pap_lsp.formats.tables.reading.table import Table, doubts_of, overlong_rows, read_table
from pap_lsp.formats.tables.remarks import DOUBT, Refusal, Remark
from pap_lsp.formats.tables.summary import weights_in_words
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget


@dataclass(frozen=True)
class Interpretation:
    """What came of one section. `base` has the settings that lead to it, over which a mapping is written."""

    section: Section
    base: ImportSettings
    errors: Sequence[Remark]
    proposal: Proposal | None = None
    table: Table | None = None
    column_doubts: Sequence[Remark] = ()
    other_doubts: Sequence[Remark] = ()
    fixes: list[SettingsFix] = field(default_factory=list)


def interpret(
    book: Book, sheet: Sheet, section: Section, settings: ImportSettings, is_first: bool, budget: Budget
) -> Interpretation:
    header = section.found.header
    base = settings._replace(
        sheet=sheet.name if len(book.sheets) > 1 else settings.sheet,
        header=settings.header if is_first else header.rows[0] + 1,
    )
    overlong = list(
        islice(overlong_rows(book, header.rows[-1], len(header.titles), section.rows), MAX_ERRORS + 1)
    )
    if overlong and overlong[0].code != DOUBT:
        return Interpretation(section, base, overlong)
    proposal = None
    try:
        proposal = propose(sheet, section, settings)
        table = read_table(book, sheet, proposal.mapping, section.rows, budget)
    except Refusal as refusal:
        return Interpretation(section, base, [refusal.remark], proposal)
    doubts, fixes = Doubts(proposal, settings, base), []
    if proposal.offer:
        fixes.append(doubts.fix(f"Weigh the faults: {weights_in_words(proposal.offer)}", proposal.offer))
    if (written := doubts.fix("Write down how the table is read", proposal.mapping)).settings != settings:
        fixes.append(written)
    others = [*doubts.of_cells(), *overlong, *doubts_of(table)]
    return Interpretation(section, base, table.errors, proposal, table, doubts.of_columns(), others, fixes)
