"""The constraint PB(R, k) as clauses, by binary addition, which is exact for weights of any size."""

from collections import defaultdict, deque
from collections.abc import Mapping
from itertools import combinations

from pap_solver.encoding import Cnf, Encoder


def weight_at_most(weights: Mapping[int, int], limit: int, encoder: Encoder) -> Cnf:
    """Clauses that can be satisfied exactly when the true literals weigh at most `limit`."""
    if limit < 0 or limit >= sum(weights.values()):
        return [()] * (limit < 0)
    clauses: Cnf = [(-literal,) for literal, weight in weights.items() if weight > limit]
    affordable = {literal: weight for literal, weight in weights.items() if weight <= limit}
    digits = _add_up(affordable, encoder, clauses)

    # From the highest place down, `level` is true while the sum has had every 1 that the limit has.
    level = encoder.fresh()
    clauses.append((level,))
    for place in reversed(range(max(limit.bit_length(), max(digits, default=0) + 1))):
        if limit >> place & 1:
            if place not in digits:
                break
            still_level = encoder.fresh()
            clauses.append((-level, -digits[place], still_level))
            level = still_level
        elif place in digits:
            clauses.append((-level, -digits[place]))
    return clauses


def _add_up(weights: Mapping[int, int], encoder: Encoder, clauses: Cnf) -> dict[int, int]:
    """Binary digits, by place, of a number that is no less than the sum. Extends `clauses`."""
    columns: defaultdict[int, deque[int]] = defaultdict(deque)
    for literal, weight in weights.items():
        for place in range(weight.bit_length()):
            if weight >> place & 1:
                columns[place].append(literal)
    digits = {}
    while columns:
        place = min(columns)
        column = columns.pop(place)
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            digit, carry = encoder.fresh(), encoder.fresh()
            clauses += [(-a, digit, carry) for a in inputs]
            clauses += [(-a, -b, carry) for a, b in combinations(inputs, 2)]
            clauses += [(-a, -b, -c, digit) for a, b, c in combinations(inputs, 3)]
            column.append(digit)
            columns[place + 1].append(carry)
        digits[place] = column[0]
    return digits
