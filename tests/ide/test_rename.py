"""Renaming through cases and instances."""

import random
import re
from pathlib import Path

import pytest

from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.rename import CannotRename, edits_to_rename
from pap_lsp.ide.workspace import Project
from pap_lsp.model.loader import load
from pap_lsp.model.mentions import mentions_on
from pap_lsp.model.names import resolve
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget
from tests.ide.scenes import VALVES

NESTED = (
    VALVES
    + """\
component line(supply) {
    instance first = valve(supply, commanded: on)
    hypothesis leak: !first.outflow probability 1%
}
instance north = line(trim.outflow)
case "no flow" {
    observed outflow | north.first.outflow
    manifestation !trim.outflow
    expect explanation trim.stuck_closed, north.leak
}
"""
)

# Where the cursor is, the new name, and what the rename must replace by what, in every file.
RENAMES = {
    "a local atom": ("-> !‸outflow", "drain", r"(?<=[.!(])outflow", "drain"),
    "a local atom, from outside": ("north.first.‸outflow", "drain", r"(?<=[.!(])outflow", "drain"),
    "an atom named like a local one": ("observed ‸outflow", "drain", r"(?<=observed )outflow", "drain"),
    "an instance": ("instance ‸trim", "fine", r"\btrim\b", "fine"),
    "a nested instance": ("north.‸first", "gate", r"\bfirst\b", "gate"),
    "a parameter": ("supply, ‸commanded", "opened", r"\bcommanded\b", "opened"),
    "a component": ("main = ‸valve", "tap", r"\bvalve\(", "tap("),
    "a local label": ("north.‸leak", "drip", r"\bleak\b", "drip"),
    "a mode": ("trim.‸stuck_closed", "shut", r"\bstuck_closed\b", "shut"),
    "a case": ('case "no ‸flow', "dry", '"no flow"', "dry"),
    "a name that needs quotes": ("instance ‸main", "a b", r"\bmain(\.outflow)?\b", r'"a b\1"'),
    "to a new word": ("rule ‸tank_full", "observed", r"\btank_full\b", "observed"),
}

REFUSALS = {
    "a local atom to a parameter": ("-> !‸outflow", "inflow", "A parameter named 'inflow' already exists"),
    "a parameter to a local atom": ("(‸inflow, c", "outflow", "An atom named 'outflow' already exists"),
    "a parameter to another": ("(‸inflow, c", "commanded", "already exists, at valves.pap:2"),
    "an instance to another": ("instance ‸main", "trim", "An instance named 'trim' already exists"),
    "a component to another": ("= ‸line", "valve", "A component named 'valve' already exists"),
    "an atom into an instance": ("rule ‸tank_full", "main.ok", "would change the meaning of plant.pap:2"),
    "a local atom into a nested instance": ("commanded: ‸on", "first.ok", "would change the meaning"),
}


def renamed(scene, name):
    edits = edits_to_rename(scene.cursor, scene.workspace, name)
    return {Path(file.path).name: apply_edits(file.text, each) for file, each in edits.items()}


def with_cursor(place):
    return NESTED.replace(place.replace("‸", ""), place, 1)


@pytest.mark.parametrize("case", RENAMES)
def test_rename(scene_of, tmp_path, case):
    place, name, pattern, replacement = RENAMES[case]
    scene = scene_of(with_cursor(place))
    texts = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert texts | renamed(scene, name) == {
        key: re.sub(pattern, replacement, text) for key, text in texts.items()
    }


@pytest.mark.parametrize("case", REFUSALS)
def test_refusal(scene_of, case):
    place, name, message = REFUSALS[case]
    with pytest.raises(CannotRename, match=re.escape(message)):
        renamed(scene_of(with_cursor(place)), name)


def test_an_instance_may_not_take_over_other_atoms(scene_of):
    with pytest.raises(CannotRename, match=r"would change the meaning of plant\.pap:5"):
        renamed(scene_of(VALVES.replace("instance main", "instance ‸main") + "rule pump.ok"), "pump")


TWO_KINDS = "component a() {\nrule ‸on\n}\ncomponent b() {\nrule on\n}\n"


@pytest.mark.parametrize(
    "snippet",
    [
        TWO_KINDS + "rule v.on -> lit\ncase x {\ninstance v = a()\n}\ncase y {\ninstance v = b()\n}",
        f"--- kinds.pap\n{TWO_KINDS}rule v.on -> lit\n"
        '--- x.pap\ninclude "kinds.pap"\ninstance v = a()\n--- y.pap\ninclude "kinds.pap"\ninstance v = b()',
        f"--- kinds.pap\n{TWO_KINDS}rule v.on -> lit\n"
        '--- x.pap\ninclude "kinds.pap"\ninstance v = a()\n--- y.pap\ninclude "kinds.pap"\nrule v.on',
    ],
)
def test_a_name_that_is_something_else_elsewhere_stops_it(scene_of, snippet):
    with pytest.raises(CannotRename, match="is something else in another case or model"):
        renamed(scene_of(snippet), "running")


def test_it_works_while_blocks_are_half_typed(scene_of):
    scene = scene_of("component c(p) {\n  rule ‸a -> p &\ncase x\n  instance i = c(\n  observed i.a")
    assert renamed(scene, "b") == {
        "model.pap": "component c(p) {\n  rule b -> p &\ncase x\n  instance i = c(\n  observed i.b"
    }


def meaning(model):
    """Each problem with its atoms numbered as they come, and the hypotheses that its `expect`s name."""
    numbers = {}

    def shape(formula):
        if isinstance(formula, str):
            return numbers.setdefault(formula, len(numbers))
        return formula.op, [shape(each) for each in formula.args]

    def of(problem):
        numbers.clear()
        formulas = [
            shape(each) for kind in ("rule", "hypothesis", "manifestation") for each in problem.formulas(kind)
        ]
        named = [each.formula for expectation in problem.expectations for each in expectation.references]
        return formulas, [resolve(problem, "hypothesis", each) for each in named]

    return model.valid, [of(problem) for problem in (model, *model.cases)]


def test_every_rename_that_is_allowed_keeps_the_meaning():
    text = re.sub(r"(?m)^(---|include).*\n", "", NESTED)
    choices, allowed = random.Random(0), 0
    words = sorted({*re.findall(r"\w+(?:\.\w+)*", text), "first.on", "north.on", "main.x", "a b", "fresh"})
    for _ in range(30):
        model = load("model.pap", text)
        mentions = list(mentions_on(model.root, range(len(model.root.lines)), Cursor(model, 0, 0).scopes))
        for _ in range(5):
            cursor = Cursor(model, *choices.choice(mentions).span[:2])
            try:
                edits = edits_to_rename(cursor, Project([], [model], Budget()), choices.choice(words))
            except CannotRename:
                continue
            text, allowed = apply_edits(model.root.text, edits[model.root]), allowed + 1
            assert meaning(load("model.pap", text)) == meaning(model), text
    assert meaning(model)[0]
    assert allowed > 50
