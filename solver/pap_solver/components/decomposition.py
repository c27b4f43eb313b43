"""Keeps a problem's encoding, and decides whether to solve it whole or component by component."""

from collections.abc import Iterable, Sequence

from pap_solver.budget import Budget
from pap_solver.clauses.database import Changes, Goal, Key
from pap_solver.clauses.encoded import EncodedProblem
from pap_solver.components.connected import Components, ConnectedComponent
from pap_solver.components.session import ComponentSession, Session
from pap_solver.options import Options, applies
from pap_solver.problem import Problem

# Statements times goals. Below this, the SAT calls that components spare cost less than looking for them.
_LEAST_WORK = 50_000
# A component is indexed a second time. That pays for a lone one only up to this share of the whole.
_LONE_COMPONENT_SHARE = 1 / 4
# Looking for components takes a pass over the problem, which an edit should not pay until that has grown.
_GROWTH_BEFORE_LOOKING_AGAIN = 2


class Decomposition:
    """`sessions` holds one for each component, or else just the one for the whole problem."""

    def __init__(self, options: Options) -> None:
        self.shown: set[Key] = set()
        """The last explanation given, which stays while it is a cheapest one."""
        self._options = options
        # Whether an edit has brought mostly new goals, as the next case does.
        self._sees_cases = False
        self._start()

    def _start(self) -> None:
        self.encoded = EncodedProblem()
        self._whole = Session(self.encoded, self._options)
        self.sessions: Sequence[Session] = [self._whole]
        self._components: Components | None = None
        self._by_component: dict[ConnectedComponent, ComponentSession] = {}
        self._is_consistent: bool | None = None
        # The faults that one model of the rules has, or None until such a model is found.
        self._suspects: list[Key] | None = None
        self._judged_at = (0, 0)
        self._is_divided = False

    def close(self) -> None:
        for session in (self._whole, *self._by_component.values()):
            session.close()

    @property
    def is_split(self) -> bool:
        return self._components is not None

    def update(self, problem: Problem, budget: Budget, asked_about: Sequence[int] = ()) -> None:
        """Become this problem, with a session for each of these hypotheses. It can be resumed."""
        if problem is not self.encoded.problem:
            self._encode(problem, budget)
        if self._suspects is None:
            self._confirm_faults(budget)
        if not self._is_divided or (asked_about and self.is_split):
            self._is_divided = False
            self._divide([*(self._suspects or ()), *self.encoded.keys_at(asked_about)], budget)
            self._is_divided = True

    def is_consistent(self, budget: Budget) -> bool:
        """Whether the rules have a model."""
        if self._is_consistent is None:
            self._is_consistent = self._whole.workspace.checker(budget).has_model((), (), budget)
        return self._is_consistent

    def is_known_inconsistent(self, budget: Budget) -> bool:
        """Ask this first, since the components answer as if the rules outside them were consistent."""
        return not self.is_consistent(budget) if self.is_split else self._is_consistent is False

    def share_keys(self, positions: Iterable[int]) -> list[list[Key]]:
        """The hypotheses at these positions that each session holds, in the order of their positions."""
        wanted, position_of = set(self.encoded.keys_at(positions)), self.encoded.position_of
        return [sorted(filter(wanted.__contains__, each.keys), key=position_of) for each in self.sessions]

    def share_goals(self, positions: Iterable[int]) -> list[list[Goal]]:
        """The manifestations at these positions that each session holds."""
        wanted = {self.encoded.goals[position] for position in positions}
        return [list(dict.fromkeys(filter(wanted.__contains__, each.goals))) for each in self.sessions]

    def _encode(self, problem: Problem, budget: Budget) -> None:
        is_first, old = self.encoded.encoder.top == 0, self.encoded
        shown = None
        if self._whole.is_bloated:
            kept = old.positions(filter(old.hypotheses.__contains__, self.shown))
            shown, is_first = {old.problem.hypotheses[position].formula for position in kept}, True
            self._restart()
        try:
            hidden, changes = self.encoded.hidden, self.encoded.update(problem, budget)
            # Which hypotheses are hidden decides what counts as a tie, as their order does.
            moved = (hidden ^ self.encoded.hidden).difference(
                changes.hypotheses_added, changes.hypotheses_removed
            )
            changes.is_reordered |= bool(moved)
            self._follow(changes, budget)
        except BaseException:
            self._restart()
            raise
        if shown:
            held = zip(self.encoded.keys, problem.hypotheses, strict=True)
            self.shown = {key for key, hypothesis in held if hypothesis.formula in shown}
        if changes.clauses_removed if self._is_consistent is False else changes.clauses_added:
            self._is_consistent = None
        if changes.touches_rules or changes.faults_added or changes.faults_removed:
            self._suspects = None
        self._sees_cases |= not is_first and 2 * len(changes.goals_added) > len(self.encoded.goals)

    def _restart(self) -> None:
        self.close()
        self._start()
        self.shown = set()

    def _follow(self, changes: Changes, budget: Budget) -> None:
        self._whole.forget()
        self._whole.follow(changes, budget)
        if self._components:
            self._components.follow(changes)
        self._is_divided = False

    def _confirm_faults(self, budget: Budget) -> None:
        """Find the faults that the rules entail, among those of a model of the rules that has few."""
        declared, present, confirmed = self.encoded.declared_faults, list[int](), set[int]()
        if declared:
            checker = self._whole.workspace.checker(budget)
            found = checker.present_faults(list(declared), (), budget)
            self._is_consistent, present = found is not None, found or []
            confirmed = checker.refuted(present, budget)
        if confirmed != self.encoded.confirmed:
            self._follow(self.encoded.confirm(confirmed), Budget())
        self._suspects = [declared[absence][0] for absence in present if absence not in confirmed]

    def _divide(self, keys: list[Key], budget: Budget) -> None:
        """A component with no goal and no suspect needs no fault, and so needs no session."""
        if self._components:
            self._components.cover(keys, budget)
        elif self._is_due_for_judging(seeds := len(self.encoded.goals) + len(self._suspects or ())):
            (components := Components(self.encoded, self._options)).cover(keys, budget)
            self._judged_at = self._size, seeds
            if applies(self._options.components, self._is_worth_splitting(list(components.all))):
                self._components = components
        if self._components:
            self._assign_sessions(self._components.all)

    @property
    def _size(self) -> int:
        return self.encoded.clause_count + len(self.encoded.keys) + len(self.encoded.goals)

    def _is_due_for_judging(self, seeds: int) -> bool:
        size, options = self._size, self._options
        is_laborious = size * seeds > _LEAST_WORK or (self._sees_cases and size > options.batch_size)
        old_size, old_seeds = (_GROWTH_BEFORE_LOOKING_AGAIN * each for each in self._judged_at)
        has_grown = size > old_size or seeds > old_seeds + options.batch_goals
        return seeds > 0 and applies(
            options.components, has_grown and (seeds > options.batch_goals or is_laborious)
        )

    def _is_worth_splitting(self, components: list[ConnectedComponent]) -> bool:
        *others, largest = sorted(components, key=lambda component: component.size)
        return (
            largest.size <= _LONE_COMPONENT_SHARE * self._size
            or sum(component.size for component in others) > self._options.batch_size
            or sum(len(component.goals) for component in others) > self._options.batch_goals
        )

    def _assign_sessions(self, components: dict[ConnectedComponent, None]) -> None:
        """A new component takes over the session of one that is gone and had some of its goals."""
        options, sessions = self._options, self._by_component
        spare = {sessions.pop(each): None for each in list(sessions) if each not in components}
        former = {goal: session for session in spare for goal in session.goals}
        new = sorted((each for each in components if each not in sessions), key=lambda each: -each.size)
        for component in new:
            kin = [session for session in filter(None, map(former.get, component.goals)) if session in spare]
            session = max(kin, key=lambda each: each.component.size, default=None)
            session = sessions[component] = session or ComponentSession(self.encoded, component, options)
            spare.pop(session, None)
            session.component = component
            session.is_evictable = len(new) > options.open_batches and component.size <= options.batch_size
        for session in spare:
            session.close()
        for component, session in sessions.items():
            if component.has_changed:
                component.has_changed = False
                session.forget()
        self.sessions = sorted(sessions.values(), key=lambda session: session.component.size)
