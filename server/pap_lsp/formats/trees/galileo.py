"""Static fault trees in the Galileo format, read as the Open-PSA elements that mean the same.

toplevel "Top";  "Top" or "a" "Vote";  "Vote" 2of3 "b" "c" "d";  "a" prob=0.1;  "b" lambda=1e-5;
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import takewhile
from typing import TypeAlias

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.trees.elements import NO_ATTRIBUTES, Element, SourceText, tidy
from pap_lsp.formats.trees.expressions import NUMBER
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected, SourceDiagnostic, past_limit
from pap_lsp.source.spans import FILE_START, Span
from pap_solver.budget import Budget

_Token: TypeAlias = re.Match[str]

_WORD = r"""(?:[^\s";=/#“”„\ufeff]|/(?![/*]))++"""
_TOKEN = re.compile(
    r'(?P<comment>(?://|#)[^\n]*+|/\*(?s:.*?)\*/)|"(?P<quoted>[^"\n]*+)"'
    rf"|(?P<word>{_WORD})(?:[^\S\n]*+=[^\S\n]*+(?P<value>(?:{_WORD})?))?"
    r"|(?P<end>;)|(?P<stray>/\*(?s:.*)|[^\s\ufeff])"
)
_VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_DYNAMIC = re.compile(r"pand.*|por.*|[chw]sp|spare|[fpr]dep|seq|mutex|[0-9]*insp[0-9.]*")
_GATES = "Only and, or and votes such as 2of3 are read."
# At these values, these attributes change nothing.
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1}
# Dormancy only matters to a spare.
_ATTRIBUTES = ("prob", "lambda", "repair", "dorm", *_NEUTRAL)


class _GalileoText(SourceText):
    def whole_span(self, element: Element) -> Span:
        if not element.tag.startswith("define-"):
            return self.value_span(element, "")
        start = self.offset(element.line, element.column)
        tokens = takewhile(lambda token: not token["end"], _TOKEN.finditer(self.text, start))
        return self.between(start, max(token.end() for token in tokens if not token["comment"]))

    def value_span(self, element: Element, attribute: str) -> Span:
        token = _TOKEN.match(self.text, self.offset(element.line, element.column))
        assert token, "an element starts at a token"
        return self.between(*token.span(token.lastindex or 0))

    def element(
        self, token: _Token | None, tag: str, *children: Element, name: str | None = None, **attributes: str
    ) -> Element:
        element = Element()
        element.source, element.tag, element.name = self, tag, name
        element.children, element.attributes = children, attributes or NO_ATTRIBUTES
        element.line, element.column = self.position(token.start() if token else 0)
        return element

    def error(self, token: _Token, message: str, code: str = "syntax") -> Rejected:
        return Rejected(message, self.between(token.start(), token.start() + len(token[0][:80])), code=code)


def parse_galileo(text: str, budget: Budget) -> tuple[Element, list[SourceDiagnostic]]:
    """The root, and an error for each wrong statement. Raises `Rejected` if the text is not Galileo."""
    source = _GalileoText(text)
    definitions, errors = list[Element](), list[SourceDiagnostic]()
    for tokens in _statements(source, budget):
        try:
            definitions.append(_definition(source, tokens))
        except Rejected as rejection:
            errors.append(rejection.diagnostic)
            if len(errors) > limits.MAX_ERRORS:
                break
    if not definitions and not re.search(r"(?i)toplevel|(?:prob|lambda)\s*=", text):
        message = 'This file is not a Galileo fault tree, which has lines such as toplevel "Top";'
        raise Rejected(message, FILE_START)
    return source.element(None, "opsa-mef", *definitions), errors


def _statements(source: _GalileoText, budget: Budget) -> Iterator[list[_Token]]:
    """Each statement's tokens, without its semicolon. The last statement may lack that."""
    tokens: list[_Token] = []
    for count, token in enumerate(_TOKEN.finditer(source.text)):
        if not count % 1000:
            budget.check()
            if count >= (most := limits.MAX_TREE_ELEMENTS):
                raise past_limit(f"This file has more names and words than the limit of {most:,}.")
        if token.lastgroup not in ("comment", "end"):
            tokens.append(token)
        elif token.lastgroup == "end" and tokens:
            yield tokens
            tokens = []
    if tokens:
        yield tokens


def _definition(source: _GalileoText, tokens: Sequence[_Token]) -> Element:
    for token in tokens:
        if token.lastgroup == "stray":
            raise source.error(token, _why_stray(token[0]))
    first, *rest = tokens
    keyword = (first["word"] or "").lower()
    if keyword == "param":
        message = "A parameter is not supported. Write its value in its place."
        raise source.error(first, message, "unsupported")
    if not rest:
        message = f'This statement stops after {excerpt(first[0])}. Write a gate, as in "A" or "B" "C"; '
        raise source.error(first, f'{message}or a basic event, as in "B" prob=0.01;')
    if keyword == "toplevel":
        if len(rest) > 1:
            raise source.error(rest[0], "A semicolon must follow the top event's name.")
        return source.element(rest[0], "toplevel", name=_name(source, rest[0]))
    name = _name(source, first)
    if rest[0]["value"] is not None and rest[0]["word"].lower() != "pdep":
        return source.element(first, "define-basic-event", _probability(source, rest), name=name)
    return source.element(first, "define-gate", _formula(source, rest[0], rest[1:]), name=name)


def _why_stray(text: str) -> str:
    if text.startswith("/*"):
        return "This comment is not closed. End it with */."
    if text == "=":
        return "An attribute's name, such as prob or lambda, must stand before this."
    return 'A name goes between two straight quotes on one line, as in "Pump fails".'


def _name(source: _GalileoText, token: _Token) -> str:
    word = (token["word"] or "").lower()
    if token["value"] is not None or word in ("and", "or", "toplevel") or _VOTE.fullmatch(word):
        raise source.error(token, f"A name must stand where {excerpt(token[0])} is. Is a semicolon missing?")
    if not (name := tidy(token["quoted"] or token["word"] or "")):
        raise source.error(token, "This name is empty.")
    return name


def _formula(source: _GalileoText, kind: _Token, names: Sequence[_Token]) -> Element:
    word = (kind["word"] or "").lower()
    vote = _VOTE.fullmatch(word)
    if _DYNAMIC.fullmatch(word):
        message = f"The dynamic gate {excerpt(word)} is not supported, since it depends on when events occur."
        raise source.error(kind, f"{message} {_GATES}", "unsupported")
    if not vote and word not in ("and", "or"):
        raise source.error(kind, f"{excerpt(kind[0])} is not a kind of gate. {_GATES}")
    inputs = [source.element(each, "event", name=_name(source, each)) for each in names]
    if not inputs:
        raise source.error(kind, "This gate has no inputs.", "tree")
    if not vote:
        return source.element(kind, word, *inputs)
    least, count = int(vote[1] or vote[3]), int(vote[2] or len(inputs))
    if count != len(inputs) or least > count:
        raise source.error(kind, f"This gate is {word}, but has {len(inputs)} inputs.", "tree")
    return source.element(kind, "atleast", *inputs, min=str(least))


def _probability(source: _GalileoText, attributes: Sequence[_Token]) -> Element:
    given: dict[str, _Token] = {}
    for token in attributes:
        if (key := _attribute(source, token)) in given:
            raise source.error(token, f"This event has {key}= already.")
        given[key] = token
    numbers = {key: source.element(token, "float", value=token["value"]) for key, token in given.items()}
    if "prob" in given:
        if other := given.get("lambda") or given.get("repair"):
            message = f"An event with both prob= and {other['word']}= is not supported: tools differ on it."
            raise source.error(other, message, "unsupported")
        return numbers["prob"]
    if not (rate := given.get("lambda")):
        raise source.error(attributes[0], "This basic event needs prob= or lambda=.", "tree")
    time = source.element(rate, "system-mission-time")
    if "repair" not in given:
        return source.element(rate, "exponential", numbers["lambda"], time)
    on_demand = source.element(rate, "float", value="0")
    return source.element(rate, "glm", on_demand, numbers["lambda"], numbers["repair"], time)


def _attribute(source: _GalileoText, token: _Token) -> str:
    """The attribute's name, once its value is known to be usable."""
    if (value := token["value"]) is None:
        message = f"An attribute such as prob=0.01 must stand where {excerpt(token[0])} is."
        raise source.error(token, f"{message} Is a semicolon missing?")
    if (key := token["word"].lower()) not in _ATTRIBUTES:
        message = f"The attribute {excerpt(key)} is not supported. A basic event takes prob= or lambda=."
        raise source.error(token, message, "unsupported")
    if not NUMBER.fullmatch(value) or Decimal(value) < 0:
        message = f"{key}= takes a number from 0 up, written like 0.025 or 2.5e-2, not {excerpt(value)}."
        raise source.error(token, message, "tree")
    if key in _NEUTRAL and Decimal(value) != _NEUTRAL[key]:
        message = f"{key}= is supported only at {_NEUTRAL[key]}, where it changes nothing."
        raise source.error(token, message, "unsupported")
    return key
