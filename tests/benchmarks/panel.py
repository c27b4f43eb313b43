"""A technician clicks through the Diagnose panel of a real server: python -m tests.benchmarks.panel

A click lasts from `pap.answer`, through the edit, to the reply of `pap.diagnose` for the new version.
"""

import argparse
import asyncio
import csv
import random
import time

from lsprotocol import types
from lsprotocol.converters import get_converter

from pap_lsp.formats.notation import print_formula
from tests.benchmarks.edits import print_table, spread, started_server

TARGETS = {500: 100, 5000: 500}
_MOST_CHECKS = 12


def fmea(size, rng):
    """For each row, its component and its symptoms. 25 rows share each line's stop, and 7 each reading."""
    for row in range(size):
        readings = (f"Reading {each} is off" for each in rng.sample(range(size * 3 // 7), 3))
        yield f"Unit {row // 5}", [f"Line {rng.randrange(size // 25)} stops", *readings]


def write(path, rows, has_probabilities, rng):
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream)
        symptoms = [f"Symptom {number}" for number in range(1, 5)]
        writer.writerow(
            ["Component", "Failure mode", *symptoms, "Action", *["Probability"] * has_probabilities]
        )
        for row, (component, shown) in enumerate(rows):
            chance = [f"{10 ** rng.uniform(-4, -2):.5f}"] * has_probabilities
            writer.writerow([component, f"Failure {row % 5}", *shown, f"Replace part {row}", *chance])


class Technician:
    def __init__(self, tab, pause, rng):
        self.tab, self.pause, self.rng = tab, pause, rng
        self.seconds, self.used, self.right = [], [], []
        self._converter = get_converter()

    async def click(self, command, **arguments):
        await asyncio.sleep(self.rng.uniform(0, self.pause))
        process = self.tab.editor.process
        began, used = time.perf_counter(), sum(process.cpu_times()[:2])
        reply = await self.tab.command(command, **arguments)
        self.tab.apply(self._converter.structure(reply["edits"], list[types.TextEdit]))
        shown = await self.tab.command("pap.diagnose")
        self.seconds.append(time.perf_counter() - began)
        self.used.append(sum(process.cpu_times()[:2]) - used)
        return shown

    async def mend(self, faults):
        """Reports each line that has stopped, and then makes the checks that the panel asks for."""
        symptoms = {symptom for _, shown in faults for symptom in shown}
        for _, (stop, *_) in faults:
            shown = await self.click("pap.answer", symptom=print_formula(stop), answer="yes")
        for _ in range(_MOST_CHECKS * len(faults)):
            if not shown["next"] or len((shown["advice"] or {}).get("repairs", ())) == len(faults):
                break
            answer = "yes" if shown["next"]["text"] in symptoms else "no"
            shown = await self.click("pap.answer", symptom=shown["next"]["id"], answer=answer)
        if shown["advice"]:
            self.right.append(set(shown["advice"]["repairs"]) <= {component for component, _ in faults})
        await self.click("pap.newIncident")


async def measure(size, has_probabilities, options):
    rng = random.Random(size)
    rows = list(fmea(size, rng))
    async with started_server(20) as editor:
        write(editor.folder / "fmea.csv", rows, has_probabilities, rng)
        tab = editor.open('include "fmea.csv"\n')
        await tab.command("pap.diagnose")
        technician = Technician(tab, options.pause, rng)
        while len(technician.seconds) < options.clicks:
            await technician.mend(rng.sample(rows, 2 if len(technician.right) % 3 == 1 else 1))
    sheet = f"{size:,} rows, {'probabilities' if has_probabilities else 'no weights'}"
    right = f"{sum(technician.right)} of {len(technician.right)}"
    return [sheet, *spread(technician.seconds), TARGETS.get(size, ""), spread(technician.used)[1], right]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="*", default=list(TARGETS))
    parser.add_argument("--clicks", type=int, default=50, help="at least, on each sheet (default 50)")
    parser.add_argument("--pause", type=float, default=0.3, help="most seconds before a click (default 0.3)")
    options = parser.parse_args()
    found = [asyncio.run(measure(size, kind, options)) for size in options.rows for kind in (True, False)]
    print_table(["Sheet", "Median (ms)", "p95 (ms)", "Target", "Server CPU, p95", "Advice right"], found)


if __name__ == "__main__":
    main()
