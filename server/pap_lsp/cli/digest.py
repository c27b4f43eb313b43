"""What people are told of one diagnosis, as plain values that the text, CSV and HTML reports lay out."""

from decimal import MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.posteriors import is_also_caused, posterior_in_words
from pap_lsp.analysis.result import NamedExplanation
from pap_lsp.analysis.wording import chance, members, plain_name, shortened, weight
from pap_lsp.cli.answers import Section, listings, reports
from pap_lsp.cli.terminal import Terminal
from pap_lsp.formats.notation import print_formula, print_probability
from pap_lsp.formats.statements import Statement
from pap_solver.fault_model import Observation

if TYPE_CHECKING:
    from pap_lsp.analysis.troubleshooting.answers import RepairChance

_MOST_OTHERS = 5
_MOST_SEEN = 50
_PRIOR_DIGITS = 3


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
    answers: tuple[Section, ...] = ()
    """These answers have no layout of their own in HTML, which shows their text."""


def digest_of(analysis: Analysis) -> Digest:
    """The diagnosis, with the further parts that only CSV and HTML show."""
    result, plain = analysis.result, Terminal()
    asked = (result.derivation, result.why_not, result.testability)
    is_about_the_machine = result.status == "optimal" and not (analysis.has_evidence or analysis.posteriors)
    return diagnosis_of(analysis)._replace(
        summary="Nothing has been seen yet" if is_about_the_machine else analysis.summary,
        seen=_seen(analysis),
        repairs=tuple(each for each in result.repairs or () if each.suspected)[:_MOST_OTHERS],
        answers=(*listings(analysis, plain), *reports(asked, plain)),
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
        _runner_up(analysis.result.runner_up),
        tuple((words, name) for words, names in caveats.items() for name in names or ()),
        tuple(
            (plain_name(query), chance(figure.value, figure.exact))
            for query, figure in zip(model.queries, found.queries if found else (), strict=False)
        ),
        _evidence(analysis),
    )


def _runner_up(second: NamedExplanation | None) -> str:
    if second is None:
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
    observed = (at for at, rule in enumerate(model.fault_model.rules) if isinstance(rule, Observation))
    shown = list(model.manifestations[:_MOST_SEEN])
    shown += (model.rules[at] for at in islice(observed, _MOST_SEEN))
    total = len(model.manifestations) + len(model.fault_model.observations)
    return (*map(_report, shown), *[(f"and {total - len(shown):,} more", "")] * (total > len(shown)))


def _report(statement: Statement) -> tuple[str, str]:
    formula, answer = statement.formula, "yes"
    if not isinstance(formula, str) and formula.op == "not":
        formula, answer = formula.args[0], "no"
    doubt = f" ({statement.weight})" if statement.confidence else ""
    return formula if isinstance(formula, str) else print_formula(formula), answer + doubt
