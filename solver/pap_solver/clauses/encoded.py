"""The one encoding of a problem, brought up to date by encoding only the statements that changed."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import chain, count, filterfalse
from math import lcm

from pap_solver.alignment import align, common_ends
from pap_solver.budget import Budget, paced
from pap_solver.clauses.database import Changes, ClauseDatabase, Faults, Goal, Key, Relaxed
from pap_solver.formula import Formula, is_literal, not_
from pap_solver.problem import Cost, Explanation, Problem, stated


class EncodedProblem(ClauseDatabase):
    """`rule_clauses`, `keys` and `goals` are in the order of the problem's statements."""

    def __init__(self) -> None:
        super().__init__()
        self.problem = Problem()
        self.declared_faults: Faults = {}
        self.confirmed: set[int] = set()
        """The absences that the rules refute, as `confirm` was last told."""
        self._absence_of_formula: dict[Formula, int] = {}
        self._new_keys = count(1)

    @cached_property
    def position_of(self) -> Callable[[Key], int]:
        return dict(zip(self.keys, count())).__getitem__

    def positions(self, chosen: Iterable[Key]) -> tuple[int, ...]:
        return tuple(sorted(map(self.position_of, set(chosen))))

    def keys_at(self, positions: Iterable[int]) -> list[Key]:
        return [self.keys[position] for position in positions]

    def cost(self, weight: int) -> Cost:
        whole, remainder = divmod(weight, self.scale)
        return Fraction(weight, self.scale) if remainder else whole

    def explanation(self, chosen: list[Key]) -> Explanation:
        return Explanation(self.cost(self.weight_of(chosen)), self.positions(chosen))

    def update(self, problem: Problem, budget: Budget) -> Changes:
        """Become this problem. Only a large update can be interrupted."""
        old, changes, self.encoder.budget = self.problem, Changes(), budget
        if problem.rules != old.rules:
            aligned = align(old.rules, self.rule_clauses, problem.rules, self.encoder.clauses, budget)
            self.rule_clauses = aligned.values
            self._index_rules(list(chain(*aligned.added)), list(chain(*aligned.removed)), changes, budget)
        if problem.hypotheses != old.hypotheses:
            self._update_hypotheses(problem, changes, budget)
        goals = align(old.manifestations, self.goals, problem.manifestations, self._goal, budget).values
        self._set_goals(goals, changes)
        has_other_keys = changes.hypotheses_added or changes.hypotheses_removed or changes.is_reordered
        if has_other_keys:
            vars(self).pop("position_of", None)
        if has_other_keys or problem.faults != old.faults:
            self._update_faults(problem, changes, budget)
        self.hidden = set(self.keys[len(self.keys) - problem.hidden :])
        self.problem = problem
        return changes

    def confirm(self, absences: set[int]) -> Changes:
        """Exempt the faults whose absences the rules refute, which is an edit of its own."""
        self.confirmed, changes = absences, Changes()
        self._set_faults(self._unconfirmed(), changes)
        return changes

    def _update_hypotheses(self, problem: Problem, changes: Changes, budget: Budget) -> None:
        def add(formula: Formula) -> Key:
            self._add_hypothesis(key := next(self._new_keys), self._relax(formula), budget)
            return key

        old, new = self.problem.hypotheses, problem.hypotheses
        head, tail = common_ends(old, new)
        was, now = slice(head, len(old) - tail), slice(head, len(new) - tail)
        old_formulas, formulas = ([formula for formula, _ in part] for part in (old[was], new[now]))
        keys, added, removed = align(old_formulas, self.keys[was], formulas, add, budget)
        changes.hypotheses_added, changes.hypotheses_removed = added, removed
        moved = {*added, *removed}.__contains__
        changes.is_reordered = list(filterfalse(moved, keys)) != list(filterfalse(moved, self.keys[was]))
        self.keys[was] = keys
        for key in removed:
            self._remove_hypothesis(key, changes)
        ratios = [_ratio(cost) for _, cost in new[now]]
        scale = lcm(self.scale, *{denominator for _, denominator in ratios})
        weights = [numerator * (scale // denominator) for numerator, denominator in ratios]
        self._reweigh(dict(zip(keys, weights, strict=True)), scale, changes)

    def _update_faults(self, problem: Problem, changes: Changes, budget: Budget) -> None:
        formulas = [stated(formula) for formula, _ in problem.hypotheses] if problem.faults else []
        names: defaultdict[Formula, list[Key]] = defaultdict(list)
        for formula, key in zip(formulas, self.keys, strict=False):
            names[formula].append(key)
        self.declared_faults = {}
        for position in paced(problem.faults, budget):
            if own := names.pop(formula := formulas[position], None):
                absence = self._absence_of_formula.get(formula) or self._absence(formula)
                self.declared_faults[absence] = tuple(sorted(own))
        self._set_faults(self._unconfirmed(), changes)

    def _unconfirmed(self) -> Faults:
        return {each: names for each, names in self.declared_faults.items() if each not in self.confirmed}

    def _absence(self, fault: Formula) -> int:
        # Faults that are written differently must not share a literal, even if they mean the same.
        relaxed = self._relax(not_(fault), may_be_unit=is_literal(fault))
        self.absences[relaxed.literal], self._absence_of_formula[fault] = relaxed, relaxed.literal
        return relaxed.literal

    def _goal(self, formula: Formula) -> Goal:
        if formula not in self.known_goals:
            self.known_goals[formula] = Goal(self._relax(formula), self._relax(not_(formula)))
        return self.known_goals[formula]

    def _relax(self, formula: Formula, may_be_unit: bool = True) -> Relaxed:
        clauses = self.encoder.clauses(formula)
        if may_be_unit and len(clauses) == 1 and len(clauses[0]) == 1:
            return Relaxed(clauses, clauses[0][0], [])
        selector, budget = self.encoder.fresh(), self.encoder.budget
        return Relaxed(clauses, selector, [(-selector, *clause) for clause in paced(clauses, budget)])


def encode(problem: Problem, budget: Budget) -> EncodedProblem:
    (encoded := EncodedProblem()).update(problem, budget)
    return encoded


def _ratio(cost: Cost) -> tuple[int, int]:
    if not isinstance(cost, int | Fraction):
        raise TypeError(f"a cost must be exact, an int or a Fraction, not {cost!r}")
    if (ratio := cost.as_integer_ratio())[0] < 0:
        raise ValueError(f"a cost cannot be negative, as {cost} is")
    return ratio
