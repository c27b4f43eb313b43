"""The nodes and edges that a model's statements and a derivation's steps become."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from pap_lsp.analysis.diagnosis.dot import Drawing, GraphNode, NodeKind
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import posterior_in_words
from pap_lsp.analysis.wording import chance, noun_of, plain_name
from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.statements import Statement
from pap_lsp.model.flow import atom_of, flow_of, negations
from pap_lsp.model.uses import uses
from pap_lsp.source.spans import text_at
from pap_solver import Formula
from pap_solver.formula import Compound, evaluate
from pap_solver.insight.derivation import DerivationStep

MOST_ATOMS_OF_A_STATEMENT = 12
_MOST_STEPS = 60
_MOST_RULES_OF_A_STEP = 6
_ELIDED = ("elided",)
_GATE_WORDS = {
    "and": "AND",
    "or": "OR",
    "not": "NOT",
    "xor": "XOR",
    "iff": "IFF",
    "implies": "IMPLY",
    "atleast": "{k} of {n}",
    "atmost": "at most {k} of {n}",
    "exactly": "exactly {k} of {n}",
}


class _Wire(NamedTuple):
    """An input of a definition, and the gates nested in that which it passes through, innermost first."""

    atom: str
    negated: bool
    gates: tuple[Compound, ...]


class Sketch:
    """An atom's node is keyed by its name. A hypothesis or manifestation that is a bare atom shares it."""

    def __init__(self, analysis: Analysis) -> None:
        self.model, self._analysis = analysis.model, analysis
        self.drawing = Drawing()
        self.ends: dict[Statement, Hashable] = {}

    def add_hypothesis(self, position: int) -> Statement:
        statement, found = self.model.hypotheses[position], self._analysis.posteriors
        remark = "confirmed" * (position in self._analysis.confirmed)
        if found and self._analysis.has_evidence and not remark:
            given = "the top event" if self.model.root.format == "tree" else "what was seen"
            remark = f"{posterior_in_words(found, position)} given {given}"
        return self._add_end(statement, "default" if statement.is_default_mode else "hypothesis", remark)

    def add_manifestation(self, position: int) -> Statement:
        is_dismissed = position in self._analysis.caveats.dismissed_manifestations
        return self._add_end(self.model.manifestations[position], "manifestation", "dismissed" * is_dismissed)

    def add_query(self, position: int) -> Statement:
        found = self._analysis.posteriors
        remark = chance(found.queries[position].value, found.queries[position].exact) if found else ""
        return self._add_end(self.model.queries[position], "query", remark)

    def _add_end(self, statement: Statement, kind: NodeKind, remark: str) -> Statement:
        nodes, text = self.drawing.nodes, print_formula(statement.formula)
        is_bare = isinstance(statement.formula, str) and statement.label is None and kind != "query"
        key = statement.formula if is_bare and statement.formula not in nodes else statement
        lines = (plain_name(statement), *filter(None, [statement.weight, remark]))
        place, is_doubted = (statement.path, statement.span), statement.confidence is not None
        nodes[key] = GraphNode(kind, lines, f"{statement.kind} {text}", place, is_doubted)
        self.ends[statement] = key
        return statement

    def link_end(self, statement: Statement) -> None:
        if (key := self.ends[statement]) is statement:
            atoms = negations(statement.formula)
            self._link(key, statement, *(({}, atoms) if statement.kind == "hypothesis" else (atoms, {})))

    def link_rule(self, position: int) -> None:
        rule = self.model.rules[position]
        flow, wires = flow_of(rule.formula), _wires(rule)
        self._link(self._rule(position), rule, {} if wires else flow.inputs, flow.outputs)
        for wire in wires[: 2 * MOST_ATOMS_OF_A_STATEMENT]:
            self._follow(position, wire, self._atom(wire.atom, rule), self.drawing.link)

    def _follow(
        self, position: int, wire: _Wire, start: Hashable, link: Callable[[Hashable, Hashable, bool], None]
    ) -> None:
        """Lead an input through the gates that are nested in a definition, to the rule's own."""
        tail, negated, outermost = start, wire.negated, self.drawing.nodes[self._rule(position)]
        for gate in wire.gates:
            head = (position, gate)
            self.drawing.nodes[head] = GraphNode(
                "gate", (_gate_word(gate),), print_formula(gate), outermost.place
            )
            link(tail, head, negated)
            tail, negated = head, False
        link(tail, position, negated)

    def highlight(self, steps: Sequence[DerivationStep], explained: Iterable[int]) -> None:
        """Mark the steps nearest these manifestations. One node stands for all the others."""
        positions = {step.conclusion: position for position, step in enumerate(steps)}
        goals = {end: positions[end.formula] for end in map(self.model.manifestations.__getitem__, explained)}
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
            self.drawing.nodes[_ELIDED] = GraphNode("rule", (label,), label, None)

    def _assume(self, step: DerivationStep, hypothesis: Statement) -> Hashable:
        if hypothesis not in self.ends:
            return _ELIDED
        atom = atom_of(step.conclusion)
        key = self.ends[hypothesis] if atom is None else self._atom(atom, hypothesis)
        self.drawing.highlight(self.ends[hypothesis], key, _is_denial(step.conclusion))
        return key

    def _infer(self, step: DerivationStep, premises: dict[Hashable, DerivationStep]) -> Hashable:
        stating = (end for end in self.ends if end.formula == step.conclusion and end.kind == "manifestation")
        source = self.model.rules[step.rules[-1]] if step.rules else None
        atom = atom_of(step.conclusion)
        via = key = self.ends[next(stating)] if atom is None else self._atom(atom, source)
        if len(step.rules) == 1:
            via = self._rule(step.rules[0])
        elif source:
            via, count = ("cases", step.conclusion), f"{len(step.rules):,} rules"
            self.drawing.nodes[via] = GraphNode(
                "rule", ("by cases", count), count, (source.path, source.span)
            )
            for rule in step.rules[:_MOST_RULES_OF_A_STEP]:
                self.drawing.highlight(self._rule(rule), via)
        wires = _wires(source) if source and len(step.rules) == 1 else []
        known = {used.conclusion for used in premises.values()}
        for premise, used in premises.items():
            if own := [wire for wire in wires if wire.gates and wire.atom == atom_of(used.conclusion)]:
                wire = max(
                    own, key=lambda each: all(evaluate(gate, known.__contains__) for gate in each.gates)
                )
                self._follow(step.rules[0], wire, premise, self.drawing.highlight)
            else:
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
            self.drawing.nodes[atom] = GraphNode("atom", (atom,), atom, (source.path, span))
        return atom

    def _rule(self, position: int) -> Hashable:
        if position not in self.drawing.nodes:
            rule, caveats = self.model.rules[position], self._analysis.caveats
            kind: NodeKind = "rule"
            if gate := _gate_of(rule):
                kind, lines = "gate", [_gate_word(gate), rule.label]
            else:
                word = "observed" if rule.keyword == "observed" else flow_of(rule.formula).word
                lines = [rule.label or self._place(rule), word]
            lines.append(rule.weight)
            lines.append("did not happen this time" * (position in caveats.did_not_happen))
            lines.append("dismissed" * (position in caveats.dismissed_observations))
            tooltip, place = f"{noun_of(rule)} {print_formula(rule.formula)}", (rule.path, rule.span)
            self.drawing.nodes[position] = GraphNode(
                kind, tuple(filter(None, lines)), tooltip, place, bool(rule.weight)
            )
        return position

    def _place(self, rule: Statement) -> str:
        document = self.model.documents[rule.path]
        if rule.body:
            return f"{text_at(document.lines, rule.parts.formula)}, line {rule.body.line + 1}"
        location = document.location(rule.span)
        if location.sheet is not None:
            return f"{location.sheet}, row {location.line}"
        file = "line " if document is self.model.root else f"{os.path.basename(rule.path)}:"
        return f"{file}{location.line}"


