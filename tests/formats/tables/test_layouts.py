"""Which row is the header, what the columns are for, and what the rows say."""

import pytest

from pap_lsp.formats.tables.importer import read as read_book
from pap_lsp.formats.tables.importer import setting_values
from pap_solver import Budget
from tests.formats.tables.sheets import Tab, workbook

LEAK = {"Leak": ["Wet"]}
TWO = {"Leak": ["Wet"], "Rust": ["Brown"]}


@pytest.mark.parametrize(
    "header",
    [
        "FAULTS,SYMPTOMS",
        "failure_mode,Symptom_3",
        "FailureMode,LocalEffect",
        "FAILUREMODE,Alarm1",
        '"Potential\nFailure Mode",Potential Effect(s) of Failure',
        "2. Failure Mode (FM) of the Focus Element,1. Failure Effects (FE) to the Next Higher Level Element",
        "Diagnoses,Manifestations",
        "Possible cause,Signal",
        "Problem (what has an effect?),Consequences",
    ],
)
def test_headers(read, header):
    assert read(f"{header}\nLeak,Wet\n").faults == LEAK


@pytest.mark.parametrize(
    "text",
    [
        "Cause,Failure,Fault,Failure mode,Effect\na,b,c,Leak,Wet",
        "Failure mode ID,Failure mode,Effect\nFM-1,Leak,Wet",
        "Failure rate,Failure detection,Cause,Effect\nlow,By eye,Leak,Wet",
        "Fault,Problem,Effect\n17,Leak,Wet",
        "Item,Fault,Effect\n1.1,Leak,Wet",
        "Fault,Effect,Severity of effect\nLeak,Wet,High",
        "Fault,Effect,Affected part,End effect\nLeak,Wet,Floor,No effect",
        "Fault,Effect,Alarm\nLeak,Wet,80",
        "Fault,Effect,Effectiveness,Default\nLeak,Wet,Good,Yes",
        "Effect,Effect 2,Alarm,Signal,Fault\nWet,None,N/A,-,Leak",
        "Failure Mode and Effects Analysis,Problem list\nFault,Effect\nLeak,Wet",
        "Fault,What goes wrong in the part and its effect on us.\n\nFault,Effect\nLeak,Wet",
        "Fault,Effect\n(1),(2)\nLeak,Wet",
        "Fault,Effect\nWhat can go wrong?,What is seen?\nLeak,Wet",
        ",,\n,Fault,Effect\n,Leak,Wet",
    ],
)
def test_columns_that_only_look_the_part(read, text):
    assert read(text).faults == LEAK


@pytest.mark.parametrize(
    "header",
    [
        "Item,Failure mode,Failure effects,,Severity\n,,Local,End,",
        "Item,Failure,,,Severity\n,Failure mode,Local effect,End effect,",
        "Item,,Effects,,Rating\n,Failure mode,Local,End,Severity",
    ],
)
def test_a_header_of_two_rows(read, header):
    assert read(f"{header}\nPump,Leak,Wet,Dry,3\n").faults == {"Pump: Leak": ["Wet", "Dry"]}


def test_one_title_over_several_columns(read):
    faults = {"Leak": ["Wet", "Cold", "Loud"]}
    assert read("Fault,Symptoms,,,Note,\nLeak,Wet,Cold,Loud,Old,Odd").faults == faults
    rows = [["Fault", "Symptom"], ["Leak", "Wet", "Cold", "Loud", "Old"]]
    assert read(workbook("xlsx", Tab(rows, merges=[(0, 1, 0, 3)])), "xlsx").faults == faults


def test_a_first_row_is_not_taken_for_more_header(read):
    assert read("Fault,Effect,\nSensor fault,Alarm,see below\n").faults == {"Sensor fault": ["Alarm"]}


def test_blank_cells_continue_and_rows_add_up(read):
    text = "Part,Fault,Effect\nFan,Stuck,Hot\n,,Quiet\n\n,Loose,Loud\n"
    text += "Pump\n,Stuck,Dry\nditto,Worn,ditto\nFan,Stuck,Hot"
    assert read(text).faults == {
        "Fan: Stuck": ["Hot", "Quiet"],
        "Fan: Loose": ["Loud"],
        "Pump: Stuck": ["Dry"],
        "Pump: Worn": ["Dry"],
    }


