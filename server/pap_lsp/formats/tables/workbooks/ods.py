"""Parses an OpenDocument spreadsheet. Prefixes are taken to be the usual ones, as every program writes."""

from functools import cache

from pap_lsp.formats.reading import Lookup
from pap_lsp.formats.tables.grid import UNCALCULATED, GridPlace, tidy
from pap_lsp.formats.tables.refusals import check_cells, locked
from pap_lsp.formats.tables.sheet import MOST_COLUMNS, Sheet, TextRun
from pap_lsp.formats.tables.workbooks.number_formats import NumberFormat, number_text
from pap_lsp.formats.tables.workbooks.package import Attributes, Package, new_parser

MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:line-break": "\n", "text:s": " ", "text:tab": " "}


def read_sheets(package: Package) -> list[Sheet]:
    if b"encryption-data" in package.read("meta-inf/manifest.xml"):
        raise locked()
    content = _ContentParser()
    if "styles.xml" in package.parts:
        package.parse("styles.xml", new_parser(content.take_style))
    package.parse("content.xml", new_parser(content.start, content.end, content.take_text))
    return content.sheets


class _ContentParser:
    """One element may stand for many equal rows, columns or cells."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._style = ""
        self._struck_styles: dict[str | None, bool] = {}
        self._hidden_styles: set[str | None] = set()
        self._struck_columns: set[int] = set()
        self._rows = self._columns = range(0)
        self._row: Attributes = {}
        self._cell: Attributes = {}
        self._pieces: list[str] = []
        # This says, of the pieces of text that have a font of their own, whether it is struck out.
        self._piece_fonts: dict[int, bool] = {}
        # Equal cells then share one string.
        self._tidied, self._number_text = Lookup(tidy), cache(_number_text)
        # This has an entry for each open paragraph or span, which says whether it is struck out.
        self._fonts: list[bool | None] = []
        # This counts the open elements of a drawing or a comment, whose text is no cell's.
        self._depth_aside = 0
        self._is_in_drawing = False
        self._cells = 0

    def take_style(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style":
            self._style = attributes.get("style:name", "")
            if self._struck_styles.get(attributes.get("style:parent-style-name")):
                self._struck_styles[self._style] = True
        elif line := attributes.get("style:text-line-through-style"):
            self._struck_styles[self._style] = line != "none"
        elif attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._depth_aside:
            self._depth_aside += 1
        elif tag in _CELLS:
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell, self._pieces, self._piece_fonts = attributes, [], {}
        elif tag == "text:p" or tag == "text:span":
            if tag == "text:p":
                self._pieces.append("\n")
            around = self._fonts[-1] if self._fonts else None
            self._fonts.append(self._struck_styles.get(attributes.get("text:style-name"), around))
        elif tag in _SPACES:
            self._pieces.append(_SPACES[tag])
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._row, self._columns = attributes, range(0)
        elif tag == "table:table-column":
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheets[-1].hidden_columns.update(self._columns[:MOST_COLUMNS])
            if self._struck_styles.get(attributes.get("table:default-cell-style-name")):
                self._struck_columns.update(self._columns[:MOST_COLUMNS])
        elif tag == "table:table":
            is_hidden = attributes.get("table:style-name") in self._hidden_styles
            self._cells += self.sheets[-1].size if self.sheets else 0
            check_cells(self._cells)
            self.sheets.append(Sheet(attributes.get("table:name", ""), is_hidden))
            self._rows = self._columns = range(0)
            self._struck_columns = set()
        elif tag.startswith("draw:") or tag in ("office:annotation", "table:dde-links"):
            self._depth_aside, self._is_in_drawing = 1, tag.startswith("draw:")
        else:
            self.take_style(tag, attributes)

    def take_text(self, text: str) -> None:
        if self._depth_aside:
            if self._is_in_drawing and self.sheets and not text.isspace():
                self.sheets[-1].has_text_boxes = True
        elif self._fonts:
            if (is_struck := self._fonts[-1]) is not None:
                self._piece_fonts[len(self._pieces)] = is_struck
            self._pieces.append(text.replace("\n", " "))

    def end(self, tag: str) -> None:
        if self._depth_aside:
            self._depth_aside -= 1
        elif tag == "text:p" or tag == "text:span":
            self._fonts.pop()
        elif tag in _CELLS:
            self._store()

    def _store(self) -> None:
        sheet, cell, rows, columns = self.sheets[-1], self._cell, self._rows, self._columns
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            height, width = (int(cell.get(f"table:number-{each}-spanned", 1)) for each in ("rows", "columns"))
            if height * width > 1:
                last = GridPlace(rows[0] + height - 1, columns[0] + width - 1)
                sheet.merges.append((GridPlace(rows[0], columns[0]), last))
        if not (text := self._text()):
            return
        if len(rows) > 1 or len(columns) > 1:
            sheet.reach(rows[-1], columns[-1])
        if self._row.get("table:visibility", "visible") != "visible":
            sheet.hidden_rows.update(rows)
        style = cell.get("table:style-name") or self._row.get("table:default-cell-style-name")
        fonts = self._piece_fonts
        runs = [TextRun(piece, fonts.get(at)) for at, piece in enumerate(self._pieces)] if fonts else ()
        for row in rows:
            for column in columns:
                is_struck = self._struck_styles.get(style, False) if style else column in self._struck_columns
                sheet.put(row, column, runs or text, is_struck)

    def _text(self) -> str:
        """A typed cell gives its value. For others, what the cell shows counts."""
        cell, shown = self._cell, "".join(self._pieces)[1:]
        kind = cell.get("office:value-type")
        if kind == "string":
            return self._tidied[shown or cell.get("office:string-value", "")]
        if kind in ("float", "currency", "percentage") and not shown.startswith(("#", "Err:")):
            return self._number_text(cell["office:value"], kind == "percentage", shown.endswith("%"))
        if kind == "boolean":
            return cell.get("office:boolean-value", shown).upper()
        if kind == "date":
            return tidy(cell.get("office:date-value", shown).replace("T", " "))
        # A formula that gives an empty text has no type either, but it has a paragraph.
        return UNCALCULATED if not (kind or self._pieces) and "table:formula" in cell else self._tidied[shown]


def _number_text(value: str, is_percentage: bool, has_percent_sign: bool) -> str:
    format: NumberFormat = "percent" if is_percentage else "percent sign" if has_percent_sign else "plain"
    return number_text(float(value), format)


def _following(previous: range, repeats: str | None) -> range:
    return range(previous.stop, previous.stop + int(repeats or 1))
