"""The settings of an `include` line. The grammar, the colours and completion all use these tables."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias

from pap_lsp.formats.notation import print_cost, print_exactly, quote
from pap_solver.problem import Cost


class ImportSettings(NamedTuple):
    """How to read a fault tree or a table. Each field is named after its word on an `include` line."""

    sheet: str | None = None
    header: int | None = None
    fault: tuple[str, ...] = ()
    split: tuple[str, ...] = ()
    symptom: tuple[str, ...] = ()
    matrix: tuple[str, ...] = ()
    action: tuple[str, ...] = ()
    probability: str | None = None
    cost: str | None = None
    rate: str | None = None
    share: str | None = None
    unit: str | None = None
    time: Cost | None = None
    occurrence: str | None = None
    scale: tuple[tuple[str, Cost], ...] = ()
    frequencies: bool = False
    ties: str | None = None

    @property
    def given(self) -> list[str]:
        values = zip(self._fields, self, strict=True)
        return [word for word, value in values if value is not False and value not in (None, ())]


SettingForm: TypeAlias = Literal["text", "texts", "number", "whole", "flag", "scale"]
SETTING_FORMS: dict[str, SettingForm] = {
    **{word: "texts" if usual == () else "text" for word, usual in ImportSettings._field_defaults.items()},
    "header": "whole",
    "time": "number",
    "scale": "scale",
    "frequencies": "flag",
}
"""What follows each setting's word."""
SETTING_NOUNS = {"sheet": "sheet", "unit": "unit", "scale": "rank"}
"""What a setting's text names, if not a column."""
_SETTING_PRINTERS: dict[SettingForm, Callable[[Any], str]] = {
    "text": quote,
    "texts": lambda texts: ", ".join(map(quote, texts)),
    "number": print_cost,
    "whole": str,
    "flag": lambda _: "",
    "scale": lambda ranks: ", ".join(f"{quote(rank)} {print_exactly(chance)}" for rank, chance in ranks),
}


def print_settings(settings: ImportSettings) -> str:
    printed = {
        word: _SETTING_PRINTERS[SETTING_FORMS[word]](getattr(settings, word)) for word in settings.given
    }
    return " ".join(f"{word} {value}" if value else word for word, value in printed.items())


def print_include(target: str, settings: ImportSettings) -> str:
    return f"include {quote(target)} {print_settings(settings)}".rstrip()
