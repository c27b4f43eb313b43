"""Name resolution: what a written name refers to, and which of a problem's statements it stands for."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.formats.document import Document, per_document
from pap_lsp.formats.notation import normalize
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.statements import Case, Component, Kind, Statement
from pap_lsp.model.model import Model
from pap_lsp.source.limits import MAX_COMPONENT_DEPTH
from pap_solver.formula import Formula

Space: TypeAlias = Literal["atom", "label", "parameter", "instance", "component", "case"]
Block: TypeAlias = Case | Component | None

# Only a model with repeated names has more than a few, and there they could double at each dot.
_MOST_READINGS = 100


class Symbol(NamedTuple):
    """A name in one namespace. `owner` is the component that it is local to, or for a case its file."""

    space: Space
    name: str
    owner: str | None = None


Reading: TypeAlias = tuple[Symbol, ...]
"""One way to resolve a dotted name: a symbol for each instance on its path, and one for its last part."""


class Declared(NamedTuple):
    """An `instance` line, which may be half typed."""

    component: str | None
    path: str
    line: int
    block: Block


def owner_of(block: Block) -> str | None:
    return block.name if isinstance(block, Component) else None


def sees(viewer: Block, block: Block) -> bool:
    """Whether statements in `block` are visible from `viewer`. From outside all blocks, every case is."""
    if isinstance(viewer, Component) or isinstance(block, Component):
        return owner_of(viewer) == owner_of(block)
    return viewer is None or block is None or viewer == block


class Scopes:
    """The names of one model. For a library, `around` has the files of a model that includes it.

    It works from the text, so it answers while statements are broken and instances cannot be expanded.
    """

    def __init__(self, files: Collection[Document], around: Collection[Document] | None = None) -> None:
        self.files = files
        self._around = files if around is None else around

    @cached_property
    def components(self) -> Mapping[str, Component]:
        declared = [each for file in self._around for each in file.components]
        return {each.name: each for each in reversed(declared)}

    def block_of(self, symbol: Symbol, written_in: Block) -> Block:
        """The block from which to look the symbol up, if it is mentioned in that one."""
        return written_in if symbol.owner is None else self.components.get(symbol.owner)

    def instance_names(self, owner: str | None) -> Iterator[str]:
        for file in self._around:
            for name, written in _instances_in(file).items():
                if any(owner_of(file.block_at(line)) == owner for line, _ in written):
                    yield name

    def instances(self, symbol: Symbol, block: Block) -> list[Declared]:
        """The instance's declarations. Seen from outside the cases, there may be one in each of them."""
        declared = [
            Declared(component, file.path, line, file.block_at(line))
            for file in self._around
            for line, component in _instances_in(file).get(symbol.name, ())
            if owner_of(file.block_at(line)) == symbol.owner
        ]
        return [each for each in declared if each.block == block] or declared

    def readings(self, name: str, block: Block, space: Space = "atom") -> list[Reading]:
        """What an atom or a label may refer to. There is always a reading, and nearly always just one."""
        owner = owner_of(block)
        if space == "atom" and isinstance(block, Component) and name in dict(block.parameters):
            return [(Symbol("parameter", name, owner),)]
        return list(islice(self._read(Symbol(space, name, owner), block, 0), _MOST_READINGS))

    def listed(self, name: str, block: Block, kinds: Collection[Kind]) -> list[Reading]:
        """What a lone name in an `expect` or `repair` refers to: a label of these kinds, or else an atom."""
        labels = [each for each in self.readings(name, block, "label") if self._labels(each, block, kinds)]
        return labels or self.readings(name, block)

    def labelled(self, reading: Reading, block: Block) -> Iterator[Statement]:
        """The valid statements that have this label."""
        for label, viewer, files in self._spellings(reading, block):
            for file in files:
                yield from (each for each in file.labelled(label) if sees(viewer, file.block_at(each.line)))

    def _read(self, symbol: Symbol, block: Block, depth: int) -> Iterator[Reading]:
        (space, name, owner), dot = symbol, len(symbol.name)
        while depth <= MAX_COMPONENT_DEPTH and (dot := name.rfind(".", 0, dot)) > 0:
            instance = Symbol("instance", name[:dot], owner)
            if declared := self.instances(instance, block):
                for component in dict.fromkeys(each.component or "" for each in declared):
                    inner = self._read(Symbol(space, name[dot + 1 :], component), None, depth + 1)
                    yield from ((instance, *rest) for rest in inner)
                return
        yield (symbol,)

    def _spellings(self, reading: Reading, block: Block) -> Iterator[tuple[str, Block, Collection[Document]]]:
        """For each block on a dotted name's path: the name as written there, the block, and its files."""
        for start, symbol in enumerate(reading):
            name = ".".join(each.name for each in reading[start:])
            if symbol.owner is None:
                yield name, block, self.files
            elif component := self.components.get(symbol.owner):
                yield name, component, [file for file in self._around if file.path == component.path]

    def _labels(self, reading: Reading, block: Block, kinds: Collection[Kind]) -> bool:
        if statement := next(self.labelled(reading, block), None):
            return statement.kind in kinds
        # A statement that is being retyped keeps its label.
        return any(
            [token[:2] for token in file.tokens(line)[:2]] == [("keyword", kind), ("label", label)]
            for kind in kinds
            for label, viewer, files in self._spellings(reading, block)
            for file in files
            for line in file.broken_lines
            if sees(viewer, file.block_at(line))
        )


@per_document
def _instances_in(file: Document) -> dict[str, list[tuple[int, str | None]]]:
    """The lines and components of the instances of each name. This avoids computing their spans."""
    table: dict[str, list[tuple[int, str | None]]] = defaultdict(list)
    for each, line in file.items.instances.with_lines():
        table[each.name].append((line, each.component))
    for line in file.broken_lines:
        names = {token.kind: token.value for token in file.tokens(line)}
        if "instance" in names and not file.items.instances.on(line):
            table[names["instance"]].append((line, names.get("component")))
    return table


def resolve(model: Model, kind: Kind, name: Formula) -> list[int]:
    """The positions of the statements with this name, or else of labelled ones with this formula.

    The cheapest comes first, as that is the one which an explanation would hold.
    """
    positions = model.positions_named(kind, name)
    if kind == "hypothesis":
        return sorted(positions, key=lambda position: model.problem.hypotheses[position].cost)
    return positions


def resolve_typed(model: Model, kind: Kind, text: str) -> list[int]:
    """Resolve a name from a command line, which may be a formula or lack the quotes that it needs."""
    parsed = parse(f"rule {text}", format="pap")
    readings = (normalize(text), *(each.formula for each in parsed.rules if parsed.valid))
    return next(filter(None, (resolve(model, kind, reading) for reading in readings)), [])
