"""The standard's failure laws, which give the chance that a component is down, and its deviates' means.

Rates and times share one unit of time. Each function raises `OutOfRange` for an argument that makes no sense.
"""

import operator
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from typing import TypeAlias

ZERO, ONE = Decimal(0), Decimal(1)
# Below this, 1 - exp(-x) loses more of its 50 digits than x itself is wrong by.
_NEGLIGIBLE = Decimal("1e-25")

_Distribution: TypeAlias = tuple[Decimal, ...]
_Matrix: TypeAlias = tuple[_Distribution, ...]
"""A transition matrix over the states working, failed unnoticed, and in repair."""


class OutOfRange(Exception):
    """Its message says what an argument must be, as in "its failure rate must not be negative"."""


def exponential(rate: Decimal, time: Decimal) -> Decimal:
    _not_negative(failure_rate=rate, time=time)
    return _happened(rate * time)


def glm(on_demand: Decimal, rate: Decimal, repair_rate: Decimal, time: Decimal) -> Decimal:
    """A repairable component that may also fail on demand."""
    _not_negative(failure_rate=rate, repair_rate=repair_rate, time=time)
    _probabilities(probability_of_failure_on_demand=on_demand)
    if not (both := rate + repair_rate):
        return on_demand
    return rate / both * _happened(both * time) + on_demand * (-both * time).exp()


def weibull(scale: Decimal, shape: Decimal, shift: Decimal, time: Decimal) -> Decimal:
    _positive(scale=scale, shape=shape)
    _not_negative(time_shift=shift, time=time)
    return _happened(((time - shift) / scale) ** shape) if time > shift else ZERO


def tested_and_renewed(rate: Decimal, interval: Decimal, first_test: Decimal, time: Decimal) -> Decimal:
    """Tests and repairs take no time. At the very moment of a test, it has not been made yet."""
    _positive(time_between_tests=interval)
    _not_negative(failure_rate=rate, time_of_the_first_test=first_test, time=time)
    return exponential(rate, time if time <= first_test else (time - first_test) % interval or interval)


def tested_and_repaired(
    rate: Decimal, repair_rate: Decimal, interval: Decimal, first_test: Decimal, time: Decimal
) -> Decimal:
    """Tests take no time, do no harm and miss nothing."""
    return tested(rate, ZERO, repair_rate, interval, first_test, ZERO, ZERO, ONE, ONE, ZERO, time)


def tested(
    rate: Decimal,
    rate_in_test: Decimal,
    repair_rate: Decimal,
    interval: Decimal,
    first_test: Decimal,
    harm: Decimal,
    duration: Decimal,
    available_in_test: Decimal,
    coverage: Decimal,
    bad_restart: Decimal,
    time: Decimal,
) -> Decimal:
    """The standard's multi-phase Markov chain. As in SCRAM, only a repair can end in a bad restart."""
    _positive(time_between_tests=interval)
    _not_negative(failure_rate=rate, failure_rate_in_a_test=rate_in_test, repair_rate=repair_rate)
    _not_negative(time_of_the_first_test=first_test, test_duration=duration, time=time)
    _probabilities(chance_that_a_test_does_harm=harm, test_coverage=coverage)
    _probabilities(chance_of_a_bad_restart=bad_restart)
    if duration > interval:
        raise OutOfRange("its tests must not last longer than the time between them")
    if time <= first_test:
        return exponential(rate, time)

    def repairing(hours: Decimal) -> _Distribution:
        repaired = _happened(repair_rate * hours)
        working = (1 - bad_restart) * _repaired_and_working(rate, repair_rate, hours)
        return working, repaired - working, 1 - repaired

    def running(hours: Decimal) -> _Matrix:
        failed = _happened(rate * hours)
        return (1 - failed, failed, ZERO), (ZERO, ONE, ZERO), repairing(hours)

    def testing(hours: Decimal, is_counted_down: bool = False) -> _Matrix:
        failed = harm + (1 - harm) * _happened(rate_in_test * hours)
        from_working = (1 - failed, failed * (1 - coverage), failed * coverage)
        from_failed = (ZERO, 1 - coverage, coverage)
        return from_failed if is_counted_down else from_working, from_failed, repairing(hours)

    periods, since_test = divmod(time - first_test, interval)
    state = running(first_test)[:1]
    state = _after(state, _product(testing(duration), running(interval - duration)), int(periods))
    if since_test <= duration:
        state = _product(state, testing(since_test, is_counted_down=not available_in_test))
    else:
        state = _product(_product(state, testing(duration)), running(since_test - duration))
    _, unnoticed, in_repair = state[0]
    return unnoticed + in_repair


