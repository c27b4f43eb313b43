"""The statements that people look for by name: manifestations, hypotheses and labelled rules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_cost, print_formula, print_name
from pap_lsp.formats.statements import KINDS, Statement
from pap_lsp.lsp.text.mentions import broken_lines, code_tokens
from pap_lsp.source.spans import Span


@dataclass(frozen=True)
class Entry:
    """`name` is as it is written, with any quotes that it needs."""

    keyword: str
    name: str
    detail: str
    span: Span
    name_span: Span


def entries(file: Document, is_wanted: Callable[[str], object]) -> Iterator[Entry]:
    """Those with a wanted name, the likeliest to be sought first. Only they are located."""
    sound = (_entry(each) for each in _named_statements(file) if is_wanted(each.reference))
    return chain((each for each in _broken_entries(file) if is_wanted(each.name)), sound)


def _named_statements(file: Document) -> Iterator[Statement]:
    yield from file.manifestations
    yield from file.hypotheses
    rules = file.ledger.rules
    for line in file.ledger.labels.lines:
        yield from (file.statement("rule", index) for index in rules.between(line, line + 1))


def _entry(statement: Statement) -> Entry:
    details = [] if statement.label is None else [print_formula(statement.formula)]
    details += [] if statement.cost is None else [f"cost {print_cost(statement.cost)}"]
    detail = ", ".join(details) or statement.kind
    return Entry(statement.kind, statement.reference, detail, statement.span, statement.name_span)


def _broken_entries(file: Document) -> Iterator[Entry]:
    """So that a statement stays in the outline while it is retyped."""
    for line in broken_lines(file) if file.format == "pap" else ():
        tokens = list(code_tokens(file, [line]))
        if not tokens or not tokens[0].is_symbol(*KINDS) or any(file.statements(line, line)):
            continue
        keyword = tokens[0].value
        wanted = ("label",) if keyword == "rule" else ("label", "name")
        for name in islice((token for token in tokens if token.kind in wanted), 1):
            yield Entry(
                keyword, print_name(name.value), keyword, tokens[0].span.to(tokens[-1].span), name.span
            )
