"""Times the text features on large models, without a server: python -m tests.benchmarks.features"""

import argparse
import tempfile
import time
from itertools import islice
from pathlib import Path

from pap_lsp.analysis.style import Style
from pap_lsp.ide import navigation
from pap_lsp.ide.completion import complete
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.hover import card_at
from pap_lsp.ide.outline import outline_of
from pap_lsp.ide.semantic_tokens import pieces_on
from pap_lsp.ide.workspace import Project
from pap_lsp.model.loader import Loader
from pap_solver import Budget
from tests.benchmarks.tables import markdown_table

FEATURES = {
    "hover": lambda cursor: card_at(cursor, Style()),
    "completion": lambda cursor: complete(cursor, Budget()),
    "definition": navigation.definitions,
    "highlights": navigation.highlights,
    "references": lambda cursor: list(
        islice(navigation.references(cursor, Project([], [cursor.model], Budget()), True), 2000)
    ),
    "outline": lambda cursor: outline_of(cursor.file),
    "tokens": lambda cursor: list(pieces_on(cursor.model, range(2000))),
}
_EDITS = 3


def models(size):
    """The files of each model. In the last line of the last file, `|` is the cursor."""
    rules = "".join(f"rule power & part{n} -> out{n}\nhypothesis part{n}\n" for n in range(size // 2))
    yield "rules", {"model.pap": rules + "manifestation out7|"}
    valve = "component valve(a) {\nmodes ok, stuck cost 1\nrule ok & a -> outflow\n}\n"
    chain = "".join(f"instance v{n + 1} = valve(v{n}.outflow)\n" for n in range(size // 5))
    yield "instances", {"model.pap": valve + chain + "manifestation v7.out|flow"}
    rows = "".join(f"Fault {n},Noise at unit {n},No flow,Call team {n % 9}\n" for n in range(size))
    sheet = {"fmea.csv": "Failure mode,Local effect,End effect,Action\n" + rows}
    for name, typed in (
        ("sheet, common", "No |flow"),
        ("sheet, rare", "unit 777 noi|"),
        ("sheet, empty", "|"),
    ):
        yield name, {**sheet, "model.pap": f'include "fmea.csv"\nmanifestation "{typed}"'}
    gate = '<define-gate name="g{}"><or><event name="g{}"/><event name="g{}"/></or></define-gate>\n'
    gates = "".join(gate.format(n, 2 * n, 2 * n + 1) for n in range(1, size))
    events = "".join(f'<define-basic-event name="g{n}"/>\n' for n in range(size, 2 * size))
    tree = f'<opsa-mef><define-fault-tree name="t">\n{gates}{events}</define-fault-tree></opsa-mef>'
    yield "tree", {"tree.xml": tree, "model.pap": 'include "tree.xml"\nmanifestation g77|'}


def row_of(folder, files):
    """For each feature, milliseconds of processor time: just after opening, then the least after an edit."""
    for name, text in files.items():
        (folder / name).write_text(text.replace("|", ""), encoding="utf-8")
    line, column = text.count("\n"), text.rpartition("\n")[2].index("|")
    loader, times = Loader(), {feature: [] for feature in FEATURES}
    for edit in range(1 + _EDITS):
        model = loader.load(str(folder / name), text.replace("|", "") + " " * edit)
        assert model.valid
        for feature, ask in FEATURES.items():
            start = time.process_time()
            ask(Cursor(model, line, column))
            times[feature].append(1000 * (time.process_time() - start))
    return [f"{first:.0f}, {min(later):.0f}" for first, *later in times.values()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=100_000, help="statements, rows or gates")
    with tempfile.TemporaryDirectory() as folder:
        rows = [[name, *row_of(Path(folder), files)] for name, files in models(parser.parse_args().size)]
    print("Milliseconds of processor time, after opening and after an edit")
    print(markdown_table(["model", *FEATURES], rows))


if __name__ == "__main__":
    main()
