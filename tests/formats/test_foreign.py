"""A file in a format that is not read gets one line that names it."""

import gzip
import io
import zipfile

import pytest

from pap_lsp.model.loader import load


def zipped(member):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(member, "<a/>")
    return stream.getvalue()


PROSE = "Pump faults\nCheck the seal, and then the impeller.\nIt may leak.\nAsk Ölmann first.\nThen stop.\n"


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("tree.json", b'{\n "gates": [\n  {"name": "top"}\n ]\n}', "JSON"),
        ("tree.pap", b'{\n "gates": [\n  {"name": "top"}\n ]\n}', "JSON"),
        ("fmea.YML.gz", gzip.compress(b"faults:\n  - name: a\n  - name: b\n"), "YAML"),
        ("page.htm", b"<!DOCTYPE html>\n<html>\n<p>a</p>\n</html>", "HTML"),
        ("model.pl", b"0.1::a.\n0.2::b.\nc :- a.\nquery(c).\n", "logic program"),
        ("net.bif", b"network unknown {\n}\nvariable a {\n type discrete [ 2 ] { yes, no };\n}", "Bayesian"),
        ("fmea.txt", b"Failure mode;Effect\nLeak;No flow\nClog;No flow\n", "table"),
        ("notes.txt", PROSE.encode("cp1252"), "another kind of text"),
        ("NOTES", PROSE.encode() * 4, "another kind of text"),
        ("fmea.pdf", b"%PDF-1.7\n\xe2\xe3\n1 0 obj\n", "PDF"),
        ("fmea.docx", zipped("word/document.xml"), "Word"),
        ("tree.png", b"\x89PNG\r\n\x1a\n\0\0", "PNG"),
    ],
)
def test_one_line_names_the_format(name, content, named):
    (error,) = load(name, content).diagnostics
    assert error.code == "unsupported" and named in error.message


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.pap", "a, b -> c\nc, d -> e\ne, f -> g\n"),
        ("untitled", "a -> b\nb -> c\nc -> d\n"),
        ("m.txt", "rule a\nrule b\nrule c &\nrule d |\nrule (e\n"),
    ],
)
def test_a_model_with_errors_keeps_them(name, text):
    assert [each.code for each in load(name, text).diagnostics] == ["syntax"] * 3
