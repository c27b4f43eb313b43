"""Errors that only a whole model shows: repeated names, mixed weights, and names that nothing has."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import attrgetter

from pap_lsp.formats.notation import excerpt, print_formula, print_name, quoted
from pap_lsp.formats.statements import ALL_KINDS, KINDS, Entry, Kind, Occurrence, Statement, formula_of
from pap_lsp.model.components import repeated
from pap_lsp.model.instances import Expansion
from pap_lsp.model.model import Model
from pap_lsp.model.source_map import SourceMap
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Related, replacement
from pap_solver.formula import Formula, atoms_of

# Each search for a similar name passes over all the names, and must not hold up a keystroke.
_MOST_SUGGESTIONS = 3
_MOST_NAMES_COMPARED = 20_000


class Validator:
    """Checks one version of a model after another."""

    def __init__(self) -> None:
        self._users: dict[str, Entry] = {}
        """For each queried or checked atom, this has an entry that used it. Most survive an edit."""

    def errors(self, model: Model) -> Iterator[SourceDiagnostic]:
        shared = _Scope(model.source_map)
        yield from shared.errors(model, None)
        for case in model.cases:
            yield from _Scope(case.own_statements).errors(case, shared)
        # What seems to be missing may be in a line or a file that could not be read.
        files = model.documents.values()
        if model.valid and any(each.queries or each.checks or each.repairs for each in files):
            yield from self._undefined_atoms(model.whole or model)
            yield from _undefined_faults(model.whole or model, model.source_map)
            for case in model.cases:
                yield from _undefined_faults(case, case.own_statements)

    def _undefined_atoms(self, whole: Model) -> Iterator[SourceDiagnostic]:
        kinds: tuple[Kind, ...] = ("query", "check")
        asked = {(kind, at): atoms_of(each) for kind in kinds for at, each in enumerate(whole.formulas(kind))}
        missing = self._unused(set(chain.from_iterable(asked.values())), whole.source_map) if asked else set()
        statements = (
            whole.of_kind(kind)[at] for (kind, at), atoms in asked.items() if missing.intersection(atoms)
        )
        for count, statement in enumerate(statements):
            for name in missing.intersection(atoms_of(statement.formula)):
                known = (atom for kind in KINDS for each in whole.formulas(kind) for atom in atoms_of(each))
                cause = "No rule, hypothesis or manifestation has {}."
                if whole.positions_named("hypothesis", name):
                    cause = "{} is a label, and a formula is made of atoms."
                yield _undefined(statement, name, cause, known if count < _MOST_SUGGESTIONS else ())

    def _unused(self, atoms: set[str], source_map: SourceMap) -> set[str]:
        entries = [entry for kind in reversed(KINDS) for entry in source_map.values(kind)]
        present = set(map(id, entries))
        self._users = {
            atom: user for atom in atoms if id(user := self._users.get(atom, "")) in present and user
        }
        missing = atoms.difference(self._users)
        for entry in entries:
            if not missing:
                break
            for atom in missing.intersection(atoms_of(formula_of(entry))):
                self._users[atom] = entry
                missing.remove(atom)
        return missing


def _undefined_faults(model: Model, scope: SourceMap) -> Iterator[SourceDiagnostic]:
    for position, repair in enumerate(scope.values("repair")):
        for fault in repair.faults:
            if not model.positions_named("hypothesis", fault):
                names = (
                    each.name for each in model.hypotheses if each.label or isinstance(each.formula, str)
                )
                cause = "A repair mends hypotheses, and {} is not one."
                statement = scope.statement("repair", position)
                yield _undefined(statement, fault, cause, names if position < _MOST_SUGGESTIONS else ())


def _undefined(statement: Statement, name: Formula, cause: str, known: Iterable[str]) -> SourceDiagnostic:
    """A name that is local to a component shows once, on the body, however many instances copy it."""
    from difflib import get_close_matches  # Few checks need it.  # noqa: PLC0415

    path, written = statement.path, Occurrence(print_formula(name), statement.parts.formula)
    if isinstance(name, str):
        body = statement.original
        places = chain(
            ((statement.path, each) for each in statement.atoms if each.name == name),
            ((body.path, each) for each in body.atoms if name.endswith(f".{each.name}")),
        )
        path, written = next(places, (path, written))
        prefix = name.removesuffix(written.name)
        known = (each.removeprefix(prefix) for each in known if each.startswith(prefix))
    message = cause.format(quoted(print_name(written.name) if isinstance(name, str) else written.name))
    for meant in get_close_matches(written.name, set(islice(known, _MOST_NAMES_COMPARED)), n=1, cutoff=0.7):
        shown = quoted(print_name(meant))
        fix = replacement(f"Change to {shown}", written.span, print_name(meant))
        return SourceDiagnostic(
            "undefined-name", f"{message} Did you mean {shown}?", written.span, path, (), (fix,)
        )
    return SourceDiagnostic("undefined-name", message, written.span, path)


class _Scope:
    """The statements outside cases, or those of one case, and what may occur only once among them."""

    def __init__(self, source_map: SourceMap) -> None:
        self._source_map = source_map
        self._instances: dict[str, Expansion] = {}
        self._labels: set[str] = set()
        self._measures = set(map(attrgetter("measure"), source_map.values("hypothesis")))

    def errors(self, model: Model, shared: "_Scope | None") -> Iterator[SourceDiagnostic]:
        """A case is also compared with the `shared` statements, which must have been checked first."""
        outer = shared or _Scope(SourceMap(()))
        has_repeats = False
        for expansion in (each for each in self._source_map.segments if isinstance(each, Expansion)):
            name = expansion.written.name
            first = outer._instances.get(name) or self._instances.setdefault(name, expansion)
            if first is not expansion:
                has_repeats = True
                yield repeated("an instance", expansion.instance, first.instance)
        labels = self._source_map.written_labels()
        self._labels.update(labels)
        if not has_repeats and (len(self._labels) < len(labels) or not outer._labels.isdisjoint(labels)):
            yield from _duplicate_labels(model.source_map)
        measures = self._measures | outer._measures
        if len(measures) == 2 and len(outer._measures) < 2:
            yield _mixed_weights(model, outer._source_map.size("hypothesis"))
        elif measures == {"cost"}:
            for scope in (self,) if outer._measures else (outer, self):
                yield from islice(_uncertainty_among_costs(model, scope._source_map), 1)


def _duplicate_labels(source_map: SourceMap) -> Iterator[SourceDiagnostic]:
    first_uses: dict[str, Statement] = {}
    for segment in (each for each in source_map.leaves() if each.written_labels()):
        labelled = [
            segment.statement(kind, at)
            for kind in ALL_KINDS
            for at, label in enumerate(segment.labels(kind))
            if label is not None
        ]
        for again in sorted(labelled, key=attrgetter("original.line")):
            if (first := first_uses.setdefault(again.name, again)) is again:
                continue
            if first.body and again.body and first.body.name == again.body.name and first.line == again.line:
                first, again = first.body, again.body
            related = Related(first.path, first.name_span, "It is first used here.")
            message = f"The label {excerpt(again.name)} is already in use. Each label names one statement."
            yield SourceDiagnostic("duplicate-label", message, again.name_span, again.path, (related,))


def _mixed_weights(model: Model, own: int) -> SourceDiagnostic:
    """The error is put on the rarer kind of weight, or on a case's own hypotheses, which start at `own`."""
    sides: dict[bool, list[int]] = {False: [], True: []}
    for position, each in enumerate(model.source_map.values("hypothesis")):
        sides[each.measure == "probability"].append(position)
    is_likely = min(sides, key=lambda side: (sides[side][0] < own, len(sides[side])))
    odd, usual = (model.hypotheses[sides[side][0]].original for side in (is_likely, not is_likely))
    has, others = ("a", "has none") if is_likely else ("no", "has one")
    message = (
        f"{excerpt(odd.name)} has {has} probability, but {excerpt(usual.name)} {others}. A model has costs "
        f"or probabilities: give a probability to every hypothesis, or to none.{_advice(model, odd, usual)}"
    )
    related = Related(usual.path, usual.span, f"This hypothesis has {'no' if is_likely else 'a'} probability")
    return SourceDiagnostic("mixed-weights", message, odd.span, odd.path, (related,))


def _uncertainty_among_costs(model: Model, scope: SourceMap) -> Iterator[SourceDiagnostic]:
    for kind in ("rule", "manifestation") if scope.fault_model.has_uncertainty else ():
        statements = (scope.statement(kind, position) for position in range(scope.size(kind)))
        for uncertain in (each.original for each in statements if each.weight):
            costed = model.hypotheses[0].original
            noun = "A rule's probability" if uncertain.keyword == "rule" else "A confidence"
            message = (
                f"{noun} needs a model with probabilities, but {excerpt(costed.name)} has a cost. "
                f"Give a probability to every hypothesis.{_advice(model, costed)}"
            )
            related = Related(costed.path, costed.span, "This hypothesis has no probability")
            span = uncertain.parts.cost or uncertain.span
            yield SourceDiagnostic("mixed-weights", message, span, uncertain.path, (related,))


def _advice(model: Model, *hypotheses: Statement) -> str:
    is_in_table = any(model.documents[each.path].cells for each in hypotheses)
    return ' On a table\'s include line, probability "COLUMN" takes them from that column.' * is_in_table
