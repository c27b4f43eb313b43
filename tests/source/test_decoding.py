import codecs
import gzip
import lzma

import pytest

from pap_lsp.formats.parsing import parse
from pap_lsp.model.loader import load
from pap_lsp.source.spans import apply_edits
from tests.formats.documents import problem_of
from tests.formats.texts import SAMPLES

TEXT = "# Größe\nrule Überdruck -> b\nmanifestation b\n"
SAVED = {
    "utf-8": TEXT.encode(),
    "marked utf-8": TEXT.encode("utf-8-sig"),
    "utf-16-le": codecs.BOM_UTF16_LE + TEXT.replace("\n", "\r\n").encode("utf-16-le"),
    "utf-16-be": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "unmarked utf-16": TEXT.encode("utf-16-le"),
    "utf-32": TEXT.encode("utf-32"),
    "cr": TEXT.replace("\n", "\r").rstrip().encode(),
    "no-break spaces": TEXT.replace(" ", "\u00a0").encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "xz of utf-16": lzma.compress(TEXT.encode("utf-16")),
    "two xz streams": lzma.compress(TEXT[:12].encode()) + bytes(4) + lzma.compress(TEXT[12:].encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_gives_the_same_model(how):
    model = load("MODEL.PAP", SAVED[how])
    assert (model.diagnostics, model.problem) == ((), problem_of(parse(TEXT)))
    assert model.rules[0].atoms[1].span == (1, 18, 1, 19)


@pytest.mark.parametrize(
    ("path", "text", "page"),
    [
        ("a.pap", '# Größe\nrule "#"\u00a0-> b # ¿…?', "cp1252"),
        ("a.pap", "rule a # 圧力が高い", "shift-jis"),
        ("a.abd", "c давление\nh 1 0", "cp1251"),
        ("a.atms", "% Größe\nA -> b.", "mac-roman"),
    ],
)
def test_a_legacy_code_page_in_comments_changes_nothing(path, text, page):
    model = load(path, text.encode(page))
    assert (model.diagnostics, model.problem) == ((), problem_of(parse(text, path)))


@pytest.mark.parametrize(
    ("data", "place", "cause"),
    [
        (TEXT.encode("cp1252"), (1, 5), "legacy code page"),
        ('rule "#é"'.encode("cp1252"), (0, 7), "legacy code page"),
        (TEXT.encode("utf-16")[:-3], (2, 14), "UTF-16"),
        (codecs.BOM_UTF8 + b"rule a\nrule \xff", (1, 5), "UTF-8"),
        (b"rule a\nrule b\0\0\0", (1, 6), "zero byte"),
        ("rule Über\n".encode() + "# café".encode("cp1252"), (1, 5), "in another"),
        (b"PK\x03\x04\0\0", (0, 0), "zip"),
    ],
)
def test_doubt_about_the_encoding_is_an_error_with_its_place(data, place, cause):
    (mistake,) = load("model.pap", data).diagnostics
    assert (mistake.code, mistake.span[:2]) == ("encoding", place)
    assert cause in mistake.message


@pytest.mark.parametrize(("suffix", "compress"), [("gz", gzip.compress), ("xz", lzma.compress)])
def test_an_archive_cut_or_damaged_anywhere_is_an_error(suffix, compress):
    data = compress(SAMPLES["abd"].encode())
    broken = [data[:size] for size in range(len(data))]
    broken += [data + data[:size] for size in (1, 20)] + [data[:40] + bytes(4) + data[44:]]
    for each in broken:
        (mistake,) = load(f"model.abd.{suffix}", each).diagnostics
        assert mistake.code == "encoding" and "archive" in mistake.message


@pytest.mark.parametrize(("path", "text"), [("a.pap", "rule a"), ("a.abd", "h 1 0"), ("a.atms", "A -> b.")])
def test_colour_codes_are_named_and_removed(path, text):
    coloured = f"\x1b[1;32m{text}\x1b[0m"
    (mistake,) = parse(coloured, path).diagnostics
    assert "colour codes" in mistake.message
    assert apply_edits(coloured, mistake.fix.edits) == text


@pytest.mark.parametrize(
    ("path", "codes"), [("a.pap", ["empty"]), ("a.abd", ["truncated"]), ("a.atms", ["truncated"])]
)
def test_an_empty_export_gets_a_warning(path, codes):
    assert [mistake.code for mistake in load(path, b"").diagnostics] == codes
