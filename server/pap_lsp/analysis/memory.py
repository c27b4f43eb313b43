"""Remembers answers by the problem that they are about, so that an edit repeats only what it changed."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from pap_lsp.formats.statements import KINDS
from pap_lsp.model.model import Model

CaseName: TypeAlias = str | None
"""None stands for the statements outside all cases."""
Scope: TypeAlias = Literal["problem", "text", "diagnostics"]
"""What an answer depends on. Diagnostics depend on the text too, and are shown as soon as they are known."""


class Answer(NamedTuple):
    """One that is not final was cut short, as a time-out's bounds are."""

    value: Any
    scope: Scope
    is_final: bool = True


Answers: TypeAlias = Mapping[Hashable, Answer]
"""Each key is a query with its arguments."""


def case_name(model: Model) -> CaseName:
    return model.case and model.case.name


def final(answers: Answers) -> Answers:
    return {key: answer for key, answer in answers.items() if answer.is_final}


class Memory:
    """Holds the last problem of each case. That outlives versions of the text that have errors."""

    def __init__(self) -> None:
        self._last: dict[CaseName, tuple[Model, Answers]] = {}

    def keep(self, model: Model, answers: Answers) -> None:
        self._last[case_name(model)] = model, answers

    def recall(self, model: Model) -> Answers:
        """What is known of this problem, by position. Names and places are attached afresh."""
        earlier, answers = self._last.get(case_name(model), (None, {}))
        if earlier is None or _contents(earlier) != _contents(model):
            return {}
        return {key: answer for key, answer in answers.items() if answer.scope == "problem"}

    def forget(self, is_unwanted: Callable[[CaseName], bool]) -> None:
        self._last = {case: each for case, each in self._last.items() if not is_unwanted(case)}


def _contents(model: Model) -> list[object]:
    """A case's shared statements are kept apart from its own, since joining them would copy them all."""
    segments = model.source_map.segments if model.case else [model.source_map]
    return [segment.values(kind) for segment in reversed(segments) for kind in (*KINDS, "query")]
