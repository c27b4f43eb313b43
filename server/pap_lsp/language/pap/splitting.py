"""Where each statement ends. Limits that need no parsing are checked here, so that refusal is quick."""

from collections.abc import Iterator, Sequence
from itertools import filterfalse

from pap_lsp.language import limits
from pap_lsp.language.pap.tokens import Token, is_blank_or_comment, scan
from pap_lsp.language.pap.typos import foreign_comment
from pap_lsp.language.reading import STEPS_BETWEEN_CHECKS
from pap_lsp.language.spans import Fault
from pap_solver.budget import Budget

# In lines that are too long together, a statement of this many tokens is taken to be the cause.
_MANY_TOKENS = 1000


def split_statements(lines: Sequence[str], budget: Budget) -> Iterator[list[Token] | Fault]:
    """The tokens of each statement, without comments. Only the first line may start with a keyword."""
    longest = limits.MAX_STATEMENT_CHARACTERS
    is_long = (
        sum(map(len, lines)) > longest and sum(map(len, filterfalse(is_blank_or_comment, lines))) > longest
    )
    tokens: list[Token] = []
    commas: list[int] = []  # How many there are so far in each open parenthesis.
    for number, line in enumerate(lines):
        for position, token in enumerate(scan(line, number)):
            kind, value = token[:2]
            if position % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
                if is_long and len(tokens) > _MANY_TOKENS:
                    yield _refusal(
                        tokens[0], f"This statement is longer than the limit of {longest:,} characters."
                    )
                    return
            if kind == "comment":
                continue
            if kind == "error" and value == "remark":
                yield foreign_comment(token)
                continue
            if position == 0 and tokens and not (commas or token.is_binary or tokens[-1].is_binary):
                yield tokens
                tokens = []
            tokens.append(token)
            if kind == "punctuation" and (fault := _count_mark(token, commas)):
                yield fault
                return
    if tokens:
        yield tokens


def _count_mark(token: Token, commas: list[int]) -> Fault | None:
    if token.value == "(":
        commas.append(0)
        if len(commas) > (most := limits.MAX_OPEN_PARENTHESES):
            return _refusal(token, f"Parentheses are nested deeper than the limit of {most:,}.")
    elif commas and token.value == ")":
        commas.pop()
    elif commas and token.value == ",":
        commas[-1] += 1
        if commas[-1] > limits.MAX_COUNTED:
            return _refusal(token, f"This counts more formulas than the limit of {limits.MAX_COUNTED:,}.")
    return None


def _refusal(token: Token, message: str) -> Fault:
    return Fault("limit", message, token.span)
