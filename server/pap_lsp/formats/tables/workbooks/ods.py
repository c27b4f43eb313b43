"""Surveys an OpenDocument spreadsheet."""

from itertools import product

from pap_lsp.formats.tables.grid import UNCALCULATED, GridPlace, Merge
from pap_lsp.formats.tables.workbooks.package import MOST_TAGS, Attributes, Package, new_parser
from pap_lsp.formats.tables.workbooks.refusals import locked, too_large_unpacked, too_many_cells
from pap_lsp.formats.tables.workbooks.survey import Survey
from pap_lsp.source import limits

MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


def survey_ods(package: Package) -> list[Survey]:
    if b"encryption-data" in package.read("meta-inf/manifest.xml"):
        raise locked()
    if package.read("content.xml").count(b"<") > MOST_TAGS:
        raise too_many_cells()
    scan = _ContentScan()
    package.parse("content.xml", scan.parser)
    return scan.surveys


class _ContentScan:
    """One element may stand for many equal rows or cells. Prefixes are the usual ones, as Calamine needs."""

    def __init__(self) -> None:
        self.surveys: list[Survey] = []
        self._rows = self._columns = range(0)
        self._is_error = False
        self._characters = 0
        self.parser = new_parser(self._start)
        self.parser.CharacterDataHandler = self._text

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table-cell" or tag == "table:covered-table-cell":
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell(attributes)
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag == "table:table":
            self.surveys.append(Survey(attributes.get("table:name", "")))
            self._rows = range(0)

    def _cell(self, attributes: Attributes) -> None:
        survey, kind = self.surveys[-1], attributes.get("office:value-type")
        if not kind and "table:formula" not in attributes:
            return
        survey.reach(self._rows[-1], self._columns[-1])
        self._is_error = attributes.get("calcext:value-type") == "error"
        if kind == "percentage":
            survey.percentages.update(product(self._rows, self._columns))
        elif not kind:
            # A formula that gives an empty text has no type either, but it has a paragraph.
            self._stand_in(UNCALCULATED)
            self.parser.StartElementHandler = self._start_after_formula
        height = int(attributes.get("table:number-rows-spanned", 1))
        width = int(attributes.get("table:number-columns-spanned", 1))
        if height * width > 1:
            row, column = self._rows[0], self._columns[0]
            survey.merges.append(
                Merge(GridPlace(row, column), GridPlace(row + height - 1, column + width - 1))
            )

    def _start_after_formula(self, tag: str, attributes: Attributes) -> None:
        self.parser.StartElementHandler = self._start
        if tag == "text:p":
            self._stand_in("")
        self._start(tag, attributes)

    def _text(self, text: str) -> None:
        """Calamine copies a repeated cell's text each time."""
        if text.isspace():
            return
        self._characters += len(text) * len(self._rows) * len(self._columns)
        if self._characters > limits.MAX_UNPACKED_WORKBOOK_BYTES:
            raise too_large_unpacked()
        if self._is_error and text.startswith(("#", "Err:")):
            self._stand_in(text.strip())
            self._is_error = False

    def _stand_in(self, text: str) -> None:
        self.surveys[-1].stand_ins.update(dict.fromkeys(product(self._rows, self._columns), text))


def _following(previous: range, repeats: str | None) -> range:
    return range(previous.stop, previous.stop + int(repeats or 1))
