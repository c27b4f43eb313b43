"""The default solver's techniques, each of which can be switched off, and the sizes that steer them.

No option changes a verdict. docs/algorithms.md describes each technique, and
`python -m tests.benchmarks.techniques` measures what it is worth.
"""

from typing import Literal, NamedTuple, TypeAlias

Use: TypeAlias = Literal["never", "auto", "always"]
"""With `auto`, a technique is used where counted effort says that it pays."""


def applies(use: Use, is_due: bool) -> bool:
    return use == "always" or (use == "auto" and is_due)


class Options(NamedTuple):
    components: Use = "auto"
    """Solve each connected component by itself."""
    autarky: bool = True
    """Leave out of a component the clauses that pure literals satisfy."""
    propagated_patches: bool = True
    """Find a manifestation's first set to hit by unit propagation."""
    minimal_patches: bool = True
    """Find minimal sets to hit with a dual-rail formula."""
    cut_patches: bool = True
    """Cut padded counterexamples down to patches."""
    loose_counterexamples: Use = "auto"
    """Where minimal patches are hard to find, take any counterexample that satisfies many hypotheses."""
    side_conditions: Use = "auto"
    """Learn from patches that break rules."""
    blocked_clauses: bool = True
    """Let patches break the clauses of gates, whose outputs can be recomputed."""
    longest_chain: int = 20
    """The most sets to hit that one round finds for a manifestation."""
    dual_ascent: Use = "auto"
    """Solve long chains of components with no SAT call."""
    theory_in_hitter: Use = "auto"
    """Give the core-guided hitter the rules, in place of one conflict at a time."""
    linear_program: Use = "auto"
    """Hit sets by branch and bound on a linear program."""
    iterative_deepening: Use = "auto"
    """While sets are still being found, have the linear program look only a little above the lower bound."""
    best_first: bool = True
    """Hit sets by A* where explanations have few members."""
    completion: Use = "auto"
    """Search near a candidate or the incumbent now and then, and complete the result, for an upper bound."""
    retraction: Use = "auto"
    """Keep the SAT solvers across edits, with clauses behind activation literals."""

    batch_goals: int = 32
    """Small components are solved together, up to this many manifestations. The cost is flat from 8 to 64."""
    batch_size: int = 600
    """The most statements in such a batch."""
    open_batches: int = 32
    """With more batches than this, each frees its solvers once it has answered. One holds about 1 MB."""
    first_turn_steps: int = 200
    """The steps that a component may take before the others have a turn. An easy one needs fewer."""
    cached_constraints: int = 20_000
    """Every edit checks every cached constraint, which at this many takes some tens of milliseconds."""
    stale_variables: int = 2000
    """Edits leave variables behind. Past this many, and as many as were live, solvers start afresh."""
    goal_groups: int = 16
    """Learned constraints are retracted in this many groups. Each costs every SAT call an assumption."""
    set_piece: int = 64
    """Long sets are cut into shared pieces of this span, which are cheap to watch and tend to recur."""
    conflicts_before_phases: int = 500
    """Choosing phases costs a pass over the objective at each step, which an easy problem would not repay."""
    first_lead: int = 10_000
    """The leading hitter's first turn, in conflicts. Beside that half second, loading HiGHS costs little."""
    trial_share: float = 1 / 8
    """The length of each other hitter's trial, beside the leader's turn."""
    best_first_allowance: int = 800_000
    """The sets that A* may look at in a ranking before it gives up, and more for each explanation."""
    columns_per_row: int = 5
    """Few columns of a wide linear program are ever basic, so it starts with this many to a row."""
    columns_to_narrow: int = 100
    """A linear program with fewer columns costs more to call than to solve, so it is never narrowed."""
