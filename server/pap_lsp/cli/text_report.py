"""`--format text`: the verdict, the explanation, the answers to any questions, and the findings."""

from collections.abc import Iterator, Sequence

from pap_lsp.analysis.diagnosis.answers import Answer
from pap_lsp.analysis.diagnosis.reports import as_text
from pap_lsp.analysis.findings import Finding
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import Result
from pap_lsp.cli import host
from pap_lsp.cli.excerpts import finding_blocks, headline
from pap_lsp.cli.terminal import Terminal, Tone, counted, defuse, table, wrapped
from pap_lsp.formats.notation import listed, print_cost

_MOST_MANIFESTATIONS = 50
_VERDICTS = {
    "no-solution": "no explanation",
    "inconsistent": "the rules contradict each other",
    "timeout": "undecided, as time ran out",
    "invalid": "not solved, as the model has errors",
}
_STANDINGS = {
    "every": "in every cheapest explanation",
    "some": "in some cheapest explanations",
    "none": "in none",
}


def text_report(result: Result, analysis: Analysis | None, terminal: Terminal) -> str:
    """Without an analysis, the result holds only why the check failed."""
    if analysis is None:
        blocks = [[_title(result, "not checked", terminal)]]
        blocks += [headline(one.severity, one.code, one.message, terminal) for one in result.diagnostics]
    else:
        blocks = [
            [_title(result, _verdict(analysis), terminal), *_explanation(analysis, terminal)],
            *finding_blocks(_findings(analysis), analysis.model.documents, terminal),
            _partial_answer(result, terminal),
            _ranking(result, terminal),
            _standing(result, terminal),
            *_diagnoses(result, terminal),
        ]
    return defuse("".join("\n".join(block) + "\n\n" for block in blocks if block))


def _title(result: Result, verdict: str, terminal: Terminal) -> str:
    tone: Tone
    if result.errors:
        sign, tone = terminal.glyph("✗", "FAILED"), "error"
    elif result.undecided:
        sign, tone = "?", "warning"
    else:
        sign, tone = terminal.glyph("✓", "ok"), "good"
    path = terminal.paint(terminal.plain(host.as_written(result.path)), "strong")
    return f"{terminal.paint(sign, tone)} {path}: {verdict}"


def _verdict(analysis: Analysis) -> str:
    result, model = analysis.result, analysis.model
    if result.status != "optimal":
        verdict = _VERDICTS[result.status]
    elif not model.problem.manifestations:
        verdict = "the rules are consistent, and there is no manifestation to explain"
    elif result.explanation:
        verdict = f"the cheapest explanation has cost {print_cost(result.cost or 0)}"
    else:
        verdict = "the rules alone explain everything, at cost 0"
    if failed := sum(one.code == "expectation-failed" for one in result.errors):
        return f"{verdict} ({counted(failed, 'expectation')} failed)"
    return verdict + ", as expected" * bool(model.expectations and result.passed)


def _explanation(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    model = analysis.model
    if analysis.chosen:
        yield _heading(
            "Assume" if analysis.status == "optimal" else "The best found so far is to assume", terminal
        )
        yield from table(
            ((one.name, f"cost {print_cost(one.cost or 0)}") for one in analysis.chosen), terminal
        )
    if supports := analysis.supports[:_MOST_MANIFESTATIONS]:
        yield _heading("Then", terminal)
        givers = (listed(support, lambda at: model.hypotheses[at].name) for support in supports)
        rows = zip(model.manifestations, givers, strict=False)
        yield from table(
            ((one.name, f"follows from {by or 'the rules alone'}") for one, by in rows), terminal
        )
    if hidden := len(analysis.supports) - len(supports):
        yield terminal.paint(f"    and {counted(hidden, 'more manifestation')}: see --format json", "faint")


def _findings(analysis: Analysis) -> Iterator[Finding]:
    """Without the copies on `include` lines, as the included text itself is shown."""
    originals = set(analysis.found)
    own = (one for one in analysis.findings if one in originals)
    return (one for one in own if one.severity != "hint" or one.code == "expected-no-solution")


def _partial_answer(result: Result, terminal: Terminal) -> list[str]:
    if not (partial := result.partial) or not partial.explained:
        return []
    total = len(partial.explained) + len(partial.unexplained)
    rows = [
        ("assume", f"{_joined(partial.hypotheses)}, at cost {print_cost(partial.cost)}"),
        ("explained", _joined(partial.explained)),
        ("left over", _joined(partial.unexplained)),
    ]
    heading = f"At best, {len(partial.explained):,} of the {total:,} manifestations can be explained"
    return [_heading(heading, terminal), *table(rows, terminal)]


def _ranking(result: Result, terminal: Terminal) -> list[str]:
    if result.explanations_complete is None or not result.explanations:
        return []
    rows = [
        (f"{rank}. cost {print_cost(one.cost)}", _joined(one.hypotheses))
        for rank, one in enumerate(result.explanations, 1)
    ]
    ending = "There are no others." if result.explanations_complete else "There may be others."
    return [_heading("Explanations, cheapest first", terminal), *table(rows, terminal), f"    {ending}"]


def _standing(result: Result, terminal: Terminal) -> list[str]:
    if not result.standing:
        return []
    rows = [_heading("Standing of each hypothesis", terminal)]
    for standing, words in _STANDINGS.items():
        if members := [one.hypothesis for one in result.standing if one.standing == standing]:
            rows += wrapped(f"    {words}: ", terminal.plain(_joined(members)), terminal, indent=6)
    return rows


def _diagnoses(result: Result, terminal: Terminal) -> Iterator[list[str]]:
    answers: list[Answer | None] = [result.derivation, result.why_not, result.next_checks]
    for answer in filter(None, answers):
        text = as_text(answer, ascii_only=not terminal.glyph("└", ""))
        title, *rows = (f"  {terminal.plain(row)}".rstrip() for row in text.split("\n"))
        yield [terminal.paint(title, "strong"), *rows]


def _heading(words: str, terminal: Terminal) -> str:
    return "  " + terminal.paint(f"{words}:", "strong")


def _joined(names: Sequence[str]) -> str:
    return ", ".join(names) or "nothing"
