import csv
import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pap_lsp.formats.tables.delimited import read_delimited
from pap_lsp.formats.tables.grid import tidy
from pap_lsp.source.spans import text_at
from pap_solver import Budget

ROWS = [
    ["Fault", "Effect", "Probability"],
    ["Seal worn, badly", "Überlauf; 90 °C", "0,02"],
    ['3" pipe split', "Wet\nfloor", "0,5"],
]
FAULTS = {"Seal worn, badly": ["Überlauf; 90 °C", "Überlauf", "90 °C"], '3" pipe split': ["Wet floor"]}


def written(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_dialects(read, separator, end, quoting):
    reading = read(written(ROWS, delimiter=separator, lineterminator=end, quoting=quoting))
    assert reading.faults == FAULTS
    assert reading.weights == ["probability 0.02", "probability 0.5"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    reading = read(written(ROWS, delimiter=";").encode(encoding))
    assert reading.faults == FAULTS
    assert ("Windows-1252" in reading.hint) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Утечка", "cp1251"),
        ("Pęknięty wał", "cp1250"),
        ("Düse", "mac_roman"),
        ("Düse", "cp850"),
        ("漏れ", "sjis"),
    ],
)
def test_a_name_in_another_code_page_is_refused(read, name, encoding):
    code, cell, message = read(f"Fault,Effect\nLeak,Wet\n{name},Dry\n".encode(encoding)).error
    assert (code, cell) == ("encoding", "A3")
    assert "CSV UTF-8" in message


def test_a_stray_byte_does_not_garble_the_names_of_a_utf8_file(read):
    assert read("Fault,Effect,Note\nDüse,Wet,".encode() + b"\xe9\n").error[:2] == ("encoding", "A2")


def test_the_code_page_of_other_columns_does_not_matter(read):
    assert read("Fault,Effect,Note\nLeak,Wet,Утечка\n".encode("cp1251")).faults == {"Leak": ["Wet"]}


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nFault;Effect\nLeak;Wet, cold\n",
        '\ufeff"sep=~"\r\nFault~Effect\r\nLeak~Wet, cold',
        "Fault;Effect\rLeak;Wet, cold\r",
        'Fault, Effect\n Leak , "Wet, cold" \n',
        "Pumps, valves, pipes, tanks\n\nFault;Effect\n;\n\nLeak;Wet,\xa0 cold\u200b\n;\n",
        "Fault\tEffect\t\t\nLeak\tWet, cold\n",
    ],
)
def test_ways_of_saving(read, text):
    assert read(text).faults == {"Leak": ["Wet, cold"]}


def test_compressed(read):
    assert read(gzip.compress(b"Fault,Effect\nLeak,Wet\n"), "csv.gz").faults == {"Leak": ["Wet"]}


@pytest.mark.parametrize("rest", ["", "\nRust,Brown\n", '\nRust,"Brown"\n', "\nRust,Brown" * 20_000], ids=len)
def test_a_stray_quote_does_not_swallow_rows(read, rest):
    document = read(f'Fault,Effect\nLeak,"Wet{rest}').document
    (mistake,) = document.diagnostics
    assert (mistake.span, text_at(document.lines, mistake.span)) == ((1, 5, 1, 6), '"')
    assert "none closes it" in mistake.message


def test_a_separator_in_a_cell_without_quotes(read):
    code, cell, message = read("Fault,Probability,Effect\nLeak,0,02,Wet\n").error
    assert (code, cell) == ("table", "D2")
    assert "has 4 cells, but the header has 3" in message


def test_a_cell_is_found_past_line_breaks(read):
    document = read('Fault,Note,Effect\nLeak,"a\r\nb",Wet\nRust,,"Brown"\n').document
    found = [rule.atoms[1].span for rule in document.rules]
    assert [text_at(document.lines, span) for span in found] == ["Wet", '"Brown"']
    assert [(span.line, document.cell_of(span).name) for span in found] == [(2, "C2"), (3, "C3")]


@given(st.lists(st.lists(st.text('a ,;"\n', max_size=5), min_size=2, max_size=4), min_size=1, max_size=4))
def test_spans_hold_their_cells(rows):
    delimited = read_delimited("sep=,\n" + written(rows), Budget())
    for number, row in enumerate(rows, 1):
        texts = [text_at(delimited.lines, span) for span in delimited.spans(number)]
        unquoted = [text[1:-1].replace('""', '"') if text.startswith('"') else text for text in texts]
        assert list(map(tidy, unquoted)) == list(map(tidy, row))
        assert list(filter(None, delimited.sheet.rows[number])) == list(filter(None, map(tidy, row)))
