"""From a model's files to its problems: one for the statements outside every case, and one for each case."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

from pap_lsp.formats.document import Document, capped
from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.statements import KINDS, Case, Expectation, Instance, Statement
from pap_lsp.formats.weights import Likely, Pending
from pap_lsp.model.components import Components, Template, repeated
from pap_lsp.model.instances import Bodies, Copy, Expansion
from pap_lsp.model.layout import Layout, Segment, Stretch
from pap_lsp.model.model import Model
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Related
from pap_solver.budget import Budget


class Lowering:
    """Lowers one version of a model after another. An instance is copied again only if it has changed."""

    def __init__(self) -> None:
        self._components: Components | None = None
        self._copies: dict[tuple[Instance, Template | None], Copy] = {}

    def lower(self, files: Model, order: Iterable[tuple[str, range]], budget: Budget) -> Model:
        """`files` has no statements yet. `order` has its files' lines, as their includes interleave them."""
        components = self._components = Components(files.documents, self._components)
        scopes = _Scopes(files, components, self._copies, budget)
        shared = Layout(
            [part for path, lines in order for part in scopes.outside_blocks(files.documents[path], lines)]
        )
        cases = [(case, Layout(list(scopes.inside(case)))) for case in files.root.cases]
        if not scopes.expand():
            shared, cases = (
                _without_instances(shared),
                [(case, _without_instances(own)) for case, own in cases],
            )
        self._copies = scopes.copies

        clashes = _Clashes(files.documents, shared)
        found = chain(clashes.within(shared), *(clashes.within(own) for _, own in cases))
        diagnostics = [
            *files.diagnostics,
            *components.diagnostics,
            *scopes.diagnostics,
            *islice(found, limits.MAX_ERRORS + 1),
        ]
        if not (diagnostics or any(map(_states_something, files.documents.values()))):
            message = "This model has no statement. If a program wrote it, that may have failed."
            diagnostics.append(SourceDiagnostic("empty", message, FILE_START, files.root.path))
        model = replace(
            files, diagnostics=capped(list(dict.fromkeys(diagnostics))), components=components.declared
        )
        return _with_cases(model, shared, cases)


def _with_cases(model: Model, shared: Layout, cases: Sequence[tuple[Case, Layout]]) -> Model:
    root = model.root
    expectations: dict[object, list[Expectation]] = defaultdict(list)
    for expectation in root.expectations:
        expectations[root.block_at(expectation.span.line)].append(expectation)
    if cases:
        model = replace(model, whole=replace(model, layout=Layout([shared, *(own for _, own in cases)])))
    models = tuple(
        replace(model, layout=Layout([shared, own]), expectations=tuple(expectations[case]), case=case)
        for case, own in cases
    )
    return replace(model, layout=shared, expectations=tuple(expectations[None]), cases=models)


def _states_something(document: Document) -> bool:
    return bool(document.blocks or document.expectations or any(document.of_kind(kind) for kind in KINDS))


def _without_instances(layout: Layout) -> Layout:
    return Layout([segment for segment in layout.segments if not isinstance(segment, Expansion)])


class _Scopes:
    """Cuts files into segments. No instance is copied before the size of all of them is known."""

    def __init__(
        self,
        files: Model,
        components: Components,
        earlier: dict[tuple[Instance, Template | None], Copy],
        budget: Budget,
    ) -> None:
        self.diagnostics: list[SourceDiagnostic] = []
        self.copies: dict[tuple[Instance, Template | None], Copy] = {}
        self._root, self._components, self._earlier, self._budget = files.root, components, earlier, budget
        self._bodies = Bodies(files.documents, components.declared)
        self._expansions: list[Expansion] = []

    def outside_blocks(self, document: Document, lines: range) -> Iterator[Segment]:
        if document.traits.is_imported:
            # A tree's top gates say what to explain only where nothing includes it.
            stretch = Stretch.of(document, lines.start, lines.stop)
            is_seen = document is self._root and not document.cases
            yield (
                stretch
                if is_seen
                else stretch._replace(indices={**stretch.indices, "manifestation": range(0)})
            )
            return
        start = lines.start
        for at in document.ledger.blocks.between(lines.start, lines.stop):
            block = document.ledger.blocks.values[at]
            yield from self._segments(document, start, block.span.line)
            start = block.span.end_line + 1
        yield from self._segments(document, start, lines.stop)

    def inside(self, case: Case) -> Iterator[Segment]:
        if case.manifestation is None:
            yield from self._segments(self._root, case.span.line, case.span.end_line + 1)
        else:
            top = range(case.manifestation, case.manifestation + 1)
            yield Stretch(
                self._root, range(0), {"rule": range(0), "hypothesis": range(0), "manifestation": top}
            )

    def expand(self) -> bool:
        """Whether the instances are within the limits, and so were copied."""
        statements = characters = 0
        for expansion in self._expansions:
            size = expansion.copy.size
            statements, characters = statements + size.statements, characters + size.characters
            if statements > limits.MAX_EXPANDED_STATEMENTS:
                excess = f"make more statements than the limit of {limits.MAX_EXPANDED_STATEMENTS:,}"
            elif characters > limits.MAX_FILE_BYTES:
                excess = f"be larger than the limit of {limits.MAX_FILE_BYTES >> 20} MiB when written out"
            elif size.depth > limits.MAX_NESTING:
                excess = f"nest a formula deeper than the limit of {limits.MAX_NESTING} levels"
            else:
                continue
            message = f"With this one, the instances would {excess}."
            self.diagnostics.append(
                SourceDiagnostic("limit", message, expansion.instance.span, expansion.path)
            )
            return False
        refused: set[tuple[str, str, int]] = set()
        for expansion in self._expansions:
            expansion.copy.make(self._budget)
            for message, line in expansion.copy.refusals.items():
                if (refusal := (message, line.component, line.offset)) not in refused:
                    refused.add(refusal)
                    body = self._bodies.statement(line, "rule")
                    related = (Related(body.path, body.span, "These are the modes."),)
                    self.diagnostics.append(
                        SourceDiagnostic(
                            "component", message, expansion.instance.span, expansion.path, related
                        )
                    )
        return True

    def _segments(self, document: Document, start: int, stop: int) -> Iterator[Segment]:
        others = document.ledger.others
        for at in others.between(start, stop):
            if isinstance(written := others.values[at], Instance):
                if start < (line := others.lines[at]):
                    yield Stretch.of(document, start, line)
                start = line + 1
                if copy := self._copy(written, document.path, line):
                    self._expansions.append(
                        expansion := Expansion(document.path, line, written, copy, self._bodies)
                    )
                    yield expansion
        if start < stop:
            yield Stretch.of(document, start, stop)

    def _copy(self, written: Instance, path: str, line: int) -> Copy | None:
        key = written, self._components.template_of(written.component)
        if (copy := self._earlier.get(key) or self.copies.get(key)) is None:
            self._budget.check()
            is_worth_it = len(self._components.diagnostics) <= limits.MAX_ERRORS
            if not (is_worth_it and (call := self._components.call(written.placed(path, line)))):
                return None
            copy = Copy(call)
        self.copies[key] = copy
        return copy


