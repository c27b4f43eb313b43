"""Files that cannot be read as tables. Each has a suffix, a maker, and its error's code and words."""

import struct

from pap_lsp.source import limits
from tests.formats.tables.sheets import edited, ods_of, workbook, zipped

ROWS = [["Fault", "Effect"], ["Leak", "Wet"]]
SHEET = "xl/worksheets/sheet1.xml"


def xlsx_with_rows(rows, cells=ROWS):
    return edited(
        workbook("xlsx", cells), SHEET, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")
    )


def zip_bomb():
    return xlsx_with_rows(b" " * limits.MAX_UNPACKED_WORKBOOK_BYTES)


def with_claimed_size(archive, size):
    data = bytearray(archive)
    # In the central directory, a part's unpacked size is 22 bytes before its name.
    struct.pack_into("<I", data, data.rindex(SHEET.encode()) - 22, size)
    return bytes(data)


def one_long_text_many_times():
    row = b"<row>" + b'<c t="s"><v>0</v></c>' * 100 + b"</row>"
    return xlsx_with_rows(row * 1000, [["x" * 32_000]])


def one_long_text_repeated():
    cell = '<table:table-cell table:number-columns-repeated="1000" office:value-type="string">'
    cell += f"<text:p>{'x' * 32_000}</text:p></table:table-cell>"
    row = f'<table:table-row table:number-rows-repeated="1000">{cell}</table:table-row>'
    return ods_of(f'<table:table table:name="FMEA">{row}</table:table>')


def ods_with_repeats():
    cell = (
        '<table:table-cell table:number-columns-repeated="9999" office:value-type="float" office:value="1"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    return ods_of(f'<table:table table:name="FMEA">{row}</table:table>')


def xls_with(old, new):
    data = workbook("xls", ROWS)
    assert data.count(old) == 1 and len(old) == len(new)
    return data.replace(old, new)


def xls_with_stream(name):
    """The one stream is renamed, with the length that follows its name."""

    def entry(text):
        return text.encode("utf-16-le").ljust(64, b"\0") + struct.pack("<H", 2 * len(text) + 2)

    return xls_with(entry("Workbook"), entry(name))


def label_at(row, column):
    return struct.pack("<HHHH", 0xFD, 10, row, column)


def cut_short(kind):
    data = workbook(kind, ROWS)
    return data[: len(data) // 2]


PAST_LIMITS = {
    "a zip bomb": ("xlsx", zip_bomb, "limit", "Unpacked"),
    "a zip bomb that claims to be small": (
        "xlsx",
        lambda: with_claimed_size(zip_bomb(), 1000),
        "encoding",
        "damaged",
    ),
    "a value in the last cell, .xlsx": (
        "xlsx",
        lambda: xlsx_with_rows(b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
        "limit",
        "reaches to cell XFD1048576",
    ),
    "a value in the last cell, .xls": (
        "xls",
        lambda: xls_with(label_at(1, 1), label_at(65535, 255)),
        "limit",
        "reaches to cell",
    ),
    "repeated cells, .ods": ("ods", ods_with_repeats, "limit", "reaches to cell"),
    "cells, .xlsx": (
        "xlsx",
        lambda: xlsx_with_rows(b"<c/>" * 3 * limits.MAX_TABLE_CELLS),
        "limit",
        "more cells",
    ),
    "one long text many times, .xlsx": ("xlsx", one_long_text_many_times, "limit", "Unpacked"),
    "one long text many times, .ods": ("ods", one_long_text_repeated, "limit", "Unpacked"),
    "XML entities": (
        "xlsx",
        lambda: edited(
            workbook("xlsx", ROWS), SHEET, lambda xml: xml.replace(b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>')
        ),
        "limit",
        "entities",
    ),
    "rows, .csv": ("csv", lambda: b"a\n" * (limits.MAX_TABLE_ROWS + 1), "limit", "more lines"),
    "cells, .csv": ("csv", lambda: (b"a," * 999 + b"\n") * 10_001, "limit", "more cells"),
    "rows, .md": ("md", lambda: b"|\n" * (limits.MAX_TABLE_ROWS + 1), "limit", "more lines"),
    "many tables, .md": (
        "md",
        lambda: "".join(f"|a|{at}|\n|-|-|\n\n" for at in range(3000)).encode(),
        "limit",
        "more cells",
    ),
    "a long cell, .csv": ("csv", lambda: b"Fault,Effect\nLeak," + b"a" * 10**6, "limit", "characters"),
}
UNREADABLE = {
    "a password, .xlsx": ("xlsx", lambda: xls_with_stream("EncryptedPackage"), "encoding", "password"),
    # The record that says how the rest is encrypted takes the place of the second one.
    "a password, .xls": (
        "xls",
        lambda: xls_with(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00"),
        "encoding",
        "password",
    ),
    "a password, .ods": ("ods", lambda: ods_of("", "<manifest:encryption-data/>"), "encoding", "password"),
    "cut short, .xlsx": ("xlsx", lambda: cut_short("xlsx"), "encoding", "damaged"),
    "cut short, .xls": ("xls", lambda: cut_short("xls"), "encoding", "damaged"),
    "cut short, .ods": ("ods", lambda: cut_short("ods"), "encoding", "damaged"),
    "no bytes": ("xlsx", lambda: b"", "encoding", "cut short"),
    "broken XML": ("xlsx", lambda: xlsx_with_rows(b"<row>"), "encoding", "damaged"),
    "a text that is not there": (
        "xlsx",
        lambda: xlsx_with_rows(b'<row r="3"><c r="A3" t="s"><v>99</v></c></row>'),
        "encoding",
        "damaged",
    ),
    "a Word document": ("xlsx", lambda: zipped({"word/document.xml": ""}), "encoding", "a Word document"),
    "an old Word document": ("xls", lambda: xls_with_stream("WordDocument"), "encoding", "no workbook"),
    "a zip archive": ("csv", lambda: zipped({"a.csv": "a"}), "encoding", "a zip archive"),
    "a PDF document": ("csv", lambda: b"%PDF-1.7\n", "encoding", "a PDF document"),
    "a web page": ("xls", lambda: b"<html><table>", "encoding", "a web page"),
    "text": ("xlsx", lambda: b"Fault,Effect\n", "encoding", "is text"),
}
REFUSED = PAST_LIMITS | UNREADABLE
