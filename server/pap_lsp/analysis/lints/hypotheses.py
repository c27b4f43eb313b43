"""Hypotheses that no explanation can hold."""

from collections.abc import Iterator, Sequence
from itertools import chain

from pap_lsp.analysis.fixes import removing
from pap_lsp.analysis.lints.usage import UsageIndex
from pap_lsp.analysis.placing import MOST_WARNINGS, diagnostic_on, first_few
from pap_lsp.analysis.queries import Inquiry, query
from pap_lsp.analysis.wording import places, the_rules
from pap_lsp.formats.notation import quoted
from pap_lsp.formats.statements import Component, Statement
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Related
from pap_solver import Formula
from pap_solver.fault_model import Observation
from pap_solver.formula import atoms_of, not_

# More would fill an editor's hover.
_MOST_RULES_SHOWN = 30
# One check may rule out a good part of a sheet, and each hint takes a few SAT calls.
_MOST_HINTS = 200
_SENTENCES = {
    "impossible-hypothesis": ("can never be assumed", "it is ruled out by", "it is never true"),
    "redundant-hypothesis": ("need never be assumed", "it already follows from", "it is always true"),
}
_HINTS = {"impossible-hypothesis": "ruled-out", "redundant-hypothesis": "confirmed"}


def useless(
    model: Model, statement: Statement, code: str, message: str, related: Sequence[Related]
) -> SourceDiagnostic:
    """A warning on a statement that the model would be the same without."""
    diagnostic = diagnostic_on(statement, code, message, related)
    if statement.body:
        return diagnostic
    span = statement.span if code == "duplicate-statement" else statement.name_span
    if statement.keyword == "modes":
        return diagnostic._replace(span=span)
    return diagnostic._replace(
        span=span, fixes=(removing(model.documents[statement.path], statement),), tags=("unnecessary",)
    )


def unused(model: Model, usage: UsageIndex) -> Iterator[SourceDiagnostic]:
    """A library's hypotheses serve all the models that include it, so one of those may leave some idle."""
    own = model.own("hypothesis")
    if not (model.manifestations and own and (native := model.native("hypothesis"))):
        return
    with_symptoms = {
        path
        for path, document in model.documents.items()
        if document.traits.is_native and (document is model.root or document.manifestations)
    }
    unconnected = set(usage.unconnected_hypotheses())
    for position in filter(unconnected.__contains__, chain(*native) if unconnected else ()):
        if position in own and (hypothesis := model.hypotheses[position]).path in with_symptoms:
            message = (
                f"{quoted(hypothesis.name)} cannot explain anything: no rule links it to a manifestation."
            )
            yield useless(model, hypothesis, "unused-hypothesis", message, ())


@query
def _settled(ask: Inquiry, positions: Sequence[int], most: int) -> list[list[tuple[int, Sequence[int]]]]:
    """Of these hypotheses, those that the rules exclude and those that they entail, each with those rules."""
    formulas = [ask.model.fault_model.hypotheses[at].formula for at in positions]
    groups: list[Sequence[Formula]] = [formulas, list(map(not_, formulas))]
    refuted = ask.analyser.prober.refuted(ask.model.problem.rules, groups, most, ask.budget)
    return [
        [(at, refuted[each]) for at, each in zip(positions, group, strict=True) if each in refuted]
        for group in groups
    ]


def decided_by_the_rules(ask: Inquiry) -> list[SourceDiagnostic]:
    """Hypotheses that T excludes or entails, as far as a bounded search finds them. T must be consistent.

    That earns a warning, unless an observation has a part in it.
    """
    model = ask.model
    if model.case and not (model.own("rule") or model.own("hypothesis")):
        return []
    has_observations = bool((model.whole or model).fault_model.observations)
    positions: Sequence[int] = range(len(model.hypotheses))
    if not (has_observations or all(document.traits.is_native for document in model.documents.values())):
        positions = tuple(chain(*model.native("hypothesis")))
    if not positions:
        return []
    most, diagnostics = MOST_WARNINGS + _MOST_HINTS * has_observations, []
    for code, hits in zip(_SENTENCES, _settled(ask, positions, most + 1), strict=True):
        found = list(dict.fromkeys(filter(None, (_decided(model, code, *each) for each in hits))))
        diagnostics += first_few(each for each in found if each.code == code)
        diagnostics += first_few((each for each in found if each.code != code), _MOST_HINTS)
    return diagnostics


def _decided(model: Model, code: str, position: int, positions: Sequence[int]) -> SourceDiagnostic | None:
    own_rules = model.own("rule")
    if position not in model.own("hypothesis") and not any(at in own_rules for at in positions):
        # It is no matter of this case's, and has been said outside it.
        return None
    hypothesis, typed = model.hypotheses[position], model.fault_model.rules
    if observed := [at for at in positions if isinstance(typed[at], Observation)]:
        verdict = _HINTS[code].replace("-", " ")
        message = f"{quoted(hypothesis.name)} is {verdict} by {the_rules(model.rules, observed)}."
        related = places(model.rules, list(dict.fromkeys([*observed, *positions]))[:_MOST_RULES_SHOWN])
        return diagnostic_on(hypothesis, _HINTS[code], message, related)._replace(span=hypothesis.name_span)
    if hypothesis.probability == 0 or not model.is_in_pap(hypothesis):
        return None
    rules = [model.rules[at] for at in positions]
    if bodies := _in_one_body(model, [hypothesis, *rules]):
        hypothesis, *rules = bodies
    verdict, by_rules, by_itself = _SENTENCES[code]
    reason = f"{by_rules} {the_rules(rules, range(len(rules)))}" if rules else by_itself
    related = places(rules, range(len(rules))[:_MOST_RULES_SHOWN])
    diagnostic = useless(model, hypothesis, code, f"{quoted(hypothesis.name)} {verdict}: {reason}.", related)
    # When one model or case settles a hypothesis that it shares, the next may need it: offer no removal.
    root = model.root.path
    is_shared = hypothesis.path != root or position not in model.own("hypothesis")
    return (
        diagnostic._replace(fixes=(), tags=())
        if is_shared and any(rule.path == root for rule in rules)
        else diagnostic
    )


def _in_one_body(model: Model, statements: Sequence[Statement]) -> list[Statement]:
    """What the statements copy, if one instance made them all and its arguments have no part in them."""
    bodies = [each.body for each in statements if each.body]
    if len(bodies) < len(statements) or len({(each.path, each.line) for each in statements}) > 1:
        return []
    first, *others = (model.documents[each.path].block_at(each.line) for each in bodies)
    if not isinstance(first, Component) or any(other != first for other in others):
        return []
    parameters = {name for name, _ in first.parameters}
    return bodies if all(parameters.isdisjoint(atoms_of(each.formula)) for each in bodies) else []
