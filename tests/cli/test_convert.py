import shutil
import subprocess

import pytest

from tests.cli.commands import BROKEN, GOOD, HARD, ROOT, TIED, finish, write_files


@pytest.mark.parametrize("target", ["pap", "abd"])
@pytest.mark.parametrize("sample", ["car.pap", "circuit.pap", "formats/lawn.atms", "pump/noisy.pap"])
def test_a_converted_model_keeps_its_optimum(cli, sample, target):
    original = ROOT / "samples" / sample
    status, text, _ = cli("--convert", target, original)
    write_files({f"copy.{target}": text})
    before, after = cli("--check", "--format", "json", original, f"copy.{target}").files
    assert (status, after["status"], after["cost"]) == (0, "optimal", before["cost"])


@pytest.mark.skipif(not shutil.which("depqbf"), reason="DepQBF is not installed")
@pytest.mark.parametrize(("bound", "depqbf_status"), [("0.3", 10), ("0.29999999999999999999", 20), ("0", 20)])
def test_the_bound_of_qdimacs_is_exact(cli, bound, depqbf_status):
    model = "hypothesis a cost 0.1\nhypothesis b cost 0.2\nmanifestation a & b\n"
    text = cli("--convert", "qdimacs", "--max-cost", bound, "-", stdin=model).out
    assert subprocess.run(["depqbf"], input=text, text=True, capture_output=True).returncode == depqbf_status


def test_dot_shows_the_explanation(cli):
    status, out, _ = cli("--convert", "dot", "-", stdin=TIED)
    assert status == 0
    assert out.startswith("digraph")
    assert out.count('class="hypothesis used"') == 1


def test_a_model_with_errors_is_not_converted(cli):
    status, out, err = cli("--convert", "abd", "-", stdin=BROKEN)
    assert (status, out) == (1, "")
    assert "<stdin>:1:" in err


@pytest.mark.parametrize("path", ["missing.pap", "."])
def test_an_unreadable_path_is_refused(cli, path):
    status, out, err = cli("--convert", "pap", path)
    assert (status, out) == (2, "")
    assert f"cannot read {path}" in err


def test_a_picture_that_runs_out_of_time_is_undecided(cli):
    status, _, err = cli("--convert", "dot", "--timeout", "0.2", "-", stdin=HARD)
    assert status == 3
    assert "time ran out" in err


def test_the_output_is_utf_8_whatever_the_terminal(spawn):
    write_files({"m.pap": GOOD.replace("rain", "雨")})
    assert (
        "hypothesis 雨" in finish(spawn("--convert", "pap", "m.pap", env={"PYTHONIOENCODING": "ascii"})).out
    )
