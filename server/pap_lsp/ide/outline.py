"""The statements that people look for by name: manifestations, hypotheses and labelled rules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from operator import attrgetter

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize, print_cost, print_formula, print_name, quote
from pap_lsp.formats.statements import KINDS, Statement
from pap_lsp.ide.workspace import Workspace
from pap_lsp.model.mentions import broken_lines, code_tokens
from pap_lsp.model.uses import loosely
from pap_lsp.source.spans import Span

_MOST_IN_DOCUMENT = 500
_MOST_IN_WORKSPACE = 200
_LARGEST_CLOSED_FILE = 2**20


@dataclass(frozen=True)
class Entry:
    """`name` is as it is written, with any quotes that it needs."""

    keyword: str
    name: str
    detail: str
    span: Span
    name_span: Span


def _entries(file: Document, is_wanted: Callable[[str], object]) -> Iterator[Entry]:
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
    for line in broken_lines(file) if file.traits.is_native else ():
        tokens = list(code_tokens(file, [line]))
        if not tokens or not tokens[0].is_symbol(*KINDS) or any(file.statements(line, line)):
            continue
        keyword = tokens[0].value
        wanted = ("label",) if keyword == "rule" else ("label", "name")
        for name in islice((token for token in tokens if token.kind in wanted), 1):
            yield Entry(
                keyword, print_name(name.value), keyword, tokens[0].span.to(tokens[-1].span), name.span
            )


def outline_of(file: Document) -> list[Entry]:
    includes = [
        Entry("include", quote(each.target), "include", each.span, each.target_span) for each in file.includes
    ]
    return sorted([*includes, *islice(_entries(file, bool), _MOST_IN_DOCUMENT)], key=attrgetter("span"))


def search(workspace: Workspace, query: str) -> list[tuple[Document, Entry]]:
    """Names that hold the query come first, so that looser matches cannot crowd them out."""
    matches, part = loosely(query), normalize(query).lower()
    close: list[tuple[Document, Entry]] = []
    loose: list[tuple[Document, Entry]] = []

    def is_wanted(name: str) -> object:
        workspace.budget.check()
        return part in name.lower() or (len(loose) < _MOST_IN_WORKSPACE and matches(name))

    files = workspace.files(_LARGEST_CLOSED_FILE)
    found = ((file, entry) for file in files for entry in _entries(file, is_wanted))
    for file, entry in found:
        (close if part in entry.name.lower() else loose).append((file, entry))
        if len(close) == _MOST_IN_WORKSPACE:
            break
    return [*close, *loose][:_MOST_IN_WORKSPACE]
