"""Why there is no explanation, in the words of someone who maintains the machine and not the solver."""

from collections.abc import Sequence
from itertools import chain

from pap_lsp.analysis.fixes import adding_hypothesis
from pap_lsp.analysis.placing import diagnostic_on
from pap_lsp.analysis.wording import names, nearest, noun_of, place, places, the_rules
from pap_lsp.formats.notation import MOST_LISTED, listed, print_name, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.model.uses import uses
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Fix, Related, replacement
from pap_solver.blame.causes import Cause, Excluded, Refuted, Unexplained, Unreached
from pap_solver.blame.situations import Value
from pap_solver.blame.theory import Clash
from pap_solver.formula import Formula, atoms_of, not_

# Of diagnostics, and of their related places all told.
_MOST_PLACES = 10_000
_MOST_SITUATION_PLACES = 20
_MOST_LOOSE_ENDS = 2
_UNFINISHED = "Time ran out while narrowing this down, so some of them may be innocent."


def errors(model: Model, cause: Cause) -> list[SourceDiagnostic]:
    """A cause without any manifestation lies in the rules alone."""
    return _on_manifestations(model, cause) if cause.manifestations else _on_rules(model, cause)


def _on_rules(model: Model, conflict: Cause) -> list[SourceDiagnostic]:
    rules = model.rules
    if not isinstance(conflict, Refuted):
        message = "The rules contradict each other. Time ran out before it was known which ones."
        return [diagnostic_on(rules[0], "inconsistent-theory", message)]
    members = conflict.rules
    if not conflict.minimal:
        message = f"The rules contradict each other, somewhere among {len(members):,} of them. {_UNFINISHED}"
        return [
            diagnostic_on(
                rules[members[0]], "inconsistent-theory", message, places(rules, members[1:MOST_LISTED])
            )
        ]
    if len(members) == 1:
        return [
            diagnostic_on(
                rules[members[0]],
                "inconsistent-theory",
                f"This {noun_of(rules[members[0]])} can never be true.",
            )
        ]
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


def _on_manifestations(model: Model, cause: Cause) -> list[SourceDiagnostic]:
    blamed, code = cause.manifestations, "no-solution"
    related: Sequence[Related] = ()
    fixes: tuple[Fix, ...] = ()
    match cause:
        case Refuted():
            code = "refuted-manifestation"
            message, related = _refuted(model, cause), places(model.rules, cause.rules[:_MOST_PLACES])
        case Unreached():
            message, related = _unreached(model, cause)
            fixes = _new_hypotheses(model, blamed[0], cause.situation)
            if meant := _meant_instead(model, model.manifestations[blamed[0]]):
                message, fixes = f"{message} {meant[0]}", (meant[1], *fixes)
        case Excluded():
            message, related = _excluded(model, cause), _clashing(model, cause.clash)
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


def _refuted(model: Model, cause: Refuted) -> str:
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
    # That the manifestation's own atom has the wrong value goes without saying.
    values = [value for value in cause.situation if _opposite(value) != manifestation.formula]
    loose_ends = [value for value in cause.situation if value.loose_end]
    if cause.clash:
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
    if cause.clash:
        message += f" Assuming more does not help: {_clash(model, cause.clash)}"
        related += _clashing(model, cause.clash)
    return message, related


def _meant_instead(model: Model, manifestation: Statement) -> tuple[str, Fix] | None:
    """A question that names the nearest atom to one that nothing else mentions, and the fix."""
    if not model.documents[manifestation.path].traits.is_native:
        return None
    for name, span in manifestation.atoms[:_MOST_LOOSE_ENDS]:
        if any(use.kind != "manifestation" for use in uses(model, name)):
            continue
        formulas = chain(model.problem.rules, model.formulas("hypothesis"))
        if near := nearest(name, set(chain.from_iterable(map(atoms_of, formulas)))):
            shown = [quoted(print_name(each)) for each in near]
            fix = replacement(f"Change to {shown[0]}", span, print_name(near[0]))
            return f"Did you mean {' or '.join(shown)}?", fix
    return None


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
    return tuple(adding_hypothesis(model, document, formula) for formula in formulas)


def _excluded(model: Model, cause: Excluded) -> str:
    def source(rank: int) -> str:
        manifestation = quoted(model.manifestations[cause.manifestations[rank]].name)
        verb = " would follow" if rank == 0 else ""
        return f"{manifestation}{verb} from {names(model.hypotheses, cause.needs[rank], 4)}"

    count, clash = len(cause.manifestations), _clash(model, cause.clash)
    if count == 1:
        return f"{source(0)}, but {clash} Nothing else explains it."
    sources = "; ".join(map(source, range(min(count, 3)))) + "; and so on" * (count > 3)
    return (
        f"{names(model.manifestations, cause.manifestations)} cannot be explained together, "
        f"though {'each can alone' if count == 2 else 'any fewer can'}. "
        f"{sources}. But {clash} No other choice of hypotheses works either."
    )


def _clash(model: Model, clash: Clash) -> str:
    hypotheses = names(model.hypotheses, clash.formulas)
    rules = the_rules(model.rules, clash.rules)
    if len(clash.formulas) == 1 and model.hypotheses[clash.formulas[0]].probability == 0:
        sentence = f"{hypotheses} has probability 0."
    elif len(clash.formulas) > 1 and [model.rules[at].keyword for at in clash.rules] == ["modes"]:
        sentence = f"{hypotheses} are modes of which only one can hold."
    elif len(clash.formulas) == 1:
        sentence = (
            f"{hypotheses} is ruled out by {rules}." if clash.rules else f"{hypotheses} can never be true."
        )
    else:
        verb = "exclude each other" if len(clash.formulas) == 2 else "cannot all hold"
        sentence = f"{hypotheses} {verb}" + (f", because of {rules}." if clash.rules else ".")
    return sentence if clash.minimal else f"{sentence} {_UNFINISHED}"


def _clashing(model: Model, clash: Clash) -> tuple[Related, ...]:
    most = _MOST_PLACES // 2
    return places(model.hypotheses, clash.formulas[:most]) + places(model.rules, clash.rules[:most])
