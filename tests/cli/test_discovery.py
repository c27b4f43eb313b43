import os

from pap_lsp.formats.registry import is_model
from pap_lsp.source.discovery import discover
from pap_lsp.source.disk import Disk
from tests.cli.commands import posix_only, write_files


def found(*paths):
    return [file.replace(os.sep, "/") for file in discover(paths, is_model).files]


def test_folders_are_sorted_and_paths_keep_their_order():
    write_files(dict.fromkeys(["z.pap", "m/b.abd.xz", "m/a/x.ATMS", "m/c.wcnf", "m/notes.txt"], ""))
    assert found("z.pap", "m") == ["z.pap", "m/a/x.ATMS", "m/b.abd.xz", "m/c.wcnf"]


def test_hidden_files_packages_and_environments_are_skipped_unless_named():
    skipped = [".git/a.pap", "._a.pap", "node_modules/a.pap", "env/pyvenv.cfg", "env/a.pap"]
    write_files(dict.fromkeys([*skipped, "c/conda-meta/x", "c/a.pap", "venv/a.pap"], ""))
    assert found(".") == ["venv/a.pap"]
    assert found(".git", "env") == [".git/a.pap", "env/a.pap"]


def test_a_file_reached_twice_is_checked_once():
    write_files({"m/a.pap": ""})
    assert found("m/a.pap", "m", "./m/../m/a.pap") == ["m/a.pap"]


def test_two_spellings_are_one_file_where_letter_case_is_ignored(monkeypatch):
    monkeypatch.setattr(Disk, "ignores_case", lambda *_: True)
    write_files({"a.pap": ""})
    assert found("A.pap", ".") == ["A.pap"]


@posix_only
def test_a_link_and_its_target_are_one_file():
    write_files({"m/a.pap": ""})
    os.symlink("m/a.pap", "link.pap")
    assert found("m", ".") == ["m/a.pap"]


@posix_only
def test_links_are_followed_but_not_in_circles_or_upwards():
    write_files(dict.fromkeys(["m/sub/a.pap", "elsewhere/b.pap", "above.pap"], ""))
    links = {
        "m/alias": "sub",
        "m/out": "../elsewhere",
        "m/up": "..",
        "m/self": "self",
        "elsewhere/back": "../m",
    }
    for link, target in links.items():
        os.symlink(target, link)
    assert found("m") == ["m/out/b.pap", "m/sub/a.pap"]


@posix_only
def test_a_broken_link_is_kept_and_a_pipe_is_not():
    os.symlink("gone", "broken.pap")
    os.mkfifo("pipe.pap")
    assert found(".") == ["broken.pap"]
