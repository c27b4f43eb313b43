"""Where each statement ends. Limits that need no parsing are checked here, so that refusal is quick."""

from collections.abc import Iterator, Sequence
from itertools import filterfalse

from pap_lsp.language import limits
from pap_lsp.language.pap.parentheses import Parentheses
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
    parentheses = Parentheses()
    for number, line in enumerate(lines):
        for position, token in enumerate(scan(line, number)):
            kind, value = token[:2]
            if position % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
                if is_long and len(tokens) > _MANY_TOKENS:
                    message = f"This statement is longer than the limit of {longest:,} characters."
                    yield Fault("limit", message, tokens[0].span)
                    return
            if kind == "comment":
                continue
            if kind == "error" and value == "remark":
                yield foreign_comment(token)
                continue
            if position == 0 and tokens and not (parentheses.open or token.is_binary or tokens[-1].is_binary):
                yield tokens
                tokens = []
            tokens.append(token)
            if kind == "punctuation" and (excess := parentheses.follow(tokens)):
                yield Fault("limit", excess, token.span)
                return
    if tokens:
        yield tokens
