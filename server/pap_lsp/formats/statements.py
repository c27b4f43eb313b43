"""What a file states, and where."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, TypeVar, overload

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import print_cost, print_formula, print_name, print_number, print_probability
from pap_lsp.formats.weights import WeightWord
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Span
from pap_solver.fault_model import (
    Assumable,
    Checkable,
    DoubtedManifestation,
    Manifestation,
    Modes,
    Observation,
    Rule,
    UncertainRule,
)
from pap_solver.formula import Compound, Formula
from pap_solver.lowering import cost_of
from pap_solver.problem import Cost

Kind: TypeAlias = Literal["rule", "hypothesis", "manifestation", "query", "check", "repair"]
KINDS: tuple[Kind, ...] = ("rule", "hypothesis", "manifestation")
"""The statements that make the problem. The others only ask about it."""
ALL_KINDS: tuple[Kind, ...] = (*KINDS, "query", "check", "repair")


class NamedRepair(NamedTuple):
    """A repair whose faults are still names: each is a hypothesis's label, or its formula."""

    faults: tuple[Formula, ...]
    cost: Cost = 1

    @property
    def formula(self) -> Formula:
        return self.faults[0] if len(self.faults) == 1 else Compound("or", self.faults)


Entry: TypeAlias = Rule | Assumable | Manifestation | Checkable | NamedRepair
"""What a statement means. It holds no place, so it stays the same object through edits elsewhere."""


def formula_of(entry: Entry) -> Formula:
    return entry if isinstance(entry, str | Compound) else entry.formula


def weight_of(entry: Entry) -> tuple[WeightWord, Cost] | None:
    match entry:
        case Assumable():
            return entry.measure, entry.weight
        case UncertainRule():
            return "probability", entry.probability
        case Observation() | DoubtedManifestation() if entry.confidence is not None:
            return "confidence", entry.confidence
        case Checkable() | NamedRepair():
            return "cost", entry.cost
    return None


class Occurrence(NamedTuple):
    """An atom where it is written. The span takes in any quotes."""

    name: str
    span: Span


class Parts(NamedTuple):
    """Where a statement and its parts are written, and its comment. `cost` is its weight's number."""

    whole: Span
    formula: Span
    atoms: tuple[Occurrence, ...]
    label: Span | None = None
    cost: Span | None = None
    doc: str = ""

    def placed(self, lines: int, doc: str) -> "Parts":
        label, cost = self.label and self.label.moved(lines), self.cost and self.cost.moved(lines)
        atoms = tuple(Occurrence(name, span.moved(lines)) for name, span in self.atoms)
        return Parts(self.whole.moved(lines), self.formula.moved(lines), atoms, label, cost, doc)


@dataclass(frozen=True)
class Statement:
    """An entry with its name and place. `index` counts those of its kind in its file.

    Its spans and comment are found on first use, by reading its lines again. A copy that an instance made
    has the line of the outermost `instance`, an `index` among that instance's copies, and in `body` the
    component's statement that it copies.
    """

    kind: Kind
    path: str
    index: int
    line: int
    value: Entry
    label: str | None
    locate: Callable[[], Parts] = field(compare=False, repr=False)
    body: "Statement | None" = field(default=None, compare=False, repr=False)
    parameter: str | None = None
    """In a component, the parameter for its weight. It is "" for a default mode beside modes with one."""
    is_usual_absence: bool = field(default=False, compare=False)
    """Whether it is a hypothesis `!a` whose probability is the complement of a rarer `a`."""

    @property
    def formula(self) -> Formula:
        return formula_of(self.value)

    @property
    def original(self) -> "Statement":
        """The statement as it is written, which for an instance's copy is in the component."""
        return self.body or self

    @property
    def keyword(self) -> str:
        """The word that it is written with: `observed` for a rule, and `modes`, differ from its kind."""
        if isinstance(self.value, Modes) or (self.hypothesis and self.hypothesis.modes):
            return "modes"
        return "observed" if isinstance(self.value, Observation) else self.kind

    @property
    def hypothesis(self) -> Assumable | None:
        return self.value if isinstance(self.value, Assumable) else None

    @property
    def cost(self) -> Cost | None:
        """For a hypothesis, what the solver minimises. People are shown `weight`, as this may be -ln p."""
        if self.hypothesis and (probability := self.probability) is not None:
            return probability and cost_of(probability)
        return self._number("cost")

    @property
    def probability(self) -> Cost | None:
        return self._number("probability")

    @property
    def confidence(self) -> Cost | None:
        return self._number("confidence")

    @property
    def weight(self) -> str:
        return self.print_weight(print_probability)

    def print_weight(self, print_chance: Callable[[Cost], str]) -> str:
        """The weight with its word, such as "cost 2" or "confidence 0.9". It is empty if there is none."""
        if not (weight := weight_of(self.value)) or self.parameter == "":
            return ""
        word, number = weight
        if self.parameter:
            return f"{word} {print_name(self.parameter)}"
        return f"{word} {print_cost(number) if word == 'cost' else print_chance(number)}"

    def _number(self, word: WeightWord) -> Cost | None:
        weight = weight_of(self.value)
        return weight[1] if weight and weight[0] == word and self.parameter is None else None

    @property
    def is_default_mode(self) -> bool:
        """Whether it says that a part works, which reports do not lead with."""
        return self.is_usual_absence or bool(self.hypothesis and self.hypothesis.is_default)

    @cached_property
    def parts(self) -> Parts:
        return self.locate()

    @property
    def written(self) -> str:
        """Its formula, or the faults of a repair, as the formatter prints them."""
        formulas = self.value.faults if isinstance(self.value, NamedRepair) else (self.formula,)
        return ", ".join(map(print_formula, formulas))

    @property
    def name(self) -> str:
        return self.written if self.label is None else self.label

    @property
    def reference(self) -> str:
        """The name as `expect explanation` needs it written."""
        return self.written if self.label is None else print_name(self.label)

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

    @property
    def queries(self) -> Sequence[Statement]:
        return self.of_kind("query")

    @property
    def checks(self) -> Sequence[Statement]:
        return self.of_kind("check")

    @property
    def repairs(self) -> Sequence[Statement]:
        return self.of_kind("repair")


