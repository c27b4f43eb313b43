"""What a fault model works out for itself does not depend on the models that came before it."""

import random
from fractions import Fraction

from pap_solver import and_, iff, implies, not_
from pap_solver.fault_model import Assumable, Choice, FaultModel, Modes, UncertainRule


def likely(formula, percent, **others):
    return Assumable(formula, Fraction(percent, 100), "probability", **others)


def test_choices_and_faults():
    even, odd = Modes(("x", "y", "z")), Modes(("ok", "bad"))
    hypotheses = (
        *(likely(not_("a"), 90), likely("caused", 1), likely("a", 10), likely(and_("a", "b"), 5)),
        *(likely(name, percent, modes=even) for name, percent in zip("xyz", (45, 10, 45), strict=True)),
        *(likely("ok", 20, modes=odd, is_default=True), likely("bad", 80, modes=odd)),
        *(likely("event", 1, is_basic_event=True), likely("b", 1)),
    )
    model = FaultModel((implies("b", and_("caused", "event")),), hypotheses)
    assert model.faults == (2, 5, 8, 9, 10)
    assert [each for each in model.choices if each.is_exhaustive] == [
        Choice((2, 0), True, 0),
        Choice((4, 5, 6), True),
        Choice((7, 8), True, 7),
    ]
    assert sorted(at for each in model.choices for at in each.hypotheses) == list(range(11))


def test_faults_follow_edits_of_the_rules():
    rng, atoms = random.Random(0), "abcdef"
    causing = {implies("z", atom): atom for atom in atoms} | {iff(atom, "z"): atom for atom in atoms}
    causing |= {UncertainRule(implies("z", "a"), Fraction(1, 2)): "a", "z": None}
    hypotheses, rules = tuple(likely(atom, 1) for atom in atoms), []
    for _ in range(500):
        at = rng.randrange(len(rules) + 1)
        rules[at : at + rng.randrange(4)] = rng.choices(list(causing), k=rng.randrange(3))
        caused = {causing[rule] for rule in rules}
        expected = tuple(at for at, atom in enumerate(atoms) if atom not in caused)
        assert FaultModel(tuple(rules), hypotheses).faults == expected
