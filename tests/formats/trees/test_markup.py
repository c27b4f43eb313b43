"""XML as tools and people save it, and where each statement points."""

import gzip
import lzma
import random

import pytest

from pap_lsp.model.writers import write_pap
from pap_lsp.source.spans import text_at
from tests.formats.imported import check_imported
from tests.formats.invariants import check_document
from tests.formats.trees.building import event, fractions, gate, loaded, probabilities, rules, tree
from tests.formats.trees.texts import SAMPLE, damaged

PLAIN = """\
<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Kessel">
    <define-gate name="Überdruck">
      <label>Druck &gt; 5 bar,
        länger als 1 s</label>
      <and><!-- é --><basic-event name="Ventil"/>
        <event name='Fühler' type="basic-event"/></and>
    </define-gate>
    <define-basic-event name="Ventil">
      <label><![CDATA[klemmt <zu>]]></label>
      <attributes><attribute name="room" value="B 12"/></attributes>
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="Fühler"><float value="0.2"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
"""
BODY = PLAIN.partition("\n")[2]
SAVED = {
    "as text": PLAIN,
    "as text with a mark": "\ufeff" + PLAIN,
    "UTF-8 with a mark": PLAIN.encode("utf-8-sig"),
    "UTF-16, still declared as UTF-8": PLAIN.encode("utf-16"),
    "UTF-16 with no mark": PLAIN.replace("UTF-8", "UTF-16BE").encode("utf-16-be"),
    "UTF-8, still declared as UTF-16": PLAIN.replace("UTF-8", "utf-16").encode(),
    "UTF-8, still declared as Latin-1": PLAIN.replace("UTF-8", "ISO-8859-1").encode(),
    "Latin-1": PLAIN.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "a DOS code page": PLAIN.replace("UTF-8", "IBM850").encode("cp850"),
    "GB18030": PLAIN.replace("UTF-8", "GB18030").encode("gb18030"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "one line": PLAIN.replace("\n", ""),
    "no declaration": BODY,
    "blank lines first": "\n\n  " + PLAIN,
    "a DOCTYPE": '<!DOCTYPE opsa-mef SYSTEM "absent.dtd"><!-- &old; -->\n' + BODY,
    "a namespace": PLAIN.replace("<opsa-mef>", '<opsa-mef xmlns="urn:mef">'),
    "prefixes": BODY.replace("define-", "m:define-").replace("<opsa-mef>", '<opsa-mef xmlns:m="urn:mef">'),
    "capitals": PLAIN.replace("and>", "AND>").replace("name=", "Name=").replace("opsa-mef", "OPSA-MEF"),
    "the older root": PLAIN.replace("opsa-mef", "open-psa"),
    "a description": PLAIN.replace("label>", "description>"),
    "spaces around a name": PLAIN.replace('name="Ventil"/', 'name = " Ventil " /'),
    "a decomposed letter": PLAIN.replace("'Fühler'", "'Fu\u0308hler'"),
    "a character reference": PLAIN.replace("'Fühler'", "'F&#252;hler'"),
    "gzip": gzip.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_gives_the_same_model(how):
    model = loaded(SAVED[how])
    assert rules(model) == ["Überdruck <-> Ventil & Fühler"]
    assert probabilities(model) == fractions(Ventil="0.01", Fühler="0.2")
    assert model.rules[0].doc == "Druck > 5 bar, länger als 1 s"
    assert text_at(model.root.lines, model.hypotheses[1].name_span) == "Fühler"
    check_document(model.root)


@pytest.mark.parametrize("name", ["tree.opsa", "TREE.XML", "tree.xml.gz", "tree.opsa.xz"])
def test_is_known_by_its_name(name):
    assert len(loaded(SAVED[{"gz": "gzip", "xz": "xz"}.get(name[-2:], "as text")], name).rules) == 1


def test_an_undeclared_code_page_does_no_harm_in_labels():
    text = tree(gate("top", "a"), event("a", 0.1)).replace("<event", "<label>Größe</label><event")
    assert loaded(text.encode("cp1252")).rules[0].doc == "Größe"


def test_statements_point_into_the_xml():
    model = loaded(PLAIN)
    (rule,), (valve, sensor), (top,) = model.rules, model.hypotheses, model.manifestations
    assert [tuple(atom.span) for atom in rule.atoms] == [(3, 23, 3, 32), (6, 40, 6, 46), (7, 21, 7, 27)]
    assert (rule.span, top.span, valve.span) == ((3, 4, 8, 18), (3, 4, 8, 18), (9, 4, 13, 25))
    assert text_at(model.root.lines, sensor.span) == PLAIN.splitlines()[14].strip()


def test_labels_and_attributes_become_comments():
    converted = write_pap(loaded(PLAIN))
    assert "# Druck > 5 bar, länger als 1 s\nrule Überdruck <-> Ventil & Fühler\n" in converted
    assert "# klemmt <zu>\n# room: B 12\nhypothesis Ventil probability 0.01\n" in converted


def test_a_converted_tree_is_the_same_model():
    model = loaded(SAMPLE)
    again = loaded(write_pap(model), "again.pap")
    assert (rules(again), probabilities(again)) == (rules(model), probabilities(model))
    assert [case.case.name for case in again.cases] == [case.case.name for case in model.cases] != []


def test_any_damage_gives_statements_and_errors_with_places():
    rng = random.Random(0)
    for _ in range(400):
        check_imported("tree.xml", damaged(SAMPLE, rng).encode())
