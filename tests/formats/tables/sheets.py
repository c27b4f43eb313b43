"""Writes tables as text and as each kind of workbook, and says what a model makes of them."""

import io
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

from pap_lsp.formats.import_settings import print_settings
from pap_lsp.model.loader import load
from pap_solver.formula import atoms_of

WORKBOOKS = ("xlsx", "xls", "ods")


class Percent(NamedTuple):
    fraction: float


class Error(NamedTuple):
    text: str


class Struck(NamedTuple):
    text: str


class Formatted(NamedTuple):
    """`shown` is what an .ods file has in place of the format's `code`."""

    number: float
    code: str
    shown: str = ""


class Tab(NamedTuple):
    """A merge is its first row and column, and its last."""

    rows: list
    name: str = "FMEA"
    merges: tuple = ()
    is_hidden: bool = False
    hidden_columns: tuple = ()
    hidden_rows: tuple = ()


def workbook(kind, *tabs):
    """A tab may be just its rows."""
    tabs = [tab if isinstance(tab, Tab) else Tab(tab) for tab in tabs]
    return {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](tabs)


def _cells(tab):
    for row, cells in enumerate(tab.rows):
        yield from ((row, column, value) for column, value in enumerate(cells) if value != "")


def _xlsx(tabs):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        percent = book.add_format({"num_format": "0.0%"})
        for tab in tabs:
            sheet = book.add_worksheet(tab.name)
            if tab.is_hidden:
                sheet.hide()
            else:
                sheet.activate()
            for column in tab.hidden_columns:
                sheet.set_column(column, column, options={"hidden": True})
            for row in tab.hidden_rows:
                sheet.set_row(row, options={"hidden": True})
            for merge in tab.merges:
                sheet.merge_range(*merge, "")
            for row, column, value in _cells(tab):
                if isinstance(value, Percent):
                    sheet.write(row, column, value.fraction, percent)
                elif isinstance(value, Struck):
                    sheet.write(row, column, value.text, book.add_format({"font_strikeout": True}))
                elif isinstance(value, Formatted):
                    sheet.write(row, column, value.number, book.add_format({"num_format": value.code}))
                elif isinstance(value, Error):
                    sheet.write_formula(row, column, "=1/0", None, value.text)
                else:
                    sheet.write(row, column, value)
    return stream.getvalue()


def _xls(tabs):
    stream, book, percent = io.BytesIO(), xlwt.Workbook(), xlwt.easyxf(num_format_str="0.0%")
    for tab in tabs:
        sheet = book.add_sheet(tab.name, cell_overwrite_ok=True)
        sheet.visibility = int(tab.is_hidden)
        for each in (*map(sheet.col, tab.hidden_columns), *map(sheet.row, tab.hidden_rows)):
            each.hidden = True
        for top, left, bottom, right in tab.merges:
            sheet.merge(top, bottom, left, right)
        for row, column, value in _cells(tab):
            if isinstance(value, Percent):
                sheet.write(row, column, value.fraction, percent)
            elif isinstance(value, Struck):
                sheet.write(row, column, value.text, xlwt.easyxf("font: struck_out on"))
            elif isinstance(value, Formatted):
                sheet.write(row, column, value.number, xlwt.easyxf(num_format_str=value.code))
            elif isinstance(value, Error):
                sheet.row(row).set_cell_error(column, value.text)
            else:
                sheet.write(row, column, value)
    book.save(stream)
    return stream.getvalue()


def _ods(tabs):
    tables = []
    for tab in tabs:
        spans = {
            (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
            f' table:number-columns-spanned="{right - left + 1}"'
            for top, left, bottom, right in tab.merges
        }
        rows = (
            "".join(
                _ods_cell(value, spans.get((row, column), "")) for column, value in enumerate(cells or [""])
            )
            for row, cells in enumerate(tab.rows)
        )
        hide = ' table:visibility="collapse"'
        columns = range(max(tab.hidden_columns, default=-1) + 1)
        body = "".join(f"<table:table-column{hide * (at in tab.hidden_columns)}/>" for at in columns)
        body += "".join(
            f"<table:table-row{hide * (at in tab.hidden_rows)}>{row}</table:table-row>"
            for at, row in enumerate(rows)
        )
        style = ' table:style-name="hidden"' * tab.is_hidden
        tables.append(f"<table:table table:name={quoteattr(tab.name)}{style}>{body}</table:table>")
    return ods_of("".join(tables))


def _ods_cell(value, span):
    if value == "":
        return "<table:table-cell/>"
    if isinstance(value, Percent):
        kind, text = f'"percentage" office:value="{value.fraction}"', f"{value.fraction:%}"
    elif isinstance(value, Struck):
        kind, text = '"string" table:style-name="struck"', value.text
    elif isinstance(value, Formatted):
        kind, text = f'"float" office:value="{value.number}"', value.shown
    elif isinstance(value, Error):
        kind, text = '"string" office:string-value="" calcext:value-type="error"', value.text
    elif isinstance(value, bool):
        kind, text = f'"boolean" office:boolean-value="{str(value).lower()}"', str(value)
    else:
        kind, text = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"', str(value)
    paragraphs = "".join(f"<text:p>{escape(line)}</text:p>" for line in text.split("\n"))
    return f"<table:table-cell office:value-type={kind}{span}>{paragraphs}</table:table-cell>"


def ods_of(tables, manifest=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style", "calcext", "manifest")
    )
    content = (
        f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="hidden" '
        'style:family="table"><style:table-properties table:display="false"/></style:style>'
        '<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/>'
        "</style:style>"
        f"</office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet>"
        "</office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}>{manifest}</manifest:manifest>",
            "content.xml": content,
        }
    )


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(data, part, change):
    """The archive with one part changed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part])
    assert changed != parts[part]
    return zipped(parts | {part: changed})


class Reading:
    """A table, as a model that includes it with each of these settings has it."""

    def __init__(self, folder, content, suffix="csv", *settings):
        self.path = folder / f"table.{suffix}"
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        text = "".join(f'include "{self.path.name}" {each}\n' for each in settings or [""])
        self.model = load(str(folder / "model.pap"), text)
        self.document = list(self.model.documents.values())[-1]

    @property
    def faults(self):
        """Each fault's symptoms."""
        assert self.model.valid, self.model.diagnostics
        faults = {each.formula: [] for each in self.model.hypotheses}
        assert len(faults) == len(self.model.hypotheses)
        for rule in self.model.rules:
            fault, *symptoms = atoms_of(rule.formula)
            faults[fault] += symptoms
        return faults

    @property
    def weights(self):
        assert self.model.valid, self.model.diagnostics
        return [each.weight for each in self.model.hypotheses]

    @property
    def hint(self):
        return " ".join(note.message for note in self.document.notes if not note.is_doubt)

    @property
    def doubts(self):
        return [note.message for note in self.document.notes if note.is_doubt]

    @property
    def fixes(self):
        """The settings that each doubt's fixes write."""
        doubts = (note for note in self.document.notes if note.is_doubt)
        return [print_settings(fix.settings) for note in doubts for fix in note.fixes]

    @property
    def error(self):
        """The only mistake: its code, its cell and its message."""
        (mistake,) = self.document.diagnostics
        cell = self.document.cell_of(mistake.span)
        return mistake.code, cell and cell.name, mistake.message
