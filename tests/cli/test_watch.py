import json
import os
import shutil
import signal

import psutil
import pytest

from tests.cli.commands import GOOD, HARD, SHEET, TIED, TREE, await_solving, case, native, write_files

pytestmark = pytest.mark.timeout(90)
CASE = 'include "../lib/rules.pap"\n'


def next_round(process):
    """Stdout up to the line that ends a round."""
    lines = []
    for line in process.stdout:
        lines.append(line)
        if line == "}\n" or line[0].isdigit():
            return "".join(lines)
    raise AssertionError(process.stderr.read())


def titles(process):
    return [
        line for line in next_round(process).splitlines() if line.startswith(("✓", "✗")) or line[:1].isdigit()
    ]


def costing(path, cost):
    return f"✓ {native(path)}: the cheapest explanation has cost {cost}"


def save_by_renaming(path, text):
    write_files({f"{path}~": text})
    os.replace(f"{path}~", path)


def test_each_kind_of_change_checks_again_what_it_touches(spawn):
    write_files({"lib/rules.pap": GOOD, "cases/a.pap": CASE, "cases/b.pap": GOOD})
    process = spawn("--check", "--watch", "cases")
    assert titles(process) == [costing("cases/a.pap", 2), costing("cases/b.pap", 2), "2 models: 2 passed"]

    write_files({"cases/b.pap": GOOD.replace("2", "3")})
    assert titles(process) == [costing("cases/b.pap", 3), "2 models: 2 passed"]

    for cost in "45":
        save_by_renaming("lib/rules.pap", GOOD.replace("2", cost))
        assert titles(process) == [costing("cases/a.pap", cost), "2 models: 2 passed"]

    write_files({"cases/notes.txt": "", "cases/new/c.pap": GOOD})
    assert titles(process) == [costing("cases/new/c.pap", 2), "3 models: 3 passed"]

    os.remove("cases/b.pap")
    assert titles(process) == ["2 models: 2 passed"]

    shutil.rmtree("lib")
    assert titles(process)[-1] == "2 models: 1 failed, 1 passed"

    write_files({"lib/rules.pap": GOOD})
    assert titles(process) == [costing("cases/a.pap", 2), "2 models: 2 passed"]

    if os.name == "posix":
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 130
        assert "Traceback" not in process.stderr.read()


def test_a_second_check_reuses_the_first(spawn):
    write_files({"m.pap": TIED})
    process = spawn("--check", "--watch", "--format", "json", "m.pap")
    (cold,) = json.loads(next_round(process))["files"]
    save_by_renaming("m.pap", "# A comment.\n" + TIED)
    (warm,) = json.loads(next_round(process))["files"]
    assert warm["explanation"] == cold["explanation"]
    assert warm["stats"]["sat_calls"] == 0 < cold["stats"]["sat_calls"]


def test_saving_an_included_sheet_or_tree_checks_the_cases_again(spawn):
    cases = case("stopped", 'manifestation "No flow"') + case("top", "manifestation no_flow")
    write_files({"fmea.csv": SHEET, "tree.xml": TREE})
    write_files({"m.pap": f'include "fmea.csv"\ninclude "tree.xml" time 1\n{cases}'})
    process = spawn("--check", "--watch", "--format", "json")

    def probabilities():
        return [each["probability"] for each in json.loads(next_round(process))["files"][0]["cases"]]

    assert probabilities() == [0.02, 0.001]
    # An office suite leaves a lock file beside the one that is open.
    write_files({".~lock.fmea.csv#": "", "~$fmea.csv": ""})
    save_by_renaming("fmea.csv", SHEET.replace("0.02", "0.03"))
    assert probabilities() == [0.03, 0.001]
    save_by_renaming("tree.xml", TREE.replace("0.001", "0.002"))
    assert probabilities() == [0.03, 0.002]


def test_a_save_does_not_wait_for_a_hard_solve(spawn):
    write_files({"m.pap": HARD})
    process = spawn("--check", "--watch", "--timeout", "0")
    await_solving([psutil.Process(process.pid)])
    save_by_renaming("m.pap", GOOD)
    assert titles(process) == [costing("m.pap", 2), "1 model: 1 passed"]


def test_an_empty_folder_is_watched_and_polling_stands_in_for_events(spawn):
    no_events = (
        "import watchfiles\ndef watch(*_, **__):\n  raise OSError('limit')\n  yield\nwatchfiles.watch = watch"
    )
    process = spawn("--check", "--watch", prelude=no_events)
    assert titles(process) == ["0 models"]
    write_files({"m.pap": GOOD})
    assert titles(process) == [costing("m.pap", 2), "1 model: 1 passed"]
