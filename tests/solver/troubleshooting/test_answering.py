from fractions import Fraction

import pytest

from pap_solver import and_, iff, implies, not_, or_
from pap_solver.fault_model import FaultModel, UncertainRule
from pap_solver.troubleshooting.answering import evidence_for

MODEL = FaultModel(
    (
        implies("leak", and_("wet", "low")),
        UncertainRule(implies("leak", "hiss"), Fraction(1, 2)),
        iff("gate", or_("leak", "clog")),
    )
)


@pytest.mark.parametrize(
    ("check", "is_yes", "expected"),
    [
        ("wet", True, ("manifestation", "wet")),
        ("hiss", True, ("manifestation", "hiss")),
        ("wet", False, ("observed", not_("wet"))),
        ("gate", True, ("observed", "gate")),
        ("leak", True, ("observed", "leak")),
        (not_("wet"), True, ("observed", not_("wet"))),
        (not_("wet"), False, ("manifestation", "wet")),
        (or_("wet", "hiss"), True, ("manifestation", or_("wet", "hiss"))),
        (or_("wet", "gate"), True, ("observed", or_("wet", "gate"))),
        (or_("wet", "hiss"), False, ("observed", not_(or_("wet", "hiss")))),
    ],
)
def test_only_a_yes_to_what_an_arrow_causes_needs_explaining(check, is_yes, expected):
    assert evidence_for(MODEL, check, is_yes) == expected
