"""Hover: what a name or a statement is, its comment, and what the current verdict says of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from pap_lsp.analysis import solving
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.style import Style, shortened
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import listed, print_formula, print_name, quoted
from pap_lsp.formats.pap.tokens import doc_comment
from pap_lsp.formats.statements import Case, Component, Statement
from pap_lsp.ide.cursor import Cursor, is_in_workbook
from pap_lsp.ide.navigation import atom_span
from pap_lsp.ide.roles import Usage, usage_of
from pap_lsp.ide.signatures import signature_of
from pap_lsp.ide.verdict import file_name
from pap_lsp.model.flow import atom_of
from pap_lsp.model.mentions import Mention
from pap_lsp.model.model import Model
from pap_lsp.model.uses import expansions_of
from pap_lsp.source.disk import Disk
from pap_lsp.source.escaping import code_block, printable
from pap_lsp.source.spans import Span
from pap_solver.formula import atoms_of

# A hover should fit on the screen without scrolling.
_MOST_OF_A_ROLE = 3
_LONGEST_TITLE = 300
_LONGEST_COMMENT = 2000
# Reading a longer statement again, for its span or its comment, would take longer than a hover may.
_MOST_ATOMS = 1000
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
    "every": "in every {} explanation",
    "some": "in some {} explanations, but not all",
    "none": "in no {} explanation",
}

# The exact product of thousands of probabilities takes longer than a hover may.
_weights: WeakKeyDictionary[Analysis, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class Card:
    """`paragraphs` are what the text alone says, and `remarks` what the verdict says of the rest.

    Where the name stands for many hypotheses, as an instance does, `covers` tells which of a model's.
    """

    span: Span
    title: str
    paragraphs: list[str]
    remarks: Sequence[str] = ()
    atom: str | None = None
    hypotheses: Sequence[Statement] = ()
    covers: Callable[[Model, Statement], bool] | None = None

    def text(self, style: Style) -> str:
        title = shortened(self.title, _LONGEST_TITLE)
        heading = code_block(title) if style.uri_of else printable(title)
        rule = ["---"] if self.remarks and style.uri_of else []
        return "\n\n".join([heading, *self.paragraphs, *rule, *self.remarks])


def hover_at(cursor: Cursor, analysis: Analysis | None, style: Style) -> Card | None:
    """With no verdict, the model is being solved."""
    card = card_at(cursor, style)
    if card is None or (card.atom is None and not (card.hypotheses or card.covers)):
        return card
    return replace(card, remarks=_verdict_on(card, cursor.model, analysis, style))


def card_at(cursor: Cursor, style: Style) -> Card | None:
    mention, here, writer = cursor.mention(), _statement_near(cursor), _Writer(cursor.model, style)
    if mention is None:
        if here is None or _is_huge(here) or not here.span.touches(cursor.line, cursor.column):
            return None
        # A rule without a comment would only be repeated.
        return _of_statement(cursor, here, here.span, writer) if here.kind != "rule" or here.doc else None
    match mention.symbol.space:
        case "atom":
            return _of_atom(cursor, mention, here, writer)
        case "label":
            return _of_label(cursor, mention, here, writer)
        case "instance":
            return _of_instance(cursor, mention, writer)
    return _of_block(cursor, mention, writer)


def _statement_near(cursor: Cursor) -> Statement | None:
    """In `.pap`, that of the cursor's own lines, since `statement_at` would read its neighbours again too."""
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
    return _asking(card, cursor, None, [statement] if statement.kind == "hypothesis" else [])


def _of_label(cursor: Cursor, mention: Mention, here: Statement | None, writer: "_Writer") -> Card:
    statement = next(cursor.scopes.labelled(mention.reading, cursor.block), None) if mention.listed else here
    if statement is None:
        return Card(mention.span, print_name(mention.whole.name), ["The label of a statement with an error."])
    if mention.listed and mention.part:
        expansions = expansions_of(cursor.model.whole or cursor.model)
        for each in cursor.scopes.instances(mention.reading[0], cursor.block):
            expansion = expansions.get((each.path, each.line))
            if expansion and mention.whole.name in (labels := list(expansion.labels("hypothesis"))):
                statement = expansion.statement("hypothesis", labels.index(mention.whole.name))
    return _of_statement(cursor, statement, mention.span, writer)


