"""The one owner of a search's lower bound and incumbent. Its updates can only tighten them."""

from bisect import insort_left, insort_right
from collections.abc import Callable

from pap_solver.clauses.database import Changes, ClauseDatabase, Key

# An aim goes this fraction of the way from the lower bound to the upper one.
_AIMS_PER_GAP = 8


class Bounds:
    """The bounds on one version of a problem. In a ranking, they are on the next explanation to list."""

    def __init__(self, database: ClauseDatabase) -> None:
        self._database = database
        self._lower = 0
        # Each explanation comes with its weight. The cheapest is first, and only a ranking keeps others.
        self._found: list[tuple[int, list[Key]]] = []
        self._ahead: int | None = None
        self._aim = self._stride = 0

    @property
    def lower(self) -> int:
        """No explanation weighs less, unless it has been found."""
        return self._lower

    @property
    def incumbent(self) -> list[Key] | None:
        return self._found[0][1] if self._found else None

    @property
    def upper(self) -> int | None:
        """Only an explanation that weighs less than this is of use."""
        wanted = self._ahead or 0
        return self._found[wanted][0] if wanted < len(self._found) else None

    @property
    def have_met(self) -> bool:
        return bool(self._found) and self._found[0][0] <= self._lower

    def aim(self) -> int | None:
        """A weight between the bounds, which stays until the lower one has reached it."""
        if (upper := self.upper) is None:
            return None
        if self._aim <= self._lower:
            self._stride = max(1, self._stride, (upper - self._lower) // _AIMS_PER_GAP)
            self._aim = self._lower + self._stride
        return min(self._aim, upper)

    def raise_lower(self, weight: int) -> None:
        self._lower = max(self._lower, weight)

    def offer(self, explanation: list[Key], wins_ties: bool = False) -> None:
        """Take an irredundant explanation."""
        insert = insort_left if wins_ties else insort_right
        insert(self._found, (self._database.weight_of(explanation), explanation), key=lambda pair: pair[0])
        if self._ahead is None:
            del self._found[1:]

    def close_at(self, optimum: list[Key], wins_ties: bool = False) -> None:
        """Take an explanation that is known to be a cheapest one."""
        self.offer(optimum, wins_ties)
        self.raise_lower(self._database.weight_of(optimum))

    def advance(self, is_listed: Callable[[list[Key]], bool], ahead: int) -> None:
        """Go on to the next explanation of a ranking, of which `ahead` more are wanted after that."""
        self._found, self._ahead = [pair for pair in self._found if not is_listed(pair[1])], ahead

    def after(self, changes: Changes) -> "Bounds":
        """The bounds that still hold, now that the database has had this edit."""
        bounds = Bounds(self._database)
        if not (changes.clauses_added or changes.lifts_conflicts):
            cheapened = sum(min(0, amount) for amount in changes.weights_moved.values())
            added = map(self._database.weights.__getitem__, changes.hypotheses_added)
            bounds.raise_lower(min([self._lower * changes.rescaled + cheapened, *added]))
        keeps_meaning = not (
            changes.clauses_added or changes.goals_added or changes.faults_added or changes.lifts_conflicts
        )
        incumbent = self.incumbent
        if keeps_meaning and incumbent is not None and set(changes.hypotheses_removed).isdisjoint(incumbent):
            bounds.offer(incumbent)
        return bounds
