"""Reads a workbook's cells as text. As a program, it takes the file's bytes and gives its pickled answer."""

import datetime
import io
import pickle
import sys
from itertools import chain
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from pap_lsp.formats.tables.grid import GridPlace, Merge, Row, Sheet, tidy, trimmed
from pap_lsp.formats.tables.workbooks.ods import MEDIA_TYPE, survey_ods
from pap_lsp.formats.tables.workbooks.package import Package
from pap_lsp.formats.tables.workbooks.refusals import locked, other_kind, too_many_cells
from pap_lsp.formats.tables.workbooks.survey import Survey
from pap_lsp.formats.tables.workbooks.xlsx import WORKBOOK_PART, survey_xlsx
from pap_lsp.source import limits
from pap_lsp.source.archives import too_large
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.limits import MAX_FILE_BYTES
from pap_lsp.source.spans import FILE_START

_OTHER_PACKAGES = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "index/document.iwa": "a Numbers document",
    "content.xml": "an OpenDocument file that is no spreadsheet",
}
# Excel's escape for a carriage return, which a program that copied the cell may have left in its text.
_CARRIAGE_RETURN = "_x000D_"


def read_sheets(data: bytes) -> list[Sheet]:
    surveys = _survey(data)
    if sum(survey.height * survey.width for survey in surveys) > limits.MAX_TABLE_CELLS:
        raise too_many_cells()
    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    by_name = {survey.name: survey for survey in surveys}
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            # The survey does not know the code page of a name in an Excel 95 file.
            survey = by_name.get(about.name) or surveys[index]
            rows = _rows(workbook.get_sheet_by_index(index).to_python(skip_empty_area=False), survey)
            sheets.append(Sheet(about.name, rows, _merges(survey), about.visible != SheetVisibleEnum.Visible))
    if sum(sum(map(len, chain.from_iterable(sheet.rows))) for sheet in sheets) > MAX_FILE_BYTES:
        raise Rejected(too_large("The text of this workbook").message, FILE_START, code="limit")
    return sheets


def _survey(data: bytes) -> list[Survey]:
    if not data.startswith(b"PK"):
        # Few files need olefile, which takes as long to load as a small workbook takes to read.
        from pap_lsp.formats.tables.workbooks.xls import survey_xls  # noqa: PLC0415

        return survey_xls(data)
    package = Package(data)
    if WORKBOOK_PART in package.parts:
        return survey_xlsx(package)
    if package.read("mimetype").startswith(MEDIA_TYPE):
        return survey_ods(package)
    kinds = (kind for part, kind in _OTHER_PACKAGES.items() if part in package.parts)
    raise other_kind(next(kinds, "a zip archive that is no workbook"))


def _rows(values: list[list[Any]], survey: Survey) -> list[Row]:
    for row, column in survey.percentages:
        if row < len(values) and column < len(values[row]) and type(values[row][column]) in (int, float):
            values[row][column] = _text(values[row][column] * 100) + "%"
    for (row, column), text in survey.stand_ins.items():
        values.extend([] for _ in range(row + 1 - len(values)))
        cells = values[row]
        cells.extend([""] * (column + 1 - len(cells)))
        if cells[column] == "":
            cells[column] = text
    return [() if cells.count("") == len(cells) else trimmed(list(map(_text, cells))) for cells in values]


def _text(value: object) -> str:
    if isinstance(value, str):
        return tidy(value.replace(_CARRIAGE_RETURN, " "))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        # Spreadsheets keep 15 digits. Those after them are noise from binary arithmetic.
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds")
    return str(value)


def _merges(survey: Survey) -> list[Merge]:
    """Cut down to the cells in use, since whole rows and columns can be merged."""
    merges = [
        Merge(first, GridPlace(min(last.row, survey.height - 1), min(last.column, survey.width - 1)))
        for first, last in survey.merges
        if 0 <= first.row <= last.row and 0 <= first.column <= last.column
        if first.row < survey.height and first.column < survey.width
    ]
    area = sum((last.row - first.row + 1) * (last.column - first.column + 1) for first, last in merges)
    if area > limits.MAX_TABLE_CELLS:
        raise too_many_cells()
    return merges


def _answer(data: bytes) -> list[Sheet] | SourceDiagnostic:
    """Any other failure ends the program, which its parent takes for damage."""
    try:
        return read_sheets(data)
    except Rejected as rejection:
        return rejection.diagnostic
    except PasswordError:
        return locked().diagnostic


if __name__ == "__main__":
    pickle.dump(_answer(sys.stdin.buffer.read()), sys.stdout.buffer)
