"""The faults and repairs as bars, and the sentences above and below them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.troubleshooting.checks import ranked_checks
from pap_lsp.analysis.troubleshooting.inventory import inventory
from pap_lsp.analysis.troubleshooting.suspects import (
    Chance,
    certain,
    leaders,
    needed,
    suspects,
    what_to_do,
)
from pap_lsp.analysis.wording import percent
from pap_lsp.formats.notation import listed, print_cost
from pap_solver.problem import Ties

MOST_NAMED = 3
CLEAR = 0.9
"""A fault or a repair stands out when it is this likely."""
CLOSE = 1e-9
"""Shares that differ by less are equal."""


@dataclass(frozen=True)
class Bar:
    id: str
    text: str
    share: float
    label: str
    confirmed: bool
    tied: bool
    action: str | None


def fault_bars(ask: Inquiry, positions: Iterable[int]) -> list[Bar]:
    stock, shares = inventory(ask), suspects(ask).shares
    leading = [shares[at] for at in suspects(ask).faults[:2]]
    return [
        Bar(
            *stock.fault_name(at),
            share := shares.get(at, 0.0),
            _label(ask, [at], share, suspects(ask).is_exact),
            at in certain(ask),
            _is_tied(share, leading),
            "; ".join(ask.model.table_actions([at])) or None,
        )
        for at in positions
    ]


def repair_bars(ask: Inquiry, shares: Mapping[int, Chance]) -> list[Bar]:
    stock, leading = inventory(ask), [each.value for each in islice(shares.values(), 2)]
    return [
        Bar(
            stock.repair_names[at],
            stock.repair_names[at],
            share,
            _label(ask, stock.repairs[at].faults, share, is_exact),
            not certain(ask).isdisjoint(stock.repairs[at].faults),
            _is_tied(share, leading),
            "; ".join(what_to_do(ask, at)[:MOST_NAMED]) or None,
        )
        for at, (share, is_exact) in shares.items()
    ]


def _is_tied(share: float, leading: Sequence[float]) -> bool:
    """Two that are both all but certain are both there, and not in a tie."""
    return len(leading) > 1 and leading[0] < CLEAR and leading[0] - min(share, leading[1]) < CLOSE


def _label(ask: Inquiry, faults: Collection[int], share: float, is_exact: bool) -> str:
    found = suspects(ask)
    if ask.model.has_probabilities or not found.explanations:
        return percent(share, is_exact)
    best, ties = leaders(ask).explanations, leaders(ask).ties.count
    members = enumerate(found.explanations.members)
    if not (places := [place for place, each in members if not each.hypotheses.isdisjoint(faults)]):
        return "in none"
    if places[0] >= ties:
        return f"costs {print_cost(best[places[0]].cost - best[0].cost)} more"
    return f"in {sum(place < ties for place in places)} of {ties}" if ties > 1 else "best fit"


def note(ask: Inquiry) -> str:
    found = suspects(ask)
    if not ask.model.has_probabilities:
        cut = "" if leaders(ask).ties.complete else " More fit as well than are counted here."
        is_ordered = any(ask.model.fault_model.hypotheses[at].rarity for at in found.faults)
        order = " Of equals, the commonest comes first." * is_ordered
        return f"The model has no probabilities, so each bar is a share of the best explanations.{order}{cut}"
    estimates = "" if found.is_exact else " The model is too hard for exact figures, so these are estimates."
    return (
        f"Each bar is the chance that it is at fault, given the answers. Several can be at once.{estimates}"
    )


def summary(ask: Inquiry, ties: Ties) -> str:
    """The summary names all that are equally likely, or else the likeliest and the runner-up."""
    stock, found = inventory(ask), suspects(ask)
    stuck = "" if ranked_checks(ask) else " No check in the model tells them apart."
    if ties.count > 1 and not ask.model.has_probabilities:
        return f"{'At least ' * (not ties.complete)}{ties.count:,} explanations fit equally well.{stuck}"
    if not found.faults:
        return "No fault is needed: these answers can come about by themselves."

    def name(at: int) -> str:
        return stock.fault_name(at).text

    def figure(at: int) -> str:
        return percent(found.shares[at], found.is_exact)

    def with_figure(at: int) -> str:
        return f"{name(at)}, {figure(at)}"

    leading = [found.shares[at] for at in found.faults[:2]]
    if ask.model.has_probabilities and _is_tied(leading[0], leading):
        tied = [at for at in found.faults if _is_tied(found.shares[at], leading)]
        return f"Equally likely, at {figure(tied[0])} each: {listed(tied, name, MOST_NAMED)}.{stuck}"
    if ask.model.has_probabilities:
        first = [at for at in found.faults if found.shares[at] >= CLEAR] or found.faults[:1]
        opening, word = "Likeliest", with_figure
    else:
        first, opening, word = [at for at in found.faults if at in needed(ask)], "Best fit", name
    runner_up = next((f" (then {word(at)})" for at in found.faults if at not in first), "")
    return f"{opening}: {listed(first, word, MOST_NAMED)}{runner_up}."
