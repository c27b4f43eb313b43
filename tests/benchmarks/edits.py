"""Replays one-statement edits through a real server process: python -m tests.benchmarks.edits CORPUS"""

import argparse
import asyncio
import contextlib
import gc
import math
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
from tests.benchmarks.edits_afresh import races
from tests.benchmarks.edits_probes import hovers_and_cancellations, memory_after, replay, timed_open
from tests.benchmarks.edits_script import KINDS
from tests.benchmarks.tables import markdown_table
from tests.lsp.editor import running_editor
from tests.lsp.models import CAR, HARD

PARTS = ("afresh", "abd", "horn", "latency", "memory")
_SLOW_TO_OPEN = 0.5
_MUCH_SLOWER = 1.3
_MOST_HARD_MODELS = 3


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder that holds abd/ and horn/")
    parser.add_argument("--models", type=Path, nargs="+", help="in place of a selection from abd/")
    parser.add_argument("--every", type=int, default=4, help="take every Nth model of abd/ (default 4)")
    parser.add_argument("--rounds", type=int, default=2, help="edits of each kind to each model (default 2)")
    parser.add_argument(
        "--limit", type=float, default=5, help="seconds for opening, and for an edit (default 5)"
    )
    parser.add_argument("--memory-edits", type=int, default=5000)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    asyncio.run(run(parser.parse_args()))


async def run(options):
    hard = []
    models = options.models or sorted((options.corpus / "abd").iterdir())[:: options.every]
    if "afresh" in options.parts:
        against_afresh(models, options)
    if "abd" in options.parts:
        hard = await abd_edits(models, options)
    if {"horn", "memory"} & set(options.parts):
        largest = max(
            (options.corpus / "horn").iterdir(), key=lambda path: len(load(str(path)).problem.rules)
        )
    if "horn" in options.parts:
        await horn_edits(largest, options)
    if "latency" in options.parts:
        await latencies(sorted(hard, key=lambda path: -path.stat().st_size)[:_MOST_HARD_MODELS])
    if "memory" in options.parts:
        await memory(largest, options)


def against_afresh(models, options):
    """An edit that neither solver decides within the limit says nothing of their speeds, and is left out."""
    by_model = []
    for number, model in enumerate(models, 1):
        print(f"{number}/{len(models)} {model.name}", file=sys.stderr)
        by_model.append(list(races(load(str(model)).problem, options.rounds, options.limit, _SLOW_TO_OPEN)))
    decided, rows = [race for each in by_model for race in each if race.is_decided], []
    print(f"{sum(map(bool, by_model))} models are solved in {_SLOW_TO_OPEN} to {options.limit} s.\n")
    for name, kinds in [*((kind, [kind]) for kind in KINDS), ("**all of these**", KINDS)]:
        if gains := [race.afresh / race.warm for race in decided if race.kind in kinds]:
            slower = sum(gain < 1 / _MUCH_SLOWER for gain in gains)
            rows.append([name, len(gains), f"{statistics.median(gains):.1f}", f"{min(gains):.2f}", slower])
    print_table(
        ["Edit", "Edits", "Median of afresh / edit", "Least", f"Over {_MUCH_SLOWER} times slower"], rows
    )


async def abd_edits(models, options):
    """Prints the figures, and returns the models that did not open within the limit."""
    hard, quick, rows, replays = [], 0, [], []
    for number, model in enumerate(models, 1):
        print(f"{number}/{len(models)} {model.name}", file=sys.stderr)
        async with started_server(options.limit) as editor:
            tab, opening, result = await timed_open(editor, as_pap(model))
            if result["status"] == "timeout":
                hard.append(model)
            elif opening < _SLOW_TO_OPEN:
                quick += 1
            else:
                timings = await replay(tab, result, options.rounds)
                replays += [(opening, timing) for timing in timings]
                edits = [timing.seconds for timing in timings if timing.kind != "undo"]
                speed_up = f"{opening / statistics.median(edits):.1f}"
                rows.append([model.name, milliseconds(opening), *spread(edits), speed_up])
    print(f"Of {len(models)} models, {quick} open in under {_SLOW_TO_OPEN} s", end=" ")
    print(f"and {len(hard)} not within {options.limit} s. The rest:\n")
    print_table(["Model", "Opening (ms)", "Median edit (ms)", "p95 (ms)", "Opening / median edit"], rows)
    print_by_kind(replays)
    return hard


async def horn_edits(model, options):
    async with started_server(options.limit) as editor:
        tab, opening, result = await timed_open(editor, as_pap(model))
        timings = await replay(tab, result, options.rounds * 5)
    print(f"The largest Horn model, {model.name}, opens in {milliseconds(opening)} ms.\n")
    print_by_kind([(opening, timing) for timing in timings])


async def latencies(models):
    rows = []
    for name, text in [("pigeonhole", HARD), *((model.name, as_pap(model)) for model in models)]:
        async with started_server(0) as editor:
            hovers, cancellations = await hovers_and_cancellations(editor, text)
        if cancellations:
            worst = milliseconds(max(cancellations))
            rows.append([name, *spread(hovers), milliseconds(statistics.median(cancellations)), worst])
    print_table(["While solving", "Median hover (ms)", "p95 (ms)", "Median cancel (ms)", "Worst (ms)"], rows)


async def memory(model, options):
    counts = (options.memory_edits // 10, options.memory_edits)
    async with started_server(options.limit) as editor:
        early, late = await memory_after(editor, as_pap(model), counts)
    row = [model.name, f"{early / 2**20:.0f}", f"{late / 2**20:.0f}", f"{late / early - 1:+.1%}"]
    print_table(["Model", *(f"MiB after {count:,} edits" for count in counts), "Growth"], [row])


@contextlib.asynccontextmanager
async def started_server(limit):
    """A server that has solved once, so that its imports do not count as opening the model."""
    with tempfile.TemporaryDirectory() as folder:
        async with running_editor(Path(folder), options={"timeout": limit}) as editor:
            editor.patience += limit
            tab = editor.open(CAR, "first.pap")
            await tab.done()
            await tab.hints()
            tab.close()
            # Else a full collection in this process, of about 70 ms, is timed as the server's.
            gc.freeze()
            yield editor


def as_pap(model):
    return write_pap(load(str(model)))


def print_by_kind(replays):
    """An edit that times out counts at the time that it took."""
    rows = []
    for name, kinds in [*((kind, [kind]) for kind in KINDS), ("**all of these**", KINDS), ("undo", ["undo"])]:
        if chosen := [(opening, timing) for opening, timing in replays if timing.kind in kinds]:
            speed_up = statistics.median(opening / timing.seconds for opening, timing in chosen)
            statuses = Counter(timing.status for _, timing in chosen).most_common()
            verdicts = ", ".join(f"{count} {status}" for status, count in statuses)
            rows.append(
                [name, *spread([timing.seconds for _, timing in chosen]), f"{speed_up:.1f}", verdicts]
            )
    print_table(["Edit", "Median (ms)", "p95 (ms)", "Median of opening / edit", "Verdicts"], rows)


def spread(seconds):
    p95 = sorted(seconds)[math.ceil(0.95 * len(seconds)) - 1]
    return milliseconds(statistics.median(seconds)), milliseconds(p95)


def milliseconds(seconds):
    return f"{seconds * 1000:,.0f}"


def print_table(header, rows):
    print(markdown_table(header, rows), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
