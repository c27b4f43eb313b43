"""The standard layout of a `.pap` file. It keeps every comment, the order, and the writer's line breaks."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_formula, print_name, quote
from pap_lsp.formats.pap.grammar import Claim, parse_statement
from pap_lsp.formats.pap.reader import chunks
from pap_lsp.formats.pap.tokens import Token, is_blank_or_comment, scan
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.statements import Expectation, Include
from pap_lsp.source.spans import line_end_of
from pap_solver.budget import Budget

_INDENT = "    "
_DEEPEST_INDENT = 6


def format_text(text: str, budget: Budget | None = None) -> str | None:
    """The text in the standard layout, with its own line ends, or None if it has errors."""
    budget = budget or Budget()
    document = parse(text, format="pap", budget=budget)
    return format_document(document, budget) if document.valid else None


def format_document(document: Document, budget: Budget) -> str:
    """The standard layout of a valid document: one blank line at most in a row, and none at either end."""
    end = line_end_of(document.text)
    runs = groupby(_formatted_lines(document.lines, budget), key=bool)
    return end.join(end.join(lines) + end for has_text, lines in runs if has_text)


def _formatted_lines(lines: Sequence[str], budget: Budget) -> Iterator[str]:
    done = 0
    for start, stop in chunks(lines, 0, len(lines)):
        budget.check()
        if not is_blank_or_comment(lines[start]):
            yield from map(_lone_comment, lines[done:start])
            rows = [list(scan(line, 0)) for line in lines[start:stop]]
            yield from _broken_statement(rows) if len(rows) > 1 else [_statement(rows[0], budget)]
            done = stop
    yield from map(_lone_comment, lines[done:])


def _lone_comment(line: str) -> str:
    return "".join(map(_spelling, scan(line, 0)))


def _statement(tokens: list[Token], budget: Budget) -> str:
    comment = [tokens.pop()] if tokens[-1].kind == "comment" else []
    match next(parse_statement(tokens, [], budget)):
        case Claim(kind, label, formula, _, cost):
            named = f"{print_name(label.value)}: " if label else ""
            text = f"{kind} {named}{print_formula(formula)}" + (f" cost {cost.text}" if cost else "")
        case Include(target=target):
            text = f"include {quote(target)}"
        case Expectation(references=references) if references:
            text = "expect explanation " + ", ".join(reference.name for reference in references)
        case _:
            text = " ".join(token.text if token.kind == "number" else token.word for token in tokens)
    return "  ".join([text, *map(_spelling, comment)])


def _broken_statement(rows: Sequence[list[Token]]) -> Iterator[str]:
    """A statement over several lines keeps its parentheses, since they may be what holds it together."""
    if rows[0][0].is_symbol("expect"):
        rows[0][1] = rows[0][1]._replace(value=rows[0][1].word)
    depth = 0
    for number, tokens in enumerate(filter(None, rows)):
        closes = tokens[0].is_symbol(")")
        level = 0 if number == 0 else depth - 1 if closes else max(depth, 1)
        pieces = [_INDENT * min(level, _DEEPEST_INDENT), _spelling(tokens[0])]
        for before, token in pairwise(tokens):
            pieces += _gap(before, token), _spelling(token)
        yield "".join(pieces)
        depth += sum(token.is_symbol("(") - token.is_symbol(")") for token in tokens)


def _gap(before: Token, token: Token) -> str:
    if token.kind == "comment":
        return "  "
    is_tight = before.kind == "counting" or before.is_symbol("(", "!") or token.is_symbol(")", ",", ":")
    return "" if is_tight else " "


def _spelling(token: Token) -> str:
    if token.kind == "comment":
        # Other white space may be a letter in the file's code page.
        return token.text.rstrip(" \t")
    return print_name(token.value) if token.kind == "name" else token.value
