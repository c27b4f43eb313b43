"""Puts next checks, repairs, procedures and testability into words, as Markdown or as plain text."""

from collections.abc import Iterator, Sequence

from pap_lsp.analysis.diagnosis.answers import Check, NextChecks
from pap_lsp.analysis.style import Style, numbered
from pap_lsp.analysis.troubleshooting.answers import Node, Procedure, Question, RepairChance, Testability
from pap_lsp.analysis.wording import abridged, percent
from pap_lsp.formats.notation import listed, print_cost

_MOST_CHECKS = 3
_MOST_ALIKE = 5
_MOST_REPAIRS = 5
_MOST_IN_A_LIST = 30


def reported_checks(answer: NextChecks) -> list[list[Check]]:
    """The best few checks that differ, each followed by others that would tell just the same."""
    alike: dict[object, list[Check]] = {}
    for check in answer.checks:
        telling = (check.seen.keeps, check.absent.keeps, round(check.information, 6))
        # Checks on twin parts tell as much as each other, but are alike only if they split the explanations.
        splits = check.seen.keeps and check.absent.keeps and check.seen.keeps != check.absent.keeps
        alike.setdefault(telling if splits else check, []).append(check)
    return list(alike.values())[:_MOST_CHECKS]


def next_checks_report(answer: NextChecks, style: Style) -> Iterator[str]:
    yield style.heading("What to check next")
    leading = answer.explanations
    if len(leading) > 1:
        yield "All the explanations:" if answer.complete else "The leading explanations:"
        yield "\n".join(f"{number}. {style.explanation(each)}" for number, each in enumerate(leading, 1))
    elif not answer.checks:
        only = (
            f"The only explanation is {style.explanation(leading[0])}"
            if leading
            else "There is no explanation"
        )
        yield f"{only}, so there is nothing to tell apart."
        return
    yield " ".join(answer.suppositions or ())
    has_costs = any(check.cost != 1 for check in answer.checks)
    for best, *alike in reported_checks(answer):
        remarks = [f"cost {print_cost(best.cost)}"] * has_costs
        remarks += [f"yes: {percent(best.probability, best.exact)}"] * (leading[0].probability is not None)
        title = f"Check {style.code(best.name or best.observation)}" + f" ({', '.join(remarks)})" * bool(
            remarks
        )
        yield style.heading(title, 2) + "\n" + style.bullets(_outcomes(best, alike, len(leading) > 1, style))
    if not answer.checks:
        yield "No check that is left tells them apart."


def _outcomes(check: Check, alike: Sequence[Check], has_alternatives: bool, style: Style) -> list[str]:
    def outcome(opening: str, ruled_out: Sequence[int], silent: Sequence[int], statement: str) -> str:
        effects = []
        if denying := sorted(set(ruled_out).difference(silent)):
            effects.append(f"that rules out {numbered('explanation', denying)}")
        if silent:
            effects.append(
                f"{numbered('explanation', silent)} {'are' if len(silent) > 1 else 'is'} not enough"
            )
        adding = f"{', and '.join(effects)}. Add" if effects and has_alternatives else "add"
        return f"{opening}, {adding}: {style.code(statement)}"

    items = [
        outcome("If so", check.seen.rules_out, check.silent, check.seen.statement),
        outcome("If not", check.absent.rules_out, (), check.absent.statement),
    ]
    if alike:
        others = [each.name or each.observation for each in alike[:_MOST_ALIKE]]
        items.append(f"The same split comes from {style.names(others)}.")
    return items


def repairs_report(repairs: Sequence[RepairChance], style: Style) -> Iterator[str]:
    """The report is empty if no repair is needed, or if it would only repeat the faults."""
    needed = [each for each in repairs if each.suspected][:_MOST_REPAIRS]
    if says_more_than_faults(needed):
        yield style.heading("What to repair")
        yield style.bullets([_repair(each, style) for each in needed])


def says_more_than_faults(repairs: Sequence[RepairChance]) -> bool:
    return any(each.text or len(each.faults) > 1 or each.cost != 1 for each in repairs)


def _repair(repair: RepairChance, style: Style) -> str:
    cost = f", cost {print_cost(repair.cost)}" * (repair.cost != 1)
    action = f": {style.words(repair.text)}" * bool(repair.text)
    return f"{style.code(repair.name)} ({percent(repair.posterior, repair.exact)}{cost}){action}"


def procedure_report(procedure: Procedure, style: Style) -> Iterator[str]:
    """Numbered steps, as in a service manual, since a deep tree would not fit a page."""
    yield style.heading("Procedure")
    yield " ".join(procedure.suppositions or ())
    cost = float(f"{procedure.expected_cost:.3g}")
    yield f"Checks and repairs are expected to cost about {cost:,.12g} in all." + (
        " It is cut short: rare faults may be missing, and more checks might pay." * (not procedure.complete)
    )
    if not procedure.has_repair_costs:
        yield "Each repair is taken to cost 1. With real costs on 'repair' lines, more checks may pay."
    steps = procedure_steps(procedure)
    numbers = {id(step): number for number, step in enumerate(steps, 1)}

    def then(node: Node) -> str:
        if isinstance(node, Question):
            return f"go to step {numbers[id(node)]}."
        if not node.repairs:
            return "no fault is left to repair."
        first, *others = node.repairs
        rest = f" If that does not help, try {listed(others, style.code, _MOST_IN_A_LIST)}." * bool(others)
        return f"repair {style.code(first)}.{rest}"

    yield (
        "\n".join(
            f"{number}. Check {style.code(step.text)}.\n"
            + style.bullets(
                [f"If so, {then(step.if_so)}", f"If not, {then(step.if_not)}"], " " * len(f"{number}. ")
            )
            for number, step in enumerate(steps, 1)
        )
        or f"No check is worth its cost, so {then(procedure.root)}"
    )
    if procedure.actions:
        yield "The repairs:"
        yield style.bullets(
            [f"{style.code(each.name)}: {style.words(each.text)}" for each in procedure.actions]
        )


def procedure_steps(procedure: Procedure) -> list[Question]:
    """The procedure's checks, in the order in which they are numbered."""
    nodes = [procedure.root]
    for node in nodes:
        if isinstance(node, Question):
            nodes += (node.if_so, node.if_not)
    return [node for node in nodes if isinstance(node, Question)]


def testability_report(found: Testability, style: Style) -> Iterator[str]:
    yield style.heading("Testability")
    yield " ".join(found.suppositions or ())
    yield (
        f"Of single faults, by probability, the checks detect {percent(found.detection)} "
        f"and single out {percent(found.isolation)}."
    )
    if found.undetected:
        yield f"No check detects {style.names(found.undetected)}."
    if found.groups:
        yield "No check tells apart the faults on each of these lines:"
        yield style.bullets(abridged(list(map(style.names, found.groups)), _MOST_IN_A_LIST, "such groups"))
    if found.best_additions:
        yield f"The checks that would add most, in order: {style.names(found.best_additions)}."
