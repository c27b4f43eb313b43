"""The warnings that need no SAT call."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from os.path import basename

from pap_lsp.analysis.lints.evidence import idle_observations, idle_queries, span_of, unknown_names
from pap_lsp.analysis.lints.hypotheses import unused, useless
from pap_lsp.analysis.lints.usage import UsageIndex, canonical
from pap_lsp.analysis.placing import MOST_WARNINGS, first_few
from pap_lsp.analysis.wording import noun_of, place
from pap_lsp.formats.notation import print_cost, print_name, quoted
from pap_lsp.formats.statements import KINDS, Case, Statement
from pap_lsp.model.model import Model
from pap_lsp.model.uses import uses
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Edit, Fix, Related
from pap_solver import Budget


class Linter:
    """Follows one document through its edits."""

    def __init__(self) -> None:
        # An atom counts as used, and a shared hypothesis as linked, if it is so in any case.
        self._in_file = UsageIndex()
        self._in_case = UsageIndex()
        self._misspelt: tuple[Model, list[SourceDiagnostic]] | None = None

    def warnings(self, model: Model, budget: Budget) -> list[SourceDiagnostic]:
        """Those on the model's own statements: a case's, or the ones outside every case."""
        whole = model.whole or model
        if not self._misspelt or self._misspelt[0] is not whole:
            self._in_file.update(whole, budget)
            self._misspelt = whole, first_few(_once_each(self._typos(whole, budget)))
        own = self._in_case if model.whole else self._in_file
        own.update(model, budget)
        typos = (diagnostic for diagnostic in self._misspelt[1] if _case_of(model, diagnostic) == model.case)
        usage = own if model.case else self._in_file
        others = (
            idle_observations(model, usage, budget),
            idle_queries(model, usage),
            _duplicates(model, own, budget),
            unused(model, usage),
        )
        misnamed = chain(typos, first_few(unknown_names(model, (own, self._in_file), budget)))
        return [*_once_each(misnamed), *chain.from_iterable(first_few(_once_each(each)) for each in others)]

    def _typos(self, model: Model, budget: Budget) -> Iterator[SourceDiagnostic]:
        usage = self._in_file
        resembled = defaultdict(list)
        for name, other in usage.spellings.alike():
            if usage.occurs_once(name):
                resembled[name].append(other)
        for name in sorted(resembled)[: 4 * MOST_WARNINGS]:
            budget.check()
            other = min(resembled[name], key=lambda candidate: (-usage.occurrences(candidate), candidate))
            if diagnostic := _typo(model, name, other):
                yield diagnostic


def _once_each(diagnostics: Iterable[SourceDiagnostic]) -> Iterator[SourceDiagnostic]:
    """One for each place, however many instances or modes lead there."""
    seen = set()
    for diagnostic in diagnostics:
        if (diagnostic.path, diagnostic.span) not in seen:
            seen.add((diagnostic.path, diagnostic.span))
            yield diagnostic


def _case_of(model: Model, diagnostic: SourceDiagnostic) -> Case | None:
    block = model.root.block_at(diagnostic.span.line) if diagnostic.path == model.root.path else None
    return block if isinstance(block, Case) else None


def _typo(model: Model, name: str, other: str) -> SourceDiagnostic | None:
    (statement, *_), others = uses(model, name), uses(model, other)
    # Names side by side differ on purpose, and a library is not to blame for how its user spells its names.
    is_side_by_side = statement in others
    is_imitated = statement.path != model.root.path and all(use.path == model.root.path for use in others)
    if is_side_by_side or is_imitated or not model.is_in_pap(statement):
        return None
    example = others[0]
    if statement.body and all(atom.name != name for atom in statement.atoms):
        # A local name can be a slip only for another of its instance, and the slip is then the component's.
        local = max(
            (atom.name for atom in statement.body.atoms if name.endswith(f".{atom.name}")),
            key=len,
            default="",
        )
        prefix, statement = name.removesuffix(local), statement.body
        sibling = next((use.body for use in others if use.body), None)
        if not (local and sibling and other.startswith(prefix)):
            return None
        name, other, example = local, other.removeprefix(prefix), sibling
    span = span_of(name, statement)
    message = f"{quoted(name)} is used only here. Did you mean {quoted(other)}?"
    related = Related(example.path, span_of(other, example), f"{quoted(other)} is used here")
    fix = Fix(f"Change to {quoted(other)}", (Edit(span, print_name(other)),))
    return SourceDiagnostic("possible-typo", message, span, statement.path, (related,), (fix,))


def _duplicates(model: Model, usage: UsageIndex, budget: Budget) -> Iterator[SourceDiagnostic]:
    for kind in KINDS:
        statements, own = model.of_kind(kind), model.own(kind)
        for positions in usage.maybe_repeated(kind) if own else ():
            budget.check()
            if positions[-1] in own:
                group = ((statements[position], position in own) for position in positions)
                # The one to keep is the cheapest, and else one that other models may include too.
                (kept, _), *repeats = sorted(
                    group, key=lambda one: (one[0].cost or 0, one[0].path == model.root.path)
                )
                yield from filter(
                    None, (_duplicate(model, repeat, kept) for repeat, is_own in repeats if is_own)
                )


def _duplicate(model: Model, repeat: Statement, kept: Statement) -> SourceDiagnostic | None:
    if repeat.body or kept.body:
        # Instances may well state the same of an argument that they share. Only a body can repeat itself.
        if not (repeat.body and kept.body) or repeat.body == kept.body or repeat.line != kept.line:
            return None
        repeat, kept = repeat.body, kept.body
    # Two causes, each with a name of its own, may well have the same effect.
    are_alternatives = repeat.kind == "hypothesis" and repeat.label is not None and kept.label is not None
    if are_alternatives or not model.is_in_pap(repeat):
        return None
    if canonical(repeat.formula, []) != canonical(kept.formula, []):
        return None
    where = f"on line {kept.line + 1}" if kept.path == repeat.path else f"in {quoted(basename(kept.path))}"
    better = f"has {kept.weight}" if model.has_probabilities else f"costs only {print_cost(kept.cost or 0)}"
    message = (
        f"This {noun_of(repeat)} repeats the one {where}{f', which {better}' * (kept.cost != repeat.cost)}."
    )
    return useless(model, repeat, "duplicate-statement", message, [place(kept, f"The same {noun_of(kept)}")])
