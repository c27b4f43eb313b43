import codecs
import gzip
import os

import pytest

from pap_lsp.formats.pap.rewriting import reformat_file
from tests.cli.commands import posix_only
from tests.formats.documents import format_text

UNTIDY = """

   # Parts\t
INCLUDE   "lib.pap"


Rule  "x" :(a  and not b)=>"c d"#why
rule a∧
  # between

        AtMost ( 1 , b ,
 ~ c
  )   # last
hypothesis(a)COST 1E3
expect COST<=2
expect explanation(a),x
expect  No Explanation"""

TIDY = """\
# Parts
include "lib.pap"

rule x: a & !b -> "c d"  #why
rule a &
    # between
    atmost(1, b,
    !c
)  # last
hypothesis a cost 1E3
expect cost <= 2
expect explanation a, x
expect no explanation
"""


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_standard_layout(end):
    assert format_text(UNTIDY.replace("\n", end)) == TIDY.replace("\n", end)
    assert format_text(TIDY) == TIDY


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("cp1251"),
        lambda text: text.encode("cp866"),
        lambda text: gzip.compress(text.encode(), mtime=0),
    ],
)
@posix_only
def test_rewriting_keeps_encoding_line_ends_mode_and_links(tmp_path, save):
    target, link = tmp_path / "target.pap", tmp_path / "link.pap"
    target.write_bytes(save("rule a=>b # Бочка\r\n"))
    target.chmod(0o640)
    link.symlink_to(target)
    assert reformat_file(str(link), write=False).changed
    assert reformat_file(str(link)).changed
    assert target.read_bytes() == save("rule a -> b  # Бочка\r\n")
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o640)
    assert not reformat_file(str(link)).changed


@pytest.mark.parametrize("data", [b"rule  a\nrule b &", b"rule  \xdcber"])
def test_a_file_with_errors_is_left_alone(tmp_path, data):
    path = tmp_path / "model.pap"
    path.write_bytes(data)
    changed, mistakes = reformat_file(str(path))
    assert (changed, len(mistakes), path.read_bytes()) == (False, 1, data)


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def fail(_):
        raise OSError("disk full")

    path = tmp_path / "model.pap"
    path.write_text("rule  a")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="disk full"):
        reformat_file(str(path))
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "rule  a")


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "model.pap"
    path.write_text("rule  a")
    path.chmod(0o444)
    with pytest.raises(PermissionError):
        reformat_file(str(path))
