"""Questions about all the checks together: the whole procedure, and testability."""

from itertools import compress

from pap_lsp.analysis.queries import Inquiry, placed
from pap_lsp.analysis.solving import ranking
from pap_lsp.analysis.troubleshooting.answers import (
    Node,
    Procedure,
    Question,
    Remedy,
    RepairAction,
    Testability,
)
from pap_lsp.analysis.troubleshooting.checks import each_fault_alone, simulated
from pap_lsp.analysis.troubleshooting.inventory import inventory
from pap_lsp.analysis.troubleshooting.suspects import as_scenarios, has_a_lead, suppositions
from pap_lsp.formats.notation import print_formula
from pap_solver import Interrupted
from pap_solver.scenarios import Scenarios
from pap_solver.troubleshooting import procedure as planner
from pap_solver.troubleshooting import testability as analysis

_MOST_EXPLANATIONS = 200
_MOST_SINGLE_FAULTS = 1000
# A branch for a coincidence of faults this much rarer than the likeliest would only lengthen the procedure.
_RAREST_COINCIDENCE = 1e-3
_NO_OTHER_FAULT = "A further fault may mislead a check. If no repair helps, add the answers and ask again."


@placed
def procedure(ask: Inquiry) -> Procedure | None:
    """From the evidence so far to the repair. There is none to give without an explanation."""
    if ask.solution.status != "optimal":
        return None
    stock, (scenarios, are_all) = inventory(ask), _scenarios(ask)
    found = planner.plan(stock.checks, stock.mending, simulated(ask, scenarios), ask.budget)
    used: dict[int, None] = {}

    def named(node: planner.PlanNode) -> Node:
        if isinstance(node, planner.RepairNode):
            used.update(dict.fromkeys(node.repairs))
            return Remedy(tuple(stock.repair_names[each] for each in node.repairs))
        name = stock.check_names[node.check]
        return Question(name.written, named(node.if_so), named(node.if_not), name.text)

    root = named(found.root)
    actions = (
        RepairAction(stock.repair_names[each], "; ".join(stock.actions_of(ask.model, each))) for each in used
    )
    return Procedure(
        round(found.expected_cost, 9),
        root,
        found.is_complete and are_all,
        tuple(each for each in actions if each.text),
        any(stock.repairs[each].cost != 1 for each in used),
        (*(suppositions(ask) or ()), _NO_OTHER_FAULT),
    )


def _scenarios(ask: Inquiry) -> tuple[Scenarios, bool]:
    """What the procedure is to tell apart, and whether no more of that kind were left out."""
    if not has_a_lead(ask):
        alone = each_fault_alone(ask)
        likeliest = sorted(alone.members, key=lambda each: -each.weight)[:_MOST_SINGLE_FAULTS]
        return alone.among(likeliest), len(likeliest) == len(alone.members)
    with ask.within(ask.budget.remaining and ask.budget.remaining / 2):
        ranked = ranking(ask, _MOST_EXPLANATIONS)
    if ask.budget.spent:
        raise Interrupted
    found, failures = as_scenarios(ask, ranked.explanations), frozenset(inventory(ask).failures)
    best = found.members[0]
    is_kept = [
        len(each.hypotheses & failures) <= max(1, len(best.hypotheses & failures))
        or each.weight >= best.weight * _RAREST_COINCIDENCE
        for each in found.members
    ]
    return found.among(compress(found.members, is_kept)), ranked.complete or not is_kept[-1]


@placed
def testability(ask: Inquiry) -> Testability | None:
    if ask.solution.status == "inconsistent" and not ask.model.fault_model.observations:
        return None
    stock = inventory(ask)
    unchecked = {atom: role for atom, role in stock.atoms.items() if atom not in stock.check_on}
    # A check on a fault itself always helps, so it is proposed only where nothing else does.
    others = [
        [atom for atom, role in unchecked.items() if (role == "hypothesis") == last] for last in (False, True)
    ]
    found = analysis.testability(ask.model.fault_model, stock.checks, others, ask.budget)

    def names(positions: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(stock.fault_name(each).written for each in positions)

    return Testability(
        names(found.undetected),
        tuple(map(names, found.groups)),
        found.detection,
        found.isolation,
        tuple(map(print_formula, found.best_additions)),
        stock.suppositions or None,
    )