def test_components_with_odd_names(read):
    assert read("Part,Fault,Effect\n101,Leak,Wet\n102,Leak,Wet").faults == {
        "101: Leak": ["Wet"],
        "102: Leak": ["Wet"],
    }
    text = "Part,Fault,Effect\nShaft,Bent,Loud\nKey,Worn,None\n,Sheared,Still"
    assert read(text).faults == {"Shaft: Bent": ["Loud"], "Key: Worn": [], "Key: Sheared": ["Still"]}


def test_causes_listed_beside_one_symptom(read):
    faults = read("Symptom,Cause,Remedy\nWet,Leak\n\n,Spill,Mop\nNone,Dust\n,Age\nBrown,Rust").faults
    assert faults == {"Leak": ["Wet"], "Spill": ["Wet"], "Dust": [], "Age": [], "Rust": ["Brown"]}


@pytest.mark.parametrize(
    ("between", "after", "skipped"),
    [
        ("", "\nLegend\nS,Severity\nO,Occurrence", "rows 6, 7 and 8"),
        ("", "\nPrepared by,The night shift", "row 6"),
        ("", "\nLegend:\n\nS,How bad", "rows 6 and 8"),
        ("", "\nSeverity,Meaning\n1,Slight", "rows 6 and 7"),
        ("\nNote: hull only\n", "", "row 4"),
        ("", "Total,,7", "row 5"),
        ("", "\nPrinted on Monday", "row 6"),
        ("Corrosion", "", "row 3"),
    ],
)
def test_headings_and_legends_are_skipped_aloud(read, between, after, skipped):
    reading = read(f"Fault,Effect,S\nLeak,Wet,3\n{between}\nRust,Brown,4\n{after}")
    assert reading.faults == TWO
    assert f"Skipped as headings or notes: {skipped}." in reading.hint


@pytest.mark.parametrize(
    "rest", ["Fault,Effect\nRust,Brown", "Effect,Fault\nBrown,Rust", "\nSymptom,Cause\nBrown,Rust"]
)
def test_a_second_header(read, rest):
    assert read(f"Fault,Effect\nLeak,Wet\n{rest}").faults == TWO


def test_a_row_that_sounds_like_a_header(read):
    faults = read("Fault,Effect\nLeak,Wet\n\nSystem failure,Loud alarm\nRust,Brown").faults
    assert faults == TWO | {"System failure": ["Loud alarm"]}


@pytest.mark.parametrize(
    "text",
    [
        "Fault,Wet,Brown\nLeak,x,\nRust,,X",
        "Wet,Brown,prognosis\n1,0,Leak\n0,1.0,Rust",
        "Fault,Wet,Brown,Note,S\nLeak,Yes,no,Old,1\nRust,FALSE,✓,,2",
        "Cause / Effect,Wet,Brown\nLeak,true,-\nRust,,x",
        "Fault,Wet,Brown\nLeak,x,\nRust,,x\n\nx,The fault gives this",
        "Fault,Symptoms,\n,Wet,Brown\nLeak,x,\nRust,,x",
        "Fault matrix,Second draft\nFault,Wet,Brown\nLeak,x,\nRust,,x\n\nx = seen",
    ],
)
def test_matrices(read, text):
    assert read(text).faults == TWO


def test_a_matrix_whose_symptoms_have_header_words(read):
    reading = read("Cause,Low flow alarm,Motor failure,Cost\nLeak,x,,1\nRust,,x,1")
    assert reading.faults == {"Leak": ["Low flow alarm"], "Rust": ["Motor failure"]}


def test_a_stray_number_among_marks(read):
    assert read("Fault,Wet,Brown\nLeak,1,1\nRust,2,1\nHole,0,0").error[:2] == ("table", "B3")


def test_a_doubtful_mark(read):
    code, cell, message = read("Fault,Wet,Brown\nLeak,x,x\nRust,?,x\nHole,x,").error
    assert (code, cell) == ("table", "B3")
    assert "'?' does not say whether this fault gives 'Wet'" in message