POWERS_OF_TIME: dict[Callable[..., object], tuple[int, ...]] = {
    exponential: (-1, 1),
    glm: (0, -1, -1, 1),
    weibull: (1, 0, 1, 1),
    tested_and_renewed: (-1, 1, 1, 1),
    tested_and_repaired: (-1, -1, 1, 1, 1),
    tested: (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}
"""For each argument of a law: 1 if it is a time, -1 if it is a rate, and else 0."""


def uniform_mean(lower: Decimal, upper: Decimal) -> Decimal:
    _require({"lower bound": lower <= upper}, "not be above its upper bound")
    return (lower + upper) / 2


def normal_mean(mean: Decimal, deviation: Decimal) -> Decimal:
    _not_negative(standard_deviation=deviation)
    return mean


def lognormal_mean(mean_of_logarithm: Decimal, deviation: Decimal) -> Decimal:
    _not_negative(standard_deviation=deviation)
    return (mean_of_logarithm + deviation * deviation / 2).exp()


def lognormal_given_mean(mean: Decimal, error_factor: Decimal, level: Decimal) -> Decimal:
    _not_negative(mean=mean)
    _require({"error factor": error_factor >= 1}, "be at least 1")
    _require({"confidence level": 0 < level < 1}, "be between 0 and 1")
    return mean


def gamma_mean(shape: Decimal, scale: Decimal) -> Decimal:
    _positive(shape=shape, scale=scale)
    return shape * scale


def beta_mean(alpha: Decimal, beta: Decimal) -> Decimal:
    _positive(alpha=alpha, beta=beta)
    return alpha / (alpha + beta)


def histogram_mean(lowest: Decimal, *bins: Decimal) -> Decimal:
    """The standard's mean: each bin's expression, weighted by the bin's width."""
    bounds = (lowest, *bins[::2])
    widths = [upper - lower for lower, upper in pairwise(bounds)]
    _require({"bounds": min(widths) > 0}, "rise")
    weighted: Decimal = sum(map(operator.mul, widths, bins[1::2]))
    return weighted / (bounds[-1] - lowest)


def _happened(expected_events: Decimal) -> Decimal:
    """The chance of at least one event of a Poisson process."""
    return expected_events if expected_events < _NEGLIGIBLE else 1 - (-expected_events).exp()


def _repaired_and_working(rate: Decimal, repair_rate: Decimal, hours: Decimal) -> Decimal:
    """The chance that a repair ends within these hours, and that no new failure follows it."""
    gap = abs(repair_rate - rate)
    weighted_hours = _happened(gap * hours) / gap if gap else hours
    return repair_rate * weighted_hours * (-min(rate, repair_rate) * hours).exp()


def _product(left: _Matrix, right: _Matrix) -> _Matrix:
    columns = list(zip(*right, strict=True))
    return tuple(tuple(a * x + b * y + c * z for x, y, z in columns) for a, b, c in left)


def _after(state: _Matrix, period: _Matrix, periods: int) -> _Matrix:
    """The state after that many periods. It squares repeatedly, so a billion tests take thirty steps."""
    while periods:
        if periods % 2:
            state = _product(state, period)
        period, periods = _product(period, period), periods // 2
    return state


def _not_negative(**arguments: Decimal) -> None:
    _require({name: value >= 0 for name, value in arguments.items()}, "not be negative")


def _positive(**arguments: Decimal) -> None:
    _require({name: value > 0 for name, value in arguments.items()}, "be above 0")


def _probabilities(**arguments: Decimal) -> None:
    _require({name: 0 <= value <= 1 for name, value in arguments.items()}, "be from 0 to 1")


def _require(holds: dict[str, bool], requirement: str) -> None:
    for name, is_met in holds.items():
        if not is_met:
            raise OutOfRange(f"its {name.replace('_', ' ')} must {requirement}")
