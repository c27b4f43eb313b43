"""Moved to `pap_solver.alignment`."""

from pap_solver.alignment import align, common_ends

__all__ = ["align", "common_ends"]
