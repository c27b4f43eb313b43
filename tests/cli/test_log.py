"""`--cases`: a table of incidents, as people save it."""

import csv
import io
from pathlib import Path

import pytest
import xlsxwriter

import pap_lsp
from tests.cli.commands import SHEET, case, finish, write_files

MODEL = """\
rule blocked -> no_flow & "Pump rattles"
rule jammed -> no_flow & "Überhitzt"
rule gauge <-> blocked
hypothesis blocked probability 2%
hypothesis jammed probability 4%
"""
LOG = "Incident,Site,no_flow,Pump rattles,Überhitzt\na,North,yes,,\nb,South,yes,,no\nc,North,yes,yes,yes\n"
ANSWERS = {"a": ["jammed"], "b": ["blocked"], "c": ["blocked", "jammed"]}


def diagnosed(cli, log, *flags, name="log.csv", model=MODEL):
    write_files({"m.pap": model})
    if log is not None:
        Path(name).write_bytes(log.encode() if isinstance(log, str) else log)
    return cli("--check", "m.pap", "--cases", name, "--format", "json", *flags).files[0]


def answers(file):
    return {each["name"]: each["explanation"] for each in file["cases"]}


def said(file, severity):
    return [
        (each["line"], each["column"], each["message"])
        for each in file["diagnostics"]
        if each["severity"] == severity
    ]


def test_each_row_is_the_case_that_one_would_write(cli):
    file = diagnosed(cli, LOG, model=MODEL + case("own", "manifestation no_flow"))
    assert answers(file) == ANSWERS
    written = pap_lsp.check(text=MODEL + 'manifestation no_flow\nobserved !"Überhitzt"')
    assert float(file["cases"][1]["posteriors"]["evidence"]) == pytest.approx(written.posteriors.evidence)
    assert [each["columns"] for each in file["cases"]] == [
        {"Site": site} for site in ("North", "South", "North")
    ]
    assert ["'Site'" in message for *_, message in said(file, "hint")] == [True]


def test_a_yes_is_observed_where_no_arrow_causes_the_atom(cli):
    (row,) = diagnosed(cli, "id,gauge\na,yes\n")["cases"]
    assert (row["status"], row["confirmed"]) == ("optimal", ["blocked"])


@pytest.mark.parametrize(
    "saved",
    [
        LOG.replace("\n", "\r\n").encode("utf-8-sig"),
        LOG.replace(",", "\t").encode("utf-16"),
        LOG.replace(",", ";").encode("cp1252"),
        "Pump incidents, 2026\n\n" + LOG + ",,,,\n\n",
        LOG.replace("yes", " TRUE ").replace(",no\n", ",False\n"),
        LOG.replace("yes", "1").replace(",no\n", ",0\n").replace(",,\n", ",n/a,?\n"),
        LOG.replace("yes", "x").replace("no_flow,Pump rattles", "No flow?,PUMP  RATTLES"),
        LOG.replace("c,", LOG.partition("\n")[0] + "\nc,"),
        "".join(f",{line}\n" for line in LOG.splitlines()),
    ],
)
def test_a_log_as_people_save_it_gives_the_clean_result(cli, saved):
    file = diagnosed(cli, saved)
    assert (answers(file), said(file, "warning")) == (ANSWERS, [])


