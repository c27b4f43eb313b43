"""Turns statements and steps into nodes and edges."""

import os
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice

from pap_lsp.analysis.diagnosis.dot import Drawing, Node
from pap_lsp.analysis.diagnosis.flow import atom_of, flow_of, negations
from pap_lsp.language import Model, Statement, print_cost, print_formula
from pap_solver import Formula
from pap_solver.insight.derivation import Step

MOST_ATOMS_OF_A_STATEMENT = 12
_MOST_STEPS = 60
_MOST_RULES_OF_A_STEP = 6
_ELIDED = ("elided",)


class Sketch:
    """An atom's node is keyed by its name. A hypothesis or manifestation that is a bare atom shares it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.drawing = Drawing()
        self.ends: dict[Statement, Hashable] = {}

    def add_end(self, statement: Statement) -> None:
        nodes, text = self.drawing.nodes, print_formula(statement.formula)
        is_bare = isinstance(statement.formula, str) and statement.label is None
        key = statement.formula if is_bare and statement.formula not in nodes else statement
        lines = (statement.name, *([] if statement.cost is None else [f"cost {print_cost(statement.cost)}"]))
        nodes[key] = Node(statement.kind, lines, f"{statement.kind} {text}", (statement.path, statement.span))
        self.ends[statement] = key

    def link_end(self, statement: Statement) -> None:
        if (key := self.ends[statement]) is statement:
            atoms = negations(statement.formula)
            self._link(key, statement, *(({}, atoms) if statement.kind == "hypothesis" else (atoms, {})))

    def link_rule(self, position: int) -> None:
        flow = flow_of(self.model.problem.rules[position])
        self._link(self._rule(position), self.model.rules[position], flow.inputs, flow.outputs)

    def highlight(self, steps: Sequence[Step]) -> None:
        """Mark the steps nearest the manifestations. One node stands for all the others."""
        positions = {step.conclusion: position for position, step in enumerate(steps)}
        goals = {end: positions[end.formula] for end in self.ends if end.kind == "manifestation"}
        kept = _nearest(steps, goals.values())
        keys: list[Hashable] = []
        for position, step in enumerate(steps):
            if step.hypothesis is not None:
                keys.append(self._assume(step, self.model.hypotheses[step.hypothesis]))
            elif position in kept:
                keys.append(self._infer(step, {keys[used]: steps[used] for used in step.uses}))
            else:
                keys.append(_ELIDED)
                for used in step.uses:
                    if steps[used].hypothesis is not None:
                        self.drawing.highlight(keys[used], _ELIDED)
        for end, position in goals.items():
            self.drawing.highlight(keys[position], self.ends[end], _is_denial(end.formula))
        if elided := keys.count(_ELIDED):
            label = f"{elided:,} more step{'s' * (elided > 1)}"
            self.drawing.nodes[_ELIDED] = Node("rule", (label,), label, None)

    def _assume(self, step: Step, hypothesis: Statement) -> Hashable:
        if hypothesis not in self.ends:
            return _ELIDED
        atom = atom_of(step.conclusion)
        key = self.ends[hypothesis] if atom is None else self._atom(atom, hypothesis)
        self.drawing.highlight(self.ends[hypothesis], key, _is_denial(step.conclusion))
        return key

    def _infer(self, step: Step, premises: dict[Hashable, Step]) -> Hashable:
        stating = (end for end in self.ends if end.formula == step.conclusion and end.kind == "manifestation")
        source = self.model.rules[step.rules[-1]] if step.rules else None
        atom = atom_of(step.conclusion)
        via = key = self.ends[next(stating)] if atom is None else self._atom(atom, source)
        if len(step.rules) == 1:
            via = self._rule(step.rules[0])
        elif source:
            via, count = ("cases", step.conclusion), f"{len(step.rules):,} rules"
            self.drawing.nodes[via] = Node("rule", ("by cases", count), count, (source.path, source.span))
            for rule in step.rules[:_MOST_RULES_OF_A_STEP]:
                self.drawing.highlight(self._rule(rule), via)
        for premise, used in premises.items():
            self.drawing.highlight(premise, via, premise != _ELIDED and _is_denial(used.conclusion))
        self.drawing.highlight(via, key, _is_denial(step.conclusion))
        return key

    def _link(
        self, key: Hashable, source: Statement, inputs: dict[str, bool], outputs: dict[str, bool]
    ) -> None:
        for atom, negated in islice(inputs.items(), MOST_ATOMS_OF_A_STATEMENT):
            self.drawing.link(self._atom(atom, source), key, negated)
        for atom, negated in islice(outputs.items(), MOST_ATOMS_OF_A_STATEMENT):
            self.drawing.link(key, self._atom(atom, source), negated)

    def _atom(self, atom: str, source: Statement | None) -> Hashable:
        if atom not in self.drawing.nodes:
            source = source or self.model.mentions(atom)[0]
            span = next((span for name, span in source.atoms if name == atom), source.span)
            self.drawing.nodes[atom] = Node("atom", (atom,), atom, (source.path, span))
        return atom

    def _rule(self, position: int) -> Hashable:
        if position not in self.drawing.nodes:
            rule = self.model.rules[position]
            file = "line " if rule.path == self.model.root.path else f"{os.path.basename(rule.path)}:"
            lines = (rule.label or f"{file}{rule.line + 1}", flow_of(rule.formula).word)
            tooltip = f"rule {print_formula(rule.formula)}"
            self.drawing.nodes[position] = Node("rule", lines, tooltip, (rule.path, rule.span))
        return position


def _nearest(steps: Sequence[Step], goals: Iterable[int]) -> set[int]:
    order = list(dict.fromkeys(goals))
    for position in order:
        order += islice(
            (used for used in steps[position].uses if used not in order), _MOST_STEPS - len(order)
        )
    return set(order)


def _is_denial(formula: Formula) -> bool:
    return atom_of(formula) not in (None, formula)
