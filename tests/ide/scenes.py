"""Snippets, as in `tests.lsp.text.snippets`, for calling the features without a server."""

from dataclasses import dataclass
from pathlib import Path

from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.workspace import Project
from pap_lsp.model.loader import load
from pap_solver import Budget
from tests.lsp.text.snippets import files_of

VALVES = """\
--- valves.pap
# Lets water through on command.
component valve(inflow, commanded) {
    modes ok, stuck_closed probability 2%, stuck_open probability 5e-3
    rule passes: ok -> (outflow <-> inflow & commanded)
    rule stuck_closed -> !outflow
    rule stuck_open -> (outflow <-> inflow)
}
--- plant.pap
include "valves.pap"
instance main = valve(tank_full, open_main)
instance trim = valve(inflow: main.outflow, commanded: open_trim)
rule tank_full
"""


@dataclass
class Scene:
    cursor: Cursor
    workspace: Project
    marked: list
    """The file's name, the line and two columns of each run of carets."""


def scene_in(folder, snippet):
    """Writes the files, and puts the cursor where the snippet has it, or else in the last file."""
    files = files_of(snippet)
    for file in files:
        (folder / file.name).write_bytes(file.text.encode())
    current = next((file for file in files if file.cursor is not None), files[-1])
    model = load(str(folder / current.name))
    marked = [
        (file.name, *_position(file.text, start), _position(file.text, end)[1])
        for file in files
        for start, end in file.marks
    ]
    cursor = Cursor(model, *_position(current.text, current.cursor or 0))
    return Scene(cursor, Project([str(folder)], [model], Budget()), sorted(marked))


def places(found):
    """Mentions or places, in the form of `Scene.marked`."""
    return sorted(
        (Path(each.file.path).name, each.span.line, each.span.column, each.span.end_column) for each in found
    )


def _position(text, offset):
    return text.count("\n", 0, offset), offset - text.rfind("\n", 0, offset) - 1
