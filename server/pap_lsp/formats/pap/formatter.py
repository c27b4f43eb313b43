"""The standard layout of a `.pap` file. It keeps every comment, the order, and the writer's line breaks."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_formula, print_name, quote
from pap_lsp.formats.pap.grammar import ParsedEntries, parse_statement
from pap_lsp.formats.pap.reader import split_chunks
from pap_lsp.formats.pap.tokens import Token, is_blank_or_comment, scan, tokenize
from pap_lsp.formats.statements import Expectation, NamedRepair, formula_of
from pap_lsp.source.spans import line_end_of
from pap_solver.budget import Budget

_INDENT = "    "
_DEEPEST_INDENT = 6


def format_document(document: Document, budget: Budget) -> str:
    """The standard layout of a valid document: one blank line at most in a row, and none at either end."""
    end = line_end_of(document.text)
    runs = groupby(_formatted_lines(document, budget), key=bool)
    return end.join(end.join(lines) + end for has_text, lines in runs if has_text)


def _formatted_lines(document: Document, budget: Budget) -> Iterator[str]:
    """Each line is indented if it lies between a block's braces."""
    lines, done, margin = document.lines, 0, ""
    for start, stop in split_chunks(lines, 0, len(lines)):
        budget.check()
        if not is_blank_or_comment(lines[start]):
            yield from (comment and margin + comment for comment in map(_lone_comment, lines[done:start]))
            block = document.block_at(start)
            margin = _INDENT if block and block.span.line < start < block.span.end_line else ""
            rows = [tokenize(line) for line in lines[start:stop]]
            formatted = _as_written(rows) if len(rows) > 1 else [_statement(lines[start], budget)]
            yield from (margin + row for row in formatted)
            done, margin = stop, _INDENT if block and start < block.span.end_line else ""
    yield from map(_lone_comment, lines[done:])


def _lone_comment(line: str) -> str:
    return "".join(map(_spelling, scan(line, 0)))


def _statement(line: str, budget: Budget) -> str:
    tokens = list(scan(line, 0))
    comment = [tokens.pop()] if tokens[-1].kind == "comment" else []
    match next(parse_statement(tokens, [], budget)):
        case ParsedEntries(keyword, label, [member]) if keyword != "modes":
            named = f"{print_name(label.value)}: " if label else ""
            code, formula_end = tokenize(line)[: len(tokens)], member.tokens[-1].column
            weight = [token for token in code if token.column > formula_end]
            entry = member.entry
            formulas = entry.faults if isinstance(entry, NamedRepair) else [formula_of(entry)]
            text = f"{keyword} {named}{', '.join(map(print_formula, formulas))} {_joined(weight)}".rstrip()
        case Expectation(kind="explanation", references=references) if references:
            text = "expect explanation " + ", ".join(reference.name for reference in references)
        case _:
            return _joined(tokenize(line))
    return "  ".join([text, *map(_spelling, comment)])


def _as_written(rows: Sequence[list[Token]]) -> Iterator[str]:
    """A statement over several lines keeps its parentheses, since they may be what holds it together."""
    depth = 0
    for number, tokens in enumerate(filter(None, rows)):
        closes = tokens[0].is_symbol(")")
        level = 0 if number == 0 else depth - 1 if closes else max(depth, 1)
        yield _INDENT * min(level, _DEEPEST_INDENT) + _joined(tokens)
        depth += sum(token.is_symbol("(") - token.is_symbol(")") for token in tokens)


def _joined(tokens: Sequence[Token]) -> str:
    rest = (_gap(before, token) + _spelling(token) for before, token in pairwise(tokens))
    return "".join([*map(_spelling, tokens[:1]), *rest])


def _gap(before: Token, token: Token) -> str:
    if token.kind == "comment":
        return "  "
    is_call = before.kind in ("counting", "component")
    is_tight = is_call or before.is_symbol("(", "!", "/") or token.is_symbol(")", ",", ":", "%", "/")
    return "" if is_tight else " "


def _spelling(token: Token) -> str:
    if token.kind == "comment":
        # Other white space may be a letter in the file's code page.
        return token.text.rstrip(" \t")
    if token.kind in ("path", "text") or (token.kind == "case" and token.text.startswith('"')):
        return quote(token.value)
    if token.kind in ("name", "label", "case", "component", "instance", "parameter"):
        return print_name(token.value)
    return token.text if token.kind == "error" else token.value
