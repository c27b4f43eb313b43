"""What a file states, and where."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, overload

from pap_lsp.formats.notation import print_formula, print_name
from pap_lsp.source.spans import Mistake, Span
from pap_solver.formula import Formula
from pap_solver.problem import Cost

Kind: TypeAlias = Literal["rule", "hypothesis", "manifestation"]
KINDS: tuple[Kind, ...] = ("rule", "hypothesis", "manifestation")


class Occurrence(NamedTuple):
    """An atom where it is written. The span takes in any quotes."""

    name: str
    span: Span


class Parts(NamedTuple):
    """Where a statement and its parts are written, and its comment. `cost` is the number alone."""

    whole: Span
    formula: Span
    atoms: tuple[Occurrence, ...]
    label: Span | None = None
    cost: Span | None = None
    doc: str = ""


@dataclass(frozen=True)
class Statement:
    """A rule, hypothesis or manifestation. `index` counts those of its kind in its file.

    Its spans and comment are found on first use, by reading its lines again.
    """

    kind: Kind
    path: str
    index: int
    line: int
    formula: Formula
    label: str | None
    cost: Cost | None
    locate: Callable[[], Parts] = field(compare=False, repr=False)

    @cached_property
    def parts(self) -> Parts:
        return self.locate()

    @property
    def name(self) -> str:
        return print_formula(self.formula) if self.label is None else self.label

    @property
    def reference(self) -> str:
        """The name as `expect explanation` needs it written."""
        return print_formula(self.formula) if self.label is None else print_name(self.label)

    @property
    def span(self) -> Span:
        return self.parts.whole

    @property
    def name_span(self) -> Span:
        return self.parts.label or self.parts.formula

    @property
    def atoms(self) -> tuple[Occurrence, ...]:
        return self.parts.atoms

    @property
    def doc(self) -> str:
        return self.parts.doc


class Statements(Sequence[Statement]):
    """Statements of one kind, each made when it is asked for."""

    def __init__(self, count: int, make: Callable[[int], Statement]) -> None:
        self._positions = range(count)
        self._make = make

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[Statement]:
        return map(self._make, self._positions)

    @overload
    def __getitem__(self, position: int) -> Statement: ...
    @overload
    def __getitem__(self, position: slice) -> list[Statement]: ...
    def __getitem__(self, position: int | slice) -> Statement | list[Statement]:
        if isinstance(position, slice):
            return list(map(self._make, self._positions[position]))
        return self._make(self._positions[position])


class Contents(ABC):
    """What a file and a whole model both offer."""

    mistakes: tuple[Mistake, ...]

    @abstractmethod
    def of_kind(self, kind: Kind) -> Sequence[Statement]: ...

    @property
    def valid(self) -> bool:
        return all(mistake.severity != "error" for mistake in self.mistakes)

    @property
    def rules(self) -> Sequence[Statement]:
        return self.of_kind("rule")

    @property
    def hypotheses(self) -> Sequence[Statement]:
        return self.of_kind("hypothesis")

    @property
    def manifestations(self) -> Sequence[Statement]:
        return self.of_kind("manifestation")


class Include(NamedTuple):
    """An `include` line. `target` is the path as written, and its span takes in the quotes."""

    path: str
    span: Span
    target: str
    target_span: Span

    def placed(self, path: str, lines: int) -> "Include":
        return Include(path, self.span.moved(lines), self.target, self.target_span.moved(lines))


class Reference(NamedTuple):
    """A hypothesis as `expect explanation` names it. A lone name may be a label or an atom."""

    formula: Formula
    span: Span
    atoms: tuple[Occurrence, ...]

    @property
    def name(self) -> str:
        return print_formula(self.formula)

    def moved(self, lines: int) -> "Reference":
        atoms = tuple(Occurrence(name, span.moved(lines)) for name, span in self.atoms)
        return Reference(self.formula, self.span.moved(lines), atoms)


ExpectationKind: TypeAlias = Literal["cost", "cost-at-most", "explanation", "unique", "no-explanation"]


class Expectation(NamedTuple):
    path: str
    span: Span
    kind: ExpectationKind
    cost: Cost | None = None
    cost_span: Span | None = None
    references: tuple[Reference, ...] = ()

    def placed(self, path: str, lines: int) -> "Expectation":
        cost_span = self.cost_span and self.cost_span.moved(lines)
        references = tuple(reference.moved(lines) for reference in self.references)
        return Expectation(path, self.span.moved(lines), self.kind, self.cost, cost_span, references)
