"""Decimal numbers, read exactly."""

import re
from fractions import Fraction

from pap_lsp.language.limits import MAX_COST_DIGITS
from pap_lsp.language.spans import Rejected, Span
from pap_solver.problem import Cost

DECIMAL = re.compile(r"(?=\.?[0-9])([0-9]*+)(?:\.([0-9]++))?(?:[eE]([-+]?)([0-9]++))?")


def read_cost(text: str, span: Span) -> Cost | None:
    """The value of a non-negative decimal, or None if the text is not one."""
    if not (match := DECIMAL.fullmatch(text)):
        return None
    whole, decimals, sign, power = match.groups("")
    written = (whole + decimals).lstrip("0")
    if not (digits := written.rstrip("0")):
        return 0
    # Cutting an absurd exponent short keeps it absurd, and keeps int() quick.
    exponent = int(sign + (power.lstrip("0")[:12] or "0")) - len(decimals) + len(written) - len(digits)
    if max(len(digits) + exponent, -exponent) > MAX_COST_DIGITS:
        raise Rejected(
            f"Written out in full, this cost passes the limit of {MAX_COST_DIGITS} digits "
            "on each side of the decimal point.",
            span,
            code="limit",
        )
    scale: int = 10 ** abs(exponent)
    return int(digits) * scale if exponent >= 0 else Fraction(int(digits), scale)
