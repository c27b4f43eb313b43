"""Why there is no explanation, in the words of someone who maintains the machine and not the solver."""

from collections.abc import Sequence
from itertools import chain

from pap_lsp.analysis.fixes import adding_hypothesis
from pap_lsp.analysis.lints.evidence import meant_instead, restated
from pap_lsp.analysis.placing import diagnostic_on
from pap_lsp.analysis.wording import names, noun_of, place, places, the_rules
from pap_lsp.formats.notation import MOST_LISTED, listed, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.model.flow import atom_of
from pap_lsp.model.model import Model
from pap_lsp.model.uses import is_only_manifested
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Fix, Related
from pap_solver.blame.causes import Cause, Excluded, Unexplained, Unreached
from pap_solver.blame.situations import Value
from pap_solver.blame.theory import UnsatisfiableCore
from pap_solver.formula import Formula, atoms_of, not_

# This limits the diagnostics of one cause, and also all their related places together.
_MOST_PLACES = 10_000
_MOST_SITUATION_PLACES = 20
_MOST_LOOSE_ENDS = 2
# A message tells of this many causes, and its related places have the others.
_MOST_CAUSES = 4
_UNFINISHED = "Time ran out while narrowing this down, so some of them may be innocent."


def errors(model: Model, cause: Cause) -> list[SourceDiagnostic]:
    """A cause without any manifestation lies in the rules and observations alone."""
    return _on_manifestations(model, cause) if cause.manifestations else _on_rules(model, cause)