def test_a_fault_that_is_a_symptom_too_makes_a_chain(read):
    reading = read("Fault,Effect\nRust,Leak\nLeak,Wet\nLeak,Leak")
    assert reading.faults == {"Rust": ["Leak"], "Leak": ["Wet"]}
    assert "Both a fault and a symptom, and so able to explain itself: 'Leak'." in reading.hint


def test_the_hint(read):
    text = "Pumps\nPart,Fault,Effect,Alarm,Probability,\nFan,Stuck,Hot,5,B,new\n,Loose,hot,7,C\n,Dull,-,9,A"
    assert read(text).hint == (
        "Read 3 faults and 2 symptoms from 3 rows, under the header in row 2. Faults: 'Part' and 'Fault'. "
        "Symptoms: 'Effect'. Each fault costs 1. Not used, but shown on hover: 'Alarm' (holds numbers), "
        "'Probability' (holds ranks) and column F. Faults with no symptom: 'Fan: Dull'."
    )
    assert "differ only in letter case or a full stop: 'Hot' beside 'hot'" in read(text).doubts[0]


def test_other_columns_document_the_fault(read):
    (leak,) = read("Fault,Cause,Effect,S\nLeak,Rust,Wet,3\n,Frost,,3").model.hypotheses
    assert leak.doc == "Cause: Rust | Frost\nS: 3"


GERMAN = "Pumpe\nBauteil;Fehlerart;Folge 1;Folge 2;p\nLager;Defekt;Laut;Heiß;0,1\n"


def test_named_columns(read):
    reading = read(GERMAN, "csv", 'fault "bauteil", "Fehlerart" symptom "Folge" probability "p"')
    assert (reading.faults, reading.weights) == ({"Lager: Defekt": ["Laut", "Heiß"]}, ["probability 0.1"])


@pytest.mark.parametrize(
    ("settings", "faults"),
    [
        ('fault "Cause"', {"Rust": ["Wet"]}),
        ('symptom "Note"', {"Pipe: Leak": ["Old"]}),
        ('symptom "Effect", "Loud"', {"Pipe: Leak": ["Wet", "Loud"]}),
    ],
)
def test_any_part_may_be_left_out(read, settings, faults):
    assert (
        read("Part,Fault,Cause,Effect,Note,Loud\nPipe,Leak,Rust,Wet,Old,x", "csv", settings).faults == faults
    )


FINNISH = "Pumppu\nOsa;Vika;Seuraus 1;Seuraus 2;p\nLaakeri;Rikki;Melu;Kuuma;0,1\n"


def test_no_header(read):
    code, cell, message = read(FINNISH).error
    assert (code, cell) == ("table", "A2")
    assert "row 2, has 'Osa', 'Vika', 'Seuraus 1', 'Seuraus 2' and 'p'" in message
    assert 'include "table.csv" fault "COLUMN"' in message


@pytest.mark.parametrize(
    ("text", "settings", "cell", "words"),
    [
        ("Issue,Seen\nLeak,Wet\nBearing failure,Loud alarm\nRust,Brown", "", "A1", "No row is a header"),
        ("Fault,Effect\nLeak,Wet", 'fault "Fehler"', "A1", "No header has 'Fehler'"),
        ("Fault,Effect\nLeak,Wet", 'cost "Preis"', "A1", "No column is called 'Preis'"),
        ("Fault,Effect\nLeak,Wet", 'sheet "One"', "A1", "Only a workbook has sheets"),
        ("", "", "A1", "This file is empty"),
        ("Fault,Effect\n", "", "A1", "no rows under it"),
        ("Fault,Alarm\nLeak,80\nRust,20", "", "B1", "'Alarm' holds numbers"),
        ("Fault,Effect\n,Wet\nRust,Brown", "", "A2", "neither it nor a row above"),
        ("Fault,Effect\nLeak,#N/A\nRust,Brown", "", "B2", "the error #N/A"),
    ],
)
def test_one_error_at_its_cell(read, text, settings, cell, words):
    code, found, message = read(text, "csv", settings).error
    assert (code, found) == ("table", cell)
    assert words in message


def test_values_for_completion():
    book = read_book(GERMAN, "table.csv", Budget())
    assert setting_values(book, "fault", None) == ["Bauteil", "Fehlerart", "Folge 1", "Folge 2", "p"]
    assert setting_values(book, "sheet", None) == []
