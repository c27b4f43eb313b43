"""Hover: what a name or a statement is, its comment, and what the current verdict says of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import Style, shortened
from pap_lsp.formats.notation import listed, print_name, quoted
from pap_lsp.formats.pap.tokens import doc_comment
from pap_lsp.formats.statements import Case, Component, Statement
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.navigation import atom_span
from pap_lsp.ide.remarks import Subject, is_same_file, remarks_on, strong
from pap_lsp.ide.roles import Usage, usage_of
from pap_lsp.ide.signatures import signature_of
from pap_lsp.model.flow import atom_of
from pap_lsp.model.mentions import Mention
from pap_lsp.model.model import Model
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
    remarks: Sequence[str] = ()
    subject: Subject | None = None

    def text(self, style: Style) -> str:
        title = shortened(self.title, _LONGEST_TITLE)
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
    mention, here, writer = cursor.mention(), _statement_near(cursor), _Writer(cursor.model, style)
    if mention is None:
        if here is None or _is_huge(here) or not here.span.touches(cursor.line, cursor.column):
            return None
        # For a certain rule with no comment, a hover would only repeat its text.
        adds_something = here.kind != "rule" or here.doc or here.weight
        return _of_statement(cursor, here, here.span, writer) if adds_something else None
    match mention.symbol.space:
        case "atom":
            return _of_atom(cursor, mention, here, writer)
        case "label":
            return _of_label(cursor, mention, here, writer)
        case "instance":
            return _of_instance(cursor, mention, writer)
    return _of_block(cursor, mention, writer)


def _statement_near(cursor: Cursor) -> Statement | None:
    """In `.pap` this reads only the cursor's chunk, where `statement_at` would read its neighbours too."""
    file = cursor.file
    if not file.traits.is_native:
        return file.statement_at(cursor.line, cursor.column)
    statements = file.statements_in(file.chunk_at(cursor.line))
    first = next(statements, None)
    modes = () if first is None or _is_huge(first) else statements
    return next((mode for mode in modes if mode.span.touches(cursor.line, cursor.column)), first)


def _of_statement(cursor: Cursor, statement: Statement, span: Span, writer: "_Writer") -> Card:
    role = writer.strong(_noun(statement).capitalize()) + _weight(statement)
    card = Card(span, _written(statement), list(writer.entry(role, statement)))
    return _asking(card, cursor, None, [statement] if _has_verdict(statement) else [])


def _of_label(cursor: Cursor, mention: Mention, here: Statement | None, writer: "_Writer") -> Card:
    statement = next(cursor.scopes.labelled(mention.reading, cursor.block), None) if mention.listed else here
    if statement is None:
        return Card(mention.span, print_name(mention.whole.name), ["The label of a statement with an error."])
    if mention.listed and mention.part:
        kind = statement.kind
        expansions = (cursor.model.whole or cursor.model).expansions
        for each in cursor.scopes.instances(mention.reading[0], cursor.block):
            expansion = expansions.get((each.path, each.line))
            if expansion and mention.whole.name in (labels := list(expansion.labels(kind))):
                statement = expansion.statement(kind, labels.index(mention.whole.name))
    return _of_statement(cursor, statement, mention.span, writer)


def _of_atom(cursor: Cursor, mention: Mention, here: Statement | None, writer: "_Writer") -> Card:
    atom = written = mention.whole.name
    usage = usage_of(cursor.model, cursor.scopes, atom, cursor.block)
    body = cursor.scopes.block_of(mention.symbol, None)
    if body and mention.part and not (usage.hypotheses or usage.deriving):
        # Inside a component, or while it has an error, there is no copy. Its own statements serve instead.
        local = usage_of(cursor.model, cursor.scopes, mention.symbol.name, body)
        if local.hypotheses or local.deriving:
            written, usage = mention.symbol.name, local
    card = Card(mention.span, print_name(atom), list(writer.usage(written, usage, here)))
    own = [each for each in usage.questions if each.kind == "query" and each.formula == atom]
    if here and here.kind != "hypothesis" and _has_verdict(here) and not cursor.file.cells:
        own = [here]
    return _asking(card, cursor, atom, [*usage.hypotheses[:_MOST_OF_A_ROLE], *own[:1]])


def _has_verdict(statement: Statement) -> bool:
    is_uncertain = statement.probability is not None or statement.confidence is not None
    return is_uncertain or statement.kind in ("hypothesis", "query", "repair")


def _asking(card: Card, cursor: Cursor, atom: str | None, statements: Sequence[Statement]) -> Card:
    """The card, with the subject to ask the verdict about. In a component, that is the copies."""
    if not isinstance(cursor.block, Component):
        return replace(card, subject=Subject(atom, statements)) if atom is not None or statements else card
    originals = {
        (each.line, each.formula) for each in statements if each.hypothesis and not each.is_default_mode
    }

    def is_copy(_: Model, chosen: Statement) -> bool:
        body = chosen.body
        return bool(
            body and (body.line, body.formula) in originals and is_same_file(body.path, cursor.file.path)
        )

    return replace(card, subject=Subject(covers=is_copy)) if originals else card


