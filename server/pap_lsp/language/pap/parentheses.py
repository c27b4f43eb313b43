"""Finds from its marks alone that a statement is past a limit, without waiting for its last token."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from pap_lsp.language import limits
from pap_lsp.language.pap.formulas import TOO_DEEP
from pap_lsp.language.pap.tokens import Token


class _Levels(NamedTuple):
    """Operators that nest one in another: the last one met, and the fewest levels that they make."""

    operator: str = ""
    depth: int = 0

    def past(self, token: Token) -> "_Levels":
        is_new_level = token.kind == "counting" or (token.is_binary and token.value != self.operator)
        return _Levels(token.value, self.depth + 1) if is_new_level else self


class Parentheses:
    def __init__(self) -> None:
        self.open: list[_Levels] = []
        self._commas: list[int] = []
        # The operators after closing parentheses since the last opening one, and where the next would be.
        self._closed = _Levels()
        self._after_closing = 0

    def follow(self, tokens: Sequence[Token]) -> str | None:
        """Take account of the last token, which is a mark. Says which limit is passed, if one is."""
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
