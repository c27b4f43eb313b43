"""Quick fixes, as edits to `.pap` text."""

from collections.abc import Sequence

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import quoted
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import print_cost, print_formula
from pap_lsp.formats.statements import Statement
from pap_lsp.model.names import resolve
from pap_lsp.source.spans import Edit, Fix, Span, line_end_of
from pap_solver.formula import Formula


def adding_hypothesis(document: Document, formula: Formula) -> Fix:
    text = print_formula(formula)
    after = document.hypotheses[-1].span.end_line if document.hypotheses else None
    return Fix(f"Add the hypothesis {quoted(text)}", (_insertion(document, after, [f"hypothesis {text}"]),))


def removing(document: Document, statement: Statement) -> Fix:
    """Takes out its whole lines, as a comment after a statement belongs to it."""
    first, last = statement.span.line, statement.span.end_line
    if last + 1 < len(document.lines):
        span = Span(first, 0, last + 1, 0)
    else:
        span = Span(first, 0, last, len(document.lines[last]))
    return Fix(f"Remove the {statement.kind} {quoted(statement.name)}", (Edit(span, ""),))


def true_expectations(analysis: Analysis) -> dict[str, str]:
    """The text of each kind of `expect` that states the proved answer."""
    if analysis.status == "no-solution":
        return {"no-explanation": "expect no explanation"}
    if analysis.status != "optimal" or not analysis.solution or not analysis.explanation:
        return {}
    statements = {"cost": f"expect cost {print_cost(analysis.solution.lower_bound)}"}
    is_cheapest = analysis.explanation.cost == analysis.solution.lower_bound
    if is_cheapest and all(_can_be_named(analysis, hypothesis) for hypothesis in analysis.chosen):
        references = ", ".join(hypothesis.reference for hypothesis in analysis.chosen)
        statements["explanation"] = f"expect explanation {references}".rstrip()
    return statements


def _can_be_named(analysis: Analysis, hypothesis: Statement) -> bool:
    """Another hypothesis may have this one's atom as its label."""
    written = hypothesis.formula if hypothesis.label is None else hypothesis.label
    model = analysis.model
    return model.position_of(hypothesis) in resolve(model, "hypothesis", written)


def pin_fixes(analysis: Analysis) -> tuple[Fix, ...]:
    """An edit to the root file that adds the kinds of `expect` that it lacks, if there are any."""
    model = analysis.model
    if not model.root.traits.is_native or not model.problem.manifestations:
        return ()
    present = {expectation.kind for expectation in model.expectations}
    lines = [text for kind, text in true_expectations(analysis).items() if kind not in present]
    after = model.expectations[-1].span.end_line if model.expectations else None
    return (Fix("Pin this answer with 'expect'", (_insertion(model.root, after, lines),)),) if lines else ()


def _insertion(document: Document, after: int | None, lines: Sequence[str]) -> Edit:
    """New lines below that one, or else at the end of the file."""
    last = len(document.lines) - 1
    if after is None:
        after = last - (last > 0 and not document.lines[last])
    column, line_end = len(document.lines[after]), line_end_of(document.text)
    return Edit(Span(after, column, after, column), "".join(line_end + line for line in lines))
