"""For each reader: what the fuzzer starts from, how it changes that, and what must then hold."""

import io
import random
import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from tests.formats.imported import check_imported
from tests.formats.invariants import check_bytes
from tests.formats.tables.sheets import WORKBOOKS, Percent, Tab, workbook
from tests.formats.texts import PIECES, SAMPLES
from tests.formats.trees import texts as trees


class Target(NamedTuple):
    """Random bytes seldom get past an outer layer, so `damage` makes edits that leave that layer sound."""

    check: Callable
    seeds: Sequence[bytes]
    words: Sequence[str]
    longest: int = 400
    damage: Callable | None = None

    def mutator(self, mutate_bytes):
        def mutate(data, longest, seed):
            rng = random.Random(seed)
            damaged = self.damage and rng.random() < 0.8 and self.damage(data, rng, mutate_bytes)
            return (damaged or mutate_bytes(data, longest))[:longest]

        return mutate


def damaged_tree(data, rng, _):
    with suppress(UnicodeDecodeError, IndexError):
        return trees.damaged(data.decode(), rng).encode()
    return None


def damaged_package(data, rng, mutate_bytes):
    """The zip archive with one of its parts changed, and its checksums right."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist() if name}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        return None
    if read := [name for name in parts if not name.startswith(("docProps", "xl/theme"))]:
        name = rng.choice(read)
        parts[name] = mutate_bytes(parts[name] or b" ", len(parts[name]) + 100)
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def text_target(format):
    seeds = [text.encode() for text in (SAMPLES[format], *SAMPLES[format].splitlines())]
    return Target(partial(check_bytes, format=format), seeds, PIECES[format].split(" "))


TABLES = (
    'FMEA\n\nItem,Failure mode,Effect,Probability,Note\nPump,Leaks,"Wet,\nslick",2%,new\n,Jams,Hot,0.01,\n',
    "sep=;\nFault;Symptom 1;Symptom 2;Cost\nWorn;Noise;None;2,5\nDry;Noise;Heat;1\nWorn;Dust;;2,5\n",
    "fever\tcough\tprognosis\nx\t1\tFlu\n0\tyes\tCold\n",
    "Cause,Effect,Probability\nA,B,3\nC,D,E\n\nFault,Alarm\nF,G\n",
    'Störung;Ursachen;Abhilfe\nDunkel;"- Birne\n- Sicherung";Tauschen\n;Kabel;\n',
    "Step,Fault,Hot,Loud,FIT,Share\nA,Worn,80%,0,5,60\nB,Worn,0.1,1,2e3,40\n",
)
TABLE_WORDS = (
    "fault",
    "failure mode",
    "symptom",
    "effect",
    "component",
    "cost",
    "probability",
    "N/A",
    "sep=",
)
TABLE_WORDS += (
    ",",
    ";",
    "\t",
    '"',
    "\r\n",
    "%",
    "✓",
    "1e-400",
    "0,5",
    "1.000,5",
    "\ufeff",
    "\u202e",
    "\u2028",
)
DOCUMENTS = (
    "# A\n| Part | Fault | Effect | O |\n|-|-|:-|-|\n| **Fan** | `Stuck` | Hot<br>~~Loud~~ | 3 |\n```\n",
    "## Dark\nCause | Fix\n-|-\nBulb | Renew\n## Mute\nCause | Fix\n-|-\n1. Wire 2. Fuse | [Mend](x)\n",
    "|a|b|\n|-|-|\n|ID|1|\n|Fault|A|\n|Effect|B|\n\n|a|b|\n|-|-|\n|ID|2|\n|Fault|C|\n|Effect|D; E|\n",
)
MARKDOWN_WORDS = (
    *TABLE_WORDS,
    "|",
    "\\|",
    "|-|-|\n",
    "\n# ",
    "```",
    "<!--",
    "-->",
    "~~",
    "<br>",
    "&#0;",
    "> ",
)
SHEET = Tab(
    [
        ["Item", "Fault", "Effect", "Probability"],
        ["Pump", "Leaks", "Wet", Percent(0.02)],
        ["", "Jams", "Hot", 0.1],
    ],
    merges=((1, 0, 2, 0),),
)
SHEET_WORDS = (
    "XFD1048576",
    "A0",
    ' t="e"',
    ' t="b"',
    "99999999",
    "-1",
    "1e308",
    ' hidden="1"',
    "<!DOCTYPE a>",
)

TARGETS = {
    **{format: text_target(format) for format in SAMPLES},
    "tree": Target(
        partial(check_imported, "tree.xml"),
        [text.encode() for text in trees.SEEDS],
        trees.WORDS,
        4000,
        damaged_tree,
    ),
    "galileo": Target(
        partial(check_imported, "tree.dft"),
        [text.encode() for text in (trees.GALILEO, *trees.GALILEO.splitlines())],
        trees.GALILEO_WORDS,
    ),
    "table": Target(partial(check_imported, "table.csv"), [text.encode() for text in TABLES], TABLE_WORDS),
    "markdown": Target(
        partial(check_imported, "table.md"), [text.encode() for text in DOCUMENTS], MARKDOWN_WORDS
    ),
    "workbook": Target(
        partial(check_imported, "table.xlsx"),
        [workbook(kind, SHEET) for kind in WORKBOOKS],
        SHEET_WORDS,
        20_000,
        damaged_package,
    ),
}
