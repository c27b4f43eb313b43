"""Times posteriors in a real server: python -m tests.benchmarks.live_posteriors MODEL.pap

Each edit changes one probability. The time runs from sending it to the active case's new posteriors.
"""

import argparse
import asyncio
import random
import re
import time
from pathlib import Path

from lsprotocol import types

from tests.benchmarks.edits import as_pap, print_table, spread, started_server

_TARGET_MILLISECONDS = 50


async def run(options):
    generator, seconds = random.Random(0), {"verdict": [], "posteriors": []}
    async with started_server(20) as editor:
        tab = editor.open(as_pap(options.model))

        async def shown(field):
            await editor.until(lambda: any(each[field] for each in tab.notifications("pap/explanation")))

        await shown("posteriors")
        for _ in range(options.edits):
            await asyncio.sleep(0.3)
            editor.received.clear()
            number = generator.choice(list(re.finditer(r"(?<=probability )0\.\d+", tab.text)))
            start = tab.position(tab.text[: number.start()], number.start())
            end = types.Position(start.line, start.character + len(number[0]))
            began = time.perf_counter()
            tab.apply([types.TextEdit(types.Range(start, end), f"0.00{generator.randint(11, 99)}")])
            for stage, field in (("verdict", "summary"), ("posteriors", "posteriors")):
                await shown(field)
                seconds[stage].append(time.perf_counter() - began)
    following = [late - early for early, late in zip(*seconds.values(), strict=True)]
    rows = [[f"edit to {stage}", *spread(each), ""] for stage, each in seconds.items()]
    rows.append(["verdict to posteriors", *spread(following), _TARGET_MILLISECONDS])
    print_table(["", "median (ms)", "p95 (ms)", "target (ms)"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a model with probabilities")
    parser.add_argument("--edits", type=int, default=30)
    asyncio.run(run(parser.parse_args()))
