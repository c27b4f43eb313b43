"""Writes a whole model as one file with the same explanations at the same costs."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, groupby
from operator import attrgetter

from pap_lsp.formats.notation import print_cost, print_formula, print_name, quote
from pap_lsp.formats.pap.tokens import doc_comment
from pap_lsp.formats.statements import KINDS, Component, Expectation, Instance, Statement
from pap_lsp.formats.weights import Likely, weight_of
from pap_lsp.model.instances import Expansion
from pap_lsp.model.layout import Layout, Segment
from pap_lsp.model.model import Model
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import split_lines
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, exactly, not_
from pap_solver.problem import Cost, Hypothesis

_LOGARITHM_PLACES = 15


def write_pap(model: Model, flat: bool = False) -> str:
    """Keeps names, the comments that document statements, and the root's cases and expectations.

    Components and instances stay too, unless it is to be `flat`.
    """
    writer = _PapWriter(model, flat)
    sections = [] if flat else [writer.component(component) for component in model.components.values()]
    sections += writer.sections(model.layout, model.expectations)
    for each in model.cases:
        assert each.case
        own = chain.from_iterable(writer.sections(each.layout.segments[1], each.expectations))
        sections.append(_block(each.case.doc, f"case {quote(each.case.name)}", own))
    notes = (note.message for document in model.documents.values() for note in document.notes)
    return "\n".join(_joined(section) for section in [_comment("\n".join(notes)), *sections] if section)


class _PapWriter:
    def __init__(self, model: Model, flat: bool) -> None:
        self._documents, self._flat = model.documents, flat
        documents = model.documents.values()
        self._commented = {
            each.path
            for each in documents
            if each.traits.is_imported or (each.traits.is_native and "#" in each.text)
        }
        self._labels = set((model.whole or model).layout.written_labels())

    def sections(self, layout: Segment, expectations: Iterable[Expectation]) -> list[list[str]]:
        """Rules, then hypotheses, modes and instances in their order, which results keep, then the rest."""
        rules, assumed, seen = list[str](), list[str](), list[str]()
        for segment in layout.leaves() if isinstance(layout, Layout) else [layout]:
            if isinstance(segment, Expansion) and not self._flat:
                assumed += self._instance(segment.instance)
                continue
            for kind, lines in zip(KINDS, (rules, assumed, seen), strict=True):
                statements = [segment.statement(kind, at) for at in range(segment.size(kind))]
                lines += self._statements(each for each in statements if each.keyword != "observed")
                seen += self._statements(each for each in statements if each.keyword == "observed")
        return [rules, assumed, seen, list(map(_expectation, expectations))]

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
        modes: list[Statement] = []
        for statement in statements:
            if statement.keyword != "modes":
                yield from self._doc(statement)
                text = self._label(statement) + print_formula(statement.formula) + _weight(statement)
                yield f"{statement.keyword} {text}"
            elif statement.kind == "hypothesis":
                # The members of one `modes` come together, and its rule says how many there are.
                modes.append(statement)
                written = statement.body or statement
                if len(modes) == len(
                    self._documents[written.path].ledger.hypotheses.between(written.line, written.line + 1)
                ):
                    yield from self._doc(statement)
                    yield from _modes(modes)
                    modes = []

    def _doc(self, statement: Statement) -> list[str]:
        return _comment(statement.doc) if (statement.body or statement).path in self._commented else []

    def _label(self, statement: Statement) -> str:
        if (label := statement.label) is None:
            return ""
        # Another format numbers its own hypotheses, so such a name may be in use already.
        if not self._documents[statement.path].traits.is_native:
            if label in self._labels:
                return ""
            self._labels.add(label)
        return f"{print_name(label)}: "

    def _instance(self, instance: Instance) -> list[str]:
        arguments = ", ".join(
            (f"{print_name(parameter.name)}: " if parameter else "")
            + (print_cost(value) if isinstance(value, int | Fraction) else print_formula(value))
            for parameter, value, _, _ in instance.arguments
        )
        doc = doc_comment(self._documents[instance.path].lines, instance.span.line, instance.span.end_line)
        return [
            *_comment(doc),
            f"instance {print_name(instance.name)} = {print_name(instance.component)}({arguments})",
        ]


def _modes(members: Sequence[Statement]) -> Iterator[str]:
    if all(isinstance(each.formula, str) for each in members) and len(
        {each.formula for each in members}
    ) == len(members):
        yield "modes " + ", ".join(each.reference + _weight(each) for each in members)
        return
    # An argument took a mode's place, and `modes` lists only atoms.
    yield f"rule {print_formula(exactly(1, *(each.formula for each in members)))}"
    yield from (
        f"hypothesis {each.reference} {weight_of(each.hypothesis, exactly=True)}"
        for each in members
        if each.hypothesis
    )


def _weight(statement: Statement) -> str:
    if statement.hypothesis is None or (statement.is_default_mode and statement.keyword == "modes"):
        return ""
    written = weight_of(statement.hypothesis, exactly=True)
    return "" if not written or (written == "cost 1" and statement.keyword != "modes") else f" {written}"


def _comment(text: str) -> list[str]:
    return [f"# {printable(line.expandtabs(4))}".rstrip() for line in split_lines(text)] if text else []


def _block(doc: str, heading: str, body: Iterable[str]) -> list[str]:
    return [*_comment(doc), f"{heading} {{", *(f"    {line}" for line in body), "}"]


def _expectation(expectation: Expectation) -> str:
    if expectation.cost is None:
        names = ", ".join(reference.name for reference in expectation.references)
        return f"expect {expectation.kind.replace('-', ' ')} {names}".rstrip()
    return f"expect {expectation.wish}"


def write_abd(model: Model) -> str:
    """Keeps the order of the hypotheses. Names survive only as comments."""
    problem, encoder = model.problem, Encoder()
    hard = [clause for rule in problem.rules for clause in encoder.clauses(rule)]
    soft = [(_decimal(each), _as_clause(each.formula, encoder, hard)) for each in problem.hypotheses]
    observed = [_as_literal(formula, encoder, hard) for formula in problem.manifestations]
    top = int(sum(cost for cost, _ in soft)) + 1
    lines = [
        f"c x{number} is {print_name(atom)}" for atom, number in encoder.atoms.items() if atom != f"x{number}"
    ]
    lines += (
        f"c h{number} is {hypothesis.reference}"
        for number, hypothesis in enumerate(model.hypotheses, 1)
        if hypothesis.label != f"h{number}"
    )
    lines.append(f"p wcnf {encoder.top} {len(hard) + len(soft)} {top}")
    if observed:
        lines.append(_clause_line("m", observed))
    lines += (_clause_line(str(top), clause) for clause in hard)
    lines += (_clause_line(print_cost(cost), clause) for cost, clause in soft)
    return _joined(lines)


def _decimal(hypothesis: Hypothesis) -> Cost:
    """A probability becomes -ln p, to enough places to keep the order of explanations, if not every tie."""
    return (
        round(Fraction(hypothesis.cost), _LOGARITHM_PLACES)
        if isinstance(hypothesis, Likely)
        else hypothesis.cost
    )


def _as_clause(hypothesis: Formula, encoder: Encoder, hard: Cnf) -> tuple[int, ...]:
    """One clause to assume: the hypothesis itself, or a new variable that implies it.

    One direction is enough. The variable occurs nowhere else, so it may be false unless it is assumed,
    and the models of any set of hypotheses stay the same on the atoms.
    """
    clauses = encoder.clauses(hypothesis)
    if len(clauses) == 1:
        return clauses[0]
    selector = encoder.fresh()
    hard += [(-selector, *clause) for clause in clauses]
    return (selector,)


def _as_literal(manifestation: Formula, encoder: Encoder, hard: Cnf) -> int:
    """A literal that the added clauses make equivalent to the manifestation.

    It is entailed because the manifestation implies it. The other direction lets a solver see a refutation.
    """
    if (literal := encoder.literal(manifestation)) is not None:
        return literal
    name, clauses = encoder.guarded(manifestation)
    hard += clauses
    hard += [(name, *clause) for clause in encoder.clauses(not_(manifestation))]
    return name


def _clause_line(start: str, literals: Iterable[int]) -> str:
    return " ".join([start, *map(str, literals), "0"])


def _joined(lines: Iterable[str]) -> str:
    return "".join(line + "\n" for line in lines)
