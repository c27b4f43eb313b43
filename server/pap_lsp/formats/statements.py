"""What a file states, and where."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, overload

from pap_lsp.formats.notation import print_cost, print_formula, print_name, print_probability
from pap_lsp.formats.weights import FreeMode, Likely, LikelyMode, weight_of
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span
from pap_solver.formula import Formula
from pap_solver.problem import Cost, Hypothesis

Kind: TypeAlias = Literal["rule", "hypothesis", "manifestation"]
KINDS: tuple[Kind, ...] = ("rule", "hypothesis", "manifestation")


class Occurrence(NamedTuple):
    """An atom where it is written. The span takes in any quotes."""

    name: str
    span: Span

    def moved(self, lines: int) -> "Occurrence":
        return Occurrence(self.name, self.span.moved(lines))


class Parts(NamedTuple):
    """Where a statement and its parts are written, and its comment. `cost` is its weight's number."""

    whole: Span
    formula: Span
    atoms: tuple[Occurrence, ...]
    label: Span | None = None
    cost: Span | None = None
    doc: str = ""


@dataclass(frozen=True)
class Statement:
    """A rule, hypothesis or manifestation. `index` counts those of its kind in its file.

    Its spans and comment are found on first use, by reading its lines again. One that an instance made
    stands on the outermost `instance` line, where `index` counts it, and `body` is the statement it copies.
    """

    kind: Kind
    path: str
    index: int
    line: int
    formula: Formula
    label: str | None
    keyword: str
    """The word that it is written with: `observed` for a rule, and `modes`, differ from its kind."""
    hypothesis: Hypothesis | None
    locate: Callable[[], Parts] = field(compare=False, repr=False)
    body: "Statement | None" = field(default=None, compare=False, repr=False)

    @property
    def cost(self) -> Cost | None:
        """What the solver minimises. People are shown `weight`, since this may be a logarithm."""
        return self.hypothesis.cost if self.hypothesis else None

    @property
    def probability(self) -> Cost | None:
        return self.hypothesis.probability if isinstance(self.hypothesis, Likely) else None

    @property
    def weight(self) -> str:
        return weight_of(self.hypothesis) if self.hypothesis else ""

    @property
    def is_default_mode(self) -> bool:
        return isinstance(self.hypothesis, FreeMode | LikelyMode)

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

    diagnostics: tuple[SourceDiagnostic, ...]

    @abstractmethod
    def of_kind(self, kind: Kind) -> Sequence[Statement]: ...

    @property
    def valid(self) -> bool:
        return all(diagnostic.severity != "error" for diagnostic in self.diagnostics)

    @property
    def rules(self) -> Sequence[Statement]:
        return self.of_kind("rule")

    @property
    def hypotheses(self) -> Sequence[Statement]:
        return self.of_kind("hypothesis")

    @property
    def manifestations(self) -> Sequence[Statement]:
        return self.of_kind("manifestation")


class ImportSettings(NamedTuple):
    """How to read a fault tree or a table. Each field is named after its word on an `include` line."""

    time: Cost | None = None
    sheet: str | None = None
    fault: tuple[str, ...] = ()
    symptom: tuple[str, ...] = ()
    probability: str | None = None
    cost: str | None = None

    @property
    def given(self) -> list[str]:
        return [word for word, value in zip(self._fields, self, strict=True) if value not in (None, ())]


class Include(NamedTuple):
    """An `include` line. `target` is the path as written, and its span takes in the quotes."""

    path: str
    span: Span
    target: str
    target_span: Span
    settings: ImportSettings = ImportSettings()

    def placed(self, path: str, lines: int) -> "Include":
        return Include(
            path, self.span.moved(lines), self.target, self.target_span.moved(lines), self.settings
        )


class Reference(NamedTuple):
    """A hypothesis as `expect explanation` names it. A lone name may be a label or an atom."""

    formula: Formula
    span: Span
    atoms: tuple[Occurrence, ...]

    @property
    def name(self) -> str:
        return print_formula(self.formula)

    def moved(self, lines: int) -> "Reference":
        return Reference(self.formula, self.span.moved(lines), _moved(self.atoms, lines))


ExpectationKind: TypeAlias = Literal[
    "cost", "cost-at-most", "probability", "probability-at-least", "explanation", "unique", "no-explanation"
]


class Expectation(NamedTuple):
    """`cost` is the number, which may be a probability. It is written with `digits` significant digits."""

    path: str
    span: Span
    kind: ExpectationKind
    cost: Cost | None = None
    cost_span: Span | None = None
    references: tuple[Reference, ...] = ()
    digits: int = 0

    @property
    def wish(self) -> str:
        """For one with a number, what follows `expect`."""
        number = print_cost(self.cost or 0)
        if self.kind == "probability":
            # Zeros at the end say how closely to compare.
            mantissa, mark, exponent = print_probability(self.cost or 0, None).partition("e")
            zeros = self.digits - len(mantissa.replace(".", "").lstrip("0")) if self.cost else 0
            number = mantissa + "." * (zeros > 0 and "." not in mantissa) + "0" * zeros + mark + exponent
        return f"{self.kind.replace('-at-most', ' <=').replace('-at-least', ' >=')} {number}"

    def placed(self, path: str, lines: int) -> "Expectation":
        cost_span = self.cost_span and self.cost_span.moved(lines)
        references = tuple(reference.moved(lines) for reference in self.references)
        return Expectation(
            path, self.span.moved(lines), self.kind, self.cost, cost_span, references, self.digits
        )


class Case(NamedTuple):
    """`span` is the whole block. A fault tree's case is instead its file's `manifestation` of that index."""

    name: str
    path: str
    span: Span
    name_span: Span
    doc: str = ""
    manifestation: int | None = None


class Component(NamedTuple):
    name: str
    path: str
    span: Span
    name_span: Span
    doc: str
    parameters: tuple[Occurrence, ...]


class Argument(NamedTuple):
    """`parameter` is the name before its colon, if it has one. The span is the value's."""

    parameter: Occurrence | None
    value: Formula | Cost
    span: Span
    atoms: tuple[Occurrence, ...]

    def moved(self, lines: int) -> "Argument":
        parameter = self.parameter and self.parameter.moved(lines)
        return Argument(parameter, self.value, self.span.moved(lines), _moved(self.atoms, lines))


class Instance(NamedTuple):
    name: str
    path: str
    span: Span
    name_span: Span
    component: str
    component_span: Span
    arguments: tuple[Argument, ...]

    def placed(self, path: str, lines: int) -> "Instance":
        return Instance(
            self.name,
            path,
            self.span.moved(lines),
            self.name_span.moved(lines),
            self.component,
            self.component_span.moved(lines),
            tuple(argument.moved(lines) for argument in self.arguments),
        )


def _moved(atoms: Sequence[Occurrence], lines: int) -> tuple[Occurrence, ...]:
    return tuple(atom.moved(lines) for atom in atoms)
