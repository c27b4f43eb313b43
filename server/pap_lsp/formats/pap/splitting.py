"""Splits tokens into statements. Limits that need no parsing are checked here, so that refusal is quick."""

from collections.abc import Iterator, Sequence
from itertools import filterfalse, islice
from typing import NamedTuple

from pap_lsp.formats.pap.formulas import TOO_DEEP
from pap_lsp.formats.pap.near_misses import foreign_comment
from pap_lsp.formats.pap.tokens import Token, is_blank_or_comment, scan
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, past_limit
from pap_solver.budget import Budget

# If a chunk is past the limit on length, the error goes on its first statement with this many tokens.
_MANY_TOKENS = 1000


def split_statements(lines: Sequence[str], budget: Budget) -> Iterator[list[Token] | Rejected]:
    """The tokens of each statement, without comments. Only the first line may start with a keyword."""
    longest = limits.MAX_STATEMENT_CHARACTERS
    code = filterfalse(is_blank_or_comment, lines)
    is_long = sum(map(len, lines)) > longest and sum(map(len, code)) > longest
    tokens: list[Token] = []
    parentheses = Parentheses()
    for number, line in enumerate(lines):
        for position, token in enumerate(scan(line, number)):
            kind, value = token[:2]
            if position % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
                if is_long and len(tokens) > _MANY_TOKENS:
                    message = f"This statement is longer than the limit of {longest:,} characters."
                    yield past_limit(message, tokens[0].span)
                    return
            if kind == "comment":
                continue
            if kind == "error" and value == "remark":
                yield foreign_comment(token)
                continue
            if position == 0 and tokens and not (parentheses.open or _continues(tokens, token)):
                yield tokens
                tokens = []
            tokens.append(token)
            if kind == "punctuation" and (excess := parentheses.follow(tokens)):
                yield past_limit(excess, token.span)
                return
    if tokens:
        yield tokens


def _continues(tokens: Sequence[Token], token: Token) -> bool:
    """Whether the first token of a line belongs to the statement above it."""
    is_in_list = tokens[0].is_symbol("modes", "repair") and tokens[-1].is_symbol(",")
    return token.is_binary or tokens[-1].is_binary or is_in_list or token.text == "{"


class _Levels(NamedTuple):
    """A lower bound on a formula's nesting depth so far, with the last operator that raised it."""

    operator: str = ""
    depth: int = 0

    def past(self, token: Token) -> "_Levels":
        is_new_level = token.kind == "counting" or (token.is_binary and token.value != self.operator)
        return _Levels(token.value, self.depth + 1) if is_new_level else self


class Parentheses:
    """Tracks a statement's open parentheses, to refuse deep nesting before the rest is tokenized."""

    def __init__(self) -> None:
        self.open: list[_Levels] = []
        self._commas: list[int] = []
        # Nesting to the left, as in `((a & b) | c) & d`, shows in the operators after each `)`.
        self._closed = _Levels()
        self._after_closing = 0

    def follow(self, tokens: Sequence[Token]) -> str | None:
        """Take account of the last token, which is punctuation. Return an error if it passes a limit."""
        mark = tokens[-1].value
        if mark == "(":
            return self._open(tokens)
        if self.open and mark == ")":
            return self._close(tokens)
        if self.open and mark == ",":
            self._commas[-1] += 1
            if self._commas[-1] > limits.MAX_COUNTED:
                return f"This counts more formulas than the limit of {limits.MAX_COUNTED:,}."
        return None

    def _open(self, tokens: Sequence[Token]) -> str | None:
        before = next((each for each in islice(reversed(tokens), 1, 3) if each.value != "!"), tokens[-1])
        self.open.append(levels := (self.open[-1] if self.open else _Levels()).past(before))
        self._commas.append(0)
        self._after_closing = 0
        if len(self.open) > limits.MAX_OPEN_PARENTHESES:
            return f"Parentheses are nested deeper than the limit of {limits.MAX_OPEN_PARENTHESES:,}."
        return TOO_DEEP if levels.depth > limits.MAX_NESTING else None

    def _close(self, tokens: Sequence[Token]) -> str | None:
        self.open.pop()
        self._commas.pop()
        self._closed = self._closed.past(tokens[self._after_closing]) if self._after_closing else _Levels()
        self._after_closing = len(tokens)
        return TOO_DEEP if self._closed.depth > limits.MAX_NESTING else None
