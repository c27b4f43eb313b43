"""Surveys an Office Open XML workbook."""

import posixpath
import re
from functools import cache
from string import digits

from pap_lsp.formats.tables.grid import UNCALCULATED, GridPlace, Merge
from pap_lsp.formats.tables.workbooks.package import MOST_TAGS, Attributes, Package, local, new_parser
from pap_lsp.formats.tables.workbooks.refusals import too_large_unpacked, too_many_cells
from pap_lsp.formats.tables.workbooks.survey import (
    BUILT_IN_PERCENT_FORMATS,
    Survey,
    is_percent_format,
)
from pap_lsp.source import limits

WORKBOOK_PART = "xl/workbook.xml"
_END_OF_TEXT = re.compile(rb"</(?:\w{1,9}:)?si>")
_SHARED_TEXT = re.compile(rb' t="s"[^<>]{0,99}><(?:\w{1,9}:)?v>(\d{1,9})')


def survey_xlsx(package: Package) -> list[Survey]:
    links = package.elements("xl/_rels/workbook.xml.rels")
    targets = {each["Id"]: each["Target"] for tag, each in links if tag == "Relationship"}
    sheets = [each for tag, each in package.elements(WORKBOOK_PART) if tag == "sheet" and each.get("id")]
    parts = [_part_of(targets[sheet["id"]]) for sheet in sheets]
    _check_size(package, parts)
    percent_styles = _percent_styles(package)
    surveys = [Survey(sheet["name"]) for sheet in sheets]
    for survey, part in zip(surveys, parts, strict=True):
        package.parse(part, _SheetScan(survey, percent_styles).parser)
    return surveys


def _part_of(target: str) -> str:
    folder = "/" if target.startswith("xl/") else "/xl"
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower()


def _check_size(package: Package, parts: list[str]) -> None:
    """Counting is many times quicker than parsing. Calamine copies a shared text into each cell."""
    sizes = list(map(len, _END_OF_TEXT.split(package.read("xl/sharedstrings.xml"))))
    longest, tags, copied = max(sizes), 0, 0
    for part in parts:
        xml = package.read(part)
        if (tags := tags + xml.count(b"<")) > MOST_TAGS:
            raise too_many_cells()
        if longest * tags > limits.MAX_UNPACKED_WORKBOOK_BYTES:
            copied += sum(sizes[at] for at in map(int, _SHARED_TEXT.findall(xml)))
        if copied > limits.MAX_UNPACKED_WORKBOOK_BYTES:
            raise too_large_unpacked()


def _percent_styles(package: Package) -> set[str]:
    formats = set(map(str, BUILT_IN_PERCENT_FORMATS))
    styles: list[str] = []
    for tag, attributes in package.elements("xl/styles.xml"):
        if tag == "numFmt" and not styles and is_percent_format(attributes.get("formatCode", "")):
            formats.add(attributes["numFmtId"])
        elif tag == "cellXfs":
            styles.clear()
        elif tag == "xf":
            styles.append(attributes.get("numFmtId", "0"))
    return {str(style) for style, format in enumerate(styles) if format in formats}


class _SheetScan:
    """A row or cell that does not give its place follows the one before."""

    def __init__(self, survey: Survey, percent_styles: set[str]) -> None:
        self._survey, self._percent_styles = survey, percent_styles
        self._row = self._column = -1
        self._cell: Attributes = {}
        self.parser = new_parser(self._start)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            # Extensions have a prefix too, and names of their own such as xm:f.
            tag = "" if tag.startswith("xm:") or tag.startswith("xdr:") else local(tag)
        if tag == "c":
            self._cell = attributes
            if reference := attributes.get("r"):
                self._row, self._column = _place(reference)
            else:
                self._column += 1
        elif tag == "v" or tag == "is":
            self._survey.reach(self._row, self._column)
            if self._cell.get("s", "0") in self._percent_styles:
                self._survey.percentages.add((self._row, self._column))
            if self._cell.get("t") == "e":
                self.parser.CharacterDataHandler = self._error
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f" and self._cell.get("t", "n") == "n":
            self._survey.reach(self._row, self._column)
            self._survey.stand_ins[self._row, self._column] = UNCALCULATED
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self._survey.merges.append(Merge(GridPlace(*_place(first)), GridPlace(*_place(last or first))))

    def _error(self, text: str) -> None:
        self._survey.stand_ins[self._row, self._column] = text.strip()
        self.parser.CharacterDataHandler = None


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(digits)
    return int(reference[len(letters) :]) - 1, _column_of(letters)


@cache
def _column_of(letters: str) -> int:
    return (_column_of(letters[:-1]) + 1) * 26 + int(letters[-1], 36) - 10 if letters else -1
