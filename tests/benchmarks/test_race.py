import json
import shlex
import sys

import pytest

from tests.benchmarks import race
from tests.benchmarks.answers import Answer, judge
from tests.benchmarks.race_report import missed_by_default, ratio_table
from tests.benchmarks.runs import Run, read_runs, run_solver

MODEL = """
rule a -> m
rule b -> m
rule !c
hypothesis a cost 0.1
hypothesis b cost 3
hypothesis c
manifestation m
"""


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "models" / "toy-1.pap"
    path.parent.mkdir()
    path.write_text(MODEL)
    return path


def printed(cost, chosen):
    status = "no-solution" if chosen is None else "optimal"
    return json.dumps({"status": status, "cost": cost, "chosen": chosen, "seconds": 0.01})


@pytest.mark.parametrize(
    ("output", "fault"),
    [
        (printed(3, [1]), "claimed that nothing costs under 3, but right explains it at 0.1"),
        (printed(None, None), "found no explanation, but right explains it at 0.1"),
        (printed(0.1, [1]), "misstated the cost of its explanation, which is 3"),
        (printed(0, []), "chose hypotheses that are no explanation"),
        (printed(1, [2]), "chose hypotheses that are no explanation"),
        (printed(1, [-1]), "chose a hypothesis that the model lacks"),
        ("Segmentation fault", "printed something that is not an answer"),
        (None, "ended early with no answer"),
    ],
)
def test_a_wrong_answer_is_caught_and_the_right_one_stands(model, output, fault):
    runs = [Run("right", model.name, 1, printed(0.1, [0])), Run("wrong", model.name, 1, output)]
    assert [answer.fault for answer in judge(model, runs, 10, None)] == [None, fault]


def test_answers_are_held_to_the_expected_cost(model):
    dear, cheap = Run("x", model.name, 1, printed(3, [1])), Run("x", model.name, 1, printed(0.1, [0]))
    assert judge(model, [dear], 10, 2)[0].fault.endswith("but the expected cost is 2")
    assert judge(model, [cheap], 10, 2)[0].fault == "overrules the expected cost of 2 with 0.1"


def test_ratios_leave_out_quick_files_and_charge_the_limit_for_a_failure():
    def answers(solver, times):
        runs = [Run(solver, file, seconds, "") for file, seconds in zip("abc", times, strict=True)]
        return {r.file: Answer(r, "optimal" if r.wall_seconds < 10 else "timeout") for r in runs}

    results = {"pap-lsp": answers("pap-lsp", (9, 0.5, 10)), "hyper": answers("hyper", (0.4, 4, 5))}
    assert "| hyper | whole process | 2 | 0.500 | 2.00 on `c` |" in ratio_table(results, 10)
    assert missed_by_default(results).endswith("| --- | --- |\n| `c` | hyper 5.0 s |")


def test_a_run_is_stopped_at_the_limit(model):
    run = run_solver("slow", "sh -c 'sleep 600; cat {}'", model, 0.1)
    assert run.output is None and run.wall_seconds >= 0.1


def test_a_race_reports_resumes_and_reruns_one_solver(model, tmp_path, capsys):
    out = tmp_path / "out"
    outside = shlex.join([sys.executable, "-c", f"print({printed(0.1, [0])!r})", "{}"])
    arguments = [str(model.parent), "--algorithm=hyper", f"--solver=other={outside}", f"--out={out}"]
    arguments.append("--limit=100")
    assert race.main(arguments) == 0
    text = (out / "race.md").read_text()
    assert text == capsys.readouterr().out
    assert "| Solver | toy (1) | All (1) |" in text and "| pap-lsp:hyper | 1 | 1 |\n| other | 1 | 1 |" in text
    assert (out / "cactus.png").read_bytes().startswith(b"\x89PNG")

    before = read_runs(out / "runs.jsonl")
    (tmp_path / "expected.tsv").write_text("file\tcost\nmodels/toy-1.pap\t2\n")
    assert race.main([*arguments, "--rerun=other", f"--expected={tmp_path / 'expected.tsv'}"]) == 1
    after = read_runs(out / "runs.jsonl")
    assert [solver for solver, file in before if before[solver, file] != after[solver, file]] == ["other"]
