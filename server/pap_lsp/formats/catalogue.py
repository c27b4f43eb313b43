"""What a table says beside its rules and hypotheses, for someone who troubleshoots with it."""

from collections.abc import Sequence
from typing import Protocol


class Catalogue(Protocol):
    """Faults and symptoms are identified by their atoms. Each part is computed on first use."""

    @property
    def symptoms(self) -> Sequence[str]:
        """What can be checked, in the table's order. A list in a cell gives its items."""

    @property
    def repairs(self) -> Sequence[tuple[str, tuple[str, ...]]]:
        """The name and the faults of each component, or of each fault if the table has no components."""

    def action(self, fault: str) -> str:
        """What the table says to do about this fault, or nothing."""

    def details(self, fault: str) -> Sequence[tuple[str, str]]:
        """The title of each other column, with its values in the fault's rows."""
