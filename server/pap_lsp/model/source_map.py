"""The source map: which statement stands at each position of a problem, and the reverse."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import Any, NamedTuple, Protocol

from pap_lsp.formats.document import Document
from pap_lsp.formats.statements import KINDS, Kind, Statement
from pap_solver.fault_model import FaultModel


class Segment(Protocol):
    """Statements that stand together in a problem. Positions count those of one kind in it."""

    def size(self, kind: Kind) -> int: ...

    def values(self, kind: Kind) -> Sequence[Any]:
        """The entries of that kind."""

    def labels(self, kind: Kind) -> Iterable[str | None]: ...

    def written_labels(self) -> Sequence[str]:
        """The labels that people wrote. They must be unique, and a format's own numbering need not be."""

    def statement(self, kind: Kind, position: int) -> Statement: ...

    def position_of(self, statement: Statement) -> int | None: ...


class FileSegment(NamedTuple):
    """A run of lines in one file that no include, instance or block interrupts."""

    document: Document
    lines: range
    indices: Mapping[Kind, range]

    @classmethod
    def of(cls, document: Document, start: int, stop: int) -> "FileSegment":
        return cls(document, range(start, stop), document.indices_between(start, stop))

    def size(self, kind: Kind) -> int:
        return len(self.indices[kind])

    def values(self, kind: Kind) -> Sequence[Any]:
        return self.document.items.of_kind(kind).values[self.indices[kind].start : self.indices[kind].stop]

    def labels(self, kind: Kind) -> Iterable[str | None]:
        return (self.document.label(kind, index) for index in self.indices[kind])

    def written_labels(self) -> Sequence[str]:
        labels = self.document.items.labels
        found = labels.between(self.lines.start, self.lines.stop)
        return labels.values[found.start : found.stop]

    def statement(self, kind: Kind, position: int) -> Statement:
        return self.document.statement(kind, self.indices[kind][position])

    def position_of(self, statement: Statement) -> int | None:
        indices = self.indices[statement.kind]
        is_ours = statement.path == self.document.path and statement.index in indices and not statement.body
        return statement.index - indices.start if is_ours else None


class SourceMap:
    """A sequence of segments. It is a segment itself, so that all cases can share one."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments = segments
        self._offsets_by_kind: dict[Kind, list[int]] = {}
        self._values_by_kind: dict[Kind, tuple[Any, ...]] = {}

    @cached_property
    def fault_model(self) -> FaultModel:
        return FaultModel(*map(self.values, (*KINDS, "query")))

    def adopt(self, earlier: "SourceMap") -> bool:
        """Whether the earlier one means the same. If so, they share a fault model from now on."""
        if is_same := self.fault_model == earlier.fault_model:
            self.fault_model = earlier.fault_model
        return is_same

    def size(self, kind: Kind) -> int:
        return self._offsets(kind)[-1]

    def values(self, kind: Kind) -> tuple[Any, ...]:
        if kind not in self._values_by_kind:
            values: list[Any] = []
            for segment in self.segments:
                values += segment.values(kind)
            self._values_by_kind[kind] = tuple(values)
        return self._values_by_kind[kind]

    def labels(self, kind: Kind) -> Iterable[str | None]:
        return chain.from_iterable(segment.labels(kind) for segment in self.segments)

    def written_labels(self) -> Sequence[str]:
        return [label for segment in self.segments for label in segment.written_labels()]

    def statement(self, kind: Kind, position: int) -> Statement:
        offsets = self._offsets(kind)
        at = bisect_right(offsets, position) - 1
        return self.segments[at].statement(kind, position - offsets[at])

    def position_of(self, statement: Statement) -> int | None:
        for segment, offset in zip(self.segments, self._offsets(statement.kind), strict=False):
            if (position := segment.position_of(statement)) is not None:
                return offset + position
        return None

    def leaves(self) -> Iterator[Segment]:
        for segment in self.segments:
            yield from segment.leaves() if isinstance(segment, SourceMap) else (segment,)

    def _offsets(self, kind: Kind) -> list[int]:
        if kind not in self._offsets_by_kind:
            self._offsets_by_kind[kind] = [0, *accumulate(segment.size(kind) for segment in self.segments)]
        return self._offsets_by_kind[kind]
