"""What a table says beside its rules and hypotheses, for someone who troubleshoots with it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class TableRepair(NamedTuple):
    """One component, or one fault of a table that has no components."""

    name: str
    faults: tuple[str, ...]


class Catalogue(Protocol):
    """Faults and symptoms are identified by their atoms. Each part is computed on first use."""

    @property
    def symptoms(self) -> Sequence[str]:
        """What can be checked, in the table's order. A list in a cell gives its items."""

    @property
    def repairs(self) -> Sequence[TableRepair]: ...

    def action(self, fault: str) -> str:
        """What the table says to do about this fault, or nothing."""

    def details(self, fault: str) -> Sequence[tuple[str, str]]:
        """The title of each other column, with its values in the fault's rows."""
