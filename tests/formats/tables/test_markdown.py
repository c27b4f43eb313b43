import pytest

from pap_lsp.source.spans import text_at
from tests.formats.invariants import check_document

TABLE = "| Fault | Effect |\n| --- | :-: |\n| Leak | Wet |\n"
LEAK = {"Leak": ["Wet"]}


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace("\n", "\r\n"),
        "Fault | Effect\n-|-\nLeak | Wet",
        "".join(f"  > {line}\n" for line in TABLE.splitlines()),
        f"---\ntitle: a | b\n---\n# FMEA\n{TABLE}Some words.\n\n| Date | Change |\n|-|-|\n| May | New |",
        f"```\n{TABLE.replace('Leak', 'Code')}```\n<!--\n{TABLE.replace('Leak', 'Old')}-->\n{TABLE}",
        "|**Failure<br>mode**|_Effect_|\n|-|-|\n|[`Leak`](#leak)|<b>W&#101;t</b> ~~and cold~~|\n|~~A~~|B|",
    ],
)
def test_ways_of_writing(read, text):
    assert read(text, "md").faults == LEAK


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    assert read(TABLE.replace("Wet", "Nässe").encode(encoding), "MD").faults == {"Leak": ["Nässe"]}


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        (r"a \| b", ["a | b"]),
        ("`a | b`", ["a | b"]),
        ("low_flow_alarm < 5 * n", ["low_flow_alarm < 5 * n"]),
        ("no <port> found", ["no <port> found"]),
        ("Wet<br/>Cold", ["Wet Cold", "Wet", "Cold"]),
    ],
)
def test_a_cell_is_what_its_reader_sees(read, cell, names):
    reading = read(TABLE.replace("Wet", cell), "md")
    assert (reading.faults, reading.doubts) == ({"Leak": names}, [])


def test_a_finding_points_at_its_cell(read):
    reading = read(f"# FMEA\n\n{TABLE}| Rust | #REF! |\n", "md")
    assert reading.error[:2] == ("table", "B6")
    assert text_at(reading.document.lines, reading.document.diagnostics[0].span) == "#REF!"


def test_a_row_that_is_too_long(read):
    assert "more cells than its header" in read(TABLE + "| Rust | Brown | red |", "md").doubts[0]


def test_tables_with_one_header_add_up_and_their_headings_tell_faults_apart(read):
    text = f"## Pipe\n### Modes\n{TABLE}\n## Tank\n### Modes\n{TABLE.replace('Wet', 'Empty')}"
    assert read(text, "md").faults == {"Pipe: Leak": ["Wet"], "Tank: Leak": ["Empty"]}


def test_a_table_with_another_header_is_offered(read):
    text = f"# Summary\n{TABLE}\n# Guide\n| Symptom | Cause |\n|-|-|\n| Dark | Fuse |\n| Mute | Wire |"
    reading = read(text, "md")
    assert list(reading.faults) == ["Fuse", "Wire"]
    assert list(read(text, "md", "", reading.fixes[0]).faults) == ["Leak", "Fuse", "Wire"]


def test_a_heading_may_be_the_symptom(read):
    causes = "| Cause | Fix |\n|-|-|\n| {} | Renew it |\n"
    reading = read(f"## Dark\n{causes.format('Bulb')}\n## Mute\n{causes.format('Wire')}", "md")
    assert reading.faults == {"Bulb": ["Dark"], "Wire": ["Mute"]}
    assert "the heading above each table" in reading.doubts[0]


def test_a_form_for_each_fault(read):
    form = "### {0}\n| Field | Value |\n|-|-|\n| **ID** | {0} |\n| Failure mode | {1} |\n| Effect: | {2} |\n"
    reading = read(
        form.format(1, "Leak", "Wet") + "\n" + form.format(2, "Rust", "Brown") + "| Fix | Paint |", "md"
    )
    assert reading.faults == LEAK | {"Rust": ["Brown"]}
    assert reading.document.catalogue.action("Rust") == "Paint"
    assert text_at(reading.document.lines, reading.model.rules[1].atoms[1].span) == "Brown"
    check_document(reading.document)


@pytest.mark.parametrize(("text", "words"), [("# Notes\nrule a", "has no table"), ("<table><tr>", "in HTML")])
def test_no_table(read, text, words):
    assert words in read(text, "md").error[2]