def _on_rules(model: Model, conflict: Cause) -> list[SourceDiagnostic]:
    rules = model.rules
    if not isinstance(conflict, UnsatisfiableCore):
        message = "The rules contradict each other. Time ran out before it was known which ones."
        return [diagnostic_on(rules[0], "inconsistent-theory", message)]
    if conflict.absent:
        return _on_impossible_observations(model, conflict)
    members = conflict.rules
    first = rules[members[0]]
    if not conflict.minimal:
        message = f"The rules contradict each other, somewhere among {len(members):,} of them. {_UNFINISHED}"
        return [diagnostic_on(first, "inconsistent-theory", message, places(rules, members[1:MOST_LISTED]))]
    if len(members) == 1:
        return [diagnostic_on(first, "inconsistent-theory", f"This {noun_of(first)} can never be true.")]
    everyone = places(rules, members[:_MOST_PLACES])
    shown = max(1, min(MOST_LISTED, _MOST_PLACES // len(members)))
    diagnostics = []
    for rank in range(len(everyone)):
        if len(members) > MOST_LISTED:
            message = f"This is one of {len(members):,} rules that cannot all be true."
            related = everyone[rank + 1 : rank + 1 + shown] or everyone[:shown]
        else:
            others = members[:rank] + members[rank + 1 :]
            message = f"This {noun_of(rules[members[rank]])} contradicts {the_rules(rules, others)}"
            message += "." if len(others) == 1 else ", taken together."
            related = everyone[:rank] + everyone[rank + 1 :]
        message += " Changing or removing any one of them ends this conflict."
        diagnostics.append(diagnostic_on(rules[members[rank]], "inconsistent-theory", message, related))
    return diagnostics


def _on_impossible_observations(model: Model, conflict: UnsatisfiableCore) -> list[SourceDiagnostic]:
    """The error stands on the conflict's last observation, since that is likely to be the newest."""
    cited = [model.rules[at] for at in conflict.rules]
    blamed = next((each for each in reversed(cited) if each.keyword == "observed"), cited[-1])
    message = f"No combination of faults fits {the_rules(model.rules, conflict.rules)}."
    related = _conflicting(model, conflict)
    return [diagnostic_on(blamed, "no-solution", message + _certainties(model, conflict.absent), related)]


def _certainties(model: Model, absent: Sequence[int]) -> str:
    """Sentences, each after a space, on the probabilities of 0 and 1 that leave no way out."""
    faults = model.problem.visible(absent)
    needed = "one of " * (len(faults) > 1) + names(model.hypotheses, faults)
    sentence = f" It would take {needed}, whose probability is 0."
    certain = " A probability or confidence of 100% allows no exception." * (len(faults) < len(absent))
    return sentence * bool(faults) + certain


def _on_manifestations(model: Model, cause: Cause) -> list[SourceDiagnostic]:
    blamed, code = cause.manifestations, "no-solution"
    related: Sequence[Related] = ()
    fixes: tuple[Fix, ...] = ()
    match cause:
        case UnsatisfiableCore():
            code = "refuted-manifestation"
            message = _refuted(model, cause) + _certainties(model, cause.absent)
            related = places(model.rules, cause.rules[:_MOST_PLACES])
        case Unreached():
            message, related = _unreached(model, cause)
            fixes = _new_hypotheses(model, blamed[0], cause.situation)
            manifestation = model.manifestations[blamed[0]]
            question, respellings = _meant_instead(model, manifestation)
            message, fixes = message + question, (*respellings[:1], *fixes)
            if cause.is_normal or _denies_an_effect(model, manifestation.formula):
                message += " No fault gives it, so it needs no explaining: record it with 'observed'."
                fixes = (*restated(model, manifestation, "observed"), *fixes)
        case Excluded():
            conflicts = [cause.conflict, *(each.conflict for each in cause.others)]
            message = _excluded(model, cause)
            related = list(dict.fromkeys(place for each in conflicts for place in _conflicting(model, each)))
            fixes = _new_hypotheses(model, blamed[0], ()) if len(blamed) == 1 else ()
        case Unexplained():
            message = f"Nothing explains {_together(model, blamed)}. Time ran out before it was known why."
            blamed = blamed[:1]
    shown = tuple(related[: max(1, _MOST_PLACES // len(blamed))])
    return [
        diagnostic_on(model.manifestations[at], code, message, shown, fixes) for at in blamed[:_MOST_PLACES]
    ]


def _together(model: Model, manifestations: Sequence[int]) -> str:
    return names(model.manifestations, manifestations) + " together" * (len(manifestations) > 1)


def _refuted(model: Model, cause: UnsatisfiableCore) -> str:
    subject = _together(model, cause.manifestations)
    if not cause.minimal:
        return f"The rules do not allow {subject}. {_UNFINISHED}"
    if cause.rules:
        verb = "is" if len(cause.manifestations) == 1 else "are"
        return f"{subject} {verb} ruled out by {the_rules(model.rules, cause.rules)}, whatever is assumed."
    if len(cause.manifestations) == 1:
        return f"{subject} can never be true."
    return f"The manifestations {names(model.manifestations, cause.manifestations)} contradict each other."


def _unreached(model: Model, cause: Unreached) -> tuple[str, list[Related]]:
    manifestation = model.manifestations[cause.manifestations[0]]
    subject = quoted(manifestation.name)
    # The message need not say that the manifestation's own atom has the wrong value.
    values = [value for value in cause.situation if _opposite(value) != manifestation.formula]
    loose_ends = [value for value in cause.situation if value.loose_end]
    if cause.conflict:
        message = f"No hypotheses that can hold together lead to {subject}."
    else:
        message = f"No hypothesis leads to {subject}."
    if values:
        message += f" It is still false when {listed(values, _state)}."
    if loose_ends:
        message += f" No rule or hypothesis makes {listed(loose_ends, _opposite_state, 4)}."
    related = [
        place(model.rules[value.rule], f"This rule does not help when {_state(value)}")
        for value in values[:_MOST_SITUATION_PLACES]
        if value.rule is not None
    ]
    if cause.conflict:
        message += f" Assuming more does not help: {_conflict(model, cause.conflict)}"
        related += _conflicting(model, cause.conflict)
    return message, related


def _meant_instead(model: Model, manifestation: Statement) -> tuple[str, tuple[Fix, ...]]:
    """A question that names the nearest atoms to one that nothing else mentions, and the fixes."""
    for name, _ in manifestation.atoms[:_MOST_LOOSE_ENDS]:
        if is_only_manifested(model, name):
            formulas = chain(model.formulas("rule"), model.formulas("hypothesis"))
            known = set(chain.from_iterable(map(atoms_of, formulas)))
            if (found := meant_instead(model, manifestation, name, known))[0]:
                return found
    return "", ()


def _denies_an_effect(model: Model, formula: Formula) -> bool:
    """Rules that say what gives a symptom never give its absence."""
    return not isinstance(formula, str) and atom_of(formula) in model.fault_model.caused


def _state(value: Value) -> str:
    return f"{quoted(value.atom)} is {'true' if value.value else 'false'}"


def _opposite_state(value: Value) -> str:
    return f"{quoted(value.atom)} {'false' if value.value else 'true'}"


def _opposite(value: Value) -> Formula:
    return not_(value.atom) if value.value else value.atom


def _new_hypotheses(model: Model, position: int, values: Sequence[Value]) -> tuple[Fix, ...]:
    manifestation = model.manifestations[position]
    missing = [_opposite(value) for value in values if value.loose_end][:_MOST_LOOSE_ENDS]
    document = model.documents[manifestation.path]
    # A fault that a tree or a sheet lacks belongs in that file.
    is_ours = document.traits.is_native and not any(
        each.traits.is_imported for each in model.documents.values()
    )
    formulas = dict.fromkeys((*missing, manifestation.formula)) if is_ours else ()
    return tuple(filter(None, (adding_hypothesis(model, document, formula) for formula in formulas)))


def _excluded(model: Model, cause: Excluded) -> str:
    def subject(rank: int) -> str:
        return quoted(model.manifestations[cause.manifestations[rank]].name)

    count, conflict = len(cause.manifestations), _conflict(model, cause.conflict)
    if count == 1:
        sentences = [f"{subject(0)} would follow from {_need(model, cause.needs[0])}, but {conflict}"]
        for need, other in cause.others[: _MOST_CAUSES - 1]:
            sentences.append(f"It would follow from {_need(model, need)}, but {_conflict(model, other)}")
        has_more = cause.has_more or len(cause.others) >= _MOST_CAUSES
        ending = "Any other cause is ruled out too." if has_more else "Nothing else explains it."
        return " ".join([*sentences, ending])
    sources = "; ".join(
        f"{subject(rank)}{' would follow' * (not rank)} from {_need(model, cause.needs[rank])}"
        for rank in range(min(count, 3))
    )
    return (
        f"{names(model.manifestations, cause.manifestations)} cannot be explained together, "
        f"though {'each can alone' if count == 2 else 'any fewer can'}. "
        f"{sources}{'; and so on' * (count > 3)}. But {conflict} No other choice of hypotheses works either."
    )


def _need(model: Model, hypotheses: Sequence[int]) -> str:
    assumed = names(model.hypotheses, model.problem.visible(hypotheses), 4)
    if relied_on := model.lowering.caveats(hypotheses).relies_on:
        return f"{assumed}, relying on " * bool(assumed) + the_rules(model.rules, relied_on)
    return assumed or "the rules alone"


def _conflict(model: Model, conflict: UnsatisfiableCore) -> str:
    """An uncertain rule that is relied on is among the conflict's rules, so its hypothesis goes unsaid."""
    assumed = model.problem.visible(conflict.hypotheses)
    hypotheses, rules = names(model.hypotheses, assumed), the_rules(model.rules, conflict.rules)
    if not assumed:
        sentence = f"{rules} cannot hold together." if rules else "that has probability 0."
    elif len(assumed) == 1 and model.hypotheses[assumed[0]].probability == 0:
        sentence = f"{hypotheses} has probability 0."
    elif len(assumed) > 1 and [model.rules[at].keyword for at in conflict.rules] == ["modes"]:
        sentence = f"{hypotheses} are modes of which only one can hold."
    elif len(assumed) == 1:
        sentence = f"{hypotheses} is ruled out by {rules}." if rules else f"{hypotheses} can never be true."
    else:
        verb = "exclude each other" if len(assumed) == 2 else "cannot all hold"
        sentence = f"{hypotheses} {verb}" + (f", because of {rules}." if rules else ".")
    sentence += _certainties(model, conflict.absent)
    return sentence if conflict.minimal else f"{sentence} {_UNFINISHED}"


def _conflicting(model: Model, conflict: UnsatisfiableCore) -> tuple[Related, ...]:
    most, hypotheses = _MOST_PLACES // 2, model.problem.visible([*conflict.hypotheses, *conflict.absent])
    return places(model.hypotheses, hypotheses[:most]) + places(model.rules, conflict.rules[:most])
