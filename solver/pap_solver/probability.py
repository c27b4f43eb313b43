"""Probabilities as costs, so that the cheapest explanation is the likeliest.

A cost is about -ln p. Rounding each logarithm would break the tie between 0.1 x 0.1 and 0.01. So only the
logarithms of primes are rounded, and a number's logarithm is the sum over its prime factors.
"""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count
from math import gcd, isqrt, prod

MAX_PROBABILITY_DIGITS = 24
"""Significant digits. The hardest number of this length takes about a second to factor."""

# With this unit, -ln(1 - 10**-24) is 600 units, and its factors' roundings add up to under 80. So no cost is
# zero or negative by accident. Being prime, the denominator never cancels, and so is the same for all costs.
_UNITS = 2**89 - 1
# The series below is summed with this many bits, which leaves 39 to absorb its roundings.
_BITS = 128
# Each leading bit that is looked up shortens the series, and doubles the table.
_LEADING_BITS = 9
# Up to here, one gcd finds a number's prime factors faster than Pollard's rho would.
_SMALL_PRIME_LIMIT = 4000
# Miller-Rabin with the first k of these is exact below the kth limit (OEIS A014233).
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
_WITNESSES_BELOW = ((3_215_031_751, 4), (2_152_302_898_747, 5), (341_550_071_728_321, 7), (38 * 10**17, 9))
# A gcd costs about as much as four steps of rho, so it is taken once for this many.
_STEPS_PER_GCD = 32
# Room for every probability of the largest model, and for its complement.
_CACHED = 2**18


def cost_of_probability(probability: Fraction | int) -> Fraction:
    """About -ln p, for 0 < p <= 1. Equal products have equal sums of costs, and only 1 is free.

    Raises ValueError if p has more than `MAX_PROBABILITY_DIGITS` significant digits.
    """
    if not isinstance(probability, int | Fraction):
        raise TypeError(f"a probability must be exact, an int or a Fraction, not {probability!r}")
    if not 0 < probability.numerator <= probability.denominator:
        raise ValueError("a probability must be above 0 and at most 1 to have a cost")
    return _cost(probability.numerator, probability.denominator)


def within_digit_limit(probability: Fraction) -> Fraction:
    """The probability, rounded down if it has too many digits for a cost, as 1 - 10**-30 has."""
    if not probability or _fits(probability.numerator, probability.denominator):
        return probability
    context = Context(prec=MAX_PROBABILITY_DIGITS, rounding=ROUND_FLOOR)
    return Fraction(context.divide(probability.numerator, probability.denominator))


def _fits(numerator: int, denominator: int) -> bool:
    largest = max(numerator, _divide_out(_divide_out(denominator, 2)[0], 5)[0])
    return bool(largest < 10**MAX_PROBABILITY_DIGITS)


@lru_cache(_CACHED)
def _cost(numerator: int, denominator: int) -> Fraction:
    if denominator >= 10**MAX_PROBABILITY_DIGITS and not _fits(numerator, denominator):
        raise ValueError(f"a probability can have at most {MAX_PROBABILITY_DIGITS} significant digits")
    return Fraction(_logarithm(denominator) - _logarithm(numerator), _UNITS)


@lru_cache(_CACHED)
def _logarithm(number: int) -> int:
    return sum(power * _rounded_logarithm(prime) for prime, power in _factors(number))


def _rounded_logarithm(prime: int) -> int:
    """ln in units, by integer arithmetic: floats may differ from one platform to the next."""
    shift = max(0, prime.bit_length() - _LEADING_BITS)
    near = prime >> shift << shift
    total = _tabled_logarithm(prime >> shift) + shift * _tabled_logarithm(2)
    # ln(a / b) = 2 artanh((a - b) / (a + b))
    ratio = ((prime - near) << _BITS) // (prime + near)
    square, term, odd = ratio * ratio >> _BITS, 2 * ratio, 1
    while term:
        total += term // odd
        term, odd = term * square >> _BITS, odd + 2
    return (total * _UNITS + (1 << _BITS - 1)) >> _BITS


@cache
def _tabled_logarithm(number: int) -> int:
    context = Context(prec=_BITS // 3 + 3)
    return int(context.multiply(context.ln(Decimal(number)), 1 << _BITS))


def _factors(number: int) -> Iterator[tuple[int, int]]:
    """Primes with their powers. A prime may come more than once."""
    primes, product = _small_primes()
    common = gcd(number, product % number)
    for prime in primes:
        if common == 1:
            break
        factor = common if prime * prime > common else prime
        if common % factor == 0:
            common //= factor
            number, power = _divide_out(number, factor)
            yield factor, power
    pending = [number] if number > 1 else []
    while pending:
        number = pending.pop()
        if number < _SMALL_PRIME_LIMIT**2 or _is_prime(number):
            yield number, 1
        else:
            divisor = _divisor(number)
            pending += divisor, number // divisor


def _divide_out(number: int, factor: int) -> tuple[int, int]:
    """What is left of the number, and the factor's power in it. Squaring keeps 10**-100000 quick."""
    if number % factor:
        return number, 0
    rest, pairs = _divide_out(number // factor, factor * factor)
    return (rest, 2 * pairs + 1) if rest % factor else (rest // factor, 2 * pairs + 2)


@cache
def _small_primes() -> tuple[list[int], int]:
    limit = _SMALL_PRIME_LIMIT
    composite = {each for factor in range(2, isqrt(limit) + 1) for each in range(factor**2, limit, factor)}
    primes = [number for number in range(2, limit) if number not in composite]
    return primes, prod(primes)


def _is_prime(number: int) -> bool:
    """Miller-Rabin, for an odd number within the limit on digits."""
    odd, twos = _divide_out(number - 1, 2)
    needed = next((needed for limit, needed in _WITNESSES_BELOW if number < limit), len(_WITNESSES))
    for witness in _WITNESSES[:needed]:
        if (power := pow(witness, odd, number)) == 1:
            continue
        for _ in range(twos):
            if power == number - 1:
                break
            power = power * power % number
        else:
            return False
    return True


def _divisor(number: int) -> int:
    """A proper divisor of a composite, by Brent's form of Pollard's rho."""
    for offset in count(1):
        hare, steps, common = 2, _STEPS_PER_GCD, 1
        while common == 1:
            tortoise = hare
            for _ in range(steps // _STEPS_PER_GCD):
                start, product = hare, 1
                for _ in range(_STEPS_PER_GCD):
                    hare = (hare * hare + offset) % number
                    product = product * (hare - tortoise) % number
                if (common := gcd(product, number)) > 1:
                    break
            steps *= 2
        if common == number:
            # Every factor turned up in one batch, so its steps are taken again one by one.
            while (common := gcd((start := (start * start + offset) % number) - tortoise, number)) == 1:
                pass
        if common < number:
            break
    return common
