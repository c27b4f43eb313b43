"""Parses an Office Open XML workbook: .xlsx, or .xlsm, whose macros are never read."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache
from string import digits

from pap_lsp.formats.reading import Lookup
from pap_lsp.formats.tables.grid import UNCALCULATED, GridPlace, column_of, tidy
from pap_lsp.formats.tables.sheet import MOST_COLUMNS, Sheet, Text, TextRun
from pap_lsp.formats.tables.workbooks.number_formats import NumberFormat, number_format, number_text
from pap_lsp.formats.tables.workbooks.package import Attributes, Package, local, new_parser

WORKBOOK_PART = "xl/workbook.xml"
_ESCAPE = re.compile(r"_x(00[0-7][0-9A-Fa-f])_")
_TRUE = ("1", "true")


class _Workbook:
    """What all the sheets refer to. A style goes by its number, as text."""

    def __init__(self, package: Package, settings: dict[str, Attributes]) -> None:
        self.texts = _shared_texts(package)
        styles = {str(at): style for at, style in enumerate(_styles(package))}
        self._formats = {at: format for at, (format, _) in styles.items()}
        self.struck_styles = {at for at, (_, is_struck) in styles.items() if is_struck}
        self._counts_from_1904 = settings.get("workbookPr", {}).get("date1904") in _TRUE
        # Programs that cannot calculate store 0 for each formula, and ask Excel to calculate on loading.
        self.is_uncalculated = settings.get("calcPr", {}).get("fullCalcOnLoad") in _TRUE

    def number_text(self, value: str, style: str) -> str:
        return number_text(float(value), self._formats.get(style, "plain"), self._counts_from_1904)


def read_sheets(package: Package) -> Iterator[Sheet]:
    elements = package.elements(WORKBOOK_PART)
    workbook, links = _Workbook(package, dict(elements)), _links(package, WORKBOOK_PART)
    for tag, about in elements:
        if tag == "sheet" and about.get("id") and (link := links[about["id"]])[0] == "worksheet":
            sheet = Sheet(about["name"], about.get("state", "visible") != "visible")
            _SheetParser(sheet, workbook).parse(package, link[1])
            drawings = (part for kind, part in _links(package, link[1]).values() if kind == "drawing")
            sheet.has_text_boxes = any(b"<a:t>" in package.read(part) for part in drawings)
            yield sheet


def _links(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to."""
    folder, name = posixpath.split(part)
    links = {}
    for tag, each in package.elements(f"{folder}/_rels/{name}.rels"):
        if tag == "Relationship":
            start = "/" if each["Target"].startswith("xl/") else f"/{folder}"
            target = posixpath.normpath(posixpath.join(start, each["Target"])).lstrip("/").lower()
            links[each["Id"]] = posixpath.basename(each.get("Type", "worksheet")), target
    return links


def _styles(package: Package) -> list[tuple[NumberFormat, bool]]:
    """The number format of each style of cell, and whether its font is struck out."""
    codes: dict[str, str] = {}
    fonts: list[bool] = []
    styles: list[tuple[NumberFormat, bool]] = []
    for tag, each in package.elements("xl/styles.xml"):
        if tag == "dxfs" and styles:
            break
        if tag == "numFmt":
            codes[each["numFmtId"]] = each.get("formatCode", "")
        elif tag == "font":
            fonts.append(False)
        elif tag == "strike" and fonts:
            fonts[-1] = each.get("val", "1") in _TRUE
        elif tag == "cellXfs":
            styles.clear()
        elif tag == "xf":
            number, font = each.get("numFmtId", "0"), int(each.get("fontId", 0))
            styles.append((number_format(int(number), codes.get(number)), any(fonts[font : font + 1])))
    return styles


