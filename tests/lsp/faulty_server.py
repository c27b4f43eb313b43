"""The real server, with a solver that misbehaves on cue, and that fails if two solves ever overlap."""

import os
import sys
import threading

from pap_lsp.lsp.main import serve
from pap_solver import Solver
from pap_solver.blame.probes import Prober

_solve, _has_tie = Solver.solve, Solver.has_tie
_refuted = Prober.refuted
_solving = threading.RLock()


def solve(self, problem, *arguments):
    if not _solving.acquire(blocking=False):
        os._exit(9)
    try:
        if "crash" in problem.rules or getattr(self, "is_damaged", False):
            self.is_damaged = True
            raise RuntimeError("the solver broke")
        if "chatter" in problem.rules:
            print("Content-Length: 5\r\n\r\nnoise", flush=True)
            os.write(1, b"noise from native code")
        return _solve(self, problem, *arguments)
    finally:
        _solving.release()


def has_tie(self, problem, *arguments):
    if "late_crash" in problem.rules:
        raise RuntimeError("the solver broke after the verdict")
    return _has_tie(self, problem, *arguments)


def refuted(self, rules, groups, most, budget):
    """With the rule `vast`, this stands for a search that takes ten seconds, as on 150,000 rules."""
    if "vast" in rules and budget.remaining is not None and budget.remaining < 10:
        budget._time_out()
        budget.check()
    return _refuted(self, rules, groups, most, budget)


if __name__ == "__main__":
    Solver.solve, Solver.has_tie, Prober.refuted = solve, has_tie, refuted
    sys.exit(serve(None))
