"""Draws hypotheses through rules to manifestations, with the explanation highlighted."""

import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice

from pap_lsp.analysis.diagnosis.asking import cite
from pap_lsp.analysis.diagnosis.dot import Drawing, Graph, Node
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import shortened
from pap_lsp.analysis.wording import noun_of
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.statements import Statement
from pap_lsp.model.flow import atom_of, flow_of, negations
from pap_lsp.model.model import Model
from pap_lsp.model.uses import uses
from pap_lsp.source.spans import text_at
from pap_solver import Budget, Formula, Interrupted, Problem
from pap_solver.formula import atoms_of
from pap_solver.insight.derivation import Inference, derive

_MOST_RULES = 40
_MOST_OF_A_KIND = 30
_LONGEST_CAPTION = 70


def draw(analysis: Analysis, budget: Budget) -> Graph:
    """All of a small model. Of a large one, the derivation, or else the rules nearest the manifestations."""
    model, shown = analysis.model, analysis.explanation
    problem, chosen = model.problem, shown.hypotheses if shown else ()
    is_small = _is_small(problem)
    sketch, caption = Sketch(model), [shortened(analysis.summary, _LONGEST_CAPTION)]
    rules: Sequence[int] = ()
    hypotheses: Sequence[int] = list(dict.fromkeys([*analysis.scale.leading(chosen), *chosen]))[
        :_MOST_OF_A_KIND
    ]
    if is_small:
        rules, hypotheses = range(len(problem.rules)), range(len(problem.hypotheses))
    elif shown and problem.manifestations:
        is_cut = max(len(chosen), len(problem.manifestations)) > _MOST_OF_A_KIND
        caption.append(f"A large model: only {'part of ' * is_cut}the derivation is drawn")
    else:
        rules, hypotheses = _upstream(problem, budget)
        caption.append("A large model: only a part is drawn")

    ends = [*(model.hypotheses[index] for index in hypotheses), *model.manifestations[:_MOST_OF_A_KIND]]
    for statement in ends:
        sketch.add_end(statement)
    if is_small or rules:
        for statement in ends:
            sketch.link_end(statement)
    for rule in rules:
        sketch.link_rule(rule)
    try:
        if shown:
            sketch.highlight(derive(problem, chosen, problem.manifestations[:_MOST_OF_A_KIND], budget))
    except Interrupted:
        if budget.cancelled:
            raise
        caption[1:] = ["Time ran out before the derivation was found"]
        sketch.drawing.used.update(
            sketch.ends[model.hypotheses[index]] for index in hypotheses if index in chosen
        )
    return sketch.drawing.finish(caption)


def _is_small(problem: Problem) -> bool:
    ends = [*(hypothesis.formula for hypothesis in problem.hypotheses), *problem.manifestations]
    return (
        len(problem.rules) <= _MOST_RULES
        and max(len(problem.hypotheses), len(problem.manifestations)) <= _MOST_OF_A_KIND
        and all(len(negations(formula)) <= MOST_ATOMS_OF_A_STATEMENT for formula in (*problem.rules, *ends))
    )


def _upstream(problem: Problem, budget: Budget) -> tuple[list[int], list[int]]:
    """The rules nearest the manifestations, or a library's first, and the hypotheses that they mention."""
    causes: defaultdict[str, list[int]] = defaultdict(list)
    for position, rule in enumerate(problem.rules):
        # A model that used up its time on the search still gets a picture.
        if budget.cancelled:
            raise Interrupted
        for atom in flow_of(rule).outputs:
            causes[atom].append(position)
    rules = [] if problem.manifestations else list(range(len(problem.rules))[:_MOST_RULES])
    atoms = list(negations(*problem.manifestations[:_MOST_OF_A_KIND]))
    for atom in atoms:
        for position in causes.pop(atom, ()):
            if len(rules) < _MOST_RULES and position not in rules:
                rules.append(position)
                atoms += flow_of(problem.rules[position]).inputs
    mentioned = negations(*atoms, *(problem.rules[position] for position in rules)).keys()
    touching = (
        position
        for position, hypothesis in enumerate(problem.hypotheses)
        if not mentioned.isdisjoint(atoms_of(hypothesis.formula))
    )
    return rules, list(islice(touching, _MOST_OF_A_KIND))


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
        lines = (statement.name, *filter(None, [statement.weight]))
        assert statement.kind == "hypothesis" or statement.kind == "manifestation"
        nodes[key] = Node(statement.kind, lines, f"{statement.kind} {text}", (statement.path, statement.span))
        self.ends[statement] = key

    def link_end(self, statement: Statement) -> None:
        if (key := self.ends[statement]) is statement:
            atoms = negations(statement.formula)
            self._link(key, statement, *(({}, atoms) if statement.kind == "hypothesis" else (atoms, {})))

    def link_rule(self, position: int) -> None:
        flow = flow_of(self.model.problem.rules[position])
        self._link(self._rule(position), self.model.rules[position], flow.inputs, flow.outputs)

    def highlight(self, steps: Sequence[Inference]) -> None:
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

    def _assume(self, step: Inference, hypothesis: Statement) -> Hashable:
        if hypothesis not in self.ends:
            return _ELIDED
        atom = atom_of(step.conclusion)
        key = self.ends[hypothesis] if atom is None else self._atom(atom, hypothesis)
        self.drawing.highlight(self.ends[hypothesis], key, _is_denial(step.conclusion))
        return key

    def _infer(self, step: Inference, premises: dict[Hashable, Inference]) -> Hashable:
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
            source = source or uses(self.model, atom)[0]
            span = next((span for name, span in source.atoms if name == atom), source.span)
            self.drawing.nodes[atom] = Node("atom", (atom,), atom, (source.path, span))
        return atom

    def _rule(self, position: int) -> Hashable:
        if position not in self.drawing.nodes:
            rule = self.model.rules[position]
            file = "line " if rule.path == self.model.root.path else f"{os.path.basename(rule.path)}:"
            word = "observed" if rule.keyword == "observed" else flow_of(rule.formula).word
            cited = cite(self.model, rule)
            place = f"{file}{cited.line}" if cited.sheet is None else f"{cited.sheet}, row {cited.line}"
            if rule.body:
                instance = text_at(self.model.documents[rule.path].lines, rule.parts.formula)
                place = f"{instance}, line {rule.body.line + 1}"
            lines = (rule.label or place, word)
            tooltip = f"{noun_of(rule)} {print_formula(rule.formula)}"
            self.drawing.nodes[position] = Node("rule", lines, tooltip, (rule.path, rule.span))
        return position


def _nearest(steps: Sequence[Inference], goals: Iterable[int]) -> set[int]:
    order = list(dict.fromkeys(goals))
    for position in order:
        order += islice(
            (used for used in steps[position].uses if used not in order), _MOST_STEPS - len(order)
        )
    return set(order)


def _is_denial(formula: Formula) -> bool:
    return atom_of(formula) not in (None, formula)
