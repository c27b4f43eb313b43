"""The lessons of earlier solves, checked against each edit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pap_solver.clauses.database import RULE, Changes, ClausalProblem, Goal, Key, Literals
from pap_solver.counterexamples.patch import Escape, Lesson, broken_rest

# Every edit checks every lesson, which at this many takes some tens of milliseconds.
MOST_LESSONS = 20_000
# At four bytes to a patch's literal, this keeps the cache to about 64 MB.
MOST_LITERALS = 16_000_000


class LessonCache:
    """Lessons that hold for the current problem. When it is full, the oldest go first."""

    def __init__(self) -> None:
        self._sizes: dict[Lesson, int] = {}
        self._total_size = 0

    def __len__(self) -> int:
        return len(self._sizes)

    def __contains__(self, lesson: Lesson) -> bool:
        return lesson in self._sizes

    def __iter__(self) -> Iterator[Lesson]:
        return iter(self._sizes)

    def discard(self, lesson: Lesson) -> None:
        self._total_size -= self._sizes.pop(lesson)

    def about(self, goals: Iterable[Goal]) -> Iterator[Lesson]:
        wanted = set(goals)
        return (lesson for lesson in self._sizes if lesson.goal in wanted)

    def sole_hitters(self, chosen: Iterable[Key], goals: Iterable[Goal]) -> set[Key]:
        """Hypotheses known to be needed, being the only chosen member of a set to hit."""
        members = set(chosen)
        hits = (members.intersection(lesson.hypotheses) for lesson in self.about(goals) if not lesson.escapes)
        return {key for hit in hits if len(hit) == 1 for key in hit}

    def add(self, lesson: Lesson) -> None:
        size = len(lesson.patch) + len(lesson.hypotheses) + sum(len(rest) + 1 for _, rest in lesson.escapes)
        self._sizes[lesson] = size
        self._total_size += size
        while len(self._sizes) > MOST_LESSONS or self._total_size > MOST_LITERALS:
            self._total_size -= self._sizes.pop(next(iter(self._sizes)))

    def follow(self, clausal: ClausalProblem, changes: Changes) -> set[Lesson]:
        """Amend the lessons for an edit, and return those that had to be weakened."""
        if gone := set(changes.hypotheses_removed):
            for lesson in self._sizes:
                if not gone.isdisjoint(lesson.hypotheses):
                    lesson.hypotheses = tuple(key for key in lesson.hypotheses if key not in gone)
                if lesson.escapes:
                    lesson.escapes = tuple(each for each in lesson.escapes if each.hypothesis not in gone)
        if not self._sizes:
            return set()
        touched_by: defaultdict[int, list[tuple[Key, Literals]]] = defaultdict(list)
        for key, clause in _newly_breakable(clausal, changes):
            for literal in clause:
                touched_by[-literal].append((key, clause))
        return {lesson for lesson in self._sizes if touched_by and _weaken(lesson, touched_by, clausal.facts)}


def _newly_breakable(clausal: ClausalProblem, changes: Changes) -> Iterator[tuple[Key, Literals]]:
    """The clauses that a patch may break now though it did not before."""
    yield from clausal.new_clauses(changes)
    for fact in changes.facts_lost:
        for literal in (fact, -fact):
            for clause in clausal.rules_with.get(literal, ()):
                yield RULE, clause
            yield from clausal.hypotheses_with.get(literal, ())


def _weaken(lesson: Lesson, touched_by: dict[int, list[tuple[Key, Literals]]], facts: set[int]) -> bool:
    """Add to the lesson each of these clauses that its patch breaks. Whether there was a new one."""
    weakened = False
    for literal in lesson.patch.among(touched_by):
        for key, clause in touched_by[literal]:
            rest = broken_rest(clause, lesson.patch, facts)
            if rest is None or key in lesson.hypotheses or (key, rest) in lesson.escapes:
                continue
            weakened = True
            if key == RULE:
                lesson.escapes += (Escape(key, rest),)
            else:
                lesson.hypotheses += (key,)
    return weakened
