import threading

import pytest

from pap_lsp.lsp import pauses
from pap_solver import Interrupted


def test_a_solve_stands_aside_only_during_a_hurry():
    solve = threading.Thread(target=pauses.YieldingBudget(longest_yield=600).check, daemon=True)
    with pauses.in_a_hurry():
        solve.start()
        solve.join(0.05)
        assert solve.is_alive()
    solve.join(60)
    assert not solve.is_alive()


def test_a_hurry_does_not_hold_up_a_cancellation_for_good():
    budget = pauses.YieldingBudget()
    budget.cancel()
    with pauses.in_a_hurry(), pytest.raises(Interrupted):
        budget.check()
