"""What inference and reading have to say about a cell, before it has a place in a document."""

from typing import NamedTuple

from pap_lsp.formats.importing import SettingsFix
from pap_lsp.formats.tables.grid import GridPlace

DOUBT = "doubtful-import"


class Remark(NamedTuple):
    """An error, or else a `DOUBT`, which is a warning and may have fixes."""

    message: str
    place: GridPlace
    code: str = "table"
    fixes: tuple[SettingsFix, ...] = ()


def doubt(message: str, place: GridPlace, *fixes: SettingsFix) -> Remark:
    return Remark(message, place, DOUBT, fixes)


class Refusal(Exception):
    """Ends the reading of one row or one table."""

    def __init__(self, message: str, place: GridPlace, code: str = "table") -> None:
        super().__init__(message)
        self.remark = Remark(message, place, code)
