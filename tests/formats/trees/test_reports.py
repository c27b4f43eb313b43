"""Names and labels from the XML stay text in every report."""

import json
from html import escape
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from pap_lsp.analysis.style import Style
from pap_lsp.cli.command import run
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.hover import card_at
from pap_lsp.model.writers import write_pap
from tests.formats.trees.building import event, formula, gate, loaded, rules, tag, tree

NAME = "<b>*x*</b> [y](z) ::error::%0A ]]> \u202e & `q`"
WRITTEN = escape(NAME + "\n::error::\x9b").replace("\n", "&#10;")
LABEL = tag("label", escape(NAME), "&#10;rule false&#13;# Title")
SOUND = tree(tag("define-gate", LABEL, tag("event", name=WRITTEN), name="top"), event(WRITTEN, 0.1))
FAILING = tree(gate(WRITTEN, formula("and", "a", formula("not", "a"))), gate("other", "a"), event("a", 0.1))


@pytest.fixture
def output(tmp_path, capfd):
    def of(text, *flags):
        (path := tmp_path / "tree.xml").write_text(text, encoding="utf-8")
        run([*flags, str(path)])
        return capfd.readouterr().out

    return of


def has_no_controls(text):
    return all(line.isprintable() for line in text.split("\n"))


def test_hover():
    model = loaded(SOUND)
    for atom in model.rules[0].atoms:
        style = Style(lambda path: path)
        markdown = card_at(Cursor(model, atom.span.line, atom.span.column), style).text(style)
        html = MarkdownIt().render(markdown)
        assert "&lt;b&gt;*x*&lt;/b&gt; [y](z)" in html
        assert has_no_controls(html) and not any(each in html for each in ("<b>", "<em>", "<h1>", 'href="z"'))


def test_a_label_stays_a_comment():
    assert rules(loaded(write_pap(loaded(SOUND)), "again.pap")) == rules(loaded(SOUND))


def test_dot(output):
    dot = output(SOUND, "--convert", "dot")
    assert "[y](z)" in dot and has_no_controls(dot)
    assert all(line.replace("\\\\", "").replace('\\"', "").count('"') % 2 == 0 for line in dot.splitlines())


def test_the_terminal(output):
    text = output(FAILING, "--check")
    assert "[y](z)" in text and has_no_controls(text)


def test_annotations(output):
    annotation, summary = output(FAILING, "--check", "--format", "github").splitlines()
    assert annotation.startswith("::error file=") and "::error::%250A" in annotation
    assert has_no_controls(annotation) and "::" not in summary


def test_sarif(output):
    (result,) = json.loads(output(FAILING, "--check", "--format", "sarif"))["runs"][0]["results"]
    assert "<b>*x*</b>" in result["message"]["text"] and "[y](z)" not in result["message"]["text"]


def test_junit(output):
    report = ElementTree.fromstring(output(FAILING, "--check", "--format", "junit"))
    (failed,) = (case for case in report.iter("testcase") if case.find("failure") is not None)
    assert "<b>*x*</b> [y](z) ::error::%0A ]]>" in failed.get("name")
    assert not list(report.iter("b"))
