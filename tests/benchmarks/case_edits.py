"""Edits one case among many through a real server process: python -m tests.benchmarks.case_edits"""

import argparse
import asyncio
import random
import time

from lsprotocol import types

from tests.benchmarks.edits import milliseconds, print_table, spread, started_server

_SYMPTOMS_OF_A_CASE = 3


def plant(rules, cases, generator):
    """Faults whose effects run through two layers of states to symptoms, and cases that see a few."""
    faults = symptoms = rules // 10
    states = 2 * faults
    pairs = [(f"fault{at % faults}", f"state{at % states}") for at in range(states)]
    pairs += [(f"state{generator.randrange(states)}", f"effect{at}") for at in range(states)]
    pairs += [(f"effect{generator.randrange(states)}", f"symptom{at}") for at in range(symptoms)]
    lines = dict.fromkeys(f"rule {cause} -> {effect}" for cause, effect in pairs)
    while len(lines) < rules:
        causes = (f"effect{at}" for at in sorted(generator.sample(range(states), generator.randint(1, 2))))
        lines[f"rule {' & '.join(causes)} -> symptom{generator.randrange(symptoms)}"] = None
    text = [
        *lines,
        *(f"hypothesis fault{at} probability {generator.randint(1, 99)}e-4" for at in range(faults)),
    ]
    for case in range(cases):
        *seen, absent = generator.sample(range(symptoms), _SYMPTOMS_OF_A_CASE + 1)
        body = [*(f"manifestation symptom{at}" for at in seen), f"observed !symptom{absent}"]
        text += [f"case incident{case} {{", *(f"    {line}" for line in body), "}"]
    return "\n".join(text) + "\n", symptoms


async def run(options):
    generator = random.Random(0)
    text, symptoms = plant(options.rules, options.cases, generator)
    starts = [number for number, line in enumerate(text.splitlines()) if line.startswith("case ")]
    kinds = {"add a manifestation": "manifestation symptom{}", "add an observation": "observed !symptom{}"}
    seconds = {kind: [] for kind in (*kinds, "remove it")}
    solved_again, used = 0, []
    async with started_server(20) as editor:
        editor.patience = 300
        began = time.perf_counter()
        tab = editor.open(text)
        result = await tab.done()
        opening = time.perf_counter() - began

        async def edit(kind, case, lines_removed, new):
            nonlocal result, solved_again
            await asyncio.sleep(generator.uniform(0, options.pause))
            editor.received.clear()
            ends = (types.Position(starts[case] + 1 + lines, 0) for lines in (0, lines_removed))
            began, used_before = time.perf_counter(), sum(editor.process.cpu_times()[:2])
            tab.send([types.TextDocumentContentChangePartial(types.Range(*ends), new)])
            before, result = result, await tab.done()
            seconds[kind].append(time.perf_counter() - began)
            used.append(sum(editor.process.cpu_times()[:2]) - used_before)
            pairs = zip(before["cases"], result["cases"], strict=True)
            solved_again += sum(old["stats"] != now["stats"] for old, now in pairs)

        for _ in range(options.rounds):
            for kind, statement in kinds.items():
                case = generator.randrange(options.cases)
                await tab.command("pap.selectCase", name=f"incident{case}")
                await edit(kind, case, 0, f"    {statement.format(generator.randrange(symptoms))}\n")
                await edit("remove it", case, 1, "")
    every = [each for timings in seconds.values() for each in timings]
    print(f"{options.cases} cases on {options.rules:,} rules open in {milliseconds(opening)} ms.", end=" ")
    print(f"{len(every)} edits solved {solved_again} cases again.\n")
    rows = [[kind, *spread(timings)] for kind, timings in {**seconds, "**all of these**": every}.items()]
    rows.append(["the server's processor time", *spread(used)])
    print_table(["Edit, until `done`", "Median (ms)", "p95 (ms)"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", type=int, default=5000)
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=25, help="of four edits each (default 25)")
    parser.add_argument("--pause", type=float, default=0.5, help="most seconds before an edit (default 0.5)")
    asyncio.run(run(parser.parse_args()))


if __name__ == "__main__":
    main()
