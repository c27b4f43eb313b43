"""Units of time and of rates, which follow a value through arithmetic until a law needs it in hours.

The standard converts nothing, so some files convert by hand, as in a yearly rate divided by 8,760. That
must not be done twice. So a value also remembers the plain numbers that it was multiplied by.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from pap_lsp.formats.weights import HOURS_IN_A_YEAR

_ONE, _YEAR = Decimal(1), Decimal(HOURS_IN_A_YEAR)
# A year may also be taken as 8,766 or 8,784 hours. This tolerance is in powers of ten.
_SAME_FACTOR = 0.005
# Beside a value in years, a time with no unit is in years up to the first, and a rate from the second up.
_MOST_YEARS, _LEAST_YEARLY_RATE = 100, Decimal("1e-4")


class TimeUnit(NamedTuple):
    """`power` is 1 for a time and -1 for a rate. `size` times the number gives it in hours to that power."""

    name: str
    power: int
    size: Decimal = _ONE
    factor: Decimal = _ONE
    """The product of the plain numbers that the value has been multiplied by since it got its unit."""

    @property
    def is_converted_by_hand(self) -> bool:
        """Whether the factor is nearer to the one that gives hours than it is to 1."""
        return self.size != 1 and _distance(self.factor, self.size) < _distance(self.factor, _ONE)

    @property
    def is_yearly(self) -> bool:
        """Whether the number is in years, as declared or as converted from hours by hand."""
        year = _YEAR**self.power
        if _distance(self.size, year) < _SAME_FACTOR:
            return _distance(self.factor, year) > _SAME_FACTOR
        return _distance(self.size, self.factor * year) < _SAME_FACTOR


UNITS = {
    unit.name: unit
    for unit in (
        TimeUnit("hours", 1),
        TimeUnit("hours-1", -1),
        TimeUnit("years", 1, _YEAR),
        TimeUnit("years-1", -1, Decimal("0.00011415525114155251141552511415525114155251141552511")),
        TimeUnit("fit", -1, Decimal("1e-9")),
    )
}
PLAIN_UNITS = ("", "bool", "int", "float", "demands")
"""The standard's other units, which are not of time."""


class Quantity(NamedTuple):
    """`is_written` means that the number stands in the file as it is, and was not computed."""

    number: Decimal
    is_written: bool = False
    unit: TimeUnit | None = None
    hours: Decimal | None = None
    """The mission time, if the number was computed from it."""
    doubt: str = ""
    """Why the number may not be what its author meant. It continues "The probability of 'a' …"."""

    def doubted(self, doubt: str) -> "Quantity":
        return self._replace(doubt=self.doubt or doubt)


def in_unit(value: Quantity, unit: TimeUnit) -> Quantity:
    """The value of a parameter that declares this unit."""
    if not value.unit or value.unit.power != unit.power:
        return plain(value)._replace(unit=unit)
    if _distance(value.unit.size, unit.size) < _SAME_FACTOR or (unit.is_yearly and value.unit.is_yearly):
        return value._replace(unit=unit)
    value = in_hours(value)
    return value._replace(number=value.number / unit.size, is_written=False, unit=unit)


def in_hours(value: Quantity) -> Quantity:
    if not (unit := value.unit) or unit.size == 1:
        return value
    if not unit.is_converted_by_hand:
        value = value._replace(number=value.number * unit.size, is_written=False)
    elif _distance(unit.factor, unit.size) > _SAME_FACTOR:
        value = value.doubted(
            f"scales a value in {unit.name} by {unit.factor:.3g}, which is taken to convert it to hours. "
            f"The usual factor is {unit.size:.3g}"
        )
    return value._replace(unit=TimeUnit("hours", unit.power))


def plain(value: Quantity) -> Quantity:
    """The value without its unit. A rate times a time is converted, and a frequency stays as written."""
    if not value.unit:
        return value
    return (value if value.unit.power else in_hours(value))._replace(unit=None)


def of_product(operands: Sequence[Quantity], powers: Sequence[int]) -> TimeUnit | None:
    """The unit of the product of the operands, each to its power, which is 1 or -1."""
    if not (units := [each.unit for each in operands if each.unit]):
        return None
    total, size, factor = 0, _ONE, _ONE
    for (number, _, unit, *_), power in zip(operands, powers, strict=True):
        if unit:
            total, size = total + unit.power * power, size * unit.size**power
        factor *= (unit.factor if unit else abs(number) or _ONE) ** power
    name = next((unit.name for unit in units if unit.size != 1), "hours")
    return TimeUnit(name, total, _ONE if _distance(size, _ONE) < _SAME_FACTOR else size, factor)


def alike(operands: Sequence[Quantity]) -> Sequence[Quantity]:
    """Operands that are added or compared, in one unit. A plain number has the unit of the others."""
    kinds = {(each.unit.size, each.unit.is_converted_by_hand) for each in operands if each.unit}
    if len(kinds) > 1 or any(each.unit and not each.unit.power for each in operands):
        return list(map(in_hours, operands))
    return operands


def for_law(arguments: Sequence[Quantity], powers: Sequence[int]) -> Sequence[Quantity]:
    """A law's arguments, in hours unless all are in years. `powers` says which are times and rates."""
    arguments = [each if power else plain(each) for each, power in zip(arguments, powers, strict=True)]
    units = [each.unit for each in arguments if each.unit]
    if all(unit.size == 1 for unit in units):
        return arguments
    bare = [
        (each.number, power)
        for each, power in zip(arguments, powers, strict=True)
        if power and each.number and not each.unit
    ]
    is_yearly = all(unit.is_yearly for unit in units)
    stays = is_yearly and all(
        number <= _MOST_YEARS if power > 0 else number >= _LEAST_YEARLY_RATE for number, power in bare
    )
    first, *others = arguments if stays else map(in_hours, arguments)
    if bare and is_yearly:
        first = first.doubted(
            f"combines a value in {units[0].name} with a number that has no unit, which is taken to count in "
            f"{'years' if stays else 'hours'}. Make that number a parameter with a unit"
        )
    return [first, *others]


def _distance(left: Decimal, right: Decimal) -> float:
    """How many powers of ten lie between two positive numbers."""
    ratio = left / right
    return abs(ratio.adjusted() + math.log10(ratio.scaleb(-ratio.adjusted())))
