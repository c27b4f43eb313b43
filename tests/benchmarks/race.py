"""Race solvers on folders of models, check every answer, and write a table and a cactus plot.

An outside solver prints one JSON object: `status` (optimal or no-solution), `cost`, `chosen` (positions of
hypotheses, from 0, or null) and `seconds`. Each run is logged in OUT/runs.jsonl, and a logged run is not
repeated, so the same command resumes a race. The exit status is 1 if an answer fails a check.
"""

import argparse
import shlex
import shutil
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from pap_solver import paper
from tests.benchmarks.answers import judge, models_in, read_expected
from tests.benchmarks.race_report import DEFAULT, draw_cactus, faulty, report
from tests.benchmarks.runs import PAP_LSP, Run, append_run, read_runs, run_all


def outside_solver(text: str) -> tuple[str, str]:
    name, _, command = text.partition("=")
    if not name or "{}" not in command:
        raise argparse.ArgumentTypeError("expected NAME='COMMAND {}', in which {} stands for the model")
    if not shutil.which(program := shlex.split(command)[0]):
        raise argparse.ArgumentTypeError(f"there is no program {program}")
    return name, command


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.race", description=__doc__)
    add = parser.add_argument
    add("folders", type=Path, nargs="+", metavar="FOLDER")
    add(
        "--algorithm",
        action="append",
        choices=("auto", *paper.ALGORITHMS),
        help=f"one of ours, named {DEFAULT} or {DEFAULT}:ALGORITHM; repeatable; default: auto and hyper",
    )
    add("--solver", action="append", type=outside_solver, default=[], metavar="NAME='COMMAND {}'")
    add("--limit", type=float, default=10.0, metavar="SECONDS", help="for each process; default: 10")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time; default: 1")
    add("--expected", type=Path, metavar="TSV", help="known minimum costs, in the columns file and cost")
    add("--out", type=Path, default=Path("build/race"), help="for runs.jsonl, race.md and cactus.png")
    add("--rerun", action="append", default=[], metavar="NAME", help="ignore this solver's logged runs")
    return parser


def commands_of(options: argparse.Namespace) -> dict[str, str]:
    commands = {}
    for algorithm in options.algorithm or ("auto", "hyper"):
        if algorithm != "auto":
            paper.require(algorithm)
        name = DEFAULT if algorithm == "auto" else f"{DEFAULT}:{algorithm}"
        commands[name] = f"{PAP_LSP} --check --format json --timeout 0 --algorithm {algorithm} {{}}"
    return commands | dict(options.solver)


def misuse(options: argparse.Namespace, commands: dict[str, str], models: list[Path]) -> str | None:
    if empty := [folder for folder in options.folders if not models_in([folder])]:
        return f"there is no model under {empty[0]}"
    if repeated := [name for name, count in Counter(model.name for model in models).items() if count > 1]:
        return f"runs are logged by file name, and several models are named {repeated[0]}"
    if unknown := [name for name in options.rerun if name not in commands]:
        return f"--rerun {unknown[0]}: the solvers are {', '.join(commands)}"
    if not (options.limit > 0 and options.jobs > 0):
        return "--limit and --jobs must be positive"
    return None


def is_settled(run: Run | None, limit: float) -> bool:
    """A run that failed, or was stopped under a shorter limit, says nothing about this race."""
    return run is not None and (run.output is not None or run.wall_seconds >= limit)


def race(options, commands, models, expected, progress):
    log = options.out / "runs.jsonl"
    logged = read_runs(log)
    # File by file, so that a change in the machine's load falls on every solver alike.
    tasks = [
        (solver, command, model)
        for model in models
        for solver, command in commands.items()
        if solver in options.rerun or not is_settled(logged.get((solver, model.name)), options.limit)
    ]
    with closing(run_all(tasks, options.limit, options.jobs)) as runs:
        for run in progress.track(runs, total=len(tasks), description="Solving"):
            append_run(log, run)
            logged[run.solver, run.file] = run

    results = {solver: {} for solver in commands}
    for model in progress.track(models, description="Checking"):
        runs = [logged[solver, model.name] for solver in commands]
        for answer in judge(model, runs, options.limit, expected.get(model.name)):
            results[answer.run.solver][model.name] = answer
    return results


def main(arguments: list[str] | None = None) -> int:
    parser = argument_parser()
    options = parser.parse_args(arguments)
    models = models_in(options.folders)
    try:
        commands = commands_of(options)
        if message := misuse(options, commands, models):
            parser.error(message)
        expected = read_expected(options.expected) if options.expected else {}
        options.out.mkdir(parents=True, exist_ok=True)
    except (paper.Unavailable, OSError, ValueError) as error:
        parser.error(str(error))

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    try:
        with Progress(*columns, console=Console(stderr=True), refresh_per_second=1) as progress:
            results = race(options, commands, models, expected, progress)
    except KeyboardInterrupt:
        print("Stopped. Finished runs are logged: the command resumes, without --rerun.", file=sys.stderr)
        return 130
    text = report(results, options.limit)
    print(text, end="")
    (options.out / "race.md").write_text(text, encoding="utf-8")
    draw_cactus(results, options.limit, options.out / "cactus.png")
    print(f"Wrote race.md and cactus.png in {options.out}", file=sys.stderr)
    return 1 if faulty(results) else 0


if __name__ == "__main__":
    sys.exit(main())