def _of_instance(cursor: Cursor, mention: Mention, writer: "_Writer") -> Card:
    name = ".".join(each.name for each in mention.reading[: mention.part + 1])
    paragraphs: list[str] = []
    for declared in cursor.scopes.instances(mention.symbol, cursor.block)[:_MOST_OF_A_ROLE]:
        component = cursor.scopes.components.get(declared.component or "")
        kind = f" of {writer.style.code(signature_of(component).text)}" if component else ""
        paragraphs.append(
            f"{writer.strong('Instance')}{kind} · {writer.style.place(declared.path, declared.line + 1)}"
        )
        own = doc_comment(cursor.model.documents[declared.path].lines, declared.line, declared.line)
        paragraphs += writer.quotation(own or (component.doc if component else ""))

    def is_inside(model: Model, chosen: Statement) -> bool:
        """A copy is judged by its origin, since one that assumes an argument has no prefix in its name."""
        if not chosen.body:
            return chosen.name.startswith(f"{name}.")
        call = model.expansions[chosen.path, chosen.line].copy.call
        return call.prefix_of(call.template.origins["hypothesis"][chosen.index]).startswith(f"{name}.")

    subject = None if isinstance(cursor.block, Component) else Subject(covers=is_inside)
    return Card(mention.span, print_name(name), paragraphs or [writer.strong("Instance")], subject=subject)


def _of_block(cursor: Cursor, mention: Mention, writer: "_Writer") -> Card | None:
    """The card for the name of a case, a component or a parameter."""
    space, name, owner = mention.symbol
    block = (
        cursor.block if space == "case" else cursor.scopes.components.get(name if owner is None else owner)
    )
    if block is None:
        return None
    role, title = writer.strong(space.capitalize()), print_name(name)
    if isinstance(block, Component):
        if space == "component":
            title = signature_of(block).text
        elif name in dict(block.parameters):
            role += f" of {writer.style.code(signature_of(block).text)}"
        else:
            return None
    paragraphs = [
        f"{role} · {writer.style.place(block.path, block.span.line + 1)}",
        *writer.quotation(block.doc),
    ]
    return Card(
        mention.span, title, paragraphs, subject=Subject(covers=lambda *_: True) if space == "case" else None
    )


@dataclass(frozen=True)
class _Writer:
    """Writes the paragraphs of a card."""

    model: Model
    style: Style

    def usage(self, atom: str, usage: Usage, here: Statement | None) -> Iterator[str]:
        shown: set[tuple[str, int]] = set()
        for statements, noun in (
            (usage.hypotheses, "hypotheses that use it"),
            (usage.manifestations, "manifestations that use it"),
            (usage.observations, "observations that use it"),
            (usage.deriving, "rules that derive it"),
            (usage.questions, "queries, checks and repairs that use it"),
        ):
            for statement in statements[:_MOST_OF_A_ROLE]:
                yield from self.entry(self._role(atom, statement), statement, atom)
                shown.add((statement.path, statement.line))
            if len(statements) > _MOST_OF_A_ROLE:
                yield (
                    f"There are {len(statements):,} {noun}." if usage.complete else f"There are more {noun}."
                )
        if not (usage.hypotheses or usage.manifestations or usage.observations or usage.deriving):
            yield self._without_role(usage)
        if here and (here.path, here.line) not in shown and (doc := _doc(here)):
            yield f"This {_noun(here)}:"
            yield from self.quotation(doc)

    def entry(self, role: str, statement: Statement, atom: str | None = None) -> Iterator[str]:
        """The role and its place, the row if that is in a workbook, and the comment."""
        original = statement.body or statement
        file = self.model.documents[original.path]
        if isinstance(case := self.model.documents[statement.path].block_at(statement.line), Case):
            role += f", in the case {self.style.words(quoted(case.name))}"
        span = atom_span(statement, atom) if file.cells and atom is not None else None
        location = file.location(span or Span(original.line, 0, original.line, 0))
        if location.can_open:
            yield f"{role} · {self.style.place(file.path, original.line + 1)}"
        else:
            yield f"{role} · {self.style.words(location.with_file)}"
            row = " | ".join(filter(None, file.lines[span.line].split("\t"))) if span else ""
            yield from self.quotation(shortened(row, _LONGEST_TITLE))
        yield from self.quotation(_doc(statement))

    def quotation(self, text: str) -> list[str]:
        """One paragraph with the text's line breaks, or none."""
        lines = [
            self.style.words(line) for line in shortened(text, _LONGEST_COMMENT).expandtabs(4).split("\n")
        ]
        marked = (
            "\n".join(f"> {line}  " for line in lines).rstrip() if self.style.uri_of else "\n".join(lines)
        )
        return [marked] if text else []

    def strong(self, text: str) -> str:
        return strong(text, self.style)

    def _role(self, atom: str, statement: Statement) -> str:
        noun, written = _noun(statement), self.style.code(_written(statement))
        if self.model.documents[statement.path].cells:
            if statement.kind == "rule":
                fault = self.style.code(print_name(statement.atoms[0].name))
                return f"{self.strong('Symptom')} of {fault}{_weight(statement)}"
            noun = "fault"
        if statement.formula == atom and statement.label is None:
            return self.strong("Fact" if noun == "rule" else noun.capitalize()) + _weight(statement)
        if statement.keyword == "rule":
            return f"{self.strong('Derived')} by {written}{_weight(statement)}"
        if atom_of(statement.formula) == atom:
            return f"{self.strong(noun.capitalize())} {written}{_weight(statement)}"
        return f"In the {self.strong(noun)} {written}{_weight(statement)}"

    def _without_role(self, usage: Usage) -> str:
        if not usage.complete:
            return "Its role does not show in its first uses, and there are too many to read."
        if usage.instances:
            return (
                f"An argument of {listed(usage.instances, lambda name: self.style.code(print_name(name)))}."
            )
        if not (rules := usage.other_rules):
            return "No valid statement uses it."
        place = self.style.place(rules[0].path, rules[0].line + 1)
        used = "one rule" if len(rules) == 1 else f"{len(rules)} rules"
        return f"Not a hypothesis, and no rule concludes it. Used in {used} · {place}"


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
