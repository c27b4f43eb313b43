"""Writes a whole model as one file with the same explanations at the same costs."""

from collections.abc import Iterable, Iterator

from pap_lsp.formats.notation import print_cost, print_formula, print_name
from pap_lsp.formats.statements import KINDS, Expectation, Statement
from pap_lsp.model.model import Model
from pap_solver.encoding import Cnf, Encoder
from pap_solver.formula import Formula, not_


def write_pap(model: Model) -> str:
    """Keeps names, the comments that document statements, and the root's expectations."""
    documents = model.documents.values()
    commented = {each.path for each in documents if each.traits.is_native and "#" in each.text}
    written = {label for document in documents for label in document.labels}
    taken: set[str] = set()

    def lines_of(statement: Statement) -> Iterator[str]:
        if statement.path in commented and statement.doc:
            yield from (f"# {line}".rstrip() for line in statement.doc.split("\n"))
        label = statement.label
        # Each `.abd` file numbers its own hypotheses, so such a name may be in use already.
        if label is not None and model.documents[statement.path].format == "abd":
            label = None if label in written or label in taken else label
            taken.add(statement.name)
        named = "" if label is None else f"{print_name(label)}: "
        cost = "" if statement.cost in (None, 1) else f" cost {print_cost(statement.cost or 0)}"
        yield f"{statement.kind} {named}{print_formula(statement.formula)}{cost}"

    sections = [[line for each in model.of_kind(kind) for line in lines_of(each)] for kind in KINDS]
    sections.append(list(map(_expectation, model.expectations)))
    return "\n".join(_joined(section) for section in sections if section)


def _expectation(expectation: Expectation) -> str:
    if expectation.cost is not None:
        return f"expect cost {'<= ' * (expectation.kind == 'cost-at-most')}{print_cost(expectation.cost)}"
    names = ", ".join(reference.name for reference in expectation.references)
    return f"expect {expectation.kind.replace('-', ' ')} {names}".rstrip()


def write_abd(model: Model) -> str:
    """Keeps the order of the hypotheses. Names survive only as comments."""
    problem, encoder = model.problem, Encoder()
    hard = [clause for rule in problem.rules for clause in encoder.clauses(rule)]
    soft = [(cost, _as_clause(formula, encoder, hard)) for formula, cost in problem.hypotheses]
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
