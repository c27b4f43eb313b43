from pathlib import Path

from tests.cli.commands import BROKEN, write_files

UNTIDY = "RULE a=>b  # why\n"
TIDY = "rule a -> b  # why\n"


def contents():
    return {path.name: path.read_text() for path in Path().iterdir()}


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
