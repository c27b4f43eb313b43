"""Parses a formula by operator precedence, without recursion."""

from collections import deque
from collections.abc import Sequence
from itertools import count
from typing import cast

from pap_lsp.formats.notation import BINDING, SYMBOLS
from pap_lsp.formats.pap import near_misses
from pap_lsp.formats.pap.tokens import Token, peek
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.formats.weights import WEIGHT_WORDS
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, past_limit
from pap_lsp.source.spans import replacement
from pap_solver.budget import Budget
from pap_solver.formula import FALSE, TRUE, Compound, Formula, Operator

TOO_DEEP = (
    f"This formula is nested deeper than the limit of {limits.MAX_NESTING} levels. "
    "Name a part of it with a rule such as 'part <-> ...'."
)
_OPERATORS = {symbol: cast(Operator, op) for op, symbol in SYMBOLS.items()}


class _Term:
    """A formula that may still grow: a chain of `op`, or one finished operand if `op` is None."""

    def __init__(
        self, first: Formula, op: Operator | None = None, depth: int = 0, negated: bool = False
    ) -> None:
        self.operands = deque((first,))
        self.op, self.depth, self.negated = op, depth, negated

    def finish(self, at: Token) -> tuple[Formula, int]:
        """The formula and its depth."""
        if (depth := self.depth + self.negated) > limits.MAX_NESTING:
            raise past_limit(TOO_DEEP, at.span)
        formula = Compound(self.op, tuple(self.operands)) if self.op else self.operands[0]
        return Compound("not", (formula,)) if self.negated else formula, depth

    def as_chain(self, op: Operator, at: Token, may_merge: bool = True) -> "_Term":
        if may_merge and self.op == op and not self.negated:
            return self
        formula, depth = self.finish(at)
        return _Term(formula, op, depth + 1)


class _Group:
    """What is read so far inside one pair of parentheses, or outside them all."""

    def __init__(
        self, opener: Token, negated: bool = False, counting: Token | None = None, bound: int = 0
    ) -> None:
        self.opener, self.negated, self.counting, self.bound = opener, negated, counting, bound
        self.counted: list[tuple[Formula, int]] = []
        self.waiting: list[tuple[_Term, Token]] = []

    def reduce(self, right: _Term, binding: int = 0) -> _Term:
        """Apply the waiting operators that bind at least this tightly."""
        while self.waiting and BINDING[op := _OPERATORS[self.waiting[-1][1].value]] >= binding:
            left, token = self.waiting.pop()
            left, right = left.as_chain(op, token, may_merge=op != "implies"), right.as_chain(op, token)
            left.depth = right.depth = max(left.depth, right.depth)
            # Moving the shorter side keeps a chain linear, however it is parenthesised.
            if len(left.operands) >= len(right.operands):
                left.operands += right.operands
                right = left
            else:
                right.operands.extendleft(reversed(left.operands))
        return right

    def close(self, last: _Term, closer: Token) -> _Term:
        term = self.reduce(last)
        if self.counting:
            operands, depths = zip(*self.counted, term.finish(closer), strict=True)
            if message := limits.counting_excess(self.bound, len(operands), "formulas"):
                raise past_limit(message, self.counting.span)
            formula = Compound(cast(Operator, self.counting.value), operands, self.bound)
            term = _Term(formula, depth=max(depths) + 1)
        term.negated ^= self.negated
        return term


def parse_formula(tokens: Sequence[Token], start: int, budget: Budget) -> tuple[Formula, int]:
    """The longest formula from this token on, and the position of the token after it."""
    groups = [_Group(tokens[start - 1])]
    term: _Term | None = None
    negated = False
    position, steps = start, count(1)
    while position < len(tokens):
        if next(steps) % STEPS_BETWEEN_CHECKS == 0:
            budget.check()
        token, group = tokens[position], groups[-1]
        if term is None:
            if token.kind in ("name", "constant"):
                leaf = token.value if token.kind == "name" else TRUE if token.value == "true" else FALSE
                term, negated = _Term(leaf, negated=negated), False
            elif token.is_symbol("!"):
                negated = not negated
            elif token.is_symbol("("):
                groups.append(_Group(token, negated))
                negated = False
            elif token.kind == "counting":
                bound = _read_bound(tokens, position)
                groups.append(_Group(tokens[position + 1], negated, token, bound))
                negated, position = False, position + 3
            else:
                raise near_misses.missing_operand(tokens, position)
        elif token.is_binary:
            op = _OPERATORS[token.value]
            group.waiting.append((group.reduce(term, BINDING[op] + (op == "implies")), token))
            term = None
        elif len(groups) == 1:
            break
        elif token.is_symbol(")"):
            term = groups.pop().close(term, token)
        elif token.is_symbol(",") and group.counting:
            group.counted.append(group.reduce(term).finish(token))
            term = None
        elif token.word in WEIGHT_WORDS:
            break
        else:
            raise near_misses.missing_operator(tokens, position)
        position += 1
    if term is None:
        raise near_misses.missing_operand(tokens, position)
    if len(groups) > 1:
        raise Rejected("This '(' is never closed.", groups[-1].opener.span)
    return groups[0].reduce(term).finish(tokens[start])[0], position


def _read_bound(tokens: Sequence[Token], position: int) -> int:
    """Read the k of `atmost(k,`."""
    word, opener, number, comma = (peek(tokens, at) for at in range(position, position + 4))
    usage = f"as in '{word.value}(1, a, b)'"
    if not opener.is_symbol("("):
        raise near_misses.reserved_word(word, f"It counts, {usage}.")
    if not (number.kind == "number" and number.text.isdigit()):
        culprit = opener if number.kind == "end" else number
        raise Rejected(f"'{word.value}' takes a whole number first, {usage}.", culprit.span)
    if not comma.is_symbol(","):
        fix = replacement("Add ','", number.span.end, ",") if comma.kind == "name" else None
        message = f"A comma and the formulas to count must follow the number, {usage}."
        raise Rejected(message, number.span, fix)
    if len(number.text) > limits.MAX_BOUND_DIGITS:
        message = f"This number is longer than the limit of {limits.MAX_BOUND_DIGITS} digits."
        raise past_limit(message, number.span)
    return int(number.text)
