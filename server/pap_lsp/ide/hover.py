"""Hover: what a name or a statement is, its comment, and what the current verdict says of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import Style, clipped
from pap_lsp.formats.notation import listed, print_name, quoted
from pap_lsp.formats.pap.tokens import doc_comment
from pap_lsp.formats.statements import Case, Component, Statement
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.navigation import atom_span
from pap_lsp.ide.remarks import Subject, is_same_file, remarks_on
from pap_lsp.ide.roles import Usage, usage_of
from pap_lsp.ide.signatures import signature_of
from pap_lsp.model.flow import atom_of
from pap_lsp.model.mentions import Mention
from pap_lsp.model.model import Model
from pap_lsp.model.names import Block
from pap_lsp.source.escaping import code_block, printable
from pap_lsp.source.spans import Span
from pap_solver.formula import atoms_of

# A hover should fit on the screen without scrolling.
_MOST_OF_A_ROLE = 3
_LONGEST_TITLE = 300
_LONGEST_COMMENT = 2000
# Reading a longer statement again, for its span or its comment, would take longer than a hover may.
_MOST_ATOMS = 1000


@dataclass(frozen=True)
class Card:
    """`paragraphs` are what the text alone says, and `remarks` what the verdict says of the `subject`."""

    span: Span
    title: str
    paragraphs: list[str]
    subject: Subject | None = None
    remarks: Sequence[str] = ()

    def text(self, style: Style) -> str:
        title = clipped(self.title, _LONGEST_TITLE)
        heading = code_block(title) if style.uri_of else printable(title)
        rule = ["---"] if self.remarks and style.uri_of else []
        return "\n\n".join([heading, *self.paragraphs, *rule, *self.remarks])


def hover_at(cursor: Cursor, analysis: Analysis | None, style: Style) -> Card | None:
    """`analysis` is None while the model is being solved."""
    card = card_at(cursor, style)
    if card is None or card.subject is None:
        return card
    return replace(card, remarks=remarks_on(card.subject, cursor.model, analysis, style))


def card_at(cursor: Cursor, style: Style) -> Card | None:
    mention, cards = cursor.mention(), _Cards(cursor, style)
    if mention is None:
        return cards.of_place()
    match mention.symbol.space:
        case "atom":
            return cards.of_atom(mention)
        case "label":
            return cards.of_label(mention)
        case "instance":
            return cards.of_instance(mention)
    return cards.of_block(mention)


class _Cards:
    """Writes the card for each kind of thing that can be under one cursor."""

    def __init__(self, cursor: Cursor, style: Style) -> None:
        self._cursor, self._model, self._scopes, self._style = cursor, cursor.model, cursor.scopes, style
        self._strong, self._code = style.strong, style.code
        self._here = _statement_near(cursor)

    def of_place(self) -> Card | None:
        here = self._here
        if here is None or _is_huge(here) or not here.span.touches(self._cursor.line, self._cursor.column):
            return None
        # For a certain rule with no comment, a hover would only repeat its text.
        return self._of_statement(here, here.span) if here.kind != "rule" or here.doc or here.weight else None

    def of_label(self, mention: Mention) -> Card:
        block = self._cursor.block
        statement = (
            next(self._scopes.labelled(mention.reading, block), None) if mention.listed else self._here
        )
        if statement is None:
            return Card(
                mention.span, print_name(mention.whole.name), ["The label of a statement with an error."]
            )
        kind = statement.kind
        for each in (
            self._scopes.instances(mention.reading[0], block) if mention.listed and mention.part else ()
        ):
            expansion = (self._model.whole or self._model).expansions.get((each.path, each.line))
            if expansion and mention.whole.name in (labels := list(expansion.labels(kind))):
                statement = expansion.statement(kind, labels.index(mention.whole.name))
        return self._of_statement(statement, mention.span)

    def of_atom(self, mention: Mention) -> Card:
        atom = written = mention.whole.name
        usage, here = usage_of(self._model, self._scopes, atom, self._cursor.block), self._here
        body = self._scopes.block_of(mention.symbol, None)
        if body and mention.part and not (usage.hypotheses or usage.deriving):
            # Inside a component, or while it has an error, there is no copy. Its own statements serve.
            local = usage_of(self._model, self._scopes, mention.symbol.name, body)
            if local.hypotheses or local.deriving:
                written, usage = mention.symbol.name, local
        own = [each for each in usage.questions if each.kind == "query" and each.formula == atom]
        if here and here.kind != "hypothesis" and _has_verdict(here) and not self._cursor.file.cells:
            own = [here]
        subject = self._subject(atom, [*usage.hypotheses[:_MOST_OF_A_ROLE], *own[:1]])
        return Card(mention.span, print_name(atom), list(self._usage(written, usage)), subject)

    def of_instance(self, mention: Mention) -> Card:
        name = ".".join(each.name for each in mention.reading[: mention.part + 1])
        role, paragraphs = self._strong("Instance"), list[str]()
        for called, path, line, _ in self._scopes.instances(mention.symbol, self._cursor.block)[
            :_MOST_OF_A_ROLE
        ]:
            component = self._scopes.components.get(called or "")
            kind = f" of {self._code(signature_of(component).text)}" if component else ""
            own = doc_comment(self._model.documents[path].lines, line, line)
            paragraphs.append(f"{role}{kind} · {self._style.place(path, line + 1)}")
            paragraphs += self._quotation(own or (component.doc if component else ""))

        def is_inside(model: Model, chosen: Statement) -> bool:
            """A copy's origin decides, since one that assumes an argument has no prefix in its name."""
            if not chosen.body:
                return chosen.name.startswith(f"{name}.")
            call = model.expansions[chosen.path, chosen.line].copy.call
            return call.prefix_of(call.template.origins["hypothesis"][chosen.index]).startswith(f"{name}.")

        subject = None if isinstance(self._cursor.block, Component) else Subject(covers=is_inside)
        return Card(mention.span, print_name(name), paragraphs or [role], subject)

    def of_block(self, mention: Mention) -> Card | None:
        """The card for the name of a case, a component or a parameter."""
        space, name, owner = mention.symbol
        role, title, subject = self._strong(space.capitalize()), print_name(name), None
        block: Block = self._scopes.components.get(name if owner is None else owner)
        if space == "case" and (block := self._cursor.block):
            subject = Subject(covers=lambda *_: True)
        elif isinstance(block, Component) and space == "component":
            title = signature_of(block).text
        elif isinstance(block, Component) and name in dict(block.parameters):
            role += f" of {self._code(signature_of(block).text)}"
        else:
            return None
        place = self._style.place(block.path, block.span.line + 1)
        return Card(mention.span, title, [f"{role} · {place}", *self._quotation(block.doc)], subject)

    def _of_statement(self, statement: Statement, span: Span) -> Card:
        role = self._strong(_noun(statement).capitalize()) + _weight(statement)
        subject = self._subject(None, [statement]) if _has_verdict(statement) else None
        return Card(span, _written(statement), list(self._entry(role, statement)), subject)

    def _subject(self, atom: str | None, statements: Sequence[Statement]) -> Subject | None:
        """What to ask the verdict about. In a component, that is the copies of the statements."""
        if not isinstance(self._cursor.block, Component):
            return Subject(atom, statements)
        faults = (each for each in statements if each.hypothesis and not each.is_default_mode)
        originals, path = {(each.line, each.formula) for each in faults}, self._cursor.file.path

        def is_copy(_: Model, chosen: Statement) -> bool:
            body = chosen.body
            return bool(body and (body.line, body.formula) in originals and is_same_file(body.path, path))

        return Subject(covers=is_copy) if originals else None

    def _usage(self, atom: str, usage: Usage) -> Iterator[str]:
        shown: set[tuple[str, int]] = set()
        for statements, noun in (
            (usage.hypotheses, "hypotheses that use it"),
            (usage.manifestations, "manifestations that use it"),
            (usage.observations, "observations that use it"),
            (usage.deriving, "rules that derive it"),
            (usage.questions, "queries, checks and repairs that use it"),
        ):
            for statement in statements[:_MOST_OF_A_ROLE]:
                yield from self._entry(self._role(atom, statement), statement, atom)
                shown.add((statement.path, statement.line))
            if len(statements) > _MOST_OF_A_ROLE:
                yield f"There are {f'{len(statements):,}' if usage.complete else 'more'} {noun}."
        if not (usage.hypotheses or usage.manifestations or usage.observations or usage.deriving):
            yield self._without_role(usage)
        if (here := self._here) and (here.path, here.line) not in shown and (doc := _doc(here)):
            yield f"This {_noun(here)}:"
            yield from self._quotation(doc)

    def _entry(self, role: str, statement: Statement, atom: str | None = None) -> Iterator[str]:
        """The role and its place, the row if that is in a workbook, and the comment."""
        file, line = self._model.documents[statement.original.path], statement.original.line
        if isinstance(case := self._model.documents[statement.path].block_at(statement.line), Case):
            role += f", in the case {self._style.words(quoted(case.name))}"
        span = atom_span(statement, atom) if file.cells and atom is not None else None
        location = file.location(span or Span(line, 0, line, 0))
        if location.can_open:
            yield f"{role} · {self._style.place(file.path, line + 1)}"
        else:
            yield f"{role} · {self._style.words(location.with_file)}"
            row = " | ".join(filter(None, file.lines[span.line].split("\t"))) if span else ""
            yield from self._quotation(clipped(row, _LONGEST_TITLE))
        yield from self._quotation(_doc(statement))

    def _quotation(self, text: str) -> list[str]:
        """One paragraph with the text's line breaks, or none."""
        lines = map(self._style.words, clipped(text, _LONGEST_COMMENT).expandtabs(4).split("\n"))
        if self._style.uri_of and text:
            return ["\n".join(f"> {line}  " for line in lines).rstrip()]
        return ["\n".join(lines)] if text else []

    def _role(self, atom: str, statement: Statement) -> str:
        noun, weight = _noun(statement), _weight(statement)
        if self._model.documents[statement.path].cells:
            if statement.kind == "rule":
                return (
                    f"{self._strong('Symptom')} of {self._code(print_name(statement.atoms[0].name))}{weight}"
                )
            noun = "fault"
        if statement.formula == atom and statement.label is None:
            return self._strong("Fact" if noun == "rule" else noun.capitalize()) + weight
        written = self._code(_written(statement)) + weight
        if statement.keyword == "rule":
            return f"{self._strong('Derived')} by {written}"
        if atom_of(statement.formula) == atom:
            return f"{self._strong(noun.capitalize())} {written}"
        return f"In the {self._strong(noun)} {written}"

    def _without_role(self, usage: Usage) -> str:
        if not usage.complete:
            return "Its role does not show in its first uses, and there are too many to read."
        if usage.instances:
            return f"An argument of {listed(usage.instances, lambda name: self._code(print_name(name)))}."
        if not (rules := usage.other_rules):
            return "No valid statement uses it."
        place = self._style.place(rules[0].path, rules[0].line + 1)
        used = "one rule" if len(rules) == 1 else f"{len(rules)} rules"
        return f"Not a hypothesis, and no rule concludes it. Used in {used} · {place}"


