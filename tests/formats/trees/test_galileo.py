import gzip
import math
import random

import pytest

from pap_lsp import check
from pap_lsp.model.loader import load
from pap_lsp.source import limits
from pap_lsp.source.spans import text_at
from tests.formats.imported import check_imported
from tests.formats.trees.building import loaded, probabilities, rules
from tests.formats.trees.texts import GALILEO, GALILEO_WORDS


def test_gates_and_probabilities():
    model = loaded(GALILEO, "tree.dft")
    assert rules(model) == [
        "Top <-> Power | Pumps",
        'Pumps <-> atleast(2, "P 1", P2, P3)',
        "Power <-> Grid & Diesel",
    ]
    expected = {'"P 1"': 0.1, "P2": 0.2, "P3": 1 - math.exp(-0.0876), "Grid": 0.01, "Diesel": 0.05}
    assert {each.reference: float(each.probability) for each in model.hypotheses} == pytest.approx(expected)
    assert check("tree.dft", text=GALILEO).explanation == ('"P 1"', "P2")


@pytest.mark.parametrize(
    ("path", "content"),
    [
        ("TREE.DFT", GALILEO.replace("\n", "\r\n").encode("utf-16")),
        ("tree.dft", GALILEO.replace("\n", "\r").replace("// Cooling", "# Kühlung").encode("cp1252")),
        ("tree.dft", "\ufeff" + GALILEO.replace(" or ", "\n\tOR\xa0").replace("prob", "Prob").rstrip(";\n")),
        ("tree.dft", GALILEO.replace("2of3", "vot2")),
        ("tree.dft.gz", gzip.compress(GALILEO.encode())),
        ("<stdin>", GALILEO.partition("\n")[2]),
    ],
)
def test_ordinary_variants_read_the_same(path, content):
    model, clean = loaded(content, path), loaded(GALILEO, "tree.dft")
    assert (rules(model), probabilities(model)) == (rules(clean), probabilities(clean))


@pytest.mark.parametrize(("top", "explanation"), [("G", ("b",)), ("a", ("a",))])
def test_only_the_named_top_event_is_explained(top, explanation):
    result = check("t.dft", text=f"toplevel {top}; G or a b; Unused and a b; a prob=0.1; b prob=0.2;")
    assert (result.explanation, result.cases) == (explanation, ())


def test_a_model_includes_it_with_a_mission_time(tmp_path):
    (tmp_path / "tree.dft").write_text(GALILEO)
    text = 'include "tree.dft" time 100000\nmanifestation Top\nobserved !"P 1"\n'
    assert check(tmp_path / "model.pap", text=text).explanation == ("P2", "P3")


@pytest.mark.parametrize(
    ("old", "new", "code", "words", "marked"),
    [
        *((" and ", f" {gate} ", "unsupported", "dynamic", gate) for gate in ("pand", "wsp", "FDEP", "seq")),
        (" and ", " pdep=0.2 ", "unsupported", "dynamic gate 'pdep'", "pdep=0.2"),
        (" and ", " nand ", "syntax", "not a kind of gate", "nand"),
        ("2of3", "2of4", "tree", "has 3 inputs", "2of4"),
        ("2of3", "4of3", "tree", "has 3 inputs", "4of3"),
        (" and Grid Diesel", " and", "tree", "no inputs", "and"),
        ("Grid Diesel;", "Grid Deisel;", "tree", "'Deisel' is not defined", "Deisel"),
        ("Grid Diesel;", 'Grid "Top";', "tree", "Top -> Power -> Top", "Top"),
        ('"Pumps";', '"Pumps"', "syntax", "semicolon missing", "2of3"),
        ("prob=0.1;", "prob=0.1", "syntax", "semicolon missing", "P2"),
        ('toplevel "Top";', 'toplevel "Top"', "syntax", "semicolon must follow", '"Top"'),
        ('toplevel "Top";', 'toplevel "top";', "tree", "Did you mean 'Top'?", "top"),
        ('toplevel "Top";', "toplevel Top; toplevel Power;", "tree", "one toplevel", "Power"),
        ("prob=.05", "prob=0,05", "tree", "like 0.025", "prob=0,05"),
        ("prob=.05", "prob=5", "tree", "from 0 to 1", "5"),
        ("prob=.05", "prob=.05 prob=.1", "syntax", "already", "prob=.1"),
        ("prob=.05", "dorm=0", "tree", "needs prob= or lambda=", "dorm=0"),
        ("prob=.05", "prob=.05 lambda=1", "unsupported", "both", "lambda=1"),
        ("prob=.05;", "prob=.05; Diesel prob=.05;", "tree", "defined twice", "Diesel"),
        ("lambda=1e-5", "lambda=-1", "tree", "from 0 up", "lambda=-1"),
        ("cov=1", "cov=0.9", "unsupported", "only at 1", "cov=0.9"),
        ("cov=1", "shape=2", "unsupported", "'shape'", "shape=2"),
        ("// Cooling", "param x;", "unsupported", "parameter", "param"),
        ('"P3" lambda', "“P3” lambda", "syntax", "straight quotes", "“"),
        ("prob=.05;\n", "prob=.05; /* rest", "syntax", "not closed", "/* rest"),
    ],
)
def test_an_error_is_one_and_at_its_place(old, new, code, words, marked):
    model = load("tree.dft", GALILEO.replace(old, new, 1))
    (error,) = model.diagnostics
    assert (error.code, text_at(model.root.lines, error.span)) == (code, marked), error.message
    assert words in error.message


@pytest.mark.parametrize("text", ["int a = 1;\n" * 300, '{"nodes": []}', "ATOMS 12\n0.1 0.2\n"])
def test_another_kind_of_file_gets_one_line(text):
    (error,) = load("tree.dft", text).diagnostics
    assert "not a Galileo fault tree" in error.message


@pytest.mark.parametrize("text", [";" * (limits.MAX_TREE_ELEMENTS + 1), "a" * 2000 + " prob=0.1;"], ids=len)
def test_past_a_limit(text):
    assert [each.code for each in load("tree.dft", text).diagnostics] == ["limit"]


def test_damage_never_raises_and_what_is_valid_converts():
    rng = random.Random(0)
    for _ in range(300):
        at = rng.randrange(len(GALILEO))
        text = GALILEO[:at] + rng.choice(GALILEO_WORDS) + GALILEO[at + rng.choice((0, 1, 5)) :]
        check_imported("tree.dft", text.encode())
