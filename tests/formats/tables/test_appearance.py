"""A workbook's cell is what its reader sees."""

import pytest

from tests.formats.tables.sheets import WORKBOOKS, Formatted, Struck, Tab, edited, ods_of, workbook

each_kind = pytest.mark.parametrize("kind", WORKBOOKS)
SHEET = "xl/worksheets/sheet1.xml"


def ods_with(cell):
    """A table whose one effect is this cell."""
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    rows = (text("Fault") + text("Effect"), text("Leak") + cell)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    return ods_of(f'<table:table table:name="A">{body}</table:table>')


@each_kind
def test_a_percent_sign_in_a_format_counts(read, kind):
    rows = [["Fault", "Effect", "Probability"], ["Leak", "Wet", Formatted(0.5, '0.0"%"', "0.5%")]]
    assert read(workbook(kind, rows), kind).weights == ["probability 0.005"]


@each_kind
def test_a_typed_number_stays_typed(read, kind):
    rows = [["Fault", "Effect", "Cost"], ["A", "Wet", 1.125], ["B", "Wet", "2,5"], ["C", "Wet", "1.125"]]
    assert read(workbook(kind, rows), kind).weights == ["cost 1.125", "cost 2.5", "cost 1125"]


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_dates_and_durations(read, kind):
    cells = [Formatted(45000, "dd/mm/yyyy"), Formatted(1.5, "[h]:mm"), Formatted(1e12, "[h]:mm")]
    (leak,) = read(
        workbook(kind, [["Fault", "Effect", "A", "B", "C"], ["Leak", "Wet", *cells]]), kind
    ).model.hypotheses
    assert leak.doc == "A: 2023-03-15\nB: 1 day, 12:00:00\nC: 1000000000000"


@each_kind
def test_hidden_columns_lose_and_hidden_rows_are_read(read, kind):
    rows = [
        ["Fault", "Effect", "Probability", "Probability"],
        ["Leak", "Wet", 0.5, 0.25],
        ["Rust", "Wet", 1, 0.75],
    ]
    data = workbook(kind, Tab(rows, hidden_columns=[2], hidden_rows=[2]))
    for settings in ("", 'probability "Probability"'):
        assert read(data, kind, settings).weights == ["probability 0.25", "probability 0.75"]
    assert "'Probability' (hidden). Read, though hidden: row 3." in read(data, kind).hint


@each_kind
def test_struck_out_rows_and_cells(read, kind):
    rows = [
        ["Part", "Fault", "Effect", "End effect"],
        ["Fan", "Stuck", "Hot", Struck("Fire")],
        [Struck("Pump"), Struck("Old"), Struck("Dry")],
        ["", "", "Slow"],
        ["", "Worn", "Loud"],
    ]
    reading = read(workbook(kind, rows), kind)
    assert reading.faults == {"Fan: Stuck": ["Hot"], "Pump: Worn": ["Loud"]}
    assert "Left out as struck out: rows 3 and 4. Left out: the struck-out text in D2." in reading.hint


def test_struck_out_words_and_guides_to_sound(read):
    runs = "<r><t>Wet </t></r>\n<r><rPr><strike/></rPr><t>cold </t></r><r><rPr><b/></rPr><t>floor</t></r>"
    text = f"{runs}<rPh><t>uetto</t></rPh>".encode()
    data = workbook("xlsx", [["Fault", "Effect"], ["Leak", "Wet"]])
    shared = edited(data, "xl/sharedStrings.xml", lambda xml: xml.replace(b"<t>Wet</t>", text))
    inline = edited(
        data, SHEET, lambda xml: xml.replace(b't="s"><v>3</v>', b't="inlineStr"><is>' + text + b"</is>")
    )
    assert read(shared, "xlsx").faults == read(inline, "xlsx").faults == {"Leak": ["Wet floor"]}


@each_kind
def test_a_value_under_a_merge(read, kind):
    tab = Tab([["Fault", "Effect", "End effect"], ["Leak", "Wet", "Old"]], merges=[(1, 1, 1, 2)])
    reading = read(workbook(kind, tab), kind)
    assert reading.faults == {"Leak": ["Wet"]}
    assert "the values under a merge in C2" in reading.hint


def test_a_formula_that_was_never_calculated(read):
    data = workbook("xlsx", [["Fault", "Effect", "Probability"], ["Leak", "Wet", 0.5], ["Rust", "Wet", 0.1]])
    data = edited(data, SHEET, lambda xml: xml.replace(b"<v>0.5</v>", b"<f>1/2</f><v>0</v>"))
    assert read(data, "xlsx").error[1] == "C2"
    calculated = edited(data, "xl/workbook.xml", lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    assert read(calculated, "xlsx").weights == ["probability 0", "probability 0.1"]


def test_macros_are_passed_over(read):
    assert read(workbook("xlsx", [["Fault", "Effect"], ["Leak", "Wet"]]), "xlsm").faults == {"Leak": ["Wet"]}


def test_tabs_comments_and_text_boxes(read):
    comment = "<office:annotation><text:p>Ask Stores</text:p></office:annotation>"
    box = '<draw:frame xmlns:draw="d"><draw:text-box><text:p>Draft</text:p></draw:text-box></draw:frame>'
    text = "<text:p>Wet<text:tab/>at<text:s/><text:span>seal</text:span></text:p>"
    reading = read(
        ods_with(f'<table:table-cell office:value-type="string">{comment}{text}{box}</table:table-cell>'),
        "ods",
    )
    assert reading.faults == {"Leak": ["Wet at seal"]}
    assert "Text boxes are left out." in reading.hint


def test_an_error_that_only_its_text_shows(read):
    attributes = 'table:formula="of:=NA()" office:value-type="string" office:string-value=""'
    assert (
        read(
            ods_with(f"<table:table-cell {attributes}><text:p>#N/A</text:p></table:table-cell>"), "ods"
        ).error[1]
        == "B2"
    )