class _Clashes:
    """What may occur only once in a problem: an instance's name, a label, and a kind of weight."""

    def __init__(self, documents: Mapping[str, Document], shared: Layout) -> None:
        self._documents = documents
        self._shared = shared
        self._instances: dict[str, Expansion] = {}
        self._labels: set[str] = set()
        self._weights: set[bool] = set()

    def within(self, layout: Layout) -> Iterator[SourceDiagnostic]:
        """Call it for the shared statements first. Each case is compared with those alone."""
        is_shared = layout is self._shared
        problem = layout if is_shared else Layout([self._shared, layout])
        instances, labels = dict[str, Expansion](), layout.written_labels()
        has_twins = False
        for expansion in (segment for segment in layout.segments if isinstance(segment, Expansion)):
            name = expansion.written.name
            if (first := self._instances.get(name) or instances.setdefault(name, expansion)) is not expansion:
                has_twins = True
                yield repeated("an instance", expansion.instance, first.instance)
        if not has_twins and (len(set(labels)) < len(labels) or not self._labels.isdisjoint(labels)):
            yield from _duplicate_labels(problem)
        types = set(map(type, layout.values("hypothesis"))) - {Pending}
        weights = {issubclass(each, Likely) for each in types}
        if len(self._weights) < 2 and len(weights | self._weights) == 2:
            yield _mixed_weights(
                self._documents, problem, 0 if is_shared else self._shared.size("hypothesis")
            )
        if is_shared:
            self._instances, self._labels, self._weights = instances, set(labels), weights


def _duplicate_labels(layout: Layout) -> Iterator[SourceDiagnostic]:
    first_uses: dict[str, Statement] = {}
    for segment in layout.leaves():
        places = (
            (kind, at) for kind in KINDS for at, label in enumerate(segment.labels(kind)) if label is not None
        )
        labelled = [segment.statement(*place) for place in places] if segment.written_labels() else []
        for again in sorted(labelled, key=lambda statement: (statement.body or statement).line):
            if (first := first_uses.setdefault(again.name, again)) is not again:
                if (
                    first.body
                    and again.body
                    and first.body.name == again.body.name
                    and first.line == again.line
                ):
                    first, again = first.body, again.body
                related = Related(first.path, first.name_span, "It is first used here.")
                message = (
                    f"The label {excerpt(again.name)} is already in use. Each label names one statement."
                )
                yield SourceDiagnostic("duplicate-label", message, again.name_span, again.path, (related,))


def _mixed_weights(documents: Mapping[str, Document], layout: Layout, own: int) -> SourceDiagnostic:
    """It blames the rarer kind of weight, or a case's own hypotheses, which start at that position."""
    sides: dict[bool, list[int]] = {False: [], True: []}
    for position, hypothesis in enumerate(layout.values("hypothesis")):
        if not isinstance(hypothesis, Pending):
            sides[isinstance(hypothesis, Likely)].append(position)
    is_likely = min(sides, key=lambda side: (sides[side][0] < own, len(sides[side])))
    odd, usual = (layout.statement("hypothesis", sides[side][0]) for side in (is_likely, not is_likely))
    odd, usual = odd.body or odd, usual.body or usual
    has, others = ("a", "has none") if is_likely else ("no", "has one")
    message = (
        f"{excerpt(odd.name)} has {has} probability, but {excerpt(usual.name)} {others}. A model has costs "
        "or probabilities: give a probability to every hypothesis, or to none."
    )
    if any(documents[each.path].cells for each in (odd, usual)):
        message += ' On a table\'s include line, probability "COLUMN" takes them from that column.'
    related = Related(usual.path, usual.span, f"This hypothesis has {'no' if is_likely else 'a'} probability")
    return SourceDiagnostic("mixed-weights", message, odd.span, odd.path, (related,))
