"""Random models with components, modes, probabilities and cases, against exact products over all subsets.

The generator writes the text and expands the instances itself, so it shares no logic with the lowering.
"""

import random
from fractions import Fraction
from math import prod

import pytest

from pap_lsp import check
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.parsing import parse
from pap_lsp.model.loader import Loader, load
from pap_lsp.model.writers import write_pap
from pap_solver.formula import Compound, exactly, not_, or_
from pap_solver.problem import Hypothesis, Problem
from tests.formats.documents import fault_model_of
from tests.truth_tables import Table, random_formula

# Within each group, the first is the product of two that follow.
CHANCES = (("0.01", "0.1", "10%", "0"), ("6e-2", "0.2", "0.3"), ("0.07", "0.35", "0.2"))
SHARED = ("x", "y")


def value(chance):
    return Fraction(chance.rstrip("%")) / (100 if "%" in chance else 1)


def renamed(formula, names):
    if isinstance(formula, str):
        return names[formula]
    return Compound(formula.op, tuple(renamed(each, names) for each in formula.args), formula.bound)


class RandomModel:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.chances = rng.choice(CHANCES)
        self.body = [
            Compound("implies", (mode, random_formula(rng, rng.choice((0, 1)), ("inlet", "x", "x"))))
            for mode in ("ok", "bad")
        ]
        self.rules, self.hypotheses = [], []
        parts = [
            "component part(inlet, p) {\nmodes ok, bad probability p\n"
            + "".join(f"rule {print_formula(rule)}\n" for rule in self.body)
            + "}",
            "component pair(inlet, q) {\ninstance inner = part(p: q, inlet: !inlet)\n}",
        ]
        self.atoms = list(SHARED)
        for name in ("a", "b"):
            parts.append(self.instance(name))
        for atom in SHARED:
            self.hypotheses.append((atom, value(chance := rng.choice(self.chances))))
            parts.append(f"hypothesis {atom} probability {chance}")
        self.cases = {}
        parts += [self.case(f"case {number}") for number in range(3)]
        rng.shuffle(parts)
        self.text = "\n".join(parts)

    def instance(self, name):
        rng = self.rng
        argument, chance = (
            random_formula(rng, rng.choice((0, 0, 1)), tuple(self.atoms)),
            rng.choice(self.chances),
        )
        is_nested = rng.random() < 0.4
        prefix = f"{name}.inner." if is_nested else f"{name}."
        names = {atom: prefix + atom for atom in ("ok", "bad", "x")}
        names["inlet"] = Compound("not", (argument,)) if is_nested else argument
        self.rules += [exactly(1, names["ok"], names["bad"]), *(renamed(rule, names) for rule in self.body)]
        self.hypotheses += [(names["ok"], 1 - value(chance)), (names["bad"], value(chance))]
        self.atoms.append(names["x"])
        return f"instance {name} = {'pair' if is_nested else 'part'}({print_formula(argument)}, {chance})"

    def case(self, name):
        def some(counts):
            return [
                random_formula(self.rng, self.rng.choice((0, 1)), tuple(self.atoms))
                for _ in range(self.rng.choice(counts))
            ]

        observed, seen = self.cases[name] = some((0, 0, 1)), some((0, 1, 1))
        one, *two = self.rng.sample([atom for atom, _ in self.hypotheses if not atom.endswith("ok")], 3)
        seen.append(Compound("or", (one, Compound("and", tuple(two)))))
        lines = [f"observed {print_formula(each)}" for each in observed]
        lines += [f"manifestation {print_formula(each)}" for each in seen]
        return "\n".join([f'case "{name}" {{', *lines, "}"])

    def explanations(self, name):
        """Each irredundant explanation's names and probability; None if the rules contradict each other."""
        observed, seen = self.cases[name]
        possible = [(atom, chance) for atom, chance in self.hypotheses if chance]
        # The last rules say nothing, and give the table a column for a fault that nothing else has.
        either = [or_(atom, not_(atom)) for atom in SHARED]
        table = Table(
            Problem((*self.rules, *observed, *either), [Hypothesis(atom) for atom, _ in possible], seen)
        )
        if not table.theory:
            return None
        # With an observation, every fault that is neither named nor confirmed must be able to be absent.
        faults = [atom for atom in self.faults() if observed and table.theory & ~table.models(atom)]

        def needs_no_other(chosen):
            unnamed = set(faults).difference(possible[at][0] for at in chosen)
            return table.assuming(chosen) & table.models(*map(not_, unnamed))

        found = [set(each) for each in table.explanations() if needs_no_other(each)]
        return {
            frozenset(possible[at][0] for at in chosen): prod(possible[at][1] for at in chosen)
            for chosen in found
            if not any(other < chosen for other in found)
        }

    def faults(self):
        """The rules are read back from their text, where a double negation is gone."""
        rules = fault_model_of(
            parse("\n".join(f"rule {print_formula(each)}" for each in self.rules), "m.pap")
        )
        return [
            atom
            for atom, _ in self.hypotheses
            if atom.endswith("bad") or (atom in SHARED and atom not in rules.caused)
        ]


