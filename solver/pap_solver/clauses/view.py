"""Some of a problem's clauses, as a problem of their own."""

from collections.abc import Sequence
from itertools import filterfalse

from pap_solver.alignment import align
from pap_solver.budget import Budget, paced
from pap_solver.clauses.database import Changes, ClauseDatabase, Goal, Key, Literals, Relaxed, Renumbering
from pap_solver.encoding import Cnf


class View(ClauseDatabase):
    """It shares keys and weights with the whole. Its variables are renumbered, to keep SAT calls small."""

    def __init__(self, whole: ClauseDatabase) -> None:
        super().__init__()
        self.rule_clauses = [[]]
        self._whole = whole
        self._own = Renumbering(self.encoder.fresh)
        self._originals: Cnf = []

    def update(self, clauses: Cnf, keys: list[Key], goals: Sequence[Goal], budget: Budget) -> Changes:
        """Hold just these clauses, hypotheses and goals of the whole, and the faults among the hypotheses."""
        whole, changes = self._whole, Changes()
        if clauses != self._originals:
            own, added, removed = align(self._originals, self.rule_clauses[0], clauses, self._clause, budget)
            self._originals, self.rule_clauses = clauses, [own]
            self._index_rules(added, removed, changes, budget)
        changes.hypotheses_added = list(filterfalse(self.hypotheses.__contains__, keys))
        changes.hypotheses_removed = list(filterfalse(set(keys).__contains__, self.keys))
        for key in changes.hypotheses_removed:
            self._remove_hypothesis(key, changes)
        for key in paced(changes.hypotheses_added, budget):
            self._add_hypothesis(key, self._relaxed(whole.hypotheses[key]), budget)
        self.keys, self.hidden = keys, whole.hidden.intersection(keys)
        self._reweigh({key: whole.weights[key] for key in keys}, whole.scale, changes)
        for goal in filterfalse(self.known_goals.__contains__, goals):
            self.known_goals[goal] = Goal(self._relaxed(goal.holds), self._relaxed(goal.fails))
        self._set_goals([self.known_goals[goal] for goal in goals], changes)
        faults = {}
        for absence in filter(None, map(whole.absence_of.get, keys)):
            # A fault's names are all here, unless facts settle it, in which case they do not matter.
            names = tuple(filter(self.hypotheses.__contains__, whole.faults[absence]))
            faults[literal := self._own[absence]] = names
            if literal not in self.absences:
                self.absences[literal] = self._relaxed(whole.absences[absence])
        self._set_faults(faults, changes)
        return changes

    def _clause(self, clause: Literals) -> Literals:
        return tuple(map(self._own.__getitem__, clause))

    def _relaxed(self, relaxed: Relaxed) -> Relaxed:
        clauses, literal, with_selector = relaxed
        return Relaxed([*map(self._clause, clauses)], self._own[literal], [*map(self._clause, with_selector)])
