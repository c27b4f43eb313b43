import gzip
import os
import pickle
import shutil

import pytest

from pap_lsp.formats.pap.plain import PlainParser
from pap_lsp.model.loader import Loader, load, record
from pap_lsp.model.names import resolve
from pap_lsp.model.uses import uses
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget, Interrupted
from tests.cli.commands import posix_only


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return str(path)

    return write


def names(statements):
    return [statement.name for statement in statements]


@posix_only
def test_included_statements_stand_at_their_include_line_once(write, tmp_path):
    deep = write("lib/deep.ATMS.gz", gzip.compress(b"D -> x."))
    library = write("lib/a.pap", 'include "deep.ATMS.gz"\nhypothesis b\nexpect cost 9')
    (tmp_path / "link.pap").symlink_to(library)
    text = 'hypothesis a\ninclude "lib/a.pap"\ninclude "link.pap"\ninclude "lib/../lib/a.pap"\nhypothesis c'
    model = load(write("root.pap", text))
    assert (model.diagnostics, model.expectations) == ((), ())
    assert names(model.hypotheses) == [each.formula for each in model.problem.hypotheses] == list("aDbc")
    assert [model.position_of(each) for each in model.hypotheses] == [0, 1, 2, 3]
    assert {path: include.span.line for path, include in model.included_by.items()} == {deep: 1, library: 1}
    assert [model.targets[include] for include in model.root.includes] == [library] * 3
    assert [statement.path for statement in uses(model, "x")] == [deep]


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("missing.pap", "no file"),
        ("root.pap", "cycle"),
        ("notes.txt", "only .pap"),
        ("folder.pap", "not a regular file"),
        pytest.param("pipe.pap", "not a regular file", marks=posix_only),
        pytest.param("notes.txt/a.pap", "not a directory", marks=posix_only),
        pytest.param("a\0.pap", "no file can", id="a zero byte"),
    ],
)
def test_include_errors(write, tmp_path, target, cause):
    write("notes.txt", "rule a")
    (tmp_path / "folder.pap").mkdir()
    if target == "pipe.pap":
        os.mkfifo(tmp_path / target)
    (mistake,) = load(write("root.pap", ""), f'include "{target}"').diagnostics
    assert (mistake.code, mistake.span) == ("include", (0, 8, 0, 10 + len(target)))
    assert cause in mistake.message


def test_a_path_written_on_windows_is_fixed(write):
    write("lib/Parts.pap", "rule a")
    model = load(write("root.pap", r'include "lib\parts.pap"'))
    assert apply_edits(model.root.text, model.diagnostics[0].fix.edits) == 'include "lib/Parts.pap"'


def test_a_cycle_is_reported_where_it_closes(write):
    second = write("b.pap", 'rule b\ninclude "a.pap"')
    model = load(write("a.pap", 'include "b.pap"'))
    assert [(mistake.path, mistake.span.line) for mistake in model.diagnostics] == [(second, 1)]


def test_only_an_unreadable_root_raises(tmp_path):
    with pytest.raises(FileNotFoundError):
        load(str(tmp_path / "missing.pap"))


def test_labels_are_unique_across_files_and_apart_from_atoms(write):
    library = write("lib.pap", "rule x: x")
    (mistake,) = load(write("root.pap", 'include "lib.pap"\nhypothesis "x": y')).diagnostics
    assert (mistake.code, mistake.span) == ("duplicate-label", (1, 11, 1, 14))
    assert mistake.related[0][:2] == (library, (0, 5, 0, 6))


def test_expectations_find_hypotheses_by_name():
    text = 'hypothesis a\nhypothesis "b c": a\nhypothesis d: !e\nhypothesis f|g\n'
    model = load("model.pap", text + 'expect explanation a, "b c", !e, (f or g), z')
    found = [
        tuple(resolve(model, "hypothesis", reference.formula))
        for reference in model.expectations[0].references
    ]
    assert found == [(0,), (1,), (2,), (3,), ()]
    assert [[each.line for each in model.root.labelled(name)] for name in "da"] == [[2], []]


def test_a_loader_follows_buffers_and_the_disk(write, tmp_path):
    buffers, root, library = {}, write("root.pap", 'include "lib.pap"'), str(tmp_path / "lib.pap")
    loader = Loader(buffers.get)
    assert library in loader.load(root).dependencies
    stamp = os.stat(write("lib.pap", "rule a"))
    assert loader.load(root).problem.rules == ("a",)
    os.utime(write("lib.pap", "rule b"), ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert loader.load(root).problem.rules == ("b",)
    buffers[library] = "rule c"
    assert loader.load(root).problem.rules == ("c",)
    buffers.clear()
    assert loader.load(root).problem.rules == ("b",)


def test_a_recording_loads_alike_once_the_files_are_gone(write, tmp_path):
    write("model/lib.abd", "h 1 0")
    root = write("model/root.pap", 'rule a\nINCLUDE "lib.abd"\ninclude "missing.pap"')
    expected, shipped = load(root), pickle.dumps(record(root))
    shutil.rmtree(tmp_path / "model")
    model = Loader(disk=pickle.loads(shipped)).load(root)
    assert (model.problem, model.diagnostics) == (expected.problem, expected.diagnostics)
    assert model.problem.rules == ("a", "x1")


@pytest.mark.parametrize(
    ("path", "line"), [("a.pap", "rule a{} -> b"), ("a.abd", "h {} -1 0"), ("a.atms", "a{} -> b.")]
)
def test_unchanged_statements_keep_their_objects(path, line):
    lines, loader = [line.format(number) for number in range(1, 100)], Loader()
    before = loader.load(path, "\n".join(lines))
    after = loader.load(path, "\n".join([line.format(100), *lines, line.format(101)]))
    assert list(map(id, after.problem.rules[1:-1])) == list(map(id, before.problem.rules))
    assert (before.rules[50].span.line, after.rules[51].span.line) == (50, 51)


def test_a_cancelled_load_stops_soon_and_keeps_its_work(monkeypatch):
    budget, parsed, parse_line = Budget(), [], PlainParser.parse

    def cancel_midway(self, line):
        parsed.append(line)
        if len(parsed) == 1000:
            budget.cancel()
        return parse_line(self, line)

    monkeypatch.setattr(PlainParser, "parse", cancel_midway)
    loader, text = Loader(), "\n".join(f"rule a{number}" for number in range(3000))
    with pytest.raises(Interrupted):
        loader.load("model.pap", text, budget)
    assert len(parsed) < 1500
    assert len(loader.load("model.pap", text).rules) == len(parsed) == 3000


def test_what_a_loader_remembers_is_bounded():
    loader = Loader()
    for number in range(300):
        model = loader.load("model.pap", f"rule {'a' * 1000}{number}")
    assert model.root.reader.remembered < 100_000
