"""Which file a path names: through links, in another letter case, and on another platform."""

import ntpath
import os
import pickle
import subprocess
import sys
from itertools import permutations

import pytest

from pap_lsp import check
from pap_lsp.model.loader import Loader
from pap_lsp.source.disk import Disk, Recording


@pytest.fixture
def linked(tmp_path):
    """`link.pap` leads to `lib/mid.pap`, which includes `costs.pap`. Both folders have one."""
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/mid.pap").write_text('include "costs.pap"\nrule a -> m\nmanifestation m')
    (tmp_path / "lib/costs.pap").write_text("hypothesis a cost 2")
    (tmp_path / "costs.pap").write_text("hypothesis a cost 7")
    try:
        (tmp_path / "link.pap").symlink_to(tmp_path / "lib/mid.pap")
    except OSError:
        pytest.skip("this account may not make symbolic links")
    return tmp_path


def costs_by_order(folder):
    orders = [*permutations(["link.pap", "lib/mid.pap"]), ["link.pap"]]
    texts = ("".join(f'include "{name}"\n' for name in order) for order in orders)
    return [check(folder / "model.pap", text=text).cost for text in texts] + [check(folder / "link.pap").cost]


def test_includes_start_from_the_real_file(linked):
    assert costs_by_order(linked) == [2, 2, 2, 2]


def test_includes_that_are_only_beside_the_link_are_still_found(linked):
    (linked / "lib/costs.pap").unlink()
    assert costs_by_order(linked) == [7, 7, 7, 7]
    assert str(linked / "lib" / "costs.pap") in Loader().load(str(linked / "link.pap")).dependencies


class CaseBlindDisk(Disk):
    """A volume that finds a file in any letter case, as long as its name is stored in lower case."""

    def ignores_case(self, path):
        return True

    def _ask(self, question, path, answer):
        folder, name = os.path.split(path)
        return answer(path if question == "real path" else os.path.join(folder, name.lower()))


def test_where_letter_case_is_ignored_two_spellings_are_one_file(tmp_path):
    (tmp_path / "lib.pap").write_text("hypothesis l: a")
    model = Loader(disk=CaseBlindDisk()).load(str(tmp_path / "m.pap"), 'include "Lib.pap"\ninclude "lib.pap"')
    assert (model.diagnostics, len(model.hypotheses)) == ((), 1)


def test_the_volume_is_asked_whether_it_ignores_case(tmp_path):
    (tmp_path / "lib.pap").write_text("")
    is_blind = (tmp_path / "LIB.pap").exists()
    same = Disk().identity(str(tmp_path / "lib.pap")) == Disk().identity(str(tmp_path / "LIB.pap"))
    assert same == is_blind


class WindowsRecording(Recording):
    """What a client on Windows would record of these files."""

    paths = ntpath

    def __init__(self, files):
        super().__init__()
        self.files = files

    def _ask(self, question, path, answer):
        answers = {"content": self.files.get, "is regular": self.files.__contains__, "real path": str}
        return super()._ask(question, path, answers.get(question, answer))


def test_a_recording_from_windows_finds_includes_in_subfolders():
    files = {
        r"C:\plant\m.pap": b'include "lib/a.pap"',
        r"C:\plant\lib\a.pap": b'include "../common/b.pap"\nrule a',
        r"C:\plant\common\b.pap": b"rule b",
    }
    client = WindowsRecording(files)
    Loader(disk=client, includes_only=True).load(r"C:\plant\m.pap")
    client.close()
    on_worker = Recording()
    vars(on_worker).update(pickle.loads(pickle.dumps(vars(client))))
    model = Loader(disk=on_worker).load(r"C:\plant\m.pap")
    assert (model.diagnostics, model.problem.rules) == ((), ("b", "a"))


def test_a_name_outside_ascii_is_included_under_an_ascii_locale(tmp_path):
    (tmp_path / "模型.pap").write_text("rule a")
    (tmp_path / "m.pap").write_text('include "模型.pap"', encoding="utf-8")
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    script = "import pap_lsp; print(pap_lsp.check('m.pap').status)"
    assert (
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment).strip()
        == b"optimal"
    )
