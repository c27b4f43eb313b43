"""The fast path: a sound one-line statement without parentheses, read with string methods alone.

It reads a part of the language just as the grammar does, and raises `NotPlain` for the rest.
"""

from pap_lsp.language.costs import read_cost
from pap_lsp.language.names import is_bare
from pap_lsp.language.pap.tokens import scan
from pap_lsp.language.reading import LONGEST_PLAIN_LINE, Lookup, NotPlain, new_compound
from pap_lsp.language.spans import FILE_START, Rejected
from pap_solver.formula import Compound, Formula, Operator
from pap_solver.problem import Hypothesis

_LOOSEST_FIRST: tuple[tuple[str, Operator], ...] = (
    ("<->", "iff"),
    ("->", "implies"),
    ("|", "or"),
    ("^", "xor"),
    ("&", "and"),
)


def _name(text: str) -> str:
    if text.isascii() and is_bare(text):
        return text
    tokens = list(scan(text, 0))
    if len(tokens) != 1 or tokens[0].kind != "name":
        raise NotPlain
    return tokens[0].value


def _literal(text: str) -> Formula:
    return Compound("not", (_name(text[1:]),)) if text.startswith("!") else _name(text)


class PlainParser:
    """Statements that it reads share their literals."""

    def __init__(self) -> None:
        self._literal = Lookup(_literal).__getitem__

    def parse(self, line: str) -> tuple[str, str | None, Formula | Hypothesis]:
        """The keyword, the label and the formula or hypothesis."""
        keyword, _, text = line.partition(" ")
        if keyword not in ("rule", "hypothesis", "manifestation") or len(text) > LONGEST_PLAIN_LINE:
            raise NotPlain
        # A cut inside quotes leaves a piece with an open quote, which is no name.
        if "#" in text:
            text = text.partition("#")[0]
        label = None
        if ":" in text:
            label, _, text = text.partition(":")
            label = _name(label.strip())
        if keyword != "hypothesis":
            return keyword, label, self._formula(text)
        text, has_cost, number = text.partition(" cost ")
        try:
            cost = read_cost(number.strip(), FILE_START) if has_cost else 1
        except Rejected:
            raise NotPlain from None
        if cost is None:
            raise NotPlain
        return keyword, label, Hypothesis(self._formula(text), cost)

    def _formula(self, text: str) -> Formula:
        for symbol, op in _LOOSEST_FIRST:
            if symbol in text:
                pieces = text.split(symbol)
                if op == "and" or (op == "or" and "&" not in text and "^" not in text):
                    return new_compound(Compound, (op, tuple(map(self._literal, map(str.strip, pieces))), 0))
                return new_compound(Compound, (op, tuple(map(self._formula, pieces)), 0))
        return self._literal(text.strip())
