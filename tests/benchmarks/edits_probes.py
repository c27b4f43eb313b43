"""Measurements of a real server process. Times are in seconds, from sending to hearing back."""

import asyncio
import itertools
import random
import time
from dataclasses import dataclass

from lsprotocol import types

from tests.benchmarks.edits_script import KINDS, Script

# Long enough for the work that follows a verdict to have begun, so that the next edit must interrupt it.
_LONGEST_PAUSE = 0.3
_HOVERS = 100
_CANCELLATIONS = 6


@dataclass(frozen=True)
class Timing:
    kind: str
    seconds: float
    status: str


async def timed_open(editor, text):
    """The tab, the time to its verdict, and the RESULT."""
    editor.received.clear()
    start = time.perf_counter()
    tab = editor.open(text)
    result = await tab.done()
    return tab, time.perf_counter() - start, result


async def timed_edit(tab, edit, kind):
    tab.editor.received.clear()
    replaced = types.Range(types.Position(edit.line, 0), types.Position(edit.line + bool(edit.old), 0))
    start = time.perf_counter()
    tab.send([types.TextDocumentContentChangePartial(replaced, edit.new)])
    result = await tab.done()
    return Timing(kind, time.perf_counter() - start, result["status"])


async def replay(tab, opened, rounds, kinds=KINDS, share_of_chosen=0.5):
    """Make and undo each kind of edit, that many times. An undo must give the first verdict again."""
    script = Script(tab.text, opened["explanation"] or (), share_of_chosen)
    pauses, timings = random.Random(0), []
    for kind in kinds * rounds:
        edit = script.edit(kind)
        await asyncio.sleep(pauses.uniform(0, _LONGEST_PAUSE))
        timings += [await timed_edit(tab, edit, kind), await timed_edit(tab, edit.undo, "undo")]
        undone = await tab.done()
        assert undone["status"] == "timeout" or undone["cost"] == opened["cost"], (edit, undone)
    return timings


async def hovers_and_cancellations(editor, text):
    """Latencies while this model is being solved. `done` comes once the solver's thread has returned."""
    tab, choices, hovers, cancellations = editor.open(text), random.Random(0), [], []
    lines = text.count("\n")
    await tab.latest(state="solving")
    while len(hovers) < _HOVERS and _is_solving(tab):
        params = types.HoverParams(tab.id, types.Position(choices.randrange(lines), choices.randrange(5, 20)))
        start = time.perf_counter()
        await editor.request(types.TEXT_DOCUMENT_HOVER, params)
        hovers.append(time.perf_counter() - start)
        await asyncio.sleep(0.02)
    while len(cancellations) < _CANCELLATIONS and _is_solving(tab):
        start = time.perf_counter()
        await tab.command("pap.cancel")
        await tab.done()
        cancellations.append(time.perf_counter() - start)
        await tab.command("pap.solve")
        await tab.latest(state="solving")
        await asyncio.sleep(choices.uniform(0, 1))
    tab.close()
    return hovers, cancellations


async def memory_after(editor, text, counts):
    """The server's resident bytes after each number of edits, of which every second one is an undo."""
    tab, _, opened = await timed_open(editor, text)
    script, kinds, sizes = Script(text, opened["explanation"] or ()), itertools.cycle(KINDS), []
    for count in counts:
        while tab.version <= count:
            edit = script.edit(next(kinds))
            await timed_edit(tab, edit, "")
            await timed_edit(tab, edit.undo, "")
        sizes.append(editor.process.memory_info().rss)
    tab.close()
    return sizes


def _is_solving(tab):
    return tab.notifications()[-1]["state"] == "solving"
