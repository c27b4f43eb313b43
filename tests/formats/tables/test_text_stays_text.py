"""Whatever a cell holds is shown as it is, and is never taken for markup or a command."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.diagnosis.reports import as_markdown
from pap_lsp.analysis.options import CheckOptions
from pap_lsp.cli.command import run
from pap_lsp.formats.notation import quote
from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
from tests.formats.tables.sheets import Tab, workbook

MARKUP = "<b>*x*</b> [a](b) `c` &amp; ]]> %0A"
FAULT, SYMPTOM = f"{MARKUP} \\N", '"] n0 [label="'
SHEET = "<i>_a_ & ,b=c"
NOTE = "one\nrule false\n::error::two \x1b[31m\x00"


@pytest.fixture
def model(tmp_path):
    """Writes the table, with any more rows, and a model that includes it."""

    def write(*more):
        rows = [["Fault", "Effect", "Cost", MARKUP], [FAULT, SYMPTOM, 1, NOTE], *more]
        (tmp_path / "a.xlsx").write_bytes(workbook("xlsx", Tab(rows, SHEET)))
        (tmp_path / "a.pap").write_text(f'include "a.xlsx"\nmanifestation {quote(SYMPTOM)}\n')
        return str(tmp_path / "a.pap")

    return write


@pytest.fixture
def report(model, capfd):
    """Of a cost that is no number, which the error quotes."""

    def check(format):
        path = model(["Leak", "Wet", "\n::error::\x1b<b>&]]>%0A"])
        assert run(["--check", "--format", format, path]) == 1
        return capfd.readouterr().out

    return check


QUOTED = "'::error::<U+001B><b>&]]>%0A' is not a cost"


def test_markdown(model):
    with Analyser() as analyser:
        analysis = check_file(analyser, model(), options=CheckOptions(explain=quote(SYMPTOM)))
    blocks = (
        MarkdownIt("commonmark").enable("table").parse(as_markdown(analysis.result.derivation, lambda _: "a"))
    )
    parts = [part for block in blocks for part in block.children or []]
    assert {part.type for part in parts} <= {
        "text",
        "code_inline",
        "link_open",
        "link_close",
        "strong_open",
        "strong_close",
    }
    assert all(part.attrs["href"].startswith("a#L") for part in parts if part.type == "link_open")
    shown = "".join(part.content for part in parts)
    assert MARKUP in shown
    assert SHEET in shown


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_dot(model, capfd):
    assert run(["--convert", "dot", model()]) == 0
    drawn = subprocess.run(
        ["dot", "-Tsvg"], input=capfd.readouterr().out, capture_output=True, text=True, check=True
    )
    svg = ElementTree.fromstring(drawn.stdout)
    shown = " ".join(each.text for each in svg.iter("{http://www.w3.org/2000/svg}text"))
    assert FAULT in shown
    assert SYMPTOM in shown


def test_converted(model):
    original = load(model())
    text = write_pap(original)
    assert load("again.pap", text).problem == original.problem
    assert all(line.isprintable() for line in text.splitlines())


def test_sarif(report):
    results = json.loads(report("sarif"))["runs"][0]["results"]
    assert {QUOTED in each["message"]["text"].replace("\\]", "]") for each in results} == {True}


def test_junit(report):
    (error,) = ElementTree.fromstring(report("junit")).iter("error")
    assert QUOTED in error.get("message")
    assert SHEET in error.text


def test_annotations(report):
    lines = [line for line in report("github").splitlines() if "::" in line]
    assert {line.startswith("::error file=") and QUOTED.replace("%", "%25") in line for line in lines} == {
        True
    }


def test_a_terminal(report):
    assert QUOTED in (text := report("text"))
    assert "\x1b" not in text
