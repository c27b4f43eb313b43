"""The warnings that need no SAT call."""

from collections import defaultdict
from collections.abc import Iterator
from os.path import basename

from pap_lsp.analysis.findings import MOST_WARNINGS, Finding, capped
from pap_lsp.analysis.lints.hypotheses import unused, useless
from pap_lsp.analysis.lints.usage import Usage, canonical
from pap_lsp.analysis.wording import place, quoted
from pap_lsp.formats.notation import print_cost, print_name
from pap_lsp.formats.statements import KINDS, Statement
from pap_lsp.model.model import Model
from pap_lsp.model.uses import uses
from pap_lsp.source.spans import Edit, Fix, Related, Span
from pap_solver import Budget


class Linter:
    """Follows one document through its edits."""

    def __init__(self) -> None:
        self._usage = Usage()

    def warnings(self, model: Model, budget: Budget) -> list[Finding]:
        self._usage.update(model.problem, budget)
        return [
            *capped(self._typos(model, budget)),
            *capped(self._duplicates(model, budget)),
            *capped(unused(model, self._usage.unconnected_hypotheses())),
        ]

    def _typos(self, model: Model, budget: Budget) -> Iterator[Finding]:
        occurrences = self._usage.occurrences
        resembled = defaultdict(list)
        for name, other in self._usage.spellings.alike():
            if occurrences[name] == 1:
                resembled[name].append(other)
        for name in sorted(resembled)[: 4 * MOST_WARNINGS]:
            budget.check()
            other = min(resembled[name], key=lambda candidate: (-occurrences[candidate], candidate))
            if finding := _typo(model, name, other):
                yield finding

    def _duplicates(self, model: Model, budget: Budget) -> Iterator[Finding]:
        for kind in KINDS:
            statements = model.of_kind(kind)
            for positions in self._usage.maybe_repeated(kind):
                budget.check()
                group = (statements[position] for position in positions)
                # The one to keep is the cheapest, and else one that other models may include too.
                kept, *repeats = sorted(group, key=lambda one: (one.cost or 0, one.path == model.root.path))
                yield from filter(None, (_duplicate(model, repeat, kept) for repeat in repeats))


def _typo(model: Model, name: str, other: str) -> Finding | None:
    statement, *_ = uses(model, name)
    others = uses(model, other)
    # Names side by side differ on purpose, and a library is not to blame for how a case spells its names.
    is_side_by_side = statement in others
    is_imitated = statement.path != model.root.path and all(use.path == model.root.path for use in others)
    if is_side_by_side or is_imitated or not model.documents[statement.path].traits.is_native:
        return None
    span = _span_of(name, statement)
    message = f"{quoted(name)} is used only here. Did you mean {quoted(other)}?"
    related = Related(others[0].path, _span_of(other, others[0]), f"{quoted(other)} is used here")
    fix = Fix(f"Change to {quoted(other)}", (Edit(span, print_name(other)),))
    return Finding("possible-typo", message, statement.path, span, (related,), (fix,))


def _span_of(name: str, statement: Statement) -> Span:
    return next((atom.span for atom in statement.atoms if atom.name == name), statement.span)


def _duplicate(model: Model, repeat: Statement, kept: Statement) -> Finding | None:
    # Two causes, each with a name of its own, may well have the same effect.
    are_rivals = repeat.kind == "hypothesis" and repeat.label is not None and kept.label is not None
    if are_rivals or not model.documents[repeat.path].traits.is_native:
        return None
    if canonical(repeat.formula) != canonical(kept.formula):
        return None
    where = f"on line {kept.line + 1}" if kept.path == repeat.path else f"in {quoted(basename(kept.path))}"
    cheaper = f", which costs only {print_cost(kept.cost or 0)}" * (kept.cost != repeat.cost)
    message = f"This {repeat.kind} repeats the one {where}{cheaper}."
    return useless(model, repeat, "duplicate-statement", message, [place(kept, f"The same {kept.kind}")])