def test_a_log_may_be_sheets_of_the_workbook_that_the_model_includes(cli):
    sheets = {
        "FMEA": [["Failure mode", "Effect"], ["Seized", "No flow"], ["Worn", "Noise"]],
        "March": [["Machine", "No flow", "Noise"], ["P1", True, False]],
        "April": [["Machine", "Noise"], ["P1", "yes"]],
    }
    with xlsxwriter.Workbook("all.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    file = diagnosed(cli, None, name="all.xlsx", model='include "all.xlsx" sheet "FMEA"')
    assert answers(file) == {"P1": ["Seized"], "P1 (row 2)": ["Worn"]}


def test_every_row_gets_a_name_of_its_own(cli):
    assert list(answers(diagnosed(cli, "id,no_flow\na,yes\na,yes\n,yes\n"))) == ["a", "a (row 3)", "row 4"]
    assert list(answers(diagnosed(cli, "no_flow,gauge\nyes,no\n"))) == ["row 2"]


def test_a_bad_cell_is_named_and_the_other_rows_are_answered(cli):
    file = diagnosed(cli, LOG.replace("b,South,yes,,no", "b,South,yes,,sometimes"))
    assert answers(file) == ANSWERS | {"b": None}
    assert (file["cases"][1]["status"], said(file["cases"][1], "error")) == (
        "invalid",
        [(3, 5, "'sometimes' under 'Überhitzt' is neither yes nor no. Leave it blank if unknown.")],
    )
    out = cli("--check", "m.pap", "--cases", "log.csv").out
    assert "case b: not solved, as its row has errors" in out and "log.csv, cell E3" in out


def test_a_header_that_names_nothing_above_answers_is_a_warning(cli):
    ((*place, message),) = said(diagnosed(cli, LOG.replace("Pump rattles", "Pump ratles")), "warning")
    assert (place, message.endswith("Did you mean 'Pump rattles'?")) == ([1, 4], True)
    assert cli("--check", "m.pap", "--cases", "log.csv", "--strict").status == 1


@pytest.mark.parametrize("log", ["id,colour\na,red\n", "", b"%PDF-1.4"])
def test_a_file_that_is_no_log_is_one_error(cli, log):
    file = diagnosed(cli, log)
    assert (file["status"], [each["path"] for each in file["diagnostics"]]) == ("invalid", ["log.csv"])


def test_a_missing_log_is_bad_usage(cli):
    write_files({"m.pap": MODEL})
    status, out, err = cli("--check", "m.pap", "--cases", "noisy")
    assert (status, out, "write --case" in err) == (2, "", True)


def test_shares_and_processes_change_no_answer(cli, spawn):
    rows = LOG.splitlines()[1:]
    log = LOG + "".join(f"{number}{rows[number % 3]}\n" for number in range(200))
    whole = diagnosed(cli, log)
    assert answers(whole) == {
        each.name: list(each.explanation) for each in pap_lsp.check("m.pap", cases=Path("log.csv")).cases
    }
    assert answers(
        finish(spawn("--check", "m.pap", "--cases", "log.csv", "--format=json", "--jobs=2")).files[0]
    ) == answers(whole)
    assert list(answers(diagnosed(cli, log, "--case", "b"))) == ["b"]


def rows_of(ran):
    return list(csv.DictReader(io.StringIO(ran.out.removeprefix("\ufeff"))))


def test_csv_has_a_row_for_each_incident_with_its_other_columns(cli):
    write_files({"m.pap": MODEL + 'check "Überhitzt"\n', "log.csv": LOG})
    first, _, third = rows_of(cli("--check", "m.pap", "--cases", "log.csv", "--format", "csv"))
    evidence = 1 - 0.98 * 0.96
    assert float(first.pop("posterior")) == pytest.approx(0.04 / evidence)
    assert float(first.pop("runner-up posterior")) == pytest.approx(0.02 / evidence)
    assert first == {
        "file": "m.pap",
        "case": "a",
        "verdict": "optimal",
        "faults": "jammed",
        "ties": "",
        "runner-up": "blocked",
        "next check": "Überhitzt",
        "repair": "jammed",
        "problems": "",
        "Site": "North",
    }
    assert (third["faults"], third["posterior"]) == ("blocked | jammed", "1 | 1")


def test_csv_has_a_row_for_each_file_whatever_became_of_it(cli):
    write_files(
        {"a.pap": "rule a &", "b.pap": "rule a | b -> m\nhypothesis a\nhypothesis b\nmanifestation m"}
    )
    broken, tied, missing = rows_of(cli("--check", "a.pap", "b.pap", "c.pap", "--format", "csv"))
    assert (broken["verdict"], missing["verdict"], tied["ties"]) == ("invalid", "invalid", "one of 2 ties")
    assert broken["problems"] and {tied["faults"], tied["runner-up"][0]} == {"a", "b"}


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(1)", "＝1"])
def test_no_csv_cell_can_run_as_a_formula(cli, text):
    write_files(
        {
            "f.csv": SHEET.replace("Pump seized", f"{text} x"),
            "log.csv": f"id,{text},No flow\n{text},{text},yes\n",
        }
    )
    (row,) = rows_of(cli("--check", "f.csv", "--cases", "log.csv", "--format", "csv"))
    assert (row["case"], row[f"'{text}"], row["faults"]) == (f"'{text}", f"'{text}", f"'{text} x")


def test_csv_names_each_repair_that_is_needed_and_none_where_nothing_was_seen(cli):
    model = "rule dry -> seal\nrule seal -> wet\nrule fan -> hot\nquery seal\n"
    model += "".join(f"hypothesis {name} probability 1%\n" for name in ("dry", "seal", "fan"))
    write_files({"m.pap": model, "log.csv": "id,wet,hot\nboth,yes,yes\nblank,,\n"})
    rows = rows_of(cli("--check", "m.pap", "--cases", "log.csv", "--format", "csv"))
    assert [set(row["repair"].split(" | ")) for row in rows] == [{"seal", "fan"}, {""}]
    assert "Likeliest explanation:\n    no fault" in cli("--check", "-", stdin=model + "observed !wet").out
