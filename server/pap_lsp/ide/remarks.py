"""What the current verdict says of the thing under the pointer: the lower part of a hover."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pap_lsp.analysis import solving
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import likeliest_first, posterior_in_words
from pap_lsp.analysis.style import Style
from pap_lsp.analysis.wording import chance
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.verdict import file_name
from pap_lsp.model.model import Model
from pap_lsp.source.disk import Disk

_UNDECIDED = {
    None: "No verdict: the solve ran out of time.",
    "deferred": "No verdict: this version has not been solved.",
    "cancelled": "No verdict: the solve was cancelled.",
    "error": "No verdict: the solve failed.",
}
_WITHOUT_EXPLANATION = {
    "invalid": "No verdict: the model has errors.",
    "no-solution": "The model has no explanation.",
    "inconsistent": "The rules contradict each other.",
}
_STANDINGS = {
    "every": "in every {} explanation",
    "some": "in some {} explanations, but not all",
    "none": "in no {} explanation",
}

# An instance's faults are sought among this many of the likeliest.
_MOST_SUSPECTS = 100


class Subject(NamedTuple):
    """An atom, and statements to remark on. An instance instead `covers` some of a model's hypotheses."""

    atom: str | None = None
    statements: Sequence[Statement] = ()
    covers: Callable[[Model, Statement], bool] | None = None


def remarks_on(subject: Subject, model: Model, analysis: Analysis | None, style: Style) -> list[str]:
    """With no analysis, the model is being solved. The analysis may be of a model that includes this one."""
    if not model.valid:
        return [_WITHOUT_EXPLANATION["invalid"]]
    if analysis is None:
        return ["No verdict yet: the model is being solved."]
    said, solved = list(_remarks(subject, model, analysis, style)), analysis.model
    scope = [f"the case {quoted(solved.case.name)}"] if solved.case else []
    scope += [] if solved.root.path == model.root.path else [file_name(solved.root.path)]
    return [f"For {style.words(' of '.join(scope))}:", *said] if said and scope else said


def _remarks(subject: Subject, model: Model, analysis: Analysis, style: Style) -> Iterator[str]:
    if analysis.status != "optimal" or analysis.explanation is None:
        yield _WITHOUT_EXPLANATION.get(analysis.status) or _UNDECIDED[analysis.stopped]
        return
    found = (
        (each, _position_in(analysis.model, model.documents[each.path], each)) for each in subject.statements
    )
    placed = [(statement, position) for statement, position in found if position is not None]
    for statement, position in placed:
        yield from _posterior(statement, position, analysis, style)
    if subject.covers and analysis.has_evidence:
        solved, likeliest = analysis.model, analysis.suspects[:_MOST_SUSPECTS]
        if covered := [at for at in likeliest if subject.covers(solved, solved.hypotheses[at])]:
            yield f"Given the evidence: {listed(covered, lambda at: _named(at, analysis, style))}."
    yield from _under_the_explanation(subject, analysis, style)
    for statement, position in placed if analysis.has_evidence else ():
        yield from _part_played(statement, position, analysis, style)


def _posterior(statement: Statement, position: int, analysis: Analysis, style: Style) -> Iterator[str]:
    if (found := analysis.posteriors) is None:
        return
    name, given = style.code(statement.reference), "Given the evidence"
    if statement.kind == "query":
        figure = style.strong(chance(found.queries[position].value, found.queries[position].exact))
        yield f"{given if analysis.has_evidence else 'With nothing seen'}, {name} has probability {figure}."
    elif statement.kind == "hypothesis" and analysis.has_evidence:
        figure = style.strong(posterior_in_words(found, position, chance))
        yield f"{given}, {name} has probability {figure} ({chance(found.priors[position])} before)."
    elif statement.kind == "repair" and analysis.has_evidence:
        faults = likeliest_first(found, analysis.model.declared_repairs[position].faults)
        if faults:
            yield f"{given}, it would mend {listed(faults, lambda at: _named(at, analysis, style))}."


def _named(position: int, analysis: Analysis, style: Style) -> str:
    name, found = style.code(analysis.model.hypotheses[position].reference), analysis.posteriors
    return f"{name} ({posterior_in_words(found, position)})" if found else name


def _under_the_explanation(subject: Subject, analysis: Analysis, style: Style) -> Iterator[str]:
    values = solving.atom_values.known(analysis, analysis.explanation)
    value = None if subject.atom is None else (values or {}).get(subject.atom)
    word = style.strong("open" if value is None else str(value).lower())
    if not analysis.has_evidence:
        yield from () if value is None else [f"The rules alone make it {word}."]
        return
    # The exact product of thousands of probabilities takes longer than a hover may, so it is kept.
    shown, solved = f"explanation on show ({analysis.worded(_weight)})", analysis.model
    if covers := subject.covers:
        faults = map(solved.hypotheses.__getitem__, analysis.suspected)
        names = style.names([each.reference for each in faults if covers(solved, each)])
        yield f"The {shown} assumes {names or 'no fault here'}."
    elif subject.atom is not None and values is None:
        yield f"Its value under the {shown} is not known."
    elif subject.atom is not None:
        yield f"The {shown} {'leaves' if value is None else 'makes'} it {word}."


def _weight(analysis: Analysis) -> str:
    return analysis.scale.of(analysis.explanation.hypotheses if analysis.explanation else ())


def _part_played(statement: Statement, position: int, analysis: Analysis, style: Style) -> Iterator[str]:
    assert analysis.explanation
    caveats = analysis.caveats
    if statement.kind == "hypothesis":
        standings = solving.standings.known(analysis)
        choice = "chosen" if position in analysis.explanation.hypotheses else "not chosen"
        rest = f". It is {_STANDINGS[standings[position]].format(analysis.scale.best)}" if standings else ""
        if position in analysis.confirmed:
            choice, rest = "confirmed", ": the rules and observations entail it"
        yield f"The hypothesis {style.code(statement.reference)} is {style.strong(choice)}{rest}."
    elif statement.confidence is not None:
        dismissed = (
            caveats.dismissed_observations if statement.kind == "rule" else caveats.dismissed_manifestations
        )
        verb = "dismisses" if position in dismissed else "keeps"
        yield f"The explanation {style.strong(verb)} this report."
    elif statement.kind == "rule" and position in caveats.did_not_happen:
        yield f"In the explanation, this rule's effect {style.strong('did not happen this time')}."
    elif statement.kind == "rule":
        verb = "relies on" if position in caveats.relies_on else "does not rely on"
        yield f"The explanation {style.strong(verb)} this rule."


def is_same_file(path: str, other: str) -> bool:
    return path == other or Disk().identity(path) == Disk().identity(other)


def _position_in(solved: Model, source: Document, statement: Statement) -> int | None:
    """The statement's position in the solved model, which may have reached its file by another path."""
    for file in solved.documents.values():
        if file is source or (file.text == source.text and is_same_file(file.path, source.path)):
            position = solved.source_map.position_of(replace(statement, path=file.path))
            values = solved.source_map.values(statement.kind)
            if position is not None and position < len(values) and values[position] == statement.value:
                return position
    return None
