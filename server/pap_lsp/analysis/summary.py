"""A diagnosis in one line, as every report and the editor word it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pap_lsp.analysis.posteriors import posterior_in_words
from pap_lsp.analysis.result import NamedExplanation
from pap_lsp.analysis.wording import chance, members, plain_name, shortened, weight
from pap_lsp.formats.notation import listed
from pap_lsp.model.model import Model

if TYPE_CHECKING:
    from pap_solver.inference.posteriors import Posteriors

_MOST_NAMES = 3


def posteriors_in_words(
    model: Model,
    shown: NamedExplanation,
    found: "Posteriors",
    faults: Sequence[int],
    others: Sequence[int],
    is_best: bool,
) -> str:
    """As in "seal, 83% (then strainer, 33%)". The faults and the other suspects come likeliest first."""

    def with_posterior(at: int) -> str:
        return f"{shortened(plain_name(model.hypotheses[at]))}, {posterior_in_words(found, at)}"

    named = list(map(with_posterior, faults[:_MOST_NAMES]))
    named += [f"{len(faults) - _MOST_NAMES:,} more"] * (len(faults) > _MOST_NAMES)
    words = (" and ".join(named) or "No fault") + _dismissal(shown)
    if not (is_best and others):
        return words if is_best else f"Less likely: {words}"
    # A fault that many lesser explanations share may be likelier than those of the best one.
    lead = round(found.arose[others[0]] - (found.arose[faults[-1]] if faults else 0.5), 9)
    return f"{words} ({'then' if lead < 0 else 'but' if lead > 0 else 'or'} {with_posterior(others[0])})"


def explanation_in_words(model: Model, shown: NamedExplanation, faults: Sequence[int], is_best: bool) -> str:
    """This is for a model with costs, or one whose posteriors are not known yet."""
    dismissal = _dismissal(shown)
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


def priors_in_words(model: Model, found: "Posteriors") -> str:
    pairs = zip(model.queries[:_MOST_NAMES], found.queries, strict=False)
    figures = (f"{shortened(plain_name(each))}, {chance(prior.value, prior.exact)}" for each, prior in pairs)
    return f"With nothing seen: {'; '.join(figures)}"


def _dismissal(shown: NamedExplanation) -> str:
    return f", dismissing {listed(shown.dismisses, shortened, _MOST_NAMES)}" if shown.dismisses else ""
