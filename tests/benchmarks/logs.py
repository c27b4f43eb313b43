"""Diagnoses logs of 500 and 5,000 incidents on a generated FMEA, as CSV."""

import argparse
import random
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.startup import PAP_LSP, timed
from tests.benchmarks.tables import markdown_table

SYMPTOMS = [f"Symptom {number}" for number in range(20)]


def write_sheet(path, faults, rng):
    """Gives each fault's symptoms."""
    effects = [rng.sample(SYMPTOMS, 3) for _ in range(faults - 7)]
    # These leave no symptom without a cause.
    effects += [(SYMPTOMS * 2)[at : at + 3] for at in range(0, len(SYMPTOMS), 3)]
    rows = (f"Fault {at},{','.join(each)},{rng.randint(1, 50) / 1000}" for at, each in enumerate(effects))
    path.write_text("\n".join(["Failure mode,Effect 1,Effect 2,Effect 3,Probability", *rows]))
    return effects


def write_log(path, effects, incidents, rng):
    def row(number):
        present = rng.choice(effects)
        checked = {*present[:2], *rng.sample(SYMPTOMS, 5)}
        return [
            str(number),
            *("" if each not in checked else "yes" if each in present else "no" for each in SYMPTOMS),
        ]

    path.write_text("\n".join(map(",".join, [["Incident", *SYMPTOMS], *map(row, range(incidents))])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=20)
    parser.add_argument("--incidents", type=int, default=500, help="in the shorter log")
    options = parser.parse_args()
    rows = []
    with TemporaryDirectory() as folder:
        sheet, log, rng = Path(folder, "fmea.csv"), Path(folder, "log.csv"), random.Random(0)
        effects = write_sheet(sheet, options.faults, rng)
        for incidents, jobs in (
            (options.incidents, 1),
            (10 * options.incidents, 1),
            (10 * options.incidents, 2),
        ):
            write_log(log, effects, incidents, rng)
            wall, _, output = timed(
                [PAP_LSP, "--check", sheet, "--cases", log, "--format=csv", f"--jobs={jobs}"]
            )
            assert output.count(b'"optimal"') == incidents
            rows.append([incidents, jobs, round(wall, 2), round(wall / rows[0][2], 1) if rows else 1])
    print(markdown_table(["Incidents", "Jobs", "Seconds", "Over the first (target: at most 12)"], rows))


if __name__ == "__main__":
    main()
