"""What to do, when one repair stands out or no useful check is left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pap_lsp.analysis.queries import Inquiry
from pap_lsp.analysis.troubleshooting.inventory import inventory
from pap_lsp.analysis.troubleshooting.suspects import (
    Chance,
    leaders,
    needed,
    prime_suspects,
    suspects,
    what_to_do,
)
from pap_lsp.analysis.wording import percent
from pap_lsp.formats.notation import listed
from pap_lsp.ide.panel.bars import CLEAR, CLOSE, MOST_NAMED

# With costs, a repair must be in all the best explanations, and have this share of the leading ones.
_CLEAR_WITH_COSTS = 0.7
# With no useful check left, the repairs that are at least this likely are proposed in order.
_WORTH_A_TRY = 0.1


@dataclass(frozen=True)
class Advice:
    text: str
    actions: Sequence[str]
    repairs: Sequence[str]


def advice(ask: Inquiry, shares: Mapping[int, Chance], is_last_word: bool) -> Advice | None:
    stock, found = inventory(ask), suspects(ask)
    # Of repairs that mend the same suspects, the cheapest will do.
    chosen, mended = [], set[int]()
    for at in sorted(_clear(ask, shares, is_last_word), key=lambda at: stock.repairs[at].cost):
        if not mended.issuperset(prime_suspects(ask, at)):
            chosen.append(at)
            mended.update(stock.repairs[at].faults)
    if chosen:
        text = f"Repair: {listed([stock.repair_names[at] for at in chosen], str)}"
        if not mended >= needed(ask).intersection(stock.failures):
            text += ", but that is not the only fault"
    elif is_last_word and not found.explanations and shares:
        worth = {at: share / float(stock.repairs[at].cost or CLOSE) for at, (share, _) in shares.items()}
        order = sorted((at for at in worth if shares[at].value >= _WORTH_A_TRY), key=lambda at: -worth[at])
        if not order or (order[1:] and worth[order[0]] <= worth[order[1]] * (1 + CLOSE)):
            return None
        tries = (f"{stock.repair_names[at]} ({percent(*shares[at])})" for at in order[:MOST_NAMED])
        chosen, text = order[:1], f"With no useful check left, try {', then '.join(tries)}"
    else:
        return None
    actions = dict.fromkeys(action for at in chosen for action in what_to_do(ask, at)[:MOST_NAMED])
    return Advice(text, list(actions), [stock.repair_names[at] for at in chosen])


def _clear(ask: Inquiry, shares: Mapping[int, Chance], is_last_word: bool) -> list[int]:
    """The repairs that stand out."""
    if (explanations := suspects(ask).explanations) is None:
        return [at for at, (share, _) in shares.items() if share >= CLEAR]
    ties = leaders(ask).ties
    sets = [inventory(ask).mending.touching(each.hypotheses) for each in explanations.members[: ties.count]]
    in_all = set.intersection(*sets) if ties.complete else set()
    return [
        at
        for at, (share, _) in shares.items()
        if at in in_all and (share >= _CLEAR_WITH_COSTS or is_last_word)
    ]
