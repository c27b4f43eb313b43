"""Reads a `.pap` file a chunk at a time. A chunk runs from one statement keyword to the next."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, compress, count, pairwise
from typing import Any, TypeAlias

from pap_lsp.formats.ledger import Ledger
from pap_lsp.formats.pap.blocks import with_blocks
from pap_lsp.formats.pap.grammar import Claim, parse_statement
from pap_lsp.formats.pap.plain import PlainParser
from pap_lsp.formats.pap.splitting import split_statements
from pap_lsp.formats.pap.tokens import (
    Token,
    doc_comment,
    is_blank_or_comment,
    occurrences,
    span_of,
    starts_statement,
)
from pap_lsp.formats.reading import STEPS_BETWEEN_CHECKS, Located, NotPlain
from pap_lsp.formats.statements import KINDS, Kind, Parts
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.limits import MAX_ERRORS
from pap_solver.budget import Budget
from pap_solver.formula import Compound

# What a chunk states: a kind and its value, or "other" and values by column, or "". Then any diagnostics.
_Entry: TypeAlias = tuple[str, str | None, Any, tuple[SourceDiagnostic, ...]]


_COLUMNS = {"rule": "rules", "hypothesis": "hypotheses", "manifestation": "manifestations"}
_KIND_OF: dict[str, Kind] = {**{kind: kind for kind in KINDS}, "observed": "rule", "modes": "hypothesis"}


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
        columns = {kind: getattr(ledger, name) for kind, name in _COLUMNS.items()}
        for step, (first, end) in enumerate(chunks(lines, start, stop)):
            if step % STEPS_BETWEEN_CHECKS == 0:
                budget.check()
            text = lines[first] if end == first + 1 else "\n".join(lines[first:end])
            if (entry := entries.get(text)) is None:
                budget.check()
                entry = entries[text] = self._parse(text, budget)
                self.remembered += len(text)
            keyword, label, value, diagnostics = entry
            if keyword in columns:
                columns[keyword].add(value, first)
            elif keyword:
                for column, each in value:
                    getattr(ledger, column).add(each, first)
            if label is not None:
                ledger.labels.add(label, first)
            for diagnostic in diagnostics:
                ledger.add_diagnostic(diagnostic, first)

    def _parse(self, text: str, budget: Budget) -> _Entry:
        if "\n" not in text:
            try:
                return (*self._plain.parse(text), ())
            except NotPlain:
                pass
        return parse_chunk(text.split("\n"), budget)

    def finish(self, lines: Sequence[str], ledger: Ledger) -> Ledger:
        return with_blocks(lines, ledger)

    def label(self, ledger: Ledger, kind: Kind, index: int) -> str | None:
        return ledger.labels.on(ledger.of_kind(kind).lines[index])

    def find_label(self, ledger: Ledger, label: str) -> tuple[Kind, int] | None:
        if label not in ledger.labels.values:
            return None
        line = ledger.labels.lines[ledger.labels.values.index(label)]
        return next((kind, at) for kind in KINDS for at in ledger.of_kind(kind).between(line, line + 1))

    def locate(self, lines: Sequence[str], start: int, stop: int, ledger: Ledger) -> Iterator[Located]:
        chunk = lines[start:stop]
        tokens = next(found for found in split_statements(chunk, Budget()) if isinstance(found, list))
        tokens = [Token(*token[:3], token.line + start, token.column) for token in tokens]
        claim = next(parse_statement(tokens, lines, Budget()))
        assert isinstance(claim, Claim)
        whole, doc = span_of(tokens), doc_comment(lines, start, tokens[-1].line)
        if claim.keyword == "modes":
            names = [member.tokens[0] for member in claim.members]
            yield "rule", start, Parts(whole, span_of(names), occurrences(names), doc=doc)
        for _, written, weight in claim.members:
            formula, number = span_of(written), weight.span if weight else None
            if claim.keyword == "modes":
                whole = formula.to(number or formula)
            label = claim.label.span if claim.label else None
            yield (
                _KIND_OF[claim.keyword],
                start,
                Parts(whole, formula, occurrences(written), label, number, doc),
            )

    def needle(self, atom: str) -> str:
        return atom.partition('"')[0].partition("\\")[0]


def parse_chunk(lines: Sequence[str], budget: Budget) -> _Entry:
    keyword, label = "", None
    value: Any = None
    diagnostics: list[SourceDiagnostic] = []
    found = chain.from_iterable(
        [each] if isinstance(each, SourceDiagnostic) else parse_statement(each, lines, budget)
        for each in split_statements(lines, budget)
    )
    for parsed in found:
        if isinstance(parsed, SourceDiagnostic):
            diagnostics.append(parsed)
            if len(diagnostics) > MAX_ERRORS:
                break
        elif isinstance(parsed, Claim):
            label = parsed.label.value if parsed.label else None
            keyword, value = _entry_of(parsed)
        elif not keyword:
            keyword, value = "other", [("others", parsed)]
        else:
            earlier = value if keyword == "other" else [(_COLUMNS[keyword], value)]
            keyword, value = "other", [*earlier, ("others", parsed)]
    return keyword, label, value, tuple(diagnostics)


def _entry_of(claim: Claim) -> tuple[str, Any]:
    formulas = tuple(member.formula for member in claim.members)
    # Whether each is a parameter depends on the block around it.
    named = [weight for _, _, weight in claim.members if weight and isinstance(weight.value, str)]
    if claim.keyword in KINDS and not named:
        return claim.keyword, claim.hypotheses[0] if claim.hypotheses else formulas[0]
    values: list[tuple[str, object]] = [("hypotheses", each) for each in claim.hypotheses]
    values += [("others", weight) for weight in named]
    if claim.keyword != "hypothesis":
        rule = formulas[0] if claim.keyword == "observed" else Compound("exactly", formulas, 1)
        values += ("rules", rule), ("keywords", claim.keyword)
    return "other", values