def _statement_near(cursor: Cursor) -> Statement | None:
    """In `.pap` this reads only the cursor's chunk, where `statement_at` would read its neighbours too."""
    file = cursor.file
    if not file.traits.is_native:
        return file.statement_at(cursor.line, cursor.column)
    statements = file.statements_in(file.chunk_at(cursor.line))
    first = next(statements, None)
    modes = () if first is None or _is_huge(first) else statements
    return next((mode for mode in modes if mode.span.touches(cursor.line, cursor.column)), first)


def _has_verdict(statement: Statement) -> bool:
    is_uncertain = statement.probability is not None or statement.confidence is not None
    return is_uncertain or statement.kind in ("hypothesis", "query", "repair")


def _is_huge(statement: Statement) -> bool:
    return len(atoms_of(statement.formula)) > _MOST_ATOMS


def _doc(statement: Statement) -> str:
    return "" if _is_huge(statement) else statement.doc


def _noun(statement: Statement) -> str:
    if statement.keyword == "modes" and statement.kind == "rule":
        return "set of modes"
    if statement.keyword == "modes":
        return "default mode" if statement.is_default_mode else "mode"
    if statement.kind == "rule" and statement.probability is not None:
        return "uncertain rule"
    return "observation" if statement.keyword == "observed" else statement.kind


def _written(statement: Statement) -> str:
    return statement.written if statement.label is None else f"{statement.reference}: {statement.written}"


def _weight(statement: Statement) -> str:
    return f", {statement.weight}" if statement.weight else ""
