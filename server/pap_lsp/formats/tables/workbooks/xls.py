"""Surveys a workbook of Excel 95 to 2003: a stream of records in a compound file, as in [MS-XLS]."""

import io
import struct
from collections.abc import Iterator

import olefile

from pap_lsp.formats.tables.grid import GridPlace, Merge
from pap_lsp.formats.tables.workbooks.refusals import damaged, locked, other_kind
from pap_lsp.formats.tables.workbooks.survey import (
    BUILT_IN_PERCENT_FORMATS,
    Survey,
    is_percent_format,
)

_BOF, _EOF, _FILE_PASS, _BOUND_SHEET, _FORMAT, _XF = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _BOOL_ERR, _MUL_RK, _MERGE_CELLS = 0x06, 0x205, 0xBD, 0xE5
_LABEL_SST, _NUMBER, _LABEL, _RK, _RICH_LABEL = 0xFD, 0x203, 0x204, 0x27E, 0xD6
_ONE_CELL = frozenset((_FORMULA, _BOOL_ERR, _LABEL_SST, _NUMBER, _LABEL, _RK, _RICH_LABEL))
_EXCEL_97 = b"\x00\x06"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def survey_xls(data: bytes) -> list[Survey]:
    stream = _workbook_stream(data)
    is_unicode = stream[4:6] == _EXCEL_97
    formats, styles, sheets = set(BUILT_IN_PERCENT_FORMATS), [], []
    for kind, body in _records(stream, 0):
        if kind == _FILE_PASS:
            raise locked()
        if kind == _BOUND_SHEET:
            sheets.append((Survey(_text(body[7:], is_unicode)), int.from_bytes(body[:4], "little")))
        elif kind == _FORMAT and is_percent_format(_text(body[3 + is_unicode :], is_unicode)):
            formats.add(int.from_bytes(body[:2], "little"))
        elif kind == _XF:
            styles.append(int.from_bytes(body[2:4], "little"))
    percent_styles = {style for style, format in enumerate(styles) if format in formats}
    if len({start for _, start in sheets}) < len(sheets):
        raise damaged()
    for survey, start in sheets:
        for kind, body in _records(stream, start):
            _take_record(survey, kind, body, percent_styles)
    return [survey for survey, _ in sheets]


def _workbook_stream(data: bytes) -> bytes:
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


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of one substream, without those of the charts within it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _take_record(survey: Survey, kind: int, body: bytes, percent_styles: set[int]) -> None:
    if kind == _MERGE_CELLS:
        for top, bottom, left, right in struct.iter_unpack("<HHHH", body[2:]):
            survey.merges.append(Merge(GridPlace(top, left), GridPlace(bottom, right)))
    elif kind == _MUL_RK or kind in _ONE_CELL:
        row, first, style = struct.unpack_from("<HHH", body)
        styles = [each for (each,) in struct.iter_unpack("<H4x", body[4:-2])] if kind == _MUL_RK else [style]
        for column, style in enumerate(styles, first):
            survey.reach(row, column)
            if style in percent_styles:
                survey.percentages.add((row, column))
        if kind == _BOOL_ERR and body[7]:
            survey.stand_ins[row, first] = _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            survey.stand_ins[row, first] = _ERRORS.get(body[8], "#N/A")


def _text(data: bytes, is_unicode: bool) -> str:
    """A string that fills the rest of its record. Since Excel 97, a first byte says if it is wide."""
    is_wide = is_unicode and data[:1] == b"\x01"
    return data[is_unicode:].decode("utf-16-le" if is_wide else "latin-1", "replace")
