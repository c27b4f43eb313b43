"""What we must learn of a workbook for ourselves, before Calamine reads it.

Calamine allocates every cell up to the furthest one with a value. And it gives error cells and formulas with
no result as blanks, and 2% as 0.02.
"""

import re
from dataclasses import dataclass, field

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.tables.grid import GridPlace, Merge
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START

# Formats that every workbook has without spelling them out: 0% and 0.00%.
BUILT_IN_PERCENT_FORMATS = (9, 10)


@dataclass
class Survey:
    """Of one sheet. `stand_ins` has the text for cells that Calamine leaves blank."""

    name: str
    height: int = 0
    width: int = 0
    stand_ins: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: set[tuple[int, int]] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        """Take in a cell that has a value."""
        if row < self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height > limits.MAX_TABLE_ROWS or self.height * self.width > limits.MAX_TABLE_CELLS:
            corner = GridPlace(self.height - 1, self.width - 1)
            message = (
                f"The sheet {excerpt(self.name)} reaches to cell {corner}, "
                f"which is past the limit of {limits.MAX_TABLE_CELLS:,} cells or {limits.MAX_TABLE_ROWS:,} "
                f"rows. If cell {GridPlace(row, column)} is a stray, delete it."
            )
            raise Rejected(message, FILE_START, code="limit")


def is_percent_format(code: str) -> bool:
    """A percent sign in quotes or after a backslash is only a label, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)
