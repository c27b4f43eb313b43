"""Hover: what a name or a statement is, its comment, and what the current verdict says of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from lsprotocol import types

from pap_lsp.analysis.style import Style, shortened
from pap_lsp.formats.notation import print_cost, print_formula, print_name
from pap_lsp.formats.statements import Statement
from pap_lsp.lsp.pauses import in_a_hurry
from pap_lsp.lsp.server import Server
from pap_lsp.lsp.text.background import in_thread
from pap_lsp.lsp.text.cursor import Cursor, cursor_of
from pap_lsp.lsp.text.roles import Usage, is_literal_of, usage_of
from pap_lsp.lsp.text.verdicts import strong, verdict_on
from pap_lsp.model.names import labelled
from pap_lsp.model.uses import block_at, statements_in
from pap_lsp.source.escaping import code_block, printable
from pap_lsp.source.spans import Span
from pap_solver.formula import atoms_of

_MOST_OF_A_ROLE = 3
_MOST_ATOMS = 1000
_LONGEST_TITLE = 300
_LONGEST_COMMENT = 2000


@dataclass(frozen=True)
class _Card:
    """What the text alone says, and the atom and hypotheses to ask the verdict about."""

    span: Span
    title: str
    paragraphs: list[str]
    atom: str | None
    hypotheses: list[Statement]


def register(server: Server) -> None:
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)


async def _hover(server: Server, params: types.HoverParams) -> types.Hover | None:
    cursor, kind = await cursor_of(server, params), _preferred_markup(server)
    style = Style(server.uri_of if kind == types.MarkupKind.Markdown else None)
    with in_a_hurry():
        card = await in_thread(lambda _: _card(cursor, style))
    if card is None:
        return None
    title = shortened(card.title, _LONGEST_TITLE)
    paragraphs = [code_block(title) if style.uri_of else printable(title), *card.paragraphs]
    if card.atom is not None or card.hypotheses:
        # Asked last, with no await after it, so that no edit can come between it and the reply.
        verdict = verdict_on(cursor, card.atom, card.hypotheses, style)
        paragraphs += ["---", *verdict] if verdict and style.uri_of else verdict
    content = types.MarkupContent(kind, "\n\n".join(paragraphs))
    return types.Hover(content, server.range(cursor.file, card.span))


def _preferred_markup(server: Server) -> types.MarkupKind:
    documents = server.client_capabilities.text_document
    formats = documents and documents.hover and documents.hover.content_format
    is_markdown = formats and formats[0] == types.MarkupKind.Markdown
    return types.MarkupKind.Markdown if is_markdown else types.MarkupKind.PlainText


def _card(cursor: Cursor, style: Style) -> _Card | None:
    mention, here = cursor.mention(), _statement_near(cursor)
    if mention is None:
        if here is None or _is_huge(here) or not here.span.touches(cursor.line, cursor.column):
            return None
        # A rule without a comment would only be repeated.
        return _of_statement(here, here.span, style) if here.kind != "rule" or here.doc else None
    space, name = mention.symbol
    if space == "label":
        statement = labelled(cursor.model.documents.values(), name) if mention.listed else here
        if statement:
            return _of_statement(statement, mention.span, style)
        return _Card(mention.span, print_name(name), ["The label of a statement with an error."], None, [])
    usage = usage_of(cursor.model, name)
    paragraphs = list(_of_atom(name, usage, here, style))
    return _Card(mention.span, print_name(name), paragraphs, name, usage.hypotheses[:_MOST_OF_A_ROLE])


def _statement_near(cursor: Cursor) -> Statement | None:
    """In `.pap`, that of the cursor's block, since `statement_at` would read its neighbours again too."""
    file = cursor.file
    if file.format == "pap":
        return next(statements_in(file, block_at(file, cursor.line)), None)
    return file.statement_at(cursor.line, cursor.column)


def _is_huge(statement: Statement) -> bool:
    """Whether reading it again, for its span or its comment, would take longer than a hover may."""
    return len(atoms_of(statement.formula)) > _MOST_ATOMS


def _doc(statement: Statement) -> str:
    return "" if _is_huge(statement) else shortened(statement.doc, _LONGEST_COMMENT)


def _of_statement(statement: Statement, span: Span, style: Style) -> _Card:
    role = strong(statement.kind.capitalize(), style) + _cost(statement)
    hypotheses = [statement] if statement.kind == "hypothesis" else []
    return _Card(span, _written(statement), list(_entry(role, statement, style)), None, hypotheses)


def _of_atom(atom: str, usage: Usage, here: Statement | None, style: Style) -> Iterator[str]:
    shown: list[Statement] = []
    for statements, noun in (
        (usage.hypotheses, "hypotheses that use it"),
        (usage.manifestations, "manifestations that use it"),
        (usage.deriving, "rules that derive it"),
    ):
        for statement in statements[:_MOST_OF_A_ROLE]:
            yield from _entry(_role(atom, statement, style), statement, style)
            shown.append(statement)
        if len(statements) > _MOST_OF_A_ROLE:
            yield f"There are {len(statements):,} {noun}." if usage.complete else f"There are more {noun}."
    if not shown:
        yield _without_role(usage, style)
    if here and here not in shown and (doc := _doc(here)):
        yield f"This {here.kind}:"
        yield _comment(doc, style)


def _role(atom: str, statement: Statement, style: Style) -> str:
    kind = statement.kind
    if statement.formula == atom and statement.label is None:
        return strong("Fact" if kind == "rule" else kind.capitalize(), style) + _cost(statement)
    written = style.code(_written(statement))
    if kind == "rule":
        return f"{strong('Derived', style)} by {written}"
    if is_literal_of(statement.formula, atom):
        return f"{strong(kind.capitalize(), style)} {written}{_cost(statement)}"
    return f"In the {strong(kind, style)} {written}{_cost(statement)}"


def _without_role(usage: Usage, style: Style) -> str:
    if not usage.complete:
        return "Its role does not show in its first uses, and there are too many to read."
    if not (rules := usage.other_rules):
        return "No valid statement uses it."
    place = style.place(rules[0].path, rules[0].line + 1)
    used = "one rule" if len(rules) == 1 else f"{len(rules)} rules"
    return f"Not a hypothesis, and no rule concludes it. Used in {used} · {place}"


def _entry(role: str, statement: Statement, style: Style) -> Iterator[str]:
    yield f"{role} · {style.place(statement.path, statement.line + 1)}"
    if doc := _doc(statement):
        yield _comment(doc, style)


def _comment(doc: str, style: Style) -> str:
    """The comment as a quotation, with its line breaks."""
    lines = [style.words(line) for line in doc.expandtabs(4).split("\n")]
    return "\n".join(f"> {line}  " for line in lines).rstrip() if style.uri_of else "\n".join(lines)


def _written(statement: Statement) -> str:
    formula = print_formula(statement.formula)
    return formula if statement.label is None else f"{print_name(statement.label)}: {formula}"


def _cost(statement: Statement) -> str:
    return "" if statement.cost is None else f", cost {print_cost(statement.cost)}"
