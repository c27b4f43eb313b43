"""Draws hypotheses through rules to manifestations, with the explanation highlighted."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from pap_lsp.analysis.diagnosis.dot import Graph
from pap_lsp.analysis.diagnosis.flow import flow_of, negations
from pap_lsp.analysis.diagnosis.sketch import MOST_ATOMS_OF_A_STATEMENT, Sketch
from pap_lsp.analysis.diagnosis.style import shortened
from pap_lsp.analysis.outcome import Analysis
from pap_solver import Budget, Interrupted, Problem
from pap_solver.formula import atoms_of
from pap_solver.insight.derivation import derive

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
    hypotheses: Sequence[int] = chosen[:_MOST_OF_A_KIND]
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
        sketch.drawing.used.update(sketch.ends[model.hypotheses[index]] for index in chosen[:_MOST_OF_A_KIND])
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
