"""What is asked of every problem, in order: its verdict, and then its warnings."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeAlias

from pap_lsp.analysis import solving
from pap_lsp.analysis.alternatives import keep_on_show
from pap_lsp.analysis.lints.hypotheses import decided_by_the_rules
from pap_lsp.analysis.lints.linter import Linter
from pap_lsp.analysis.options import BRIEF_SECONDS
from pap_lsp.analysis.placing import timeout_diagnostic
from pap_lsp.analysis.posteriors import weigh
from pap_lsp.analysis.queries import Inquiry, Query, diagnostics, solve
from pap_lsp.analysis.scale import Scale
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_solver import Interrupted

Stage: TypeAlias = Query[Any]
"""A query that always has an answer, and so never raises `Interrupted`."""


@diagnostics
def verdict(ask: Inquiry) -> Iterator[SourceDiagnostic]:
    """Solve, and give the errors. Outside cases, the slow kinds of `expect` are left to `review`."""
    solution = solve.known(ask) or solve(ask)
    keep_on_show(ask)
    if solution.status == "timeout":
        if not ask.budget.cancelled:
            yield timeout_diagnostic(
                ask.model, f"Time ran out: {Scale(ask.model).bounds_in_words(solution)}."
            )
    elif shown := ask.shown:
        try:
            solving.confirmed(ask)
        except Interrupted:
            if not ask.budget.cancelled:
                yield timeout_diagnostic(ask.model, "Time ran out before the confirmed faults were found.")
        with suppress(Interrupted):
            solving.supports(ask, shown)
    elif solution.status == "no-solution" and any(
        each.kind == "no-explanation" for each in ask.model.expectations
    ):
        with ask.within(BRIEF_SECONDS):
            expected = blame(ask)
        yield from (each._replace(code="expected-no-solution", fixes=()) for each in expected)
    else:
        if ask.on_progress:
            ask.on_progress(solution)
        yield from blame(ask)
    yield from _unmet(ask, slow=False)
    if ask.model.case:
        yield from _unmet(ask, slow=True)


def _unmet(ask: Inquiry, *, slow: bool) -> Iterator[SourceDiagnostic]:
    if ask.model.expectations:
        from pap_lsp.analysis.expectations import unmet  # Many models have none.  # noqa: PLC0415

        yield from unmet(ask, slow=slow)


def blame(ask: Inquiry) -> list[SourceDiagnostic]:
    """Why a model that is proved to have no explanation has none."""
    from pap_lsp.analysis.obstacles import errors  # Few checks need it.  # noqa: PLC0415

    suspects = len(ask.model.manifestations) if ask.solution.status == "no-solution" else 0
    return errors(ask.model, solving.cause(ask, tuple(range(suspects))))


@diagnostics
def lint(ask: Inquiry) -> Iterator[SourceDiagnostic]:
    """The warnings that need no SAT call. Only `.pap` files get them, as programs write the others."""
    if ask.model.root.traits.is_native:
        # An error on a manifestation has said already that nothing has its name.
        blamed = {(each.path, each.span.line) for each in verdict.known(ask) or () if each.code != "timeout"}
        with suppress(Interrupted):
            for warning in ask.analyser.tool(Linter).warnings(ask.model, ask.budget):
                if warning.code != "unknown-evidence" or (warning.path, warning.span.line) not in blamed:
                    yield warning


@diagnostics
def review(ask: Inquiry) -> Iterator[SourceDiagnostic]:
    """The slow kinds of `expect`, and the warnings that need SAT calls."""
    if solve.known(ask) and not ask.model.case:
        yield from _unmet(ask, slow=True)
    if not ((ask.shown or ask.solution.status == "no-solution") and ask.model.root.traits.is_native):
        return
    try:
        yield from decided_by_the_rules(ask)
    except Interrupted:
        # In an editor, silence would mean that there are no warnings.
        if ask.analyser.expects_edits and ask.solution.status != "timeout":
            message = (
                "Time ran out before all warnings were found. The setting pap.timeout gives them longer."
            )
            yield timeout_diagnostic(ask.model, message)


WARNINGS = (lint, review)
LATE_CODES: dict[str, Stage] = {
    **dict.fromkeys(("possible-typo", "duplicate-statement", "unused-hypothesis"), lint),
    **dict.fromkeys(("unknown-evidence", "idle-observation", "idle-query"), lint),
    **dict.fromkeys(("impossible-hypothesis", "redundant-hypothesis", "ruled-out", "confirmed"), review),
    "impossible-evidence": weigh,
}
"""The stage that finds each kind of diagnostic that may follow a verdict."""
