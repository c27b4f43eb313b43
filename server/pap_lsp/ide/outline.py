"""Document and workspace symbols: blocks, instances, and every statement but a rule with no label."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from operator import attrgetter

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize, print_name, quote
from pap_lsp.formats.pap.tokens import span_of
from pap_lsp.formats.statements import ALL_KINDS, Case, Component, Instance, Statement, placed
from pap_lsp.ide.matching import loosely
from pap_lsp.ide.signatures import signature_of
from pap_lsp.ide.workspace import Project
from pap_lsp.source.spans import Span
from pap_solver.fault_model import Observation

# An editor asks for the outline after every edit, and lays all of it out.
_MOST_IN_DOCUMENT = 500
_MOST_IN_WORKSPACE = 200
# A search reads every closed file again at each key. This size takes about a tenth of a second.
_LARGEST_CLOSED_FILE = 2**20


@dataclass(frozen=True)
class OutlineItem:
    """`name` is as it is written, with any quotes that it needs."""

    keyword: str
    name: str
    detail: str
    span: Span
    name_span: Span
    children: Sequence["OutlineItem"] = ()


def outline_of(file: Document) -> list[OutlineItem]:
    """The items in source order. The statements of a case or a component are its children."""
    includes = [
        OutlineItem("include", quote(each.target), "include", each.span, each.target_span)
        for each in file.includes
    ]
    entries = sorted([*includes, *islice(_entries(file, bool), _MOST_IN_DOCUMENT)], key=attrgetter("span"))
    blocks = {entry.span for entry in entries if entry.keyword in ("case", "component")}
    inside: dict[Span | None, list[OutlineItem]] = defaultdict(list)
    for entry in entries:
        block = file.block_at(entry.span.line)
        parent = block.span if block and block.span in blocks and entry.span not in blocks else None
        inside[parent].append(entry)
    return [replace(entry, children=inside.get(entry.span, ())) for entry in inside[None]]


def search(workspace: Project, query: str) -> list[tuple[Document, OutlineItem]]:
    """Names that hold the query come first, so that looser matches cannot crowd them out."""
    matches, part = loosely(query), normalize(query).lower()
    close: list[tuple[Document, OutlineItem]] = []
    loose: list[tuple[Document, OutlineItem]] = []

    def is_wanted(name: str) -> object:
        workspace.budget.check()
        return part in name.lower() or (len(loose) < _MOST_IN_WORKSPACE and matches(name))

    for file in workspace.files(_LARGEST_CLOSED_FILE):
        # An editor cannot open a workbook or a compressed file. One place in it is enough to tell.
        if not all(file.location(each.span).can_open for each in file.hypotheses[:1]):
            continue
        for entry in _entries(file, is_wanted):
            (close if part in entry.name.lower() else loose).append((file, entry))
            if len(close) == _MOST_IN_WORKSPACE:
                return close
    return [*close, *loose][:_MOST_IN_WORKSPACE]


def _entries(file: Document, is_wanted: Callable[[str], object]) -> Iterator[OutlineItem]:
    """The entries with a wanted name, the likeliest to be sought first. Only they are located."""
    instances = (
        _of_instance(placed(each, file.path, line))
        for each, line in file.items.instances.with_lines()
        if is_wanted(print_name(each.name))
    )
    blocks_and_broken = chain(_broken_entries(file), map(_of_block, file.blocks))
    others = (each for each in blocks_and_broken if is_wanted(each.name))
    valid = (_of_statement(each) for each in _named_statements(file) if is_wanted(each.reference))
    return chain(others, valid, instances)


def _named_statements(file: Document) -> Iterator[Statement]:
    yield from chain(file.manifestations, file.queries, file.hypotheses, file.checks, file.repairs)
    rules = file.items.rules
    observed = (line for rule, line in rules.with_lines() if type(rule) is Observation)
    for line in dict.fromkeys(chain(observed, file.items.labels.lines)):
        yield from (file.statement("rule", index) for index in rules.between(line, line + 1))


def _of_block(block: Case | Component) -> OutlineItem:
    name = print_name(block.name)
    if isinstance(block, Case):
        return OutlineItem("case", name, "case", block.span, block.name_span)
    parameters = signature_of(block).text.removeprefix(name)
    return OutlineItem("component", name, parameters, block.span, block.name_span)


def _of_instance(instance: Instance) -> OutlineItem:
    name, component = print_name(instance.name), print_name(instance.component)
    return OutlineItem("instance", name, component, instance.span, instance.name_span)


def _of_statement(statement: Statement) -> OutlineItem:
    details = [] if statement.label is None else [statement.written]
    detail = ", ".join(filter(None, [*details, statement.weight])) or statement.keyword
    return OutlineItem(statement.keyword, statement.reference, detail, statement.span, statement.name_span)


def _broken_entries(file: Document) -> Iterator[OutlineItem]:
    """These keep a statement in the outline while it is being retyped."""
    for line in file.broken_lines:
        tokens = list(file.code_tokens([line]))
        is_valid = any(file.statements(line, line)) or file.items.instances.on(line)
        if is_valid or not tokens or not tokens[0].is_symbol(*ALL_KINDS, "observed", "modes", "instance"):
            continue
        keyword = tokens[0].value
        wanted = ("label",) if keyword == "rule" else ("label", "name", "instance")
        for name in islice((token for token in tokens if token.kind in wanted), 1):
            yield OutlineItem(keyword, print_name(name.value), keyword, span_of(tokens), name.span)