def _gate_of(rule: Statement) -> Compound | None:
    """The right side of a definition, such as a fault tree's `top <-> a | b`, unless that is a literal."""
    match rule.formula:
        case Compound("iff", (str(), Compound() as gate)) if (
            atom_of(gate) is None and gate.args and rule.keyword == "rule"
        ):
            return gate
    return None


def _gate_word(gate: Compound) -> str:
    return _GATE_WORDS[gate.op].format(k=gate.bound, n=len(gate.args))


def _wires(rule: Statement) -> list[_Wire]:
    """A definition's inputs, in order. Another kind of rule has none."""

    def into(gate: Compound, outer: tuple[Compound, ...]) -> Iterator[_Wire]:
        for operand in gate.args:
            if (atom := atom_of(operand)) is not None:
                yield _Wire(atom, operand != atom, outer)
            elif not isinstance(operand, str):
                yield from into(operand, (operand, *outer))

    return list(into(gate, ())) if (gate := _gate_of(rule)) else []


def _nearest(steps: Sequence[DerivationStep], goals: Iterable[int]) -> set[int]:
    order = list(dict.fromkeys(goals))
    for position in order:
        order += islice(
            (used for used in steps[position].uses if used not in order), _MOST_STEPS - len(order)
        )
    return set(order)


def _is_denial(formula: Formula) -> bool:
    return atom_of(formula) not in (None, formula)
