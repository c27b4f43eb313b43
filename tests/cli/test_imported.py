"""Fault trees and tables, named on the command line."""

import json
import math
import re
import shutil

import pytest

from tests.cli.commands import GOOD, ROOT, SHEET, TREE, write_files

GERMAN = "Bauteil;Fehlerart;Folge;Geräusch;p;Preis\nPumpe;blockiert;kein Fluss;Brummen;0,02;7\n"
COLUMNS = ["--fault", "Bauteil", "--fault", "Fehlerart", "--symptom", "Folge", "--symptom", "Geräusch"]
WORKBOOK = ROOT / "samples" / "fmea" / "pump_fmea.xlsx"


def test_a_folder_yields_no_tree_and_no_table(cli):
    write_files({"a.pap": GOOD, "b.xml": TREE, "c.csv": SHEET})
    assert [file["path"] for file in cli("--check", "--format", "json").files] == ["a.pap"]
    assert cli("--check", "b.xml", "c.csv").status == 0


@pytest.mark.parametrize(("flags", "hours"), [([], 8760), (["--mission-time", "24"], 24)])
def test_the_mission_time_sets_a_trees_probabilities(cli, flags, hours):
    write_files({"tree.xml": TREE})
    write_files({"copy.pap": cli("--convert", "pap", "tree.xml", *flags).out})
    for ran in (cli("--check", "--format", "json", "tree.xml", *flags), cli("--check", "--format", "json")):
        assert float(ran.files[0]["probability"]) == pytest.approx(1 - math.exp(-1e-4 * hours))


@pytest.mark.parametrize(
    ("weight", "shown"), [("--probability=p", "probability 0.02"), ("--cost=Preis", "cost 7")]
)
def test_flags_name_a_tables_columns(cli, weight, shown):
    write_files({"fmea.csv": GERMAN})
    assert "Each fault costs 1." in cli("--check", "fmea.csv").out
    assert cli("--check", "fmea.csv", *COLUMNS, weight).status == 0
    out = cli("--convert", "pap", "fmea.csv", *COLUMNS, weight).out
    assert f'hypothesis "Pumpe: blockiert" {shown}' in out
    assert '-> "kein Fluss" & Brummen' in out


def test_a_trees_report_has_labels_and_counts_the_events_that_do_not_occur(cli):
    gate = '<and><basic-event name="pipe"/><not><basic-event name="pump"/></not></and>'
    tree = re.sub("<or>.*</or>", gate, TREE).replace('name="pipe">', 'name="pipe"><label>Pipe bursts</label>')
    out = cli("--check", "--mission-time", "24", "-", stdin=tree).out
    assert re.search(
        r"pipe +100% \(prior 0.1%\)  Pipe bursts\n +1 event that does not occur .*: !pump\n", out
    )


def test_a_flag_that_would_go_unheeded_is_an_error(cli):
    status, out, _ = cli("--check", "--mission-time", "24", "-", stdin=GOOD)
    assert (status, "applies only to .xml" in out) == (1, True)
    assert cli("--check", WORKBOOK, "--sheet", "No such sheet").status == 1


def test_the_report_says_once_how_a_table_was_read(cli):
    write_files({"fmea.csv": SHEET, "a.pap": 'include "fmea.csv"\nmanifestation "No flow"\n'})
    out = cli("--check", "--strict").out
    assert out.count("note[table]: fmea.csv: ") == 1
    assert "Failure mode" in out


def test_a_table_on_its_own_says_how_to_get_a_diagnosis(cli):
    write_files({"fmea.csv": SHEET})
    out = cli("--check", "fmea.csv").out
    assert 'in a .pap file beside it:\n    include "fmea.csv"\n    manifestation "SYMPTOM"\n' in out


def test_a_place_in_a_table_is_a_cell_in_every_format(cli):
    write_files({"fmea.csv": SHEET.replace("No flow", '"No\nflow"') + "Seal worn,Leak,1.5\n"})
    check = ["--check", "fmea.csv", "--probability", "Probability", "--format"]
    assert "┌─ fmea.csv, cell C3\n 3 │ Seal worn,Leak,1.5\n" in cli(*check, "text").out
    assert "file=fmea.csv,line=3,endLine=3,title=pap-lsp (table)::In cell C3: " in cli(*check, "github").out
    assert "fmea.csv, cell C3: " in cli(*check, "junit").out
    (result,) = json.loads(cli(*check, "sarif").out)["runs"][0]["results"]
    assert result["locations"][0]["logicalLocations"] == [{"name": "cell C3"}]


@pytest.mark.parametrize("format", ["text", "github", "sarif", "junit"])
def test_a_place_in_a_workbook_names_its_sheet(cli, format):
    shutil.copy(WORKBOOK, "fmea.xlsx")
    write_files({"a.pap": 'include "fmea.xlsx"\nobserved "Impeller: Jammed"\nobserved !"No flow"\n'})
    out = cli("--check", "--format", format).out
    assert "inconsistent-theory" in out
    assert ("│ Impeller | Jammed | " in out) == (format == "text")
    assert re.search(r"cell [A-Z]\d+ of the sheet 'FMEA'", out)