class _TextParser:
    """Reads shared or inline texts, which are runs in several fonts, perhaps with a guide to their sound."""

    def __init__(self) -> None:
        self.texts: list[Text] = []
        self.pieces: list[str] = []
        self._runs: list[TextRun] = []
        self._is_struck: bool | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag) if ":" in tag else tag
        if tag == "t":
            self.pieces.clear()
        elif tag == "rPr":
            self._is_struck = False
        elif tag == "strike":
            self._is_struck = attributes.get("val", "1") in _TRUE

    def end(self, tag: str) -> None:
        tag = local(tag) if ":" in tag else tag
        if tag == "t":
            self._runs.append(TextRun(_unescaped("".join(self.pieces)), self._is_struck))
            self._is_struck = None
        elif tag == "rPh":
            del self._runs[-1:]
        elif tag == "si" or tag == "is":
            runs, self._runs = self._runs, []
            self.texts.append(tidy(runs[0].text) if len(runs) == 1 and runs[0].is_struck is None else runs)


def _shared_texts(package: Package) -> list[Text]:
    texts, part = _TextParser(), "xl/sharedstrings.xml"
    if part in package.parts:
        package.parse(part, new_parser(texts.start, texts.end, texts.pieces.append))
    return texts.texts


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _SheetParser:
    """A row or cell that does not give its place follows the one before.

    A cell is stored when the next element starts. A handler for the ends of elements would double the calls.
    """

    def __init__(self, sheet: Sheet, workbook: _Workbook) -> None:
        self._sheet, self._workbook, self._inline = sheet, workbook, _TextParser()
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._has_value = self._has_formula = False
        self._pieces = self._inline.pieces
        self._columns = Lookup(column_of)
        # Equal numbers then share one string.
        self._number_text = cache(workbook.number_text)
        self._parser = new_parser(self._start, text=self._pieces.append)

    def parse(self, package: Package, part: str) -> None:
        package.parse(part, self._parser)
        self._start("", {})

    def _start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            # Extensions have a prefix too, and names of their own such as xm:f.
            tag = "" if tag.startswith(("xm:", "xdr:")) else local(tag)
        if tag == "v":
            self._pieces.clear()
            self._has_value = True
            return
        if tag == "is":
            self._parser.StartElementHandler, self._parser.EndElementHandler = self._inline.start, self._end
            return
        if self._has_value or self._has_formula:
            self._store("".join(self._pieces) if self._has_value else "")
        if tag == "c":
            self._cell = attributes
            if reference := attributes.get("r"):
                self._column = self._columns[letters := reference.rstrip(digits)]
                self._row = int(reference[len(letters) :]) - 1
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                self._sheet.hidden_rows.add(self._row)
        elif tag == "f":
            self._has_formula = True
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            first, last = max(int(attributes["min"]), 1), min(int(attributes["max"]), MOST_COLUMNS)
            self._sheet.hidden_columns.update(range(first - 1, last))
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            self._sheet.merges.append((_place(corners[0]), _place(corners[-1])))

    def _end(self, tag: str) -> None:
        """Within an inline text, its own parser gets the elements, until the text ends."""
        self._inline.end(tag)
        if self._inline.texts:
            self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, None
            self._put(self._inline.texts.pop())

    def _store(self, value: str) -> None:
        kind = self._cell.get("t", "n")
        if kind == "s":
            self._put(self._workbook.texts[int(value)] if value.strip() else "")
        elif kind == "n":
            value = value.strip()
            if self._has_formula and (not value or (self._workbook.is_uncalculated and not float(value))):
                self._put(UNCALCULATED)
            else:
                self._put(value and self._number_text(value, self._cell.get("s", "0")))
        elif kind == "b":
            self._put("TRUE" if value.strip() in _TRUE else "FALSE")
        else:
            self._put(tidy(_unescaped(value)))

    def _put(self, text: Text) -> None:
        self._has_value = self._has_formula = False
        is_struck = self._cell.get("s", "0") in self._workbook.struck_styles
        self._sheet.put(self._row, self._column, text, is_struck)


def _place(reference: str) -> GridPlace:
    letters = reference.rstrip(digits)
    return GridPlace(int(reference[len(letters) :]) - 1, column_of(letters))
