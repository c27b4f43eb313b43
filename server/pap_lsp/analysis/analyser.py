"""The tools that answer questions about one document, and keep what they learn from edit to edit."""

from collections.abc import Callable
from functools import cached_property
from typing import Self, TypeVar, cast

from pap_lsp.analysis.memory import CaseName, Memory
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_solver import Hypothesis, Solver
from pap_solver.blame.probes import Prober
from pap_solver.blame.theory import Theory

Tool = TypeVar("Tool")


class Analyser:
    """One thread at a time may use an analyser, which holds native memory until it is closed.

    One that `expects_edits` prefers speed to answering a case just as it would with no case before it.
    """

    def __init__(self, loader: Loader | None = None, expects_edits: bool = False) -> None:
        self.loader = loader or Loader()
        self.solver = Solver()
        self.tie_solver = Solver()
        """This solver has the costs that break ties, so that neither is repriced at each edit."""
        self.memory = Memory()
        self.expects_edits = expects_edits
        self.stuck_on: Model | None = None
        """The problem in which a long search was last stopped."""
        self.preferred: dict[CaseName, list[Hypothesis]] = {}
        """What is on show in each case where the user has stepped. Content outlives positions."""
        self._tools: dict[object, tuple[object, object]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free what is kept. A later analysis starts cold."""
        self.restart_solvers()
        self.memory, self._tools = Memory(), {}

    def restart_solvers(self) -> None:
        self.solver.close()
        self.tie_solver.close()
        self.stuck_on = None
        vars(self).pop("prober", None)
        if theory := vars(self).pop("theory", None):
            theory.close()

    def tool(self, kind: Callable[..., Tool], *arguments: object, basis: object = None) -> Tool:
        """The document's own instance of a class with caches. It is made anew when the basis changes."""
        if kind not in self._tools or self._tools[kind][0] != basis:
            self._tools[kind] = basis, kind(*arguments)
        return cast(Tool, self._tools[kind][1])

    @cached_property
    def theory(self) -> Theory:
        return Theory()

    @cached_property
    def prober(self) -> Prober:
        return Prober(self.theory)
