"""Builds a model's source maps: one for the statements outside cases, and one for each case."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from pap_lsp.formats.document import Document, capped
from pap_lsp.formats.statements import ALL_KINDS, Case, Expectation, Instance
from pap_lsp.model.components import ComponentTable, Template
from pap_lsp.model.instances import Bodies, Copy, Expansion
from pap_lsp.model.model import Model
from pap_lsp.model.notes import import_notes
from pap_lsp.model.source_map import FileSegment, Segment, SourceMap
from pap_lsp.model.validation import Validator
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import FILE_START, Related
from pap_solver.budget import Budget


class Assembler:
    """Assembles one version of a model after another. An instance is copied again only if it has changed."""

    def __init__(self) -> None:
        self._components: ComponentTable | None = None
        self._validator = Validator()
        self._copies: dict[tuple[Instance, Template | None], Copy] = {}

    def assemble(self, files: Model, order: Iterable[tuple[str, range]], budget: Budget) -> Model:
        """`files` is a model with no statements yet. `order` has its lines, with each include in place."""
        components = self._components = ComponentTable(files.documents, self._components)
        files = replace(files, components=components.declared)
        segmenter = _Segmenter(files, components, self._copies, budget)
        shared = SourceMap(
            [part for path, lines in order for part in segmenter.outside_blocks(files.documents[path], lines)]
        )
        cases = [(case, SourceMap(list(segmenter.inside(case)))) for case in files.root.cases]
        if not segmenter.expand():
            shared = _without_instances(shared)
            cases = [(case, _without_instances(own)) for case, own in cases]
        self._copies = segmenter.copies

        diagnostics = [*files.diagnostics, *components.diagnostics, *segmenter.diagnostics]
        if not (diagnostics or any(map(_states_something, files.documents.values()))):
            message = "This model has no statement. If a program wrote it, that may have failed."
            diagnostics.append(SourceDiagnostic("empty", message, FILE_START, files.root.path))
        diagnostics += import_notes(files, doubts=True)

        def with_cases(diagnostics: list[SourceDiagnostic]) -> Model:
            found = capped(list(dict.fromkeys(diagnostics)))
            return _with_cases(replace(files, diagnostics=found), shared, cases)

        model = with_cases(diagnostics)
        errors = list(islice(self._validator.errors(model), limits.MAX_ERRORS + 1))
        return with_cases(diagnostics + errors) if errors else model


def _with_cases(model: Model, shared: SourceMap, cases: Sequence[tuple[Case, SourceMap]]) -> Model:
    root = model.root
    expectations: dict[object, list[Expectation]] = defaultdict(list)
    for expectation in root.expectations:
        expectations[root.block_at(expectation.span.line)].append(expectation)
    if cases:
        everything = SourceMap([shared, *(own for _, own in cases)])
        model = replace(model, whole=replace(model, source_map=everything))
    models = tuple(
        replace(model, source_map=SourceMap([shared, own]), expectations=tuple(expectations[case]), case=case)
        for case, own in cases
    )
    return replace(model, source_map=shared, expectations=tuple(expectations[None]), cases=models)


def _states_something(document: Document) -> bool:
    return bool(document.blocks or document.expectations or any(document.of_kind(kind) for kind in ALL_KINDS))


def _without_instances(source_map: SourceMap) -> SourceMap:
    return SourceMap([segment for segment in source_map.segments if not isinstance(segment, Expansion)])


class _Segmenter:
    """Cuts files into segments. No instance is copied before the size of all of them is known."""

    def __init__(
        self,
        files: Model,
        components: ComponentTable,
        earlier: dict[tuple[Instance, Template | None], Copy],
        budget: Budget,
    ) -> None:
        self.diagnostics: list[SourceDiagnostic] = []
        self.copies: dict[tuple[Instance, Template | None], Copy] = {}
        self._root, self._components, self._earlier, self._budget = files.root, components, earlier, budget
        self._bodies = Bodies(files.documents, components.declared)
        self._expansions: list[Expansion] = []

    def outside_blocks(self, document: Document, lines: range) -> Iterator[Segment]:
        start = lines.start
        for block, _ in document.items.blocks.with_lines(lines.start, lines.stop):
            yield from self._segments(document, start, block.span.line)
            start = block.span.end_line + 1
        yield from self._segments(document, start, lines.stop)

    def inside(self, case: Case) -> Iterator[Segment]:
        if case.manifestation is None:
            yield from self._segments(self._root, case.span.line, case.span.end_line + 1)
        else:
            top = range(case.manifestation, case.manifestation + 1)
            yield FileSegment(
                self._root, range(0), {**dict.fromkeys(ALL_KINDS, range(0)), "manifestation": top}
            )

    def expand(self) -> bool:
        """Expand the instances, unless together they pass a limit. Return whether they were expanded."""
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
            self.diagnostics.append(expansion.error("limit", message))
            return False
        refused: set[tuple[str, str, int]] = set()
        for expansion in self._expansions:
            expansion.copy.make(self._budget)
            for message, line in expansion.copy.errors.items():
                if (refusal := (message, line.component, line.offset)) not in refused:
                    refused.add(refusal)
                    body = self._bodies.statement(line, "rule")
                    related = Related(body.path, body.span, "These are the modes.")
                    self.diagnostics.append(expansion.error("component", message, related))
        return True

    def _segments(self, document: Document, start: int, stop: int) -> Iterator[Segment]:
        for written, line in document.items.instances.with_lines(start, stop):
            if start < line:
                yield FileSegment.of(document, start, line)
            start = line + 1
            if copy := self._copy(written, document.path, line):
                self._expansions.append(Expansion(document.path, line, written, copy, self._bodies))
                yield self._expansions[-1]
        if start < stop:
            yield FileSegment.of(document, start, stop)

    def _copy(self, written: Instance, path: str, line: int) -> Copy | None:
        key = written, self._components.template_of(written.component)
        if (copy := self._earlier.get(key) or self.copies.get(key)) is None:
            self._budget.check()
            is_worth_it = len(self._components.diagnostics) <= limits.MAX_ERRORS
            if not (is_worth_it and (call := self._components.call(written, path, line))):
                return None
            copy = Copy(call)
        self.copies[key] = copy
        return copy
