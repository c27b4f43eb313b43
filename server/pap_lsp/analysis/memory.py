"""Remembers answers by the problem that they are about, so that an edit repeats only what it changed."""

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from operator import eq
from typing import Any, Literal, NamedTuple, TypeAlias

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import Case
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Related, Span
from pap_solver.alignment import common_ends

CaseName: TypeAlias = str | None
"""None stands for the statements outside all cases."""
Scope: TypeAlias = Literal["problem", "text", "diagnostics"]
"""What an answer depends on. Diagnostics depend on the text too, and are shown as soon as they are known."""


class Remembered(NamedTuple):
    """An answer is not final if it was cut short, as the bounds at a time-out are."""

    value: Any
    scope: Scope
    is_final: bool = True


Answers: TypeAlias = Mapping[Hashable, Remembered]
"""Each key is a query with its arguments."""


def case_name(model: Model) -> CaseName:
    return model.case and model.case.name


def final(answers: Answers) -> Answers:
    return {key: answer for key, answer in answers.items() if answer.is_final}


Wording: TypeAlias = dict[Hashable, tuple[object, Any]]
"""Texts made from a problem's answers, each beside what it was made from. Lists hold diagnostics."""


class Memory:
    """The memory has each case's last valid problem, so a syntax error in between loses nothing."""

    def __init__(self) -> None:
        self._last: dict[CaseName, tuple[Model, Answers, Wording]] = {}

    def keep(self, model: Model, answers: Answers, wording: Wording | None = None) -> None:
        self._last[case_name(model)] = model, answers, {} if wording is None else wording

    def recall(self, model: Model) -> Answers:
        """What is known of this problem, by position. Names and places are attached afresh."""
        last = self._last.get(case_name(model))
        if last is None or not model.adopt_problem(last[0]):
            return {}
        return {key: answer for key, answer in last[1].items() if answer.scope == "problem"}

    def wording_for(self, model: Model) -> Wording:
        """An edit inside another case changes no name in this one, and at most moves its lines."""
        earlier, _, wording = self._last.get(case_name(model), (model, {}, {}))
        includes = (
            [file for file in each.documents.values() if file is not each.root] for each in (earlier, model)
        )
        edit = _edit_in_a_case(earlier.root, model.root) if model.whole and eq(*includes) else None
        if edit is None or edit.case == case_name(model):
            return {}
        return {
            key: (basis, [edit.moving(each) for each in made] if isinstance(made, list) else made)
            for key, (basis, made) in wording.copy().items()
        }

    def forget(self, is_unwanted: Callable[[CaseName], bool]) -> None:
        self._last = {case: each for case, each in self._last.items() if not is_unwanted(case)}


class _Edit(NamedTuple):
    """The lines of the file from `end` on have moved down by `shift`."""

    case: str
    path: str
    end: int
    shift: int

    def moving(self, diagnostic: SourceDiagnostic) -> SourceDiagnostic:
        def moved(path: str, span: Span) -> Span:
            return span.moved(self.shift) if span.line >= self.end and path == self.path else span

        lowest = max([diagnostic.span.line, *(each.span.line for each in diagnostic.related)])
        if not self.shift or lowest < self.end:
            return diagnostic
        related = tuple(Related(path, moved(path, span), text) for path, span, text in diagnostic.related)
        return diagnostic._replace(span=moved(diagnostic.path, diagnostic.span), related=related)


@lru_cache(1)
def _edit_in_a_case(old: Document, new: Document) -> _Edit | None:
    """The difference between the two texts, if it lies between the braces of one case."""
    head, tail = common_ends(old.lines, new.lines)
    for file in (old, new):
        block = file.block_at(head - 1) if head else None
        if not isinstance(block, Case) or block.span.end_line < len(file.lines) - tail:
            return None
    return (
        _Edit(block.name, new.path, len(old.lines) - tail, len(new.lines) - len(old.lines)) if block else None
    )
