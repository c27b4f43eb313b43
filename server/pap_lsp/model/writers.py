"""Writes a whole model as one `.pap` file with the same meaning."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, count, groupby, islice
from operator import attrgetter

from pap_lsp.formats.notation import print_exactly, print_formula, print_name, print_number, quote, quoted
from pap_lsp.formats.pap.tokens import doc_comment
from pap_lsp.formats.statements import ALL_KINDS, Component, Expectation, Instance, NamedRepair, Statement
from pap_lsp.model.instances import Expansion
from pap_lsp.model.model import Model
from pap_lsp.model.source_map import SourceMap
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import split_lines
from pap_solver.fault_model import Modes
from pap_solver.formula import atoms_of
from pap_solver.troubleshooting.roles import failures

_LEFT_OUT = "The tables' checks and repairs are left out, since a case replaces some of them with its own."


class CannotConvert(Exception):
    """The format has no way to say what the model means. Its text is for the user."""


def write_pap(model: Model, flat: bool = False) -> str:
    """The text keeps names, the comments on statements, and the root's cases and expectations.

    Components and instances stay too, unless it is to be `flat`. Raises `CannotConvert`.
    """
    for each in (model, *model.cases):
        _check_faults_are_kept(each)
    writer = _PapWriter(model, flat)
    sections = [] if flat else [writer.component(component) for component in model.components.values()]
    sections += writer.sections(model.source_map, model.expectations)
    if model.catalogues:
        # Statements outside cases hold for every case, so the cases must agree on what the tables add.
        shared, *others = (writer.from_tables(each) for each in (model, *model.cases))
        sections += shared if all(each == shared for each in others) else [_comment(_LEFT_OUT)]
    for each in model.cases:
        assert each.case
        own = chain.from_iterable(writer.sections(each.own_statements, each.expectations))
        sections.append(_block(each.case.doc, f"case {quote(each.case.name)}", own))
    notes = (note.message for document in model.documents.values() for note in document.notes)
    return "\n".join(_joined(section) for section in [_comment("\n".join(notes)), *sections] if section)


def _check_faults_are_kept(model: Model) -> None:
    """A basic event is always a fault. Written as a hypothesis, it is one only if it looks like one."""
    typed = model.fault_model
    if typed.names_every_fault and any(each.is_basic_event for each in typed.hypotheses):
        plain = replace(
            typed, hypotheses=tuple(each._replace(is_basic_event=False) for each in typed.hypotheses)
        )
        for position in sorted(set(typed.faults).difference(plain.faults)):
            cause = "a rule causes it" if typed.has_probabilities else "it has no probability"
            raise CannotConvert(
                f"observations can blame the basic event {quoted(model.hypotheses[position].reference)}, "
                f"but could not blame it as a hypothesis, since {cause}. Include the tree instead."
            )


class _PapWriter:
    def __init__(self, model: Model, flat: bool) -> None:
        self._whole, self._documents, self._flat = model.whole or model, model.documents, flat
        self._commented = {path for path, each in model.documents.items() if each.may_have_comments}
        # Only in a model with none of these can `exactly(1, …)` replace `modes` and mean the same.
        self._needs_modes = any(
            each.expectations or each.has_probabilities or each.fault_model.names_every_fault
            for each in (model, *model.cases)
        )
        self._labels = set(self._whole.source_map.written_labels())

    def sections(self, source_map: SourceMap, expectations: Iterable[Expectation]) -> list[list[str]]:
        """Rules come first. Hypotheses, modes and instances keep their order, since results follow it."""
        sections: dict[str, list[str]] = {kind: [] for kind in ALL_KINDS}
        for segment in source_map.leaves():
            if isinstance(segment, Expansion) and not self._flat:
                sections["hypothesis"] += self._instance(segment.instance)
                continue
            for kind in ALL_KINDS:
                statements = [segment.statement(kind, at) for at in range(segment.size(kind))]
                for is_seen, run in groupby(statements, lambda each: each.keyword == "observed"):
                    sections["manifestation" if is_seen else kind] += self._statements(run)
        return [*sections.values(), [f"expect {each.wish}" for each in expectations]]

    def from_tables(self, model: Model) -> list[list[str]]:
        """The `check` and `repair` statements that give troubleshooting what the tables gave it."""
        checks, repairs, labels = [], [], set(self._labels)
        if not model.checks:
            atoms = {atom for rule in model.formulas("rule") for atom in atoms_of(rule)}
            symptoms = dict.fromkeys(atom for each in model.catalogues for atom in each.symptoms)
            checks = [f"check {print_name(atom)}" for atom in symptoms if atom in atoms]
        for name, faults in model.table_repairs(failures(model.fault_model)):
            mended = ", ".join(model.hypotheses[at].written for at in faults)
            label = next(each for each in _numbered(name) if each not in labels)
            labels.add(label)
            heading = "" if mended == print_name(name) else f"{print_name(label)}: "
            repairs += [*_comment("; ".join(model.table_actions(faults))), f"repair {heading}{mended}"]
        return [checks, repairs]

    def component(self, component: Component) -> list[str]:
        document, lines = self._documents[component.path], range(component.span.line, component.span.end_line)
        body = {
            line: list(self._statements(found))
            for line, found in groupby(document.statements(lines.start, lines.stop), attrgetter("line"))
        }
        body |= {
            each.span.line: self._instance(each) for each in document.instances if each.span.line in lines
        }
        parameters = ", ".join(print_name(name) for name, _ in component.parameters)
        heading = f"component {print_name(component.name)}({parameters})"
        return _block(component.doc, heading, (text for line in sorted(body) for text in body[line]))

    def _statements(self, statements: Iterable[Statement]) -> Iterator[str]:
        remaining = (each for each in statements if not isinstance(each.value, Modes))
        for statement in remaining:
            yield from self._doc(statement)
            if group := statement.hypothesis and statement.hypothesis.modes:
                yield from self._modes(group, [statement, *islice(remaining, len(group.members) - 1)])
            else:
                yield f"{statement.keyword} {self._label(statement)}{statement.written}{_weight(statement)}"

    def _modes(self, group: Modes, members: Sequence[Statement]) -> Iterator[str]:
        if len({each for each in group.members if isinstance(each, str)}) == len(members):
            yield "modes " + ", ".join(each.reference + _weight(each) for each in members)
            return
        if self._needs_modes:
            raise CannotConvert(
                f"the instance on line {members[0].line + 1} gives a mode a formula, or one name twice, "
                "which 'modes' cannot list. Leave out --flat."
            )
        yield f"rule {print_formula(group.formula)}"
        yield from (f"hypothesis {each.reference} {each.weight}" for each in members)

    def _doc(self, statement: Statement) -> list[str]:
        """A repair with no comment of its own gets the action that the tables give for its faults."""
        doc, model = statement.doc if statement.original.path in self._commented else "", self._whole
        if not doc and isinstance(repair := statement.value, NamedRepair) and model.holds(statement):
            faults = {at for name in repair.faults for at in model.positions_named("hypothesis", name)}
            doc = "; ".join(model.table_actions(sorted(faults)))
        return _comment(doc)

    def _label(self, statement: Statement) -> str:
        if (label := statement.label) is None:
            return ""
        # Another format numbers its own hypotheses, so such a name may be in use already.
        if self._documents[statement.original.path].items.labels.on(statement.original.line) is None:
            if label in self._labels:
                return ""
            self._labels.add(label)
        return f"{print_name(label)}: "

    def _instance(self, instance: Instance) -> list[str]:
        arguments = ", ".join(
            (f"{print_name(parameter.name)}: " if parameter else "")
            + (print_number(value) if isinstance(value, int | Fraction) else print_formula(value))
            for parameter, value, _, _ in instance.arguments
        )
        doc = doc_comment(self._documents[instance.path].lines, instance.span.line, instance.span.end_line)
        return [
            *_comment(doc),
            f"instance {print_name(instance.name)} = {print_name(instance.component)}({arguments})",
        ]


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in count(2))


def _weight(statement: Statement) -> str:
    is_mode, written = statement.keyword == "modes", statement.print_weight(print_exactly)
    is_implied = statement.is_default_mode if is_mode else written == "cost 1"
    return "" if is_implied or not written else f" {written}"


def _comment(text: str) -> list[str]:
    return [f"# {printable(line.expandtabs(4))}".rstrip() for line in split_lines(text)] if text else []


def _block(doc: str, heading: str, body: Iterable[str]) -> list[str]:
    return [*_comment(doc), f"{heading} {{", *(f"    {line}" for line in body), "}"]


def _joined(lines: Iterable[str]) -> str:
    return "".join(line + "\n" for line in lines)
