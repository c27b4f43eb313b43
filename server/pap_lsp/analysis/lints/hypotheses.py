"""Hypotheses that no explanation can hold."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

from pap_lsp.analysis.findings import MOST_WARNINGS, Finding, capped
from pap_lsp.analysis.fixes import removing
from pap_lsp.analysis.wording import places, quoted, the_rules
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.source.spans import Related
from pap_solver import Budget, Formula
from pap_solver.blame.probes import Prober
from pap_solver.formula import not_

_MOST_RULES_SHOWN = 30
_SENTENCES = {
    "impossible-hypothesis": ("can never be assumed", "it is ruled out by", "it is never true"),
    "redundant-hypothesis": ("need never be assumed", "it already follows from", "it is always true"),
}


def useless(
    model: Model, statement: Statement, code: str, message: str, related: Sequence[Related]
) -> Finding:
    """A warning on a statement that the model would be the same without."""
    fix = removing(model.documents[statement.path], statement)
    span = statement.span if code == "duplicate-statement" else statement.name_span
    return Finding(code, message, statement.path, span, tuple(related), (fix,), ("unnecessary",))


def unused(model: Model, unconnected: Iterable[int]) -> Iterator[Finding]:
    """A library's hypotheses serve all the cases that include it, so any one case may leave some idle."""
    cases = {
        path
        for path, document in model.documents.items()
        if document.traits.is_native and (document is model.root or document.manifestations)
    }
    for position in unconnected if model.manifestations else ():
        if (hypothesis := model.hypotheses[position]).path in cases:
            message = (
                f"{quoted(hypothesis.name)} cannot explain anything: no rule links it to a manifestation."
            )
            yield useless(model, hypothesis, "unused-hypothesis", message, ())


def decided_by_the_rules(model: Model, prober: Prober, budget: Budget) -> list[Finding]:
    """Impossible and redundant hypotheses, as far as a bounded search finds them. T must be consistent."""
    positions: Sequence[int] = range(len(model.hypotheses))
    if not all(document.traits.is_native for document in model.documents.values()):
        positions = [at for at in positions if model.documents[model.hypotheses[at].path].traits.is_native]
    formulas = [model.problem.hypotheses[position].formula for position in positions]
    groups: list[Sequence[Formula]] = [formulas, list(map(not_, formulas))]
    refuted = prober.refuted(model.problem.rules, groups, MOST_WARNINGS + 1, budget)
    findings = []
    for code, group in zip(_SENTENCES, groups, strict=True) if refuted else ():
        hits = compress(zip(positions, group, strict=True), map(refuted.__contains__, group))
        findings += capped(_decided(model, code, at, refuted[formula]) for at, formula in hits)
    return findings


def _decided(model: Model, code: str, position: int, rules: Sequence[int]) -> Finding:
    hypothesis = model.hypotheses[position]
    verdict, by_rules, by_itself = _SENTENCES[code]
    reason = f"{by_rules} {the_rules(model.rules, rules)}" if rules else by_itself
    message = f"{quoted(hypothesis.name)} {verdict}: {reason}."
    finding = useless(model, hypothesis, code, message, places(model.rules, rules[:_MOST_RULES_SHOWN]))
    # When a case settles its library's hypothesis, the next case may need it: offer no removal.
    root = model.root.path
    is_settled_by_case = hypothesis.path != root and any(model.rules[at].path == root for at in rules)
    return replace(finding, fixes=(), tags=()) if is_settled_by_case else finding
