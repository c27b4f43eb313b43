"""A race's results, as Markdown and as a cactus plot."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from statistics import geometric_mean
from typing import TypeAlias

from tests.benchmarks.answers import Answer
from tests.benchmarks.tables import markdown_table

Results: TypeAlias = Mapping[str, Mapping[str, Answer]]
"""Answers by solver, then by file."""

DEFAULT = "pap-lsp"
HYPERS = ("hyper", "pap-lsp:hyper")
SHORTEST_COMPARED_SECONDS = 0.5
CLOCKS = {
    "whole process": lambda answer: answer.run.wall_seconds,
    "as reported": lambda answer: answer.seconds,
}


def report(results: Results, limit: float) -> str:
    sections = [f"Files solved within {limit:g} s each, start-up included:", solved_table(results)]
    if DEFAULT in results and len(results) > 1:
        sections.append(missed_by_default(results))
        if results.keys() & set(HYPERS):
            sections.append(
                f"The time of {DEFAULT} over Hyper's, on files that take Hyper {SHORTEST_COMPARED_SECONDS} s "
                f"or more by the same clock. Where {DEFAULT} fails, the time limit stands for its time."
            )
            sections.append(ratio_table(results, limit))
    return "\n\n".join([*sections, checks(results)]) + "\n"


def family(file: str) -> str:
    return re.split(r"[-_.]", file)[0]


def solved_files(answers: Mapping[str, Answer]) -> set[str]:
    return {file for file, answer in answers.items() if answer.solved}


def solved_table(results: Results) -> str:
    sizes = Counter(map(family, next(iter(results.values()))))
    solved = {solver: solved_files(answers) for solver, answers in results.items()}
    if len(solved) > 1:
        solved["any of them"] = set().union(*solved.values())
    header = ["Solver", *(f"{name} ({size})" for name, size in sizes.items()), f"All ({sizes.total()})"]
    counts = {solver: Counter(map(family, files)) for solver, files in solved.items()}
    rows = [[solver, *(count[name] for name in sizes), count.total()] for solver, count in counts.items()]
    return markdown_table(header, rows)


def missed_by_default(results: Results) -> str:
    rows = []
    for file, answer in results[DEFAULT].items():
        winners = [answers[file].run for answers in results.values() if answers[file].solved]
        if winners and not answer.solved:
            rows.append([f"`{file}`", ", ".join(f"{run.solver} {run.wall_seconds:.1f} s" for run in winners)])
    if not rows:
        return f"{DEFAULT} solves every file that another solver does."
    return markdown_table([f"Not solved by {DEFAULT}", "Solved by"], rows)


def ratio_table(results: Results, limit: float) -> str:
    rows = []
    for hyper in filter(results.__contains__, HYPERS):
        for clock, seconds in CLOCKS.items():
            ratios = {}
            for file, ours in results[DEFAULT].items():
                theirs = results[hyper][file]
                if theirs.solved and seconds(theirs) >= SHORTEST_COMPARED_SECONDS:
                    # A reported time may be rounded down to 0, which has no logarithm.
                    ratios[file] = (max(seconds(ours), 0.001) if ours.solved else limit) / seconds(theirs)
            figures = ["-", "-"]
            if worst := max(ratios, key=ratios.get, default=None):
                figures = [f"{geometric_mean(ratios.values()):.3f}", f"{ratios[worst]:.2f} on `{worst}`"]
            rows.append([hyper, clock, len(ratios), *figures])
    return markdown_table(["Against", "Clock", "Files", "Geometric mean", "Worst"], rows)


def faulty(results: Results) -> list[Answer]:
    return [answer for answers in results.values() for answer in answers.values() if answer.fault]


def checks(results: Results) -> str:
    if rows := [[answer.run.solver, f"`{answer.run.file}`", answer.fault] for answer in faulty(results)]:
        return "These runs failed a check, and count as unsolved:\n\n" + markdown_table(
            ["Solver", "File", "SourceDiagnostic"], rows
        )
    verdicts = sum(len(solved_files(answers)) for answers in results.values())
    return f"All {verdicts} verdicts passed their checks."


def draw_cactus(results: Results, limit: float, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    times = {
        solver: sorted(answer.run.wall_seconds for answer in answers.values() if answer.solved)
        for solver, answers in results.items()
    }
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    for solver, marker in zip(sorted(times, key=lambda name: -len(times[name])), cycle("os^vDPX*")):
        seconds = times[solver]
        style = {"color": "black", "linewidth": 2} if solver == DEFAULT else {"linewidth": 1}
        label = f"{solver} ({len(seconds)})"
        axes.plot(range(1, len(seconds) + 1), seconds, marker=marker, markersize=3.5, label=label, **style)
    files = len(next(iter(results.values())))
    axes.set(xlabel=f"Files solved, of {files}", ylabel="Seconds per file, whole process")
    axes.set(xlim=(0, files + 0.5), ylim=(0, limit))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=130)