def outcome(case):
    ranked = {frozenset(each.hypotheses): each.probability for each in case.explanations}
    return case.name, case.status, case.probability, case.cost, ranked, sorted(case.standing, key=str)


@pytest.mark.parametrize("batch", range(3))
def test_the_likeliest_explanations_and_their_ties(batch):
    ties = explained = 0
    for seed in range(batch * 25, batch * 25 + 25):
        model = RandomModel(seed)
        result = check(text=model.text, explanations=100, standing=True)
        assert len(result.cases) == 3, result.errors
        for case in result.cases:
            expected = model.explanations(case.name)
            assert case.status == (
                "inconsistent" if expected is None else "optimal" if expected else "no-solution"
            )
            assert outcome(case)[4] == (expected or {}), model.text
            if expected:
                assert [each.probability for each in case.explanations] == sorted(
                    expected.values(), reverse=True
                )
                best = [names for names, chance in expected.items() if chance == case.probability]
                in_some = {each.hypothesis for each in case.standing if each.standing != "none"}
                assert frozenset(case.explanation) in best and in_some == set().union(*best), model.text
                explained, ties = explained + 1, ties + (len(best) > 1)
        for flat in (True, False):
            written = write_pap(load("m.pap", model.text), flat)
            assert ("instance" in written) != flat
            again = check(text=written, explanations=100, standing=True)
            assert list(map(outcome, again.cases)) == list(map(outcome, result.cases)), written
    assert explained > 20 and ties > 0


def test_a_case_gives_the_same_tie_alone_as_among_others():
    for seed in range(40):
        rng = random.Random(seed)
        text = "".join(
            f"hypothesis h{at}\nrule h{at} -> m{rng.randrange(5)} & m{rng.randrange(5)}\n" for at in range(14)
        )
        for name in "abc":
            text += (
                f"case {name} {{\n"
                + "".join(f"manifestation m{at}\n" for at in rng.sample(range(5), 3))
                + "}\n"
            )
        asked = {"explanations": 4} if seed % 4 == 0 else {}
        for case in check(text=text, **asked).cases:
            assert check(text=text, cases=[case.name], **asked).cases[0].explanations == case.explanations


def test_a_loader_that_follows_edits_agrees_with_a_fresh_one():
    def contents(model):
        problems = [model, *model.cases]
        statements = [
            [(each, each.span, each.body) for each in (*one.rules, *one.hypotheses)] for one in problems
        ]
        return model.diagnostics, [one.problem for one in problems], statements

    loader = Loader()
    for seed in range(30):
        rng, lines = random.Random(seed), RandomModel(seed).text.split("\n")
        others = RandomModel(seed + 1).text.split("\n")
        for _ in range(6):
            at = rng.randrange(len(lines))
            edited = lines[:at] + rng.sample(others, rng.choice((0, 1))) + lines[at + rng.choice((0, 1)) :]
            for text in ("\n".join(edited), "\n".join(lines)):
                assert contents(loader.load("m.pap", text)) == contents(load("m.pap", text))
