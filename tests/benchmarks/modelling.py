"""Cases beside separate files, and instances beside their flat form, each as one `pap-lsp --check`."""

import argparse
import json
import random
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.plant import LAYERS, RULES_PER_UNIT, WIDTH, atom, pap_text, plant
from tests.benchmarks.startup import PAP_LSP, timed
from tests.benchmarks.tables import markdown_table

PUMP = """\
component pump(power, inflow) {
    modes ok, blocked probability 0.02, worn probability 0.005, seized probability 0.001
    hypothesis sensor_drift probability 0.01
    rule ok -> (outflow <-> power & inflow)
    rule blocked | seized -> !outflow
    rule worn & power -> noisy
    rule seized & power -> hot
    rule blocked & power -> noisy & low_pressure
    rule sensor_drift -> low_pressure
    rule hot -> trip_alarm
    rule low_pressure | noisy -> warning_lamp
}
"""
PUMPS_IN_A_LINE = 5


def incidents(rules, count):
    """The lines of each case: four symptoms, and a fault that has been ruled out."""
    rng, units = random.Random(0), range(rules // RULES_PER_UNIT)
    for _ in range(count):
        ailing = rng.sample(units, 2)
        seen = [
            f"manifestation {atom(unit, LAYERS, effect)}"
            for unit in ailing
            for effect in rng.sample(range(WIDTH), 2)
        ]
        yield [*seen, f"observed !{atom(ailing[0], 0, 8)}"]


def with_cases(rules, count):
    blocks = (
        "".join([f"case c{at} {{\n", *(f"    {line}\n" for line in lines), "}\n"])
        for at, lines in enumerate(incidents(rules, count))
    )
    return pap_text(plant(rules, 0)) + "".join(blocks)


def pumps(count):
    """Lines of pumps on one supply. One pump in a hundred shows a symptom."""
    lines = [PUMP, "rule mains & tank"]
    for at in range(count):
        lines.append(
            f"instance p{at} = pump(mains, {f'p{at - 1}.outflow' if at % PUMPS_IN_A_LINE else 'tank'})"
        )
    return "\n".join(
        lines + [f"manifestation p{at}.warning_lamp & p{at}.noisy" for at in range(0, count, 100)]
    )


def side_by_side(paths, rounds):
    """For each path, the median seconds and the results."""
    runs = [
        [timed([PAP_LSP, "--check", "--format", "json", "--timeout", "0", str(path)]) for path in paths]
        for _ in range(rounds)
    ]
    return [
        (median(run[0] for run in own), json.loads(own[0][2])["files"]) for own in zip(*runs, strict=True)
    ]


def compare_cases(folder, rules, count, rounds):
    (folder / "cases.pap").write_text(with_cases(rules, count))
    (folder / "plant.pap").write_text(pap_text(plant(rules, 0)))
    (folder / "files").mkdir()
    for at, lines in enumerate(incidents(rules, count)):
        (folder / "files" / f"{at:04}.pap").write_text("\n".join(['include "../plant.pap"', *lines]))
    (together, (whole,)), (apart, files) = side_by_side([folder / "cases.pap", folder / "files"], rounds)
    assert [case["cost"] for case in whole["cases"]] == [file["cost"] for file in files]
    return [
        f"{count} cases on {rules:,} rules",
        f"{together:.2f}",
        f"{count} files",
        f"{apart:.2f}",
        f"{together / apart:.2f}",
    ]


def compare_instances(folder, count, rounds):
    paths = [folder / name for name in ("pumps.pap", "flat.pap", "tenfold.pap")]
    paths[0].write_text(pumps(count))
    paths[1].write_bytes(timed([PAP_LSP, "--convert", "pap", "--flat", str(paths[0])])[2])
    paths[2].write_text(pumps(10 * count))
    (own, (result,)), (flat, (flat_result,)), (tenfold, _) = side_by_side(paths, rounds)
    assert (result["status"], result["cost"]) == ("optimal", flat_result["cost"])
    return [
        [f"{count:,} instances", f"{own:.2f}", "their flat form", f"{flat:.2f}", f"{own / flat:.2f}"],
        [
            f"{10 * count:,} instances",
            f"{tenfold:.2f}",
            f"{count:,} instances",
            f"{own:.2f}",
            f"{tenfold / own:.1f}",
        ],
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="runs of each model, taken in turn")
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            compare_cases(Path(folder), 5000, 100, rounds),
            *compare_instances(Path(folder), 2000, rounds),
        ]
    print(markdown_table(["Model", "Seconds", "Beside", "Seconds", "Ratio"], rows))


if __name__ == "__main__":
    main()
