"""Draws hypotheses through rules to manifestations, with the explanation highlighted."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from pap_lsp.analysis.diagnosis.dot import Graph
from pap_lsp.analysis.diagnosis.sketch import MOST_ATOMS_OF_A_STATEMENT, Sketch
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import clipped
from pap_lsp.analysis.wording import members
from pap_lsp.formats.notation import print_probability
from pap_lsp.formats.statements import KINDS
from pap_lsp.model.flow import flow_of, negations
from pap_lsp.model.model import Model
from pap_solver import Budget, Interrupted
from pap_solver.formula import atoms_of
from pap_solver.insight.derivation import as_assumed, derive

_MOST_RULES = 40
_MOST_OF_A_KIND = 30
_LONGEST_CAPTION = 90


def draw(analysis: Analysis, budget: Budget) -> Graph:
    """All of a small model. Of a large one, the derivation, or else the rules nearest the evidence."""
    model, shown = analysis.model, analysis.explanation
    chosen = model.problem.visible(shown.hypotheses) if shown else ()
    sketch, caption, is_small = Sketch(analysis), _title(analysis), _is_small(model)
    rules: Sequence[int] = ()
    named = list(dict.fromkeys([*analysis.suspected, *chosen]))[:_MOST_OF_A_KIND]
    hypotheses: Sequence[int] = named
    if is_small:
        rules, hypotheses = range(len(model.rules)), range(len(model.hypotheses))
    elif shown and model.manifestations:
        is_cut = max(len(chosen), len(model.manifestations)) > _MOST_OF_A_KIND
        caption.append(f"A large model: only {'part of ' * is_cut}the derivation is drawn")
    else:
        rules, hypotheses = _upstream(model, budget)
        hypotheses = list(dict.fromkeys([*named, *hypotheses]))[:_MOST_OF_A_KIND]
        caption.append("A large model: only a part is drawn")

    ends = [sketch.add_hypothesis(position) for position in hypotheses]
    ends += map(sketch.add_manifestation, range(len(model.manifestations))[:_MOST_OF_A_KIND])
    queries = list(map(sketch.add_query, range(len(model.queries))[:_MOST_OF_A_KIND]))
    for statement in (*(ends if is_small or rules else ()), *queries):
        sketch.link_end(statement)
    caveats = analysis.caveats
    for rule in (*rules, *(*caveats.dismissed_observations, *caveats.did_not_happen)[:_MOST_OF_A_KIND]):
        sketch.link_rule(rule)
    # A fault that only an observation needs has no part in any derivation.
    sketch.drawing.used.update(sketch.ends[model.hypotheses[position]] for position in named)
    try:
        if shown:
            problem = as_assumed(model.fault_model, model.lowering, shown.hypotheses)
            goals = dict(enumerate(problem.manifestations[:_MOST_OF_A_KIND]))
            for position in caveats.dismissed_manifestations:
                goals.pop(position, None)
            sketch.highlight(derive(problem, chosen, list(goals.values()), budget), goals)
    except Interrupted:
        if budget.cancelled:
            raise
        caption.append("Time ran out before the derivation was found")
    return sketch.drawing.finish(caption, any(each.format == "tree" for each in model.documents.values()))


def _title(analysis: Analysis) -> list[str]:
    """A tree's reader expects the top event's probability here, so each figure says what it is of."""
    named, found, ties = analysis.named, analysis.posteriors, analysis.tie_words
    if not (
        analysis.model.root.format == "tree"
        and named
        and analysis.status == "optimal"
        and analysis.has_evidence
    ):
        return [clipped(analysis.summary, _LONGEST_CAPTION), *filter(None, [ties.capitalize()])]
    rank = (
        ("Shortest" if named.probability is None else "Likeliest") if analysis.is_best_on_show else "Another"
    )
    events = members(named.hypotheses, named.default_modes, str) or "empty"
    lines = [clipped(f"{rank} cut set{f', {ties}' * bool(ties)}: {events}", _LONGEST_CAPTION)]
    if named.probability is not None:
        lines.append(f"Probability of this cut set alone: {print_probability(named.probability)}")
    if found:
        lines.append(f"Probability of the top event: {'≈' * (not found.exact)}{found.evidence:.6g}")
    return lines


def _is_small(model: Model) -> bool:
    formulas = (formula for kind in KINDS for formula in model.formulas(kind))
    return (
        len(model.rules) <= _MOST_RULES
        and max(len(model.hypotheses), len(model.manifestations)) <= _MOST_OF_A_KIND
        and all(len(negations(formula)) <= MOST_ATOMS_OF_A_STATEMENT for formula in formulas)
    )


def _upstream(model: Model, budget: Budget) -> tuple[list[int], list[int]]:
    """The rules nearest the evidence, or a library's first, and the hypotheses that they mention."""
    formulas = model.formulas("rule")
    causes: defaultdict[str, list[int]] = defaultdict(list)
    for position, rule in enumerate(formulas):
        # A model that used up its time on the search still gets a picture.
        if budget.cancelled:
            raise Interrupted
        for atom in flow_of(rule).outputs:
            causes[atom].append(position)
    seen = model.formulas("manifestation") or [each.formula for each in model.fault_model.observations]
    rules = [] if seen else list(range(len(formulas))[:_MOST_RULES])
    atoms = list(negations(*seen[:_MOST_OF_A_KIND]))
    for atom in atoms:
        for position in causes.pop(atom, ()):
            if len(rules) < _MOST_RULES and position not in rules:
                rules.append(position)
                atoms += flow_of(formulas[position]).inputs
    mentioned = negations(*atoms, *(formulas[position] for position in rules)).keys()
    touching = (
        position
        for position, hypothesis in enumerate(model.formulas("hypothesis"))
        if not mentioned.isdisjoint(atoms_of(hypothesis))
    )
    return rules, list(islice(touching, _MOST_OF_A_KIND))