class Include(NamedTuple):
    """An `include` line. `target` is the path as written, and its span takes in the quotes."""

    path: str
    span: Span
    target: str
    target_span: Span
    settings: ImportSettings = ImportSettings()


class Reference(NamedTuple):
    """A hypothesis as `expect explanation` names it. A lone name may be a label or an atom."""

    formula: Formula
    span: Span
    atoms: tuple[Occurrence, ...]

    @property
    def name(self) -> str:
        return print_formula(self.formula)


ExpectationKind: TypeAlias = Literal[
    "cost",
    "cost-at-most",
    "probability",
    "probability-at-least",
    "posterior",
    "posterior-at-least",
    "posterior-at-most",
    "explanation",
    "unique",
    "no-explanation",
]


class Expectation(NamedTuple):
    """`cost` is the number, which may be a probability. It is written with `digits` significant digits.

    The posterior kinds are `expect probability of`, whose subject is their one reference.
    """

    path: str
    span: Span
    kind: ExpectationKind
    cost: Cost | None = None
    cost_span: Span | None = None
    references: tuple[Reference, ...] = ()
    digits: int = 0

    @property
    def wish(self) -> str:
        """The text after `expect`."""
        if self.cost is None:
            names = ", ".join(reference.name for reference in self.references)
            return f"{self.kind.replace('-', ' ')} {names}".rstrip()
        number = print_number(self.cost)
        if self.kind in ("probability", "posterior"):
            # Zeros at the end say how closely to compare.
            mantissa, mark, exponent = print_probability(self.cost, None).partition("e")
            zeros = self.digits - len(mantissa.replace(".", "").lstrip("0")) if self.cost else 0
            number = mantissa + "." * (zeros > 0 and "." not in mantissa) + "0" * zeros + mark + exponent
        subject, _, bound = self.kind.partition("-at-")
        if subject == "posterior":
            subject = f"probability of {self.references[0].name}"
        return " ".join(filter(None, [subject, {"most": "<=", "least": ">="}.get(bound), number]))


class Case(NamedTuple):
    """`span` is the whole block. A fault tree's case is a top event, whose index is in `manifestation`."""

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


class Instance(NamedTuple):
    name: str
    path: str
    span: Span
    name_span: Span
    component: str
    component_span: Span
    arguments: tuple[Argument, ...]


Placeable = TypeVar("Placeable", Include, Expectation, Instance)
_Value = TypeVar("_Value")


def placed(statement: Placeable, path: str, line: int) -> Placeable:
    """The statement in this file and on this line, given it with spans that count from its own first line."""
    return moved(statement, line)._replace(path=path)


def moved(value: _Value, lines: int) -> _Value:
    """The value, with every span in it that many lines further down."""
    if not isinstance(value, tuple) or isinstance(value, Compound):
        return value
    fields = value.moved(lines) if isinstance(value, Span) else [moved(each, lines) for each in value]
    return tuple.__new__(type(value), fields)
