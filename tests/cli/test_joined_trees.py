"""Trees that are named together are joined if one lacks what another defines."""

import pytest

from tests.cli.commands import GOOD, write_files
from tests.formats.trees.building import TIME, event, expression, formula, gate, group, parameter, tree, use

FILES = {
    "gates.xml": tree(gate("top", formula("or", "a", formula("and", "b", "c")))),
    "data.xml": tree(event("a", 0.001), event("b", 0.5), event("c", 0.2)),
    "other.xml": tree(gate("second", formula("and", "a", "b"))),
    "whole.xml": tree(gate("own", "a"), event("a", 0.3)),
    "upper.xml": tree(gate("plant", formula("and", "top", "d")), event("d", use("q"))),
    "rates.xml": tree(parameter("q", expression("mul", 1e-5, TIME))),
    "pumps.xml": tree(gate("both", formula("and", "p", "r")), event("p", 0.01), event("r", 0.01)),
    "common.xml": tree(group("beta-factor", "pr", 0.01, 0.1)),
    "gates.dft": "toplevel T; T and a c;",
    "model.pap": GOOD,
}


@pytest.mark.parametrize(
    ("named", "expected"),
    [
        ("gates.xml data.xml", {"gates.xml": 0.1}),
        ("data.xml gates.xml --jobs 2", {"gates.xml": 0.1}),
        ("gates.dft data.xml", {"gates.dft": 0.0002}),
        ("gates.xml whole.xml data.xml model.pap", {"gates.xml": 0.1, "whole.xml": 0.3, "model.pap": None}),
        ("gates.xml other.xml data.xml", {"gates.xml": 0.1, "other.xml": 0.0005}),
        ("data.xml rates.xml gates.xml upper.xml --mission-time 100", {"upper.xml": 0.0001}),
        ("pumps.xml common.xml", {"pumps.xml": 0.001}),
    ],
)
def test_each_top_gate_is_checked_with_all_that_it_needs(cli, named, expected):
    write_files(FILES)
    ran = cli("--check", "--strict", "--format", "json", *named.split())
    found = {file["path"]: file.get("probability") and float(file["probability"]) for file in ran.files}
    assert (found, ran.status) == (pytest.approx(expected), 0)


def test_the_report_says_which_files_were_joined(cli):
    write_files(FILES)
    assert "read together with 'data.xml'" in cli("--check", "gates.xml", "data.xml").out


def test_two_files_of_data_that_disagree_are_an_error(cli):
    write_files({**FILES, "newer.xml": tree(event("a", 0.9))})
    ran = cli("--check", "gates.xml", "data.xml", "newer.xml")
    assert ran.status == 1 and "in another file too, and differently" in ran.out


def test_a_broken_file_of_data_is_still_reported(cli):
    write_files({**FILES, "data.xml": FILES["data.xml"][:-20]})
    ran = cli("--check", "gates.xml", "data.xml")
    assert ran.status == 1 and "cut short" in ran.out and "No basic event has a probability" in ran.out


def test_joined_trees_convert_as_one(cli):
    write_files(FILES)
    assert "hypothesis c probability 0.2" in cli("--convert", "pap", "gates.xml", "data.xml").out
    assert cli("--convert", "pap", "whole.xml", "pumps.xml").status == 2
