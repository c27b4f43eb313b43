import gzip
import re

import pytest

from pap_lsp.formats.tables.importer import read as read_book
from pap_solver import Budget, Interrupted
from tests.formats.tables.sheets import WORKBOOKS, Error, Percent, Tab, edited, ods_of, workbook

each_kind = pytest.mark.parametrize("kind", WORKBOOKS)
LEAK = [["Fault", "Effect"], ["Leak", "Wet"]]
RUST = [["Fault", "Effect"], ["Rust", "Brown"], ["Leak", "Cold"]]
SHEET = "xl/worksheets/sheet1.xml"


@each_kind
def test_merged_cells_and_percentages(read, kind):
    rows = [
        ["", "Fans and pumps"],
        [],
        ["", "Part", "Failure mode", "Effects", "", "Probability (%)", "Checked"],
        ["", "", "", "Local", "End"],
        ["", "Fan", "Stuck", "Quiet", "Too_x000D_\r\nhot", Percent(0.07), True],
        ["", "", "Loose", "Loud", "", 0.5, 0.1 + 0.2],
        ["", "Pumps from here on"],
        ["", "Pump", "Dry", 404, "", Percent(1)],
    ]
    merges = [
        (2, 1, 3, 1),
        (2, 2, 3, 2),
        (2, 3, 2, 4),
        (2, 5, 3, 5),
        (4, 1, 5, 1),
        (4, 4, 5, 4),
        (6, 1, 6, 6),
    ]
    reading = read(workbook(kind, Tab(rows, merges=merges)), kind)
    assert reading.faults == {
        "Fan: Stuck": ["Quiet", "Too hot"],
        "Fan: Loose": ["Loud", "Too hot"],
        "Pump: Dry": ["404"],
    }
    assert reading.weights == ["probability 0.07", "probability 0.005", "probability 1"]
    assert [each.doc for each in reading.model.hypotheses] == ["Checked: TRUE", "Checked: 0.3", ""]
    assert reading.document.cell_of(reading.model.rules[1].atoms[1].span) == ("FMEA", 6, 4)


@each_kind
def test_an_error_cell_is_not_a_blank(read, kind):
    rows = [["Fault", "Effect", "RPN"], ["Leak", "Wet", Error("#DIV/0!")], ["Rust", Error("#REF!")]]
    code, cell, message = read(workbook(kind, rows), kind).error
    assert (code, cell) == ("table", "B3")
    assert "#REF!" in message


@pytest.mark.parametrize("text", ["Err:502", "Err:701", "Fehler:701"])
def test_a_numbered_error_is_no_symptom(read, text):
    assert read(f"Fault,Effect\nLeak,Wet\nRust,{text}\n").error[:2] == ("table", "B3")


def test_text_that_is_named_xls_may_be_compressed(read):
    assert read(gzip.compress(b"Fault\tEffect\nLeak\tWet\n"), "xls.gz").faults == {"Leak": ["Wet"]}


@pytest.mark.parametrize("text", [b"#SPILL!", b"#CALC!", b"#GETTING_DATA"])
def test_newer_errors_in_other_columns_do_no_harm(read, text):
    data = workbook("xlsx", [["Fault", "Effect", "RPN"], ["Leak", "Wet", Error("#REF!")]])
    assert read(edited(data, SHEET, lambda xml: xml.replace(b"#REF!", text)), "xlsx").faults == {
        "Leak": ["Wet"]
    }


def test_a_formula_without_its_result(read):
    data = workbook("xlsx", [*LEAK, ["Rust", Error("#REF!")]])
    data = edited(data, SHEET, lambda xml: xml.replace(b' t="e"', b"").replace(b"<v>#REF!</v>", b"<v/>"))
    assert read(data, "xlsx").error[1:] == (
        "B3",
        "This cell has a formula but not its result. Open the workbook and save it again.",
    )


@each_kind
def test_other_sheets_with_a_table_are_named(read, kind):
    data = workbook(
        kind, Tab(RUST, "Old", is_hidden=True), Tab([["Cover"]], "Cover"), LEAK, Tab(RUST, "Hull")
    )
    reading = read(data, kind)
    assert reading.faults == {"Leak": ["Wet"]}
    assert "of the sheet 'FMEA'" in reading.hint
    assert reading.doubts == ["Only the sheet 'FMEA' is read. The sheets 'Hull' and 'Old' have faults too."]
    assert reading.fixes == ['sheet "Hull"', 'sheet "Old"', 'sheet "FMEA"']


def test_two_sheets_add_up(read):
    reading = read(workbook("xlsx", LEAK, Tab(RUST, "Hull")), "xlsx", "", 'sheet "hull"')
    assert reading.faults == {"Leak": ["Wet", "Cold"], "Rust": ["Brown"]}
    assert not reading.doubts
    assert reading.document.cell_of(reading.model.hypotheses[1].name_span) == ("Hull", 2, 1)


def test_an_unknown_sheet(read):
    message = read(workbook("xlsx", LEAK, Tab(RUST, "Hull")), "xlsx", 'sheet "Keel"').error[2]
    assert message == "No sheet is called 'Keel'. This workbook has 'FMEA' and 'Hull'."


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace(b'ref="A1:B2"', b'ref="A1:XFD1048576"'),
        lambda xml: xml.replace(
            b"</sheetData>", b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
        ),
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    ],
    ids=["claims every cell", "formats the last cell", "gives no places", "has prefixes"],
)
def test_sheets_as_other_programs_write_them(read, change):
    assert read(edited(workbook("xlsx", LEAK), SHEET, change), "xlsx").faults == {"Leak": ["Wet"]}


def test_blank_rows_repeated_to_the_end(read):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    blank = '<table:table-cell table:number-columns-repeated="16382"/>'
    rows = "".join(f"<table:table-row>{cell(a)}{cell(b)}{blank}</table:table-row>" for a, b in LEAK)
    rest = f'<table:table-row table:number-rows-repeated="1048574">{blank}</table:table-row>'
    data = ods_of(f'<table:table table:name="FMEA">{rows}{rest}</table:table>')
    assert read(data, "ods").faults == {"Leak": ["Wet"]}


@pytest.mark.parametrize(
    ("content", "suffix"),
    [(workbook("xlsx", LEAK), "xls"), (workbook("xls", LEAK), "CSV"), ("Fault\tEffect\nLeak\tWet", "xls")],
    ids=["xlsx", "xls", "text"],
)
def test_content_counts_for_more_than_the_name(read, content, suffix):
    assert read(content, suffix).faults == {"Leak": ["Wet"]}


def test_reading_can_be_cancelled():
    budget = Budget()
    data = workbook("ods", LEAK * 10_000)
    with pytest.raises(Interrupted):
        budget.cancel()
        read_book(data, "table.ods", budget)
