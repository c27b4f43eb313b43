"""Hover: what a name or a statement is, its comment, and what the current verdict says of it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pap_lsp.analysis.style import Style, shortened
from pap_lsp.formats.notation import print_cost, print_formula, print_name
from pap_lsp.formats.statements import Statement
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.roles import Usage, usage_of
from pap_lsp.ide.verdict import Verdict, file_name
from pap_lsp.model.flow import atom_of
from pap_lsp.model.model import Model
from pap_lsp.model.names import labelled
from pap_lsp.model.uses import block_at, statements_in
from pap_lsp.source.escaping import code_block, printable
from pap_lsp.source.spans import Span
from pap_solver.formula import atoms_of

_MOST_OF_A_ROLE = 3
_MOST_ATOMS = 1000
_LONGEST_TITLE = 300
_LONGEST_COMMENT = 2000
_UNDECIDED = {
    None: "No verdict: the solve ran out of time.",
    "deferred": "No verdict: this version has not been solved.",
    "cancelled": "No verdict: the solve was cancelled.",
    "error": "No verdict: the solve failed.",
}
_WITHOUT_EXPLANATION = {
    "invalid": "No verdict: the model has errors.",
    "no-solution": "The model has no explanation.",
    "inconsistent": "The rules contradict each other.",
}
_STANDINGS = {
    "every": "in every cheapest explanation",
    "some": "in some cheapest explanations, but not all",
    "none": "in no cheapest explanation",
}


@dataclass(frozen=True)
class Card:
    """What the text alone says, and the atom and hypotheses to ask the verdict about.

    Making a card takes reading, and filling in a verdict does not, so the verdict can be the very latest.
    """

    span: Span
    title: str
    paragraphs: list[str]
    atom: str | None = None
    hypotheses: Sequence[Statement] = ()

    def text(self, style: Style) -> str:
        title = shortened(self.title, _LONGEST_TITLE)
        return "\n\n".join([code_block(title) if style.uri_of else printable(title), *self.paragraphs])


def card_at(cursor: Cursor, style: Style) -> Card | None:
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
        return Card(mention.span, print_name(name), ["The label of a statement with an error."])
    usage = usage_of(cursor.model, name)
    paragraphs = list(_of_atom(name, usage, here, style))
    return Card(mention.span, print_name(name), paragraphs, name, usage.hypotheses[:_MOST_OF_A_ROLE])


def _statement_near(cursor: Cursor) -> Statement | None:
    """In `.pap`, that of the cursor's block, since `statement_at` would read its neighbours again too."""
    file = cursor.file
    if file.traits.is_native:
        return next(statements_in(file, block_at(file, cursor.line)), None)
    return file.statement_at(cursor.line, cursor.column)


def _is_huge(statement: Statement) -> bool:
    """Whether reading it again, for its span or its comment, would take longer than a hover may."""
    return len(atoms_of(statement.formula)) > _MOST_ATOMS


def _doc(statement: Statement) -> str:
    return "" if _is_huge(statement) else shortened(statement.doc, _LONGEST_COMMENT)


def _of_statement(statement: Statement, span: Span, style: Style) -> Card:
    role = _strong(statement.kind.capitalize(), style) + _cost(statement)
    hypotheses = [statement] if statement.kind == "hypothesis" else []
    return Card(span, _written(statement), list(_entry(role, statement, style)), None, hypotheses)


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
        return _strong("Fact" if kind == "rule" else kind.capitalize(), style) + _cost(statement)
    written = style.code(_written(statement))
    if kind == "rule":
        return f"{_strong('Derived', style)} by {written}"
    if atom_of(statement.formula) == atom:
        return f"{_strong(kind.capitalize(), style)} {written}{_cost(statement)}"
    return f"In the {_strong(kind, style)} {written}{_cost(statement)}"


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


def with_verdict(card: Card, model: Model, verdict: Verdict | None, style: Style) -> Card:
    """Adds the atom's value and the hypotheses' standing, or why neither is known. None means solving."""
    if card.atom is None and not card.hypotheses:
        return card
    if not model.valid:
        said = [_WITHOUT_EXPLANATION["invalid"]]
    elif verdict is None:
        said = ["No verdict yet: the model is being solved."]
    elif said := list(_findings(card, model, verdict, style)):
        path = verdict.analysis.model.root.path
        said[:0] = [] if path == model.root.path else [f"For {style.words(file_name(path))}:"]
    return replace(card, paragraphs=card.paragraphs + (["---", *said] if said and style.uri_of else said))


def _findings(card: Card, model: Model, verdict: Verdict, style: Style) -> Iterator[str]:
    analysis = verdict.analysis
    if analysis.status != "optimal" or analysis.explanation is None:
        yield _WITHOUT_EXPLANATION.get(analysis.status) or _UNDECIDED[verdict.reason]
        return
    solved, explanation = analysis.model, analysis.explanation
    value = None if card.atom is None else (verdict.values or {}).get(card.atom)
    word = _strong("open" if value is None else str(value).lower(), style)
    if not solved.manifestations:
        yield from () if value is None else [f"The rules alone make it {word}."]
        return
    shown = f"explanation on show (cost {print_cost(explanation.cost)})"
    if card.atom is not None and verdict.values is None:
        yield f"Its value under the {shown} is not known."
    elif card.atom is not None:
        yield f"The {shown} {'leaves' if value is None else 'makes'} it {word}."
    for hypothesis in card.hypotheses:
        if (position := _position_in(solved, model, hypothesis)) is not None:
            choice = _strong("chosen" if position in explanation.hypotheses else "not chosen", style)
            rest = f". It is {_STANDINGS[verdict.standings[position]]}" if verdict.standings else ""
            yield f"The hypothesis {style.code(hypothesis.reference)} is {choice}{rest}."


def _strong(text: str, style: Style) -> str:
    return f"**{text}**" if style.uri_of else text


def _position_in(solved: Model, model: Model, hypothesis: Statement) -> int | None:
    """The hypothesis's position in the solved model, which may have reached its file by another path."""
    if solved is model:
        return model.position_of(hypothesis)
    source = model.documents[hypothesis.path]
    for file in solved.documents.values():
        if file.text == source.text and os.path.realpath(file.path) == os.path.realpath(source.path):
            return solved.position_of(file.hypotheses[hypothesis.index])
    return None
