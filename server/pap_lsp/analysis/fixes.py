"""Quick fixes, as edits to `.pap` text."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.wording import noun_of
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import SHOWN_DIGITS, print_cost, print_formula, print_probability, quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.model.model import Model
from pap_lsp.model.names import resolve
from pap_lsp.source.limits import MAX_COST_DIGITS
from pap_lsp.source.spans import Edit, Fix, Span, line_end_of
from pap_solver.formula import Formula

# A new hypothesis must have some probability, and the comment asks for a better one.
_GUESS = " probability 0.01  # a guess: put the real figure here"
# An `expect` could not spell out a smaller one within the limit on digits.
_LEAST_PINNED = Fraction(1, 10 ** (MAX_COST_DIGITS - SHOWN_DIGITS))
INDENT = "    "


def adding_hypothesis(model: Model, document: Document, formula: Formula) -> Fix | None:
    """The new hypothesis goes outside every block, and is weighed as the file's others are.

    If some cases have costs and others probabilities, only a case can take it without mixing the two.
    """
    text, whole = print_formula(formula), (model.whole or model).fault_model
    has_costs = any(each.measure == "cost" for each in whole.hypotheses)
    has_chances = whole.has_uncertainty or any(each.measure == "probability" for each in whole.hypotheses)
    if not (has_costs and has_chances):
        shared = (each for each in reversed(document.hypotheses) if not document.block_at(each.line))
        last = next((each.span.end_line for each in shared), None)
        edit = _insertion(document, last, [f"hypothesis {text}" + _GUESS * has_chances])
    elif model.case and document is model.root:
        edit = appending(model, (), [f"hypothesis {text}" + _GUESS * model.has_probabilities])
    else:
        return None
    return Fix(f"Add the hypothesis {quoted(text)}", (edit,))


def appending(model: Model, spans: Iterable[Span], lines: Sequence[str]) -> Edit:
    """New lines in the root, below the last of these places in the model's case, or outside all cases."""
    root, case = model.root, model.case
    after = max((span.end_line for span in spans if root.block_at(span.line) == case), default=None)
    if case:
        after, lines = case.span.end_line - 1 if after is None else after, [INDENT + line for line in lines]
    elif after is None:
        after = max((number for number, text in enumerate(root.lines) if text.strip()), default=0)
    return _insertion(root, after, lines)


def removing(document: Document, statement: Statement) -> Fix:
    """The fix deletes the statement's lines, with the comments after it and right above it."""
    first = statement.span.line
    while first and document.lines[first - 1].lstrip().startswith("#"):
        first -= 1
    edit = without_lines(document, statement.span._replace(line=first))
    return Fix(f"Remove the {noun_of(statement)} {quoted(statement.name)}", (edit,))


def without_lines(document: Document, span: Span) -> Edit:
    """The edit that deletes every line that the span touches."""
    if span.end_line + 1 < len(document.lines):
        return Edit(Span(span.line, 0, span.end_line + 1, 0), "")
    return Edit(Span(span.line, 0, span.end_line, len(document.lines[-1])), "")


def true_expectations(analysis: Analysis) -> dict[str, str]:
    """The text of each kind of `expect` that states the proved answer."""
    if analysis.status == "no-solution":
        return {"no-explanation": "expect no explanation"}
    if analysis.status != "optimal" or not analysis.solution or not analysis.explanation:
        return {}
    shown, best = analysis.explanation, analysis.solution.lower_bound
    is_best, probability = shown.cost == best, analysis.scale.probability(shown.hypotheses)
    statements = {}
    if probability is None:
        statements["cost"] = f"expect cost {print_cost(best)}"
    elif is_best and probability >= _LEAST_PINNED:
        statements["probability"] = f"expect probability {print_probability(probability)}"
    faults = [each for each in analysis.chosen.values() if not each.is_default_mode]
    if is_best and all(_can_be_named(analysis.model, each) for each in faults):
        references = ", ".join(each.reference for each in faults)
        statements["explanation"] = f"expect explanation {references}".rstrip()
    return statements


def _can_be_named(model: Model, hypothesis: Statement) -> bool:
    """Another hypothesis may have this one's atom as its label."""
    written = hypothesis.formula if hypothesis.label is None else hypothesis.label
    return model.position_of(hypothesis) in resolve(model, "hypothesis", written)


def pin_fixes(analysis: Analysis) -> tuple[Fix, ...]:
    """An edit to the root file that adds the kinds of `expect` that it lacks, if there are any."""
    model = analysis.model
    if not model.root.traits.is_native or not analysis.has_evidence:
        return ()
    present = {expectation.kind for expectation in model.expectations}
    lines = [text for kind, text in true_expectations(analysis).items() if kind not in present]
    spans = (expectation.span for expectation in model.expectations)
    return (Fix("Pin this answer with 'expect'", (appending(model, spans, lines),)),) if lines else ()


def _insertion(document: Document, after: int | None, lines: Sequence[str]) -> Edit:
    """New lines below that one, or else at the end of the file."""
    last = len(document.lines) - 1
    if after is None:
        after = last - (last > 0 and not document.lines[last])
    column, line_end = len(document.lines[after]), line_end_of(document.text)
    return Edit(Span(after, column, after, column), "".join(line_end + line for line in lines))
