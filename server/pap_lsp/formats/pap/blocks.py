"""Cases and components: their first lines, the instances of components, and matching their braces."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pap_lsp.formats.item_table import Column, ItemTable
from pap_lsp.formats.notation import excerpt, normalize, print_name
from pap_lsp.formats.pap import near_misses
from pap_lsp.formats.pap.formulas import parse_formula
from pap_lsp.formats.pap.numbers import FORMS, must_end, read_argument
from pap_lsp.formats.pap.tokens import Token, doc_comment, is_blank_or_comment, occurrences, peek, span_of
from pap_lsp.formats.statements import (
    Argument,
    Case,
    Component,
    Expectation,
    Include,
    Instance,
    Occurrence,
    moved,
)
from pap_lsp.formats.weights import Weight
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic
from pap_lsp.source.spans import Fix, Related, Span, replacement, text_at
from pap_solver.budget import Budget
from pap_solver.fault_model import Observation

_USAGES = {
    "case": 'case "no flow" {',
    "component": "component valve(inflow) {",
    "instance": "instance main = valve(tank_full)",
}


class Opening(NamedTuple):
    """The first line of a block. A broken one still opens it, so that its `}` is no second error."""

    keyword: str
    span: Span
    brace: Span
    name: Occurrence | None = None
    parameters: tuple[Occurrence, ...] = ()


class Closing(NamedTuple):
    span: Span


def parse_opening(tokens: Sequence[Token]) -> Iterator[Opening | Rejected]:
    keyword, last = tokens[0].value, tokens[-1]
    opening = Opening(keyword, span_of(tokens), last.span)
    try:
        opening = opening._replace(name=_name(tokens, 1))
        parameters, end = _parameters(tokens) if keyword == "component" else ((), 2)
        opening = opening._replace(parameters=parameters)
        _check_brace(tokens, end)
    except Rejected as rejection:
        yield rejection
    if last.text != "}":
        yield opening


def unquoted_phrase(tokens: Sequence[Token], lines: Sequence[str]) -> Occurrence | None:
    """What stands between `case` and its `{`, if that is not one name: a date, say, or several words."""
    words = tokens[1:-1]
    if tokens[-1].text != "{" or not words or (len(words) == 1 and words[0].kind == "name"):
        return None
    text = text_at(lines, span := span_of(words))
    is_plain = text.isprintable() and not set(text) & set('"“”„«»‘’{}') and text[0] != "'" and text[-1] != ":"
    return Occurrence(normalize(text), span) if is_plain else None


def parse_instance(tokens: Sequence[Token], budget: Budget) -> Instance:
    name = _name(tokens, 1)
    _require(tokens, 2, "=")
    component = _name(tokens, 3)
    _require(tokens, 4, "(")
    arguments: list[Argument] = []
    position = 5
    while not _ends_list(tokens, position, 4):
        parameter = None
        if tokens[position].kind == "name" and peek(tokens, position + 1).text in (":", "="):
            parameter = _name(tokens, position)
            _require(tokens, position + 1, ":")
            position += 2
        elif arguments and arguments[-1].parameter:
            raise misuse("Arguments without a name come before those with one.", tokens[position].span)
        is_number = peek(tokens, position).kind == "number"
        value, end = read_argument(tokens, position) if is_number else parse_formula(tokens, position, budget)
        written = tokens[position:end]
        arguments.append(Argument(parameter, value, span_of(written), occurrences(written)))
        position = _past_comma(tokens, end)
    must_end(tokens, position + 1)
    return Instance(
        name.name, "", span_of(tokens), name.span, component.name, component.span, tuple(arguments)
    )


def _name(tokens: Sequence[Token], position: int) -> Occurrence:
    if (token := peek(tokens, position)).kind == "name":
        return Occurrence(token.value, token.span)
    if token.text.isalnum():
        fix = near_misses.quoting(token.span, token.text)
        raise Rejected(f"As a name, {excerpt(token.text)} needs double quotes.", token.span, fix)
    span = tokens[: position + 1][-1].span
    raise Rejected(f"A name is missing here, as in '{_USAGES[tokens[0].value]}'.", span)


def _require(tokens: Sequence[Token], position: int, mark: str) -> None:
    if (found := peek(tokens, position).text) == mark:
        return
    before, fix = tokens[position - 1], None
    if found in (":", "="):
        fix = replacement(f"Change to '{mark}'", tokens[position].span, mark) if mark != "(" else None
    elif mark == "(" and found in ("", "{"):
        fix = replacement("Add '()'", before.span.end, "()")
    elif mark == "=" and peek(tokens, position + 1).text == "(":
        fix = replacement("Add '='", before.span.end, " =")
    message = f"'{mark}' must follow {excerpt(before.text)}, as in '{_USAGES[tokens[0].value]}'."
    raise Rejected(message, before.span, fix)


def _ends_list(tokens: Sequence[Token], position: int, opener: int) -> bool:
    if peek(tokens, position).text in ("", "{"):
        raise Rejected("This '(' is never closed.", tokens[opener].span)
    return tokens[position].is_symbol(")")


def _past_comma(tokens: Sequence[Token], position: int) -> int:
    if (token := peek(tokens, position)).text not in (",", ")", "{", ""):
        raise near_misses.unexpected(token, f"A comma is missing before {excerpt(token.text)}.")
    return position + (token.text == ",")


def _parameters(tokens: Sequence[Token]) -> tuple[tuple[Occurrence, ...], int]:
    _require(tokens, 2, "(")
    parameters: dict[str, Occurrence] = {}
    position = 3
    while not _ends_list(tokens, position, 2):
        parameter = _name(tokens, position)
        if parameters.setdefault(parameter.name, parameter) is not parameter:
            raise misuse(f"There is already a parameter {excerpt(parameter.name)}.", parameter.span)
        position = _past_comma(tokens, position + 1)
    return tuple(parameters.values()), position + 1


def _check_brace(tokens: Sequence[Token], position: int) -> None:
    before, message = tokens[position - 1], f"A {tokens[0].value}'s first line ends with '{{'"
    fix: Fix | None
    if position == len(tokens) or (position == len(tokens) - 1 and tokens[position].text == ":"):
        fix = replacement("Add '{'", before.span.end.to(tokens[-1].span), " {")
        raise Rejected(f"{message}.", before.span, fix)
    brace = tokens[position]
    if brace.text != "{":
        raise Rejected(f"{message}, and a name with spaces needs double quotes.", brace.span)
    if brace.line > before.line:
        fix = replacement("Move '{' up", before.span.end.to(brace.span), " {")
        raise Rejected(f"{message}.", brace.span, fix if position == len(tokens) - 1 else None)
    if position + 1 < len(tokens):
        message += ", and each statement in it needs a line of its own."
        raise Rejected(message, tokens[position + 1].span)


def with_blocks(lines: Sequence[str], items: ItemTable) -> ItemTable:
    """Match the braces, and add the cases and components, with their errors, to the item table."""
    matcher = _Matcher(lines, items)
    for entry, line in items.others.with_lines():
        matcher.meet(entry, line)
    matcher.close_unclosed(len(lines))
    return items._replace(blocks=matcher.blocks).with_diagnostics(matcher.diagnostics)


class _Matcher:
    """Pairs each `{` with its `}`. Blocks do not nest, so an unclosed one ends where the next starts."""

    def __init__(self, lines: Sequence[str], items: ItemTable) -> None:
        self.lines, self.items = lines, items
        self.blocks: Column[Case | Component] = Column()
        self.diagnostics: list[SourceDiagnostic] = []
        self._open: tuple[Opening, int] | None = None
        # For each missing `}`, this has its error's position and the first line of the next block.
        self._unclosed: list[tuple[int, int]] = []
        self._cases: dict[str, Span] = {}

    def meet(self, entry: object, line: int) -> None:
        keyword = self._open[0].keyword if self._open else ""
        if isinstance(entry, Opening):
            self.close_unclosed(line)
            self._open = entry, line
        elif isinstance(entry, Closing):
            self._meet_closing(entry.span.moved(line))
        elif isinstance(entry, Weight):
            self._check_parameter(entry, entry.span.moved(line))
        elif isinstance(entry, Include) and keyword == "case":
            self._report("An include goes outside every case.", entry.span.moved(line))
        elif isinstance(entry, Include | Expectation) and keyword == "component":
            self._refuse_in_component(line)

    def close_unclosed(self, stop: int) -> None:
        if self._open is None:
            return
        opening, start = self._open
        written = [line for line in range(start, stop) if not is_blank_or_comment(self.lines[line])]
        last = max((line for line in written if self.lines[line][:1].isspace()), default=written[-1])
        end = Span(last, len(self.lines[last]), last, len(self.lines[last]))
        if opening.name and not self.items.diagnostics.between(start, start + 1):
            self._unclosed.append((len(self.diagnostics), stop))
            message = f"This {opening.keyword} has no '}}' to end it."
            self._report(message, opening.brace.moved(start), replacement("Add '}'", end, "\n}"))
        self._close(end)

    def _meet_closing(self, brace: Span) -> None:
        if self._open:
            self._close(brace)
        elif self._unclosed:
            position, inner = self._unclosed.pop()
            message = "A case or component cannot stand inside another."
            self.diagnostics[position] = SourceDiagnostic("syntax", message, self._line(inner))
        # If a misspelt `case` or `component` line has an error already, its `}` needs no second one.
        elif not any(self.lines[line].rstrip().endswith("{") for line in self.items.diagnostics.lines):
            self._report("This '}' ends no case or component.", brace, replacement("Remove '}'", brace, ""))

    def _close(self, end: Span) -> None:
        assert self._open
        (opening, start), self._open = self._open, None
        name, name_span = opening.name or ("", opening.span)
        span, name_span = opening.span.moved(start).to(end), name_span.moved(start)
        doc = doc_comment(self.lines, start, start)
        if opening.keyword == "case":
            self.blocks.add(Case(name, "", span, name_span, doc), start)
            if opening.name and (first := self._cases.setdefault(name, name_span)) != name_span:
                message = f"There is already a case named {excerpt(name)}, on line {first.line + 1}."
                related = (Related("", first, "It is first used here."),)
                self.diagnostics.append(
                    SourceDiagnostic("duplicate-label", message, name_span, related=related)
                )
            return
        self.blocks.add(Component(name, "", span, name_span, doc, moved(opening.parameters, start)), start)
        for _, line in self.items.manifestations.with_lines(start, end.line + 1):
            self._refuse_in_component(line)
        for rule, line in self.items.rules.with_lines(start, end.line + 1):
            if isinstance(rule, Observation):
                self._refuse_in_component(line)

    def _refuse_in_component(self, line: int) -> None:
        message = (
            "A component holds only rules, hypotheses, modes, instances, queries, checks and repairs. "
            "Move this statement out."
        )
        self.diagnostics.append(SourceDiagnostic("component", message, self._line(line)))

    def _check_parameter(self, weight: Weight, span: Span) -> None:
        if not self._open or self._open[0].keyword != "component":
            self._report(FORMS[weight.word], span)
        elif (name := str(weight.parameter)) not in (names := list(dict(self._open[0].parameters))):
            message = f"{excerpt(name)} is neither a number nor a parameter of this component."
            self.diagnostics.append(unknown_name(message, name, names, span).diagnostic)

    def _report(self, message: str, span: Span, fix: Fix | None = None) -> None:
        self.diagnostics.append(Rejected(message, span, fix).diagnostic)

    def _line(self, number: int) -> Span:
        text = self.lines[number]
        return Span(number, len(text) - len(text.lstrip()), number, len(text.rstrip()))


def unknown_name(message: str, name: str, known: Sequence[str], span: Span) -> Rejected:
    """A `component` error, with a fix if a known name is near this one."""
    if meant := near_misses.closest(name, known):
        fix = replacement(f"Change to {excerpt(meant)}", span, print_name(meant))
        return misuse(f"{message} Did you mean {excerpt(meant)}?", span, fix)
    return misuse(message, span)


def misuse(message: str, span: Span, fix: Fix | None = None) -> Rejected:
    """An error in a component, or in an instance of one."""
    return Rejected(message, span, fix, "component")
