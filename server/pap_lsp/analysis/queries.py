"""Remembered questions. The command, `check()` and the server all get their answers by asking these.

A question is a function of an `Inquiry` and of hashable arguments, under one of three decorators. It asks
other questions by calling them, and raises `Interrupted` if the budget ends before it has any answer.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Generic, Protocol, TypeVar, TypeVarTuple, cast

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.memory import Answers, Remembered, Scope, case_name
from pap_lsp.analysis.options import time_limited
from pap_lsp.analysis.preference import at_its_own_cost, has_preferences, preferring_problem, rarity_of
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_solver import Budget, Explanation, Interrupted, Solution, Solver, paper
from pap_solver.blame.theory import Theory

Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

# A search that is cancelled sooner than this was only overtaken by the next keystroke.
_STUCK_SECONDS = 0.2
# Listing this many ties is quicker than loading a long table into the second solver.
_TIES_TO_LIST = 100


@dataclass(eq=False, repr=False)
class Inquiry:
    """One turn of asking about one problem, on the thread that owns the analyser."""

    analyser: Analyser
    model: Model
    budget: Budget
    answers: Answers = field(default_factory=dict)
    """Each new answer replaces the whole mapping, so other threads can go on reading the old one."""
    picked: Explanation | None = None
    """The alternative that the user has stepped to."""
    algorithm: str = "auto"
    on_progress: Callable[[Solution], None] | None = None
    _has_restarted: bool = False

    @property
    def solver(self) -> Solver:
        return self._tools.solver

    @property
    def tie_solver(self) -> Solver:
        return self._tools.tie_solver

    @property
    def theory(self) -> Theory:
        return self._tools.theory

    @property
    def solution(self) -> Solution:
        """The verdict. Whoever asks questions finds it first, unless solving has been put off."""
        return solve.known(self) or Solution("timeout")

    @property
    def shown(self) -> Explanation | None:
        return self.picked or self.solution.explanation

    @contextmanager
    def within(self, seconds: float | None) -> Iterator[None]:
        """Give the questions in the block at most this much of the budget."""
        whole = self.budget
        try:
            with time_limited(whole, seconds) as self.budget:
                yield
        finally:
            self.budget = whole

    def forget_other_cases(self) -> None:
        """Call it before a question that has several right answers, such as the order of later ties.

        A solver's choice among them depends on the cases before, which --case and --jobs change.
        """
        if self.model.case and not (self._has_restarted or self.analyser.expects_edits):
            self.analyser.restart_solvers()
            self._has_restarted = True

    @property
    def _tools(self) -> Analyser:
        """A SAT solver that was stopped in a hard case would go back to its hard part in an easy one."""
        stuck_on = self.analyser.stuck_on
        if stuck_on and case_name(stuck_on) != case_name(self.model):
            self.analyser.restart_solvers()
        return self.analyser


class Informed(Protocol):
    """An inquiry and an analysis both have answers to look up."""

    @property
    def answers(self) -> Answers: ...


class Query(Generic[Value, *Arguments]):
    def __init__(self, compute: Callable[[Inquiry, *Arguments], Value], scope: Scope) -> None:
        self.compute, self.scope = compute, scope

    def __call__(self, ask: Inquiry, *arguments: *Arguments) -> Value:
        """The answer. One that was cut short is sought again if there is time."""
        budget, earlier = ask.budget, ask.answers.get((self, *arguments))
        if earlier and (earlier.is_final or budget.spent):
            return cast(Value, earlier.value)
        started, sat_calls = time.monotonic(), budget.sat_calls
        try:
            value = self.compute(ask, *arguments)
        finally:
            is_cut_short = budget.spent
            was_overtaken = budget.cancelled and time.monotonic() < started + _STUCK_SECONDS
            if is_cut_short and budget.sat_calls > sat_calls and not was_overtaken:
                ask.analyser.stuck_on = ask.model
        ask.answers = {**ask.answers, (self, *arguments): Remembered(value, self.scope, not is_cut_short)}
        return value

    def known(self, source: Informed, *arguments: *Arguments) -> Value | None:
        """The answer if it has been found. Any thread may look."""
        answer = source.answers.get((self, *arguments))
        return cast(Value, answer.value) if answer else None

    def answered(self, value: Value, *arguments: *Arguments) -> Answers:
        return {(self, *arguments): Remembered(value, self.scope)}


def query(compute: Callable[[Inquiry, *Arguments], Value]) -> Query[Value, *Arguments]:
    """Declare a question whose answer has only positions, and so lasts while the problem is the same."""
    return Query(compute, "problem")


def placed(compute: Callable[[Inquiry, *Arguments], Value]) -> Query[Value, *Arguments]:
    """Declare a question whose answer has names or places, and so lasts for one version of the text."""
    return Query(compute, "text")


def diagnostics(
    compute: Callable[[Inquiry], Iterable[SourceDiagnostic]],
) -> Query[tuple[SourceDiagnostic, ...]]:
    """Declare a question whose answer joins the diagnostics of this version of the text."""
    return Query(lambda ask: tuple(compute(ask)), "diagnostics")


@query
def solve(ask: Inquiry) -> Solution:
    """The verdict, on which every other answer builds. `on_progress` gets the bounds as they move."""
    problem = ask.model.problem
    if ask.algorithm == "auto":
        solution = ask.solver.solve(problem, ask.budget, ask.on_progress)
        if solution.status == "optimal":
            with suppress(Interrupted):
                solution = replace(solution, explanation=_tie_to_show(ask) or solution.explanation)
    else:
        solution = paper.solve(ask.algorithm, problem, ask.budget)
    return replace(solution, stats=replace(solution.stats, seconds=round(solution.stats.seconds, 6)))


@query
def likeliest_ties(ask: Inquiry) -> tuple[Explanation, ...]:
    """All the cheapest explanations, least rare first. There are none in a case, or if they are many."""
    model, budget = ask.model, ask.budget
    if model.case:
        return ()
    ties = ask.solver.count_ties(model.problem, budget, _TIES_TO_LIST)
    if not (ties.complete and 0 < ties.count <= _TIES_TO_LIST):
        return ()
    if len(listed := ask.solver.rank(model.problem, ties.count, budget).explanations) < ties.count:
        raise Interrupted
    return tuple(sorted(listed, key=lambda each: rarity_of(model, each)))


def _tie_to_show(ask: Inquiry) -> Explanation | None:
    """The likeliest tie, if a table says which that is. In a case, it must not depend on the cases before."""
    model, budget = ask.model, ask.budget
    if has_preferences(model) and ask.solver.has_tie(model.problem, budget):
        if listed := likeliest_ties(ask):
            return listed[0]
        preferring = preferring_problem(model)
        if model.case:
            found = ask.tie_solver.earliest_tie(preferring, budget)
        else:
            solution = ask.tie_solver.solve(preferring, budget)
            found = solution.explanation if solution.status == "optimal" else None
        return found and at_its_own_cost(model, found)
    return ask.solver.earliest_tie(model.problem, budget) if model.case else None
