"""How likely each hypothesis and query is, given what was seen. Only a model with probabilities has these."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeVar

from pap_lsp.analysis.placing import diagnostic_on
from pap_lsp.analysis.queries import Informed, Inquiry, diagnostics, query
from pap_lsp.analysis.result import HypothesisPosterior, NamedPosteriors, QueryPosterior
from pap_lsp.analysis.wording import percent, plain_name
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import FILE_START
from pap_solver import Formula, Interrupted
from pap_solver.fault_model import FaultModel

if TYPE_CHECKING:
    from pap_solver.inference.engine import Belief
    from pap_solver.inference.posteriors import Bounded, Posteriors

Value = TypeVar("Value")
_Failure: TypeAlias = Literal["impossible", "too hard"]

# Evidence that moves a fault's odds by less than this factor says nothing of it.
_NOTABLE_ODDS = 1.1
_COMMON = 0.1


def _infer(
    ask: Inquiry, model: FaultModel, question: "Callable[[Belief], Value]", thorough: bool = False
) -> Value | _Failure:
    # OxiDD takes longer to load than a small model with costs takes to check.
    from pap_solver.inference import engine, posteriors  # noqa: PLC0415

    try:
        return question(ask.analyser.tool(engine.Inference).condition(model, ask.budget, thorough))
    except posteriors.NoWorldFits:
        return "impossible"
    except posteriors.TooHard:
        return "too hard"


def believed(ask: Inquiry, question: "Callable[[Belief], Value]", thorough: bool = False) -> Value | None:
    """The answer given the evidence. It is None with costs, if no world fits, or if it is too hard."""
    if not ask.model.has_probabilities:
        return None
    found = _infer(ask, ask.model.fault_model, question, thorough)
    return None if isinstance(found, str) else found


def probabilities(ask: Inquiry, formulas: Sequence[Formula], thorough: bool = False) -> "list[Bounded]":
    """The posterior of each formula, or else of none."""
    if not formulas:
        return []
    return believed(ask, lambda belief: belief.probabilities(formulas, ask.budget), thorough) or []


def has_posteriors(ask: Inquiry) -> bool:
    model = ask.model
    is_asked = model.queries or any(each.kind.startswith("posterior") for each in model.expectations)
    is_explained = ask.solution.status == "optimal"
    return is_explained and model.has_probabilities and bool(model.has_evidence or is_asked)


@query
def _attempt(ask: Inquiry, thorough: bool) -> "Posteriors | _Failure":
    return _infer(ask, ask.model.fault_model, lambda belief: belief.posteriors(ask.budget), thorough)


def posteriors(ask: Inquiry, thorough: bool = False) -> "Posteriors | None":
    """The posteriors from a small effort. If they are inexact, `thorough` may use the whole budget."""
    if not has_posteriors(ask):
        return None
    found = _attempt(ask, False)
    if thorough and (found == "too hard" if isinstance(found, str) else not found.exact):
        _attempt(ask, True)
    return known_posteriors(ask)


def is_impossible(ask: Inquiry) -> bool:
    """Whether no world fits the evidence."""
    return _attempt(ask, False) == "impossible"


def known_posteriors(source: Informed) -> "Posteriors | None":
    attempts = (_attempt.known(source, thorough) for thorough in (True, False))
    return next((each for each in attempts if each and not isinstance(each, str)), None)


@query
def probability_of(ask: Inquiry, formula: Formula, thorough: bool) -> "Bounded | None":
    return next(iter(probabilities(ask, [formula], thorough)), None)


@diagnostics
def weigh(ask: Inquiry) -> Iterator[SourceDiagnostic]:
    """Find the posteriors. It is an error if there are none because the evidence is impossible."""
    with suppress(Interrupted):
        posteriors(ask)
    if _attempt.known(ask, False) == "impossible":
        yield _impossible_evidence(ask)


def _impossible_evidence(ask: Inquiry) -> SourceDiagnostic:
    """The error stands on the first report that cannot be true together with those before it."""
    model, typed = ask.model, ask.model.fault_model
    observed = list(typed.observed_at)

    def fits_no_world(count: int) -> bool:
        left_out = set(observed[count:])
        rules = tuple(rule for at, rule in enumerate(typed.rules) if at not in left_out)
        seen = typed.manifestations[: max(0, count - len(observed))]
        with suppress(Interrupted):
            return _infer(ask, replace(typed, rules=rules, manifestations=seen), bool) == "impossible"
        return False

    reports = [*(model.rules[at] for at in observed), *model.manifestations]
    count = bisect_left(range(len(reports)), True, key=fits_no_world)
    advice = "Look for a probability of 0 or 1, or a fault that the model lacks."
    if count:
        others = f", given the {count - 1:,} before it" * (count > 1)
        message = f"This report has probability 0{others}: no combination of faults fits. {advice}"
        return diagnostic_on(reports[count - 1], "impossible-evidence", message)
    message = f"No combination of faults fits the rules, whatever is seen. {advice}"
    if blamed := next((each for each in model.hypotheses if each.probability == 1), None):
        return diagnostic_on(blamed, "impossible-evidence", message)
    return SourceDiagnostic("impossible-evidence", message, FILE_START, model.root.path)


def points_to(prior: float, posterior: float) -> bool:
    """A common fault may be the cause even though the evidence has made it less likely."""
    after, before = posterior * (1 - prior), prior * (1 - posterior)
    return after > before * _NOTABLE_ODDS or (posterior >= _COMMON and before > after * _NOTABLE_ODDS)


def is_also_caused(found: "Posteriors", position: int) -> bool:
    """Whether the hypothesis may hold through other faults, without having arisen by itself."""
    return found.hypotheses[position] > found.arose[position] * (1 + 1e-6)


def posterior_in_words(
    found: "Posteriors", position: int, words: Callable[[float, bool], str] = percent
) -> str:
    """As in "41%". A leak on a symptom that was seen surely holds, so only its own share is of interest."""
    whole, own = (words(each[position], found.exact) for each in (found.hypotheses, found.arose))
    if whole == own or not is_also_caused(found, position):
        return whole
    return f"{whole} in all, " * (found.hypotheses[position] < 1 - 1e-9) + f"{own} by itself"


def likeliest_first(found: "Posteriors | None", positions: Iterable[int]) -> list[int]:
    """Rounding keeps equal posteriors in the order given."""
    return sorted(positions, key=lambda at: -round(found.arose[at], 12) if found else 0)


def suspects(model: Model, found: "Posteriors") -> list[int]:
    """The hypotheses that say that something is wrong and that the evidence points to, likeliest first."""
    typed = model.fault_model
    raised = [at for at, chance in enumerate(found.arose) if points_to(found.priors[at], chance)]
    modes = {at for at in raised if typed.hypotheses[at].modes}
    working = modes.difference(typed.faults if modes else ()).union(model.default_modes)
    return likeliest_first(found, (at for at in raised if at not in working))


def named(
    model: Model, found: "Posteriors", positions: Iterable[int], measures: Sequence[Sequence[float]] = ()
) -> NamedPosteriors:
    def hypothesis(at: int) -> HypothesisPosterior:
        statement, figures = model.hypotheses[at], (found.priors[at], found.hypotheses[at])
        return HypothesisPosterior(
            statement.name, plain_name(statement), *figures, *(measures and measures[at])
        )

    in_order = sorted(positions, key=lambda at: -round(found.hypotheses[at], 12))
    queries = zip(model.queries, found.queries, strict=True)
    return NamedPosteriors(
        found.exact and all(each.exact for each in found.queries),
        found.evidence,
        found.evidence_bounds,
        tuple(map(hypothesis, in_order)),
        tuple(QueryPosterior(each.name, plain_name(each), chance.value) for each, chance in queries),
    )


def every_posterior(ask: Inquiry, with_importance: bool = False) -> NamedPosteriors | None:
    if not has_posteriors(ask) or is_impossible(ask):
        return None
    if (found := posteriors(ask, thorough=True)) is None:
        raise Interrupted
    measures = _best_believed(ask, lambda belief: belief.importance(ask.budget)) if with_importance else ()
    return named(ask.model, found, range(len(ask.model.hypotheses)), measures or ())


def explanation_posterior(ask: Inquiry, hypotheses: Sequence[int]) -> float | None:
    """The chance that the hypotheses all arose, whatever else did."""
    visible = ask.model.problem.visible(hypotheses)
    with suppress(Interrupted):
        if others := known_posteriors(ask):
            found = _best_believed(ask, lambda belief: belief.explanation(visible, ask.budget))
            # A result has one `exact` for all its figures, so an estimate among exact ones would go unmarked.
            return found.value if found and (found.exact or not others.exact) else None
    return None


def _best_believed(ask: Inquiry, question: "Callable[[Belief], Value]") -> Value | None:
    """The answer is thorough if the posteriors are, so that they agree."""
    return believed(ask, question, thorough=_attempt.known(ask, True) not in (None, "impossible", "too hard"))
