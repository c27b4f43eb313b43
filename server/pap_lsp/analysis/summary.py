"""A diagnosis in one line, as every report and the editor word it."""

from collections.abc import Sequence

from pap_lsp.analysis.posteriors import posterior_in_words, suspects
from pap_lsp.analysis.result import NamedExplanation
from pap_lsp.analysis.wording import chance, members, plain_name, shortened, weight
from pap_lsp.formats.notation import listed
from pap_lsp.model.model import Model
from pap_solver.inference.posteriors import Posteriors

_MOST_NAMES = 3


def diagnosis_in_words(
    model: Model, shown: NamedExplanation, faults: Sequence[int], found: Posteriors | None, is_best: bool
) -> str:
    """`faults` are the explanation's leading hypotheses, and the confirmed ones."""
    dismissal = f", dismissing {listed(shown.dismisses, shortened, _MOST_NAMES)}" if shown.dismisses else ""
    if found:
        named = _with_posteriors(model, found, faults) or "No fault"
        return (
            f"{named}{dismissal}{_runner_up(model, found, faults)}"
            if is_best
            else f"Less likely: {named}{dismissal}"
        )
    chosen = members(shown.hypotheses, shown.default_modes, shortened)
    own, names = set(shown.hypotheses), (model.hypotheses[at].name for at in faults)
    if confirmed := listed([name for name in names if name not in own], shortened, _MOST_NAMES):
        chosen = f"{confirmed} (confirmed)" + f", and {chosen}" * bool(chosen)
    chosen = chosen or ("the rules alone suffice" if model.manifestations and not dismissal else "no fault")
    if shown.probability is None:
        return f"{shortened(weight(shown.cost, None)).capitalize()}: {chosen}"
    # A prior does not come first, where it would read as the chance that this is the cause.
    rank = "Likeliest" if is_best else "Less likely"
    return f"{rank}: {chosen}{dismissal} (prior {weight(shown.cost, shown.probability)})"


def priors_in_words(model: Model, found: Posteriors) -> str:
    pairs = zip(model.queries[:_MOST_NAMES], found.queries, strict=False)
    figures = (f"{shortened(plain_name(each))}, {chance(prior.value, prior.exact)}" for each, prior in pairs)
    return f"With nothing seen: {'; '.join(figures)}"


def _with_posteriors(model: Model, found: Posteriors, positions: Sequence[int]) -> str:
    ordered = sorted(positions, key=lambda at: -round(found.arose[at], 12))
    words = [
        f"{shortened(plain_name(model.hypotheses[at]))}, {posterior_in_words(found, at)}"
        for at in ordered[:_MOST_NAMES]
    ]
    return " and ".join(words + [f"{len(ordered) - _MOST_NAMES:,} more"] * (len(ordered) > _MOST_NAMES))


def _runner_up(model: Model, found: Posteriors, faults: Sequence[int]) -> str:
    """A fault that many lesser explanations share may be likelier than those of the best one."""
    named = set(faults)
    others = (at for at in suspects(model, found) if at not in named)
    if (other := max(others, key=lambda at: round(found.arose[at], 12), default=None)) is None:
        return ""
    lead = round(found.arose[other] - min((found.arose[at] for at in faults), default=0.5), 9)
    return (
        f" ({'then' if lead < 0 else 'but' if lead > 0 else 'or'} {_with_posteriors(model, found, [other])})"
    )