def _of_atom(cursor: Cursor, mention: Mention, here: Statement | None, writer: "_Writer") -> Card:
    atom = written = mention.whole.name
    usage = usage_of(cursor.model, cursor.scopes, atom, cursor.block)
    body = cursor.scopes.block_of(mention.symbol, None)
    if body and mention.part and not (usage.hypotheses or usage.deriving):
        # No copy is at hand inside a component, or while one has an error, but the body says as much.
        local = usage_of(cursor.model, cursor.scopes, mention.symbol.name, body)
        if local.hypotheses or local.deriving:
            written, usage = mention.symbol.name, local
    card = Card(mention.span, print_name(atom), list(writer.usage(written, usage, here)))
    return _asking(card, cursor, atom, usage.hypotheses[:_MOST_OF_A_ROLE])


def _asking(card: Card, cursor: Cursor, atom: str | None, hypotheses: Sequence[Statement]) -> Card:
    """In a component, the verdict is about the copies."""
    if not isinstance(cursor.block, Component):
        return replace(card, atom=atom, hypotheses=hypotheses)
    originals = {(each.line, each.formula) for each in hypotheses if not each.is_default_mode}

    def is_copy(_: Model, chosen: Statement) -> bool:
        body = chosen.body
        return bool(
            body and (body.line, body.formula) in originals and _is_same_file(body.path, cursor.file.path)
        )

    return replace(card, covers=is_copy if originals else None)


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
        """A copy counts even if it assumes an argument, whose name does not tell."""
        made_by = expansions_of(model)[chosen.path, chosen.line].copy if chosen.body else None
        return (made_by.origins["hypothesis"][chosen.index].prefix if made_by else chosen.name).startswith(
            f"{name}."
        )

    covers = None if isinstance(cursor.block, Component) else is_inside
    return Card(mention.span, print_name(name), paragraphs or [writer.strong("Instance")], covers=covers)


def _of_block(cursor: Cursor, mention: Mention, writer: "_Writer") -> Card | None:
    """A case's name, a component's, or a parameter's."""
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
    return Card(mention.span, title, paragraphs, covers=(lambda *_: True) if space == "case" else None)


@dataclass(frozen=True)
class _Writer:
    """Paragraphs about a model's statements."""

    model: Model
    style: Style

    def usage(self, atom: str, usage: Usage, here: Statement | None) -> Iterator[str]:
        shown: set[tuple[str, int]] = set()
        for statements, noun in (
            (usage.hypotheses, "hypotheses that use it"),
            (usage.manifestations, "manifestations that use it"),
            (usage.observations, "observations that use it"),
            (usage.deriving, "rules that derive it"),
        ):
            for statement in statements[:_MOST_OF_A_ROLE]:
                yield from self.entry(self._role(atom, statement), statement, atom)
                shown.add((statement.path, statement.line))
            if len(statements) > _MOST_OF_A_ROLE:
                yield (
                    f"There are {len(statements):,} {noun}." if usage.complete else f"There are more {noun}."
                )
        if not shown:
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
        if span and is_in_workbook(file, span):
            yield f"{role} · {self.style.words(file.location(span).with_file)}"
            row = " | ".join(filter(None, file.lines[span.line].split("\t")))
            yield from self.quotation(shortened(row, _LONGEST_TITLE))
        else:
            yield f"{role} · {self.style.place(file.path, original.line + 1)}"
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
        return f"**{text}**" if self.style.uri_of else text

    def _role(self, atom: str, statement: Statement) -> str:
        noun, written = _noun(statement), self.style.code(_written(statement))
        if self.model.documents[statement.path].cells:
            if statement.kind == "rule":
                return f"{self.strong('Symptom')} of {self.style.code(print_name(statement.atoms[0].name))}"
            noun = "fault"
        if statement.formula == atom and statement.label is None:
            return self.strong("Fact" if noun == "rule" else noun.capitalize()) + _weight(statement)
        if noun == "rule":
            return f"{self.strong('Derived')} by {written}"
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
    if statement.keyword == "modes":
        return (
            "set of modes"
            if statement.kind == "rule"
            else "default mode"
            if statement.is_default_mode
            else "mode"
        )
    return "observation" if statement.keyword == "observed" else statement.kind


