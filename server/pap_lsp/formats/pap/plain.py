"""The fast path: a valid statement on one short line, read with string methods.

It reads a part of the language just as the grammar does, and raises `NotPlain` for the rest.
"""

import re
from contextlib import suppress
from typing import cast

from pap_lsp.formats.notation import is_bare, read_cost
from pap_lsp.formats.pap.tokens import scan
from pap_lsp.formats.reading import LONGEST_PLAIN_LINE, Lookup, NotPlain, new_compound
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START
from pap_solver.fault_model import Assumable, UncertainRule
from pap_solver.formula import Compound, Formula, Operator
from pap_solver.problem import Cost

# These keep a line within the limits on nesting and counting, which the fast path does not check.
_MOST_GROUPS = 20
_MOST_COUNTED = 1000
_INNERMOST_GROUP = re.compile(r"(atmost|atleast|exactly)\(([0-9]{1,9}),([^()]*+)\)|\(([^()]*+)\)")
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


def _number(text: str) -> Cost:
    with suppress(Rejected):
        if (number := read_cost(text.strip(), FILE_START)) is not None:
            return number
    raise NotPlain


class PlainParser:
    """Statements that it reads share their literals."""

    def __init__(self) -> None:
        self._literal = Lookup(_literal).__getitem__
        self._number = Lookup(_number).__getitem__

    def parse(self, line: str) -> tuple[str, str | None, Formula | Assumable | UncertainRule]:
        """The keyword, the label and the entry."""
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
        formula = self._with_groups if "(" in text else self._formula
        if keyword != "manifestation" and " probability " in text:
            text, _, number = text.partition(" probability ")
            if (probability := self._number(number)) > 1:
                raise NotPlain
            if keyword == "rule":
                return keyword, label, UncertainRule(formula(text), probability)
            return keyword, label, Assumable(formula(text), probability, "probability")
        if keyword != "hypothesis":
            return keyword, label, formula(text)
        text, has_cost, number = text.partition(" cost ")
        return keyword, label, Assumable(formula(text), self._number(number) if has_cost else 1)

    def _formula(self, text: str) -> Formula:
        for symbol, op in _LOOSEST_FIRST:
            if symbol in text:
                pieces = text.split(symbol)
                if op == "and" or (op == "or" and "&" not in text and "^" not in text):
                    return new_compound(Compound, (op, tuple(map(self._literal, map(str.strip, pieces))), 0))
                return new_compound(Compound, (op, tuple(map(self._formula, pieces)), 0))
        return self._literal(text.strip())

    def _with_groups(self, text: str) -> Formula:
        """Read each pair of parentheses from the inside out, and leave a mark such as `#0` in its place."""
        if '"' in text or text.count("(") > _MOST_GROUPS:
            raise NotPlain
        groups: dict[str, Formula] = {}
        while match := _INNERMOST_GROUP.search(text):
            word, bound, counted, inner = match.groups()
            mark = f"#{len(groups)}"
            if not word:
                groups[mark] = self._around_groups(inner, groups, None)
            elif counted.count(",") < _MOST_COUNTED:
                operands = [self._around_groups(piece, groups, None) for piece in counted.split(",")]
                groups[mark] = Compound(cast(Operator, word), tuple(operands), int(bound))
            else:
                raise NotPlain
            text = f"{text[: match.start()]} {mark} {text[match.end() :]}"
        return self._around_groups(text, groups, None)

    def _around_groups(self, text: str, groups: dict[str, Formula], outer: Operator | None) -> Formula:
        if "#" not in text:
            return self._formula(text)
        for symbol, op in _LOOSEST_FIRST:
            if symbol in text:
                operands = [self._around_groups(piece, groups, op) for piece in text.split(symbol)]
                return new_compound(Compound, (op, tuple(operands), 0))
        mark = text.strip()
        if is_negated := mark.startswith("!"):
            mark, outer = mark[1:].lstrip(), "not"
        group = groups.get(mark)
        # Flattening is left to the grammar.
        if group is None or (isinstance(group, Compound) and group.op == outer):
            raise NotPlain
        return Compound("not", (group,)) if is_negated else group
