"""Reads a workbook of Excel 95 to 2003 through xlrd."""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import olefile
import xlrd
from xlrd.biffh import XLRDError

from pap_lsp.formats.reading import Lookup
from pap_lsp.formats.tables.grid import GridPlace, tidy
from pap_lsp.formats.tables.refusals import damaged, locked, other_kind
from pap_lsp.formats.tables.sheet import Sheet, Text, TextRun
from pap_lsp.formats.tables.workbooks.number_formats import number_format, number_text
from pap_solver.budget import Budget


def read_sheets(data: bytes, budget: Budget) -> Iterator[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=_workbook_stream(data),
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except XLRDError as error:
        raise (locked() if "encrypted" in str(error) else damaged()) from error
    for index in range(book.nsheets):
        yield _sheet(book, book.sheet_by_index(index), budget)
        book.unload_sheet(index)


def _workbook_stream(data: bytes) -> bytes:
    """olefile opens the container, since xlrd can be led round in circles by a damaged one."""
    with olefile.OleFileIO(io.BytesIO(data)) as compound:
        # A password turns an .xlsx file into a compound file too.
        if compound.exists("EncryptedPackage"):
            raise locked()
        for name in ("Workbook", "Book"):
            if compound.exists(name):
                return compound.openstream(name).read()
        if not compound.listdir():
            raise damaged()
    raise other_kind("an Office document that is no workbook")


def _sheet(book: Any, stored: Any, budget: Budget) -> Sheet:
    sheet, tidied = Sheet(stored.name, bool(stored.visibility)), Lookup(tidy)
    sheet.hidden_columns.update(column for column, about in stored.colinfo_map.items() if about.hidden)
    sheet.hidden_rows.update(row for row, about in stored.rowinfo_map.items() if about.hidden)
    for top, bottom, left, right in stored.merged_cells:
        sheet.merges.append((GridPlace(top, left), GridPlace(bottom - 1, right - 1)))
    for row in range(stored.nrows):
        budget.check()
        for column, (kind, value) in enumerate(
            zip(stored.row_types(row), stored.row_values(row), strict=True)
        ):
            if value == "":
                continue
            style = book.xf_list[stored.cell_xf_index(row, column)]
            text: Text = tidied[value] if kind == xlrd.XL_CELL_TEXT else _text(book, kind, value, style)
            if fonts := stored.rich_text_runlist_map.get((row, column)):
                text = _runs(book, value, fonts)
            sheet.put(row, column, text, bool(book.font_list[style.font_index].struck_out))
    return sheet


def _runs(book: Any, text: str, fonts: list[tuple[int, int]]) -> list[TextRun]:
    """`fonts` says where each font starts."""
    starts = [(0, None), *((at, bool(book.font_list[font].struck_out)) for at, font in fonts), (None, None)]
    return [TextRun(text[start:stop], is_struck) for (start, is_struck), (stop, _) in pairwise(starts)]


def _text(book: Any, kind: int, value: Any, style: Any) -> str:
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#N/A")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value)).upper()
    format = book.format_map.get(style.format_key)
    return number_text(value, number_format(style.format_key, format and format.format_str), book.datemode)