def _written(statement: Statement) -> str:
    formula = print_formula(statement.formula)
    return formula if statement.label is None else f"{print_name(statement.label)}: {formula}"


def _weight(statement: Statement) -> str:
    return f", {statement.weight}" if statement.weight else ""


def _verdict_on(card: Card, model: Model, analysis: Analysis | None, style: Style) -> list[str]:
    """The atom's value and the hypotheses' standing, or why neither is known."""
    if not model.valid:
        return [_WITHOUT_EXPLANATION["invalid"]]
    if analysis is None:
        return ["No verdict yet: the model is being solved."]
    said, solved = list(_remarks(card, analysis, _Writer(model, style))), analysis.model
    subject = [f"the case {quoted(solved.case.name)}"] if solved.case else []
    subject += [] if solved.root.path == model.root.path else [file_name(solved.root.path)]
    return [f"For {style.words(' of '.join(subject))}:", *said] if said and subject else said


def _remarks(card: Card, analysis: Analysis, writer: _Writer) -> Iterator[str]:
    style, standings = writer.style, solving.standings.known(analysis)
    values = solving.atom_values.known(analysis, analysis.explanation)
    if analysis.status != "optimal" or analysis.explanation is None:
        yield _WITHOUT_EXPLANATION.get(analysis.status) or _UNDECIDED[analysis.stopped]
        return
    solved, chosen, scale = analysis.model, analysis.explanation.hypotheses, analysis.scale
    value = None if card.atom is None else (values or {}).get(card.atom)
    word = writer.strong("open" if value is None else str(value).lower())
    if not solved.manifestations:
        yield from () if value is None else [f"The rules alone make it {word}."]
        return
    if analysis not in _weights:
        _weights[analysis] = scale.of(chosen)
    shown = f"explanation on show ({_weights[analysis]})"
    if card.covers:
        leading = map(solved.hypotheses.__getitem__, scale.leading(chosen))
        names = [each.reference for each in leading if card.covers(solved, each)]
        yield f"The {shown} assumes {style.names(names) or 'no fault here'}."
    elif card.atom is not None and values is None:
        yield f"Its value under the {shown} is not known."
    elif card.atom is not None:
        yield f"The {shown} {'leaves' if value is None else 'makes'} it {word}."
    for hypothesis in card.hypotheses:
        if (
            position := _position_in(solved, writer.model.documents[hypothesis.path], hypothesis)
        ) is not None:
            choice = writer.strong("chosen" if position in chosen else "not chosen")
            rest = f". It is {_STANDINGS[standings[position]].format(scale.best)}" if standings else ""
            yield f"The hypothesis {style.code(hypothesis.reference)} is {choice}{rest}."


def _is_same_file(path: str, other: str) -> bool:
    return path == other or Disk().identity(path) == Disk().identity(other)


def _position_in(solved: Model, source: Document, hypothesis: Statement) -> int | None:
    """The hypothesis's position in the solved model, which may have reached its file by another path."""
    for file in solved.documents.values():
        if file is source or (file.text == source.text and _is_same_file(file.path, source.path)):
            position = solved.source_map.position_of(replace(hypothesis, path=file.path))
            size = len(solved.hypotheses)
            if (
                position is not None
                and position < size
                and solved.hypotheses[position].formula == hypothesis.formula
            ):
                return position
    return None
