"""Reads a `.pap` file a chunk at a time. A chunk runs from one statement keyword to the next."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, compress, count, pairwise
from typing import Any, TypeAlias, cast

from pap_lsp.formats.ledger import Ledger
from pap_lsp.formats.pap.grammar import Claim, occurrences, parse_statement, span_of
from pap_lsp.formats.pap.plain import PlainParser
from pap_lsp.formats.pap.splitting import split_statements
from pap_lsp.formats.pap.tokens import Token, is_blank_or_comment, scan, starts_statement
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS, Located, NotPlain
from pap_lsp.formats.statements import KINDS, Kind, Parts
from pap_lsp.source.limits import MAX_ERRORS
from pap_lsp.source.spans import Mistake
from pap_solver.budget import Budget
from pap_solver.problem import Hypothesis

# What a chunk states: a keyword or "other" (or "" for nothing), a label, a value and any mistakes.
_Entry: TypeAlias = tuple[str, str | None, Any, tuple[Mistake, ...]]


def chunks(lines: Sequence[str], start: int, stop: int) -> Iterator[tuple[int, int]]:
    """The range of lines of each chunk, without the blank lines and comments at its end."""
    starts = compress(count(start + 1), map(starts_statement, lines[start + 1 : stop]))
    for first, end in pairwise(chain([start], starts, [stop])):
        while end > first + 1 and is_blank_or_comment(lines[end - 1]):
            end -= 1
        yield first, end


def new_reader(lines: Sequence[str]) -> "PapReader":
    return PapReader()


class PapReader:
    dialect: Hashable = "pap"

    def __init__(self) -> None:
        self._plain = PlainParser()
        self._entries: dict[str, _Entry] = {}
        self.remembered = 0

    def starts_afresh(self, lines: Sequence[str], line: int) -> bool:
        return bool(starts_statement(lines[line]))

    def read(self, lines: Sequence[str], start: int, stop: int, ledger: Ledger, budget: Budget) -> None:
        entries = self._entries
        columns: dict[str, Any] = {
            "rule": ledger.rules,
            "hypothesis": ledger.hypotheses,
            "manifestation": ledger.manifestations,
            "other": ledger.others,
        }
        for step, (first, end) in enumerate(chunks(lines, start, stop)):
            if step % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
            text = lines[first] if end == first + 1 else "\n".join(lines[first:end])
            if (entry := entries.get(text)) is None:
                entry = entries[text] = self._parse(text, budget)
                self.remembered += len(text)
            keyword, label, value, mistakes = entry
            if keyword:
                columns[keyword].add(value, first)
            if label is not None:
                ledger.labels.add(label, first)
            for mistake in mistakes:
                ledger.add_mistake(mistake, first)

    def _parse(self, text: str, budget: Budget) -> _Entry:
        if "\n" not in text:
            try:
                return (*self._plain.parse(text), ())
            except NotPlain:
                pass
        return parse_chunk(text.split("\n"), budget)

    def finish(self, lines: Sequence[str], ledger: Ledger) -> Ledger:
        return ledger

    def label(self, ledger: Ledger, kind: Kind, index: int) -> str | None:
        line = ledger.of_kind(kind).lines[index]
        found = ledger.labels.between(line, line + 1)
        return ledger.labels.values[found[0]] if found else None

    def find_label(self, ledger: Ledger, label: str) -> tuple[Kind, int] | None:
        if label not in ledger.labels.values:
            return None
        line = ledger.labels.lines[ledger.labels.values.index(label)]
        return next((kind, at) for kind in KINDS for at in ledger.of_kind(kind).between(line, line + 1))

    def locate(self, lines: Sequence[str], start: int, stop: int, ledger: Ledger) -> Iterator[Located]:
        chunk = lines[start:stop]
        tokens = next(found for found in split_statements(chunk, Budget()) if isinstance(found, list))
        has_label = len(tokens) > 2 and tokens[2].is_symbol(":")
        has_cost = tokens[-2].is_symbol("cost")
        tokens = [Token(*token[:3], token.line + start, token.column) for token in tokens]
        formula = tokens[3 if has_label else 1 : -2 if has_cost else None]
        parts = Parts(
            whole=span_of(tokens),
            formula=span_of(formula),
            atoms=occurrences(formula),
            label=tokens[1].span if has_label else None,
            cost=tokens[-1].span if has_cost else None,
            doc=_doc_comment(lines, start, tokens[-1].line),
        )
        yield cast(Kind, tokens[0].value), start, parts

    def needle(self, atom: str) -> str:
        return atom.partition('"')[0].partition("\\")[0]


def parse_chunk(lines: Sequence[str], budget: Budget) -> _Entry:
    keyword, label = "", None
    value: object = None
    mistakes: list[Mistake] = []
    found = chain.from_iterable(
        [each] if isinstance(each, Mistake) else parse_statement(each, lines, budget)
        for each in split_statements(lines, budget)
    )
    for parsed in found:
        if isinstance(parsed, Mistake):
            mistakes.append(parsed)
            if len(mistakes) > MAX_ERRORS:
                break
        elif isinstance(parsed, Claim):
            keyword, label = parsed.kind, parsed.label.value if parsed.label else None
            value = Hypothesis(parsed.formula, parsed.cost) if keyword == "hypothesis" else parsed.formula
        else:
            keyword, value = "other", parsed
    return keyword, label, value, tuple(mistakes)


def _doc_comment(lines: Sequence[str], first: int, last: int) -> str:
    """The comment lines directly above a statement, then the comments on its own lines."""
    while first > 0 and lines[first - 1].lstrip().startswith("#"):
        first -= 1
    commented = (line for line in lines[first : last + 1] if "#" in line)
    comments = (token.text for line in commented for token in scan(line, 0) if token.kind == "comment")
    return "\n".join(comment.lstrip("#").strip() for comment in comments).strip()
