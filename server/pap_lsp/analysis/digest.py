"""What people are told of one diagnosis, as plain values that the text, CSV and HTML reports lay out."""

from decimal import MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import is_also_caused, posterior_in_words
from pap_lsp.analysis.wording import chance, members, plain_name, shortened, weight
from pap_lsp.formats.notation import print_formula, print_probability
from pap_lsp.formats.statements import Statement

if TYPE_CHECKING:
    from pap_lsp.analysis.troubleshooting.answers import RepairChance

_MOST_OTHERS = 5
_MOST_SEEN = 50
_PRIOR_DIGITS = 3
_SURELY_NEEDED = 0.9
# Beside the tick, the name of a fault would read as a confirmation.
NO_ERRORS = "no errors"
_VERDICTS = {
    "no-solution": "no explanation",
    "inconsistent": "the rules contradict each other",
    "timeout": "undecided, as time ran out",
    "invalid": "not solved, as the model has errors",
}


class Suspect(NamedTuple):
    """`name` is as the language writes it, and `text` has no quotes. With costs there is no posterior."""

    name: str
    text: str
    weight: str
    posterior: float | None = None
    percent: str = ""
    is_confirmed: bool = False
    label: str = ""
    """A tree's events often have codes for names, such as e17, which mean nothing without it."""
    is_also_caused: bool = False
    """Whether other faults may give it too. `posterior` is only the chance that it arose by itself."""


class Digest(NamedTuple):
    """`faults` are the best explanation's and the confirmed ones. `others` are the likeliest of the rest."""

    summary: str
    ties: str = ""
    faults: tuple[Suspect, ...] = ()
    others: tuple[Suspect, ...] = ()
    is_exact: bool = True
    runner_up: str = ""
    """Where there are no posteriors, this is the next best explanation."""
    caveats: tuple[tuple[str, str], ...] = ()
    queries: tuple[tuple[str, str], ...] = ()
    evidence: str = ""
    """A sentence on the probability of what was seen, where that is of interest."""
    seen: tuple[tuple[str, str], ...] = ()
    """Each report, with "yes" or "no"."""
    repairs: "tuple[RepairChance, ...]" = ()
    answers: tuple[tuple[str, list[str]], ...] = ()
    """The title and the lines of each answer that has no layout of its own in HTML."""

    @property
    def needed_repairs(self) -> "list[RepairChance]":
        """The likeliest repair, and any other that is all but sure to be needed as well."""
        needed, mended = [], set[str]()
        for repair in self.repairs:
            if not mended or (repair.posterior >= _SURELY_NEEDED and mended.isdisjoint(repair.faults)):
                mended.update(repair.faults)
                needed.append(repair)
        return needed


def digest_of(analysis: Analysis) -> Digest:
    """The diagnosis, with the further parts that only CSV and HTML show."""
    result = analysis.result
    is_about_the_machine = result.status == "optimal" and not (analysis.has_evidence or analysis.posteriors)
    return diagnosis_of(analysis)._replace(
        summary="Nothing has been seen yet" if is_about_the_machine else analysis.summary,
        seen=_seen(analysis),
        repairs=tuple(each for each in result.repairs or () if each.suspected)[:_MOST_OTHERS],
    )


def diagnosis_of(analysis: Analysis) -> Digest:
    model, found, named = analysis.model, analysis.posteriors, analysis.named
    if named is None:
        return Digest(analysis.summary)
    confirmed = set(analysis.confirmed)

    def suspect(position: int) -> Suspect:
        statement = model.hypotheses[position]
        is_event = model.fault_model.hypotheses[position].is_basic_event
        label = shortened(statement.doc.partition("\n")[0]) if is_event else ""
        bare = Suspect(
            statement.name, plain_name(statement), statement.weight, None, "", position in confirmed, label
        )
        if found is None:
            return bare
        return bare._replace(
            weight=f"prior {print_probability(100 * (statement.probability or 0), _PRIOR_DIGITS)}%",
            posterior=found.arose[position],
            percent=posterior_in_words(found, position),
            is_also_caused=is_also_caused(found, position),
        )

    others = analysis.other_suspects[:_MOST_OTHERS] if analysis.has_evidence else ()
    caveats = {
        "relies on": named.relies_on,
        "did not happen this time": named.did_not_happen,
        "dismisses": named.dismisses,
    }
    return Digest(
        analysis.summary,
        analysis.tie_words,
        tuple(map(suspect, analysis.suspected)),
        tuple(map(suspect, others)),
        found is None or found.exact,
        runner_up_in_words(analysis),
        tuple((words, name) for words, names in caveats.items() for name in names or ()),
        tuple(
            (plain_name(query), chance(figure.value, figure.exact))
            for query, figure in zip(model.queries, found.queries if found else (), strict=False)
        ),
        _evidence(analysis),
    )


