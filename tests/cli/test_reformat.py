import os
from pathlib import Path

import pytest

from tests.cli.commands import BROKEN, write_files

UNTIDY = "RULE a=>b  # why\n"
TIDY = "rule a -> b  # why\n"


def contents():
    return {path.name: path.read_text(encoding="utf-8") for path in Path().iterdir()}


def test_check_only_reports(cli):
    files = {"a.pap": UNTIDY, "b.pap": TIDY, "c.abd": "1  1 0"}
    write_files(files)
    assert cli("--reformat", "--check") == (
        1,
        "would reformat a.pap\n2 files: 1 to reformat, 1 unchanged\n",
        "",
    )
    assert contents() == files


def test_rewriting_passes_and_leaves_nothing_to_do(cli):
    write_files({"a.pap": UNTIDY})
    assert cli("--reformat") == (0, "reformatted a.pap\n1 file: 1 reformatted\n", "")
    assert contents() == {"a.pap": TIDY}
    assert cli("--check", "--reformat").status == 0


def test_a_file_with_errors_is_left_alone_and_stops_no_other(cli):
    write_files({"a.pap": BROKEN, "b.pap": UNTIDY})
    status, _, err = cli("--reformat")
    assert (status, contents()) == (1, {"a.pap": BROKEN, "b.pap": TIDY})
    assert "1 │ rule a &" in err


def test_other_formats_and_missing_files_are_refused(cli):
    write_files({"a.abd": "1 1 0", "b.pap": UNTIDY})
    status, _, err = cli("--reformat", "a.abd", "missing.pap", "b.pap")
    assert (status, contents()) == (2, {"a.abd": "1 1 0", "b.pap": TIDY})
    assert "only .pap files" in err
    assert "missing.pap: No such file" in err


def test_a_folder_without_pap_files_is_an_error(cli):
    assert cli("--reformat") == (2, "", "pap-lsp: found no .pap file under .\n")


def test_stdin_is_filtered_and_never_lost(cli):
    assert cli("--reformat", "-", stdin=UNTIDY) == (0, TIDY, "")
    assert cli("--reformat", "-", stdin=BROKEN)[:2] == (1, BROKEN)
    assert cli("--reformat", "--check", "-", stdin=UNTIDY) == (1, "would reformat <stdin>\n", "")


def test_hard_links_stay_one_file(cli):
    write_files({"a.pap": UNTIDY + "\n\n\n"})
    os.link("a.pap", "b.pap")
    assert cli("--reformat", "a.pap").status == 0
    assert contents() == {"a.pap": TIDY, "b.pap": TIDY}
    assert os.path.samefile("a.pap", "b.pap")


@pytest.mark.parametrize("failing", [{1}, {2}, {2, 3}], ids=["the copy", "the file", "and putting it back"])
def test_a_failed_write_to_a_hard_link_loses_nothing(cli, monkeypatch, failing):
    calls = iter(range(1, 9))

    def fsync(_):
        if next(calls) in failing:
            raise OSError(28, "No space left on device")

    write_files({"a.pap": UNTIDY})
    os.link("a.pap", "b.pap")
    monkeypatch.setattr(os, "fsync", fsync)
    status, _, err = cli("--reformat", "a.pap")
    copies = set(contents()) - {"a.pap", "b.pap"}
    assert (status, set(contents().values()), len(copies)) == (2, {UNTIDY}, len(failing) - 1)
    assert all(copy in err for copy in copies)