def verdict_in_words(analysis: Analysis) -> str:
    result = analysis.result
    if result.status == "invalid" and result.columns is not None:
        return "not solved, as its row has errors"
    if result.status != "optimal":
        return _VERDICTS[result.status]
    if any(one.code == "empty" for one in analysis.found):
        return "the model is empty"
    if not analysis.has_evidence:
        return "the rules are consistent, and there is no manifestation to explain"
    if analysis.model.has_probabilities:
        is_impossible = any(one.code == "impossible-evidence" for one in analysis.found)
        return "no combination of faults fits" if is_impossible else NO_ERRORS
    if not result.explanation and analysis.model.manifestations and not analysis.confirmed:
        return "the rules alone explain everything, at cost 0"
    return f"the cheapest explanation has {weight(result.cost or 0, None)}"


def gist_of(analysis: Analysis) -> str:
    """One line that stands for a whole report, where there are many."""
    if not analysis.result.explanations:
        return _VERDICTS[analysis.status]
    best, ties = analysis.result.explanations[0], f"; {analysis.tie_words}" * bool(analysis.tie_words)
    if analysis.model.has_probabilities or analysis.confirmed:
        return analysis.summary + ties
    if not best.hypotheses:
        return "nothing needs to be assumed"
    second = runner_up_in_words(analysis)
    gist = f"{members(best.hypotheses, best.default_modes, str)} ({weight(best.cost, None)}{ties})"
    return gist + f", {'or' if ties else 'then'} {second}" * bool(second)


def runner_up_in_words(analysis: Analysis) -> str:
    if (second := analysis.result.runner_up) is None:
        return ""
    names = members(second.hypotheses, second.default_modes, str) or "no fault"
    return f"{names} ({weight(second.cost, second.probability)})"


def _evidence(analysis: Analysis) -> str:
    model, found = analysis.model, analysis.posteriors
    if found is None or not analysis.has_evidence:
        return "" if found or analysis.status != "optimal" else _why_no_posteriors(analysis)
    is_tree = model.root.traits.is_imported and any(
        each.is_basic_event for each in model.fault_model.hypotheses
    )
    is_top_event = is_tree and len(model.manifestations) == 1 and not model.fault_model.observations
    opening = f"The probability of {'the top event' if is_top_event else 'seeing all this'} is"
    if found.exact:
        is_wanted = is_top_event or "posteriors" in analysis.fields
        return f"{opening} {_from_logarithm(found.log_evidence)}." * is_wanted
    lower, upper = (
        print_probability(Context(3, outwards).plus(Decimal(bound)))
        for bound, outwards in zip(found.evidence_bounds, (ROUND_FLOOR, ROUND_CEILING), strict=True)
    )
    return (
        f"{opening} ≈{_from_logarithm(found.log_evidence, 3)}, and is proved to be from {lower} to {upper}."
    )


def _why_no_posteriors(analysis: Analysis) -> str:
    was_asked = "posteriors" in analysis.fields
    if not analysis.model.has_probabilities:
        return "There are no posteriors, as the model has no probabilities." * was_asked
    if not analysis.has_evidence:
        return "There are no posteriors, as nothing has been seen." * was_asked
    if any(one.code == "impossible-evidence" for one in analysis.found):
        return ""
    return "No posteriors were found, so these figures are priors. --posteriors uses the whole time limit."


def _from_logarithm(logarithm: float, digits: int = 6) -> str:
    """Much evidence can be too unlikely for a float."""
    context = Context(digits, Emin=MIN_EMIN)
    return print_probability(context.exp(Decimal(logarithm)).normalize(context))


def _seen(analysis: Analysis) -> tuple[tuple[str, str], ...]:
    model = analysis.model
    shown = list(model.manifestations[:_MOST_SEEN])
    shown += (model.rules[at] for at in islice(model.fault_model.observed_at, _MOST_SEEN))
    total = len(model.manifestations) + len(model.fault_model.observations)
    return (*map(_report, shown), *[(f"and {total - len(shown):,} more", "")] * (total > len(shown)))


def _report(statement: Statement) -> tuple[str, str]:
    formula, answer = statement.formula, "yes"
    if not isinstance(formula, str) and formula.op == "not":
        formula, answer = formula.args[0], "no"
    doubt = f" ({statement.weight})" if statement.confidence else ""
    return formula if isinstance(formula, str) else print_formula(formula), answer + doubt
