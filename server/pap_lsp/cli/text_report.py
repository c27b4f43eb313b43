"""`--format text`: the verdict, the explanation, the answers to any questions, and the diagnostics."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import NamedExplanation, Result
from pap_lsp.analysis.wording import counted_defaults, members, shortened, weight
from pap_lsp.cli import host
from pap_lsp.cli.excerpts import diagnostic_blocks, headline
from pap_lsp.cli.terminal import Terminal, Tone, counted, defuse, table, wrapped
from pap_lsp.formats.notation import MOST_LISTED, listed, quote
from pap_lsp.formats.statements import Statement

if TYPE_CHECKING:
    from pap_lsp.analysis.diagnosis.answers import PartialAnswer

# Each of these fills about a screen.
_MOST_MANIFESTATIONS = 50
_MOST_CASES_IN_FULL = 3
_MOST_EXPECTED_CASES = 20
_CASE_MARGIN = "  "
_VERDICTS = {
    "no-solution": "no explanation",
    "inconsistent": "the rules contradict each other",
    "timeout": "undecided, as time ran out",
    "invalid": "not solved, as the model has errors",
}
_STANDINGS = {"every": "in every {} explanation", "some": "in some {} explanations", "none": "in none"}
_OBSERVED = ("ruled-out", "confirmed")


class Passage(NamedTuple):
    """What is said of one problem. It is worded where the model is, which may be on another machine.

    `lead` stands right under the title, and each of the `diagnostics` and `answers` apart. A `gist` is one
    line that may stand for all.
    """

    verdict: str
    lead: Sequence[str] = ()
    diagnostics: Sequence[Sequence[str]] = ()
    answers: Sequence[Sequence[str]] = ()
    gist: str | None = None
    is_expected: bool = False


def text_report(result: Result, passages: Sequence[Passage], terminal: Terminal) -> str:
    """`passages` has one for the statements outside the cases, then one for each case."""
    own, *of_cases = passages
    verdicts = list(filter(None, [own.verdict, _count_of_cases(result.cases) if result.cases else ""]))
    title = _title(
        result, host.as_written(result.path), "; ".join(verdicts) or "no case was picked", terminal
    )
    blocks = [[title, *own.lead], *own.diagnostics, *own.answers]
    for block in _cases(list(zip(result.cases, of_cases, strict=True)), own, terminal):
        blocks.append([_CASE_MARGIN + line if line else line for row in block for line in row.split("\n")])
    return defuse("".join("\n".join(block) + "\n\n" for block in blocks if block))


def _title(result: Result, name: str, verdict: str, terminal: Terminal) -> str:
    tone: Tone
    if result.errors:
        sign, tone = terminal.glyph("✗", "FAILED"), "error"
    elif result.undecided:
        sign, tone = "?", "warning"
    else:
        sign, tone = terminal.glyph("✓", "ok"), "good"
    return f"{terminal.paint(sign, tone)} {terminal.paint(terminal.plain(name), 'strong')}: {verdict}"


def _count_of_cases(cases: Sequence[Result]) -> str:
    failed = sum(bool(case.errors) for case in cases)
    passed = sum(case.passed for case in cases)
    if passed == len(cases):
        return f"{counted(passed, 'case')} passed"
    counts = {"failed": failed, "undecided": len(cases) - failed - passed}
    troubles = " and ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return f"{counted(len(cases), 'case')}, {troubles}"


def _cases(
    cases: Sequence[tuple[Result, Passage]], own: Passage, terminal: Terminal
) -> Iterator[Sequence[str]]:
    """Among many, those that need no attention take a line each, and the others come last."""
    if len(cases) > _MOST_CASES_IN_FULL:
        yield _gists([(case, passage) for case, passage in cases if passage.gist], terminal)
        cases = [(case, passage) for case, passage in cases if not passage.gist]
    told = set(map(tuple, own.diagnostics))
    for case, passage in cases:
        # A diagnostic outside the cases comes up in every one of them.
        news = [block for block in map(tuple, passage.diagnostics) if block not in told]
        told.update(news)
        verdict = passage.verdict + " (see above)" * (len(news) < len(passage.diagnostics))
        yield from (
            [_title(case, f"case {case.name}", verdict, terminal), *passage.lead],
            *news,
            *passage.answers,
        )


def _gists(cases: Sequence[tuple[Result, Passage]], terminal: Terminal) -> list[str]:
    """An answer that nobody wrote down is news, so only expected ones are ever left out."""
    left_out = {
        case.name for case, _ in [each for each in cases if each[1].is_expected][_MOST_EXPECTED_CASES:]
    }
    sign = terminal.glyph("✓", "ok")
    shown = (
        (f"{sign} {case.name}", passage.gist or "") for case, passage in cases if case.name not in left_out
    )
    rows = table(shown, terminal.narrower(len(_CASE_MARGIN)), margin="")
    rows = [
        terminal.paint(sign, "good") + row.removeprefix(sign) if row.startswith(sign) else row for row in rows
    ]
    if left_out:
        rows.append(terminal.paint(f"and {len(left_out):,} more as expected: --case NAME shows one", "faint"))
    return rows


def failure_passage(result: Result, terminal: Terminal) -> Passage:
    """The result holds only why the check failed."""
    blocks = [headline(one.severity, one.code, one.message, terminal) for one in result.diagnostics]
    return Passage("not checked", diagnostics=blocks)


def passage_of(analysis: Analysis, terminal: Terminal) -> Passage:
    result, model = analysis.result, analysis.model
    terminal = terminal.narrower(len(_CASE_MARGIN)) if model.case else terminal
    # The included text itself is shown, so its echo on the `include` line is not.
    diagnostics = [one for one in analysis.diagnostics if not one.is_echo]
    shown = (
        one
        for one in diagnostics
        if one.severity != "hint" or one.is_note or one.code == "expected-no-solution"
    )
    answers = [_ranking(analysis, terminal), _standing(analysis, terminal), *_diagnoses(result, terminal)]
    blocks = list(diagnostic_blocks(shown, model.documents, terminal))
    lead = [*_explanation(analysis, terminal), *_way_to_a_diagnosis(analysis, terminal)]
    if analysis.chosen:
        lead += _observed([one.message for one in diagnostics if one.code in _OBSERVED], terminal)
    has_passed = replace(result, cases=()).passed
    is_expected = bool(model.expectations) and has_passed
    gist = None
    if has_passed and not result.warnings and not any(answers):
        gist = _gist(result.explanations[0]) if result.explanations else _VERDICTS[result.status]
    verdict = _verdict(analysis) + ", as expected" * is_expected
    if failed := sum(one.code == "expectation-failed" for one in diagnostics):
        verdict += f" ({counted(failed, 'expectation')} failed)"
    elif model.cases and result.status == "optimal" and not model.manifestations:
        verdict = ""
    return Passage(verdict, lead, blocks, [_partial_answer(result, terminal), *answers], gist, is_expected)


def _verdict(analysis: Analysis) -> str:
    result = analysis.result
    if result.status != "optimal":
        return _VERDICTS[result.status]
    if any(one.code == "empty" for one in analysis.found):
        return "the model is empty"
    if not analysis.model.problem.manifestations:
        return "the rules are consistent, and there is no manifestation to explain"
    if not result.explanation:
        return "the rules alone explain everything" + ", at cost 0" * (result.probability is None)
    # Without the word, it would be read as the chance that the diagnosis is right.
    prior = "" if result.probability is None else "prior "
    return f"the {analysis.scale.best} explanation has {prior}{weight(result.cost or 0, result.probability)}"


def _gist(best: NamedExplanation) -> str:
    if not best.hypotheses:
        return "nothing needs to be assumed"
    return f"{members(best.hypotheses, best.default_modes, str)} ({weight(best.cost, best.probability)})"


def _explanation(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    hypotheses, scale = analysis.model.hypotheses, analysis.scale

    def names(positions: Iterable[int], most: int = MOST_LISTED) -> str:
        leading_first = sorted(positions, key=lambda at: hypotheses[at].is_default_mode)
        return listed(leading_first, lambda at: hypotheses[at].name, most)

    if analysis.explanation and analysis.chosen:
        is_proved = analysis.status == "optimal"
        yield _heading("Assume" if is_proved else "The best found so far is to assume", terminal)
        rows = [(one.name, one.weight + _description(one, analysis)) for one in analysis.leading]
        if defaults := [at for at in analysis.explanation.hypotheses if hypotheses[at].is_default_mode]:
            count = counted_defaults([hypotheses[at].name for at in defaults])
            rows.append((count, f"{scale.of(defaults)}: {names(defaults, 4)}"))
        yield from table(rows, terminal)
    if supports := analysis.supports[:_MOST_MANIFESTATIONS]:
        yield _heading("Then", terminal)
        pairs = zip(analysis.model.manifestations, map(names, supports), strict=False)
        yield from table(
            ((one.name, f"follows from {by or 'the rules alone'}") for one, by in pairs), terminal
        )
    if hidden := len(analysis.supports) - len(supports):
        yield terminal.paint(f"    and {counted(hidden, 'more manifestation')}: see --format json", "faint")


def _description(hypothesis: Statement, analysis: Analysis) -> str:
    """Imported names are often codes, such as e17, which mean nothing without their label."""
    if hypothesis.doc and analysis.model.documents[hypothesis.path].traits.is_imported:
        return f" ({shortened(hypothesis.doc.splitlines()[0])})"
    return ""


def _way_to_a_diagnosis(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    """An imported file that names nothing to explain has no place to say what was seen."""
    model = analysis.model
    if model.root.traits.is_imported and model.valid and not (model.manifestations or model.cases):
        yield _heading("For a diagnosis, say what was seen in a .pap file beside it", terminal)
        file = quote(host.as_written(os.path.basename(model.root.path)))
        yield from (f"    include {terminal.plain(file)}", '    manifestation "SYMPTOM"')


def _observed(messages: Sequence[str], terminal: Terminal) -> Iterator[str]:
    if messages:
        yield _heading("From what was observed", terminal)
    for message in messages[:MOST_LISTED]:
        yield from wrapped("    ", terminal.plain(message), terminal, indent=6)
    if len(messages) > MOST_LISTED:
        yield terminal.paint("    and more: see --format json", "faint")


def _partial_answer(result: Result, terminal: Terminal) -> list[str]:
    if not (partial := result.partial) or not partial.explained:
        return []
    total = len(partial.explained) + len(partial.unexplained)
    rows = [
        ("assume", f"{_members(partial)}, at {weight(partial.cost, partial.probability)}"),
        ("explained", ", ".join(partial.explained)),
        ("left over", ", ".join(partial.unexplained)),
    ]
    heading = f"At best, {len(partial.explained):,} of the {total:,} manifestations can be explained"
    return [_heading(heading, terminal), *table(rows, terminal)]


def _ranking(analysis: Analysis, terminal: Terminal) -> list[str]:
    result = analysis.result
    if result.explanations_complete is None or not result.explanations:
        return []
    rows = [
        (f"{rank}. {weight(one.cost, one.probability)}", _members(one))
        for rank, one in enumerate(result.explanations, 1)
    ]
    ending = "There are no others." if result.explanations_complete else "There may be others."
    heading = _heading(f"Explanations, {analysis.scale.best} first", terminal)
    return [heading, *table(rows, terminal), f"    {ending}"]


def _standing(analysis: Analysis, terminal: Terminal) -> list[str]:
    if not (standings := analysis.result.standing):
        return []
    rows = [_heading("Standing of each hypothesis", terminal)]
    defaults = {one.name for one in analysis.model.hypotheses if one.is_default_mode}
    for standing, words in _STANDINGS.items():
        if alike := [one.hypothesis for one in standings if one.standing == standing]:
            names = terminal.plain(", ".join(sorted(alike, key=defaults.__contains__)))
            rows += wrapped(f"    {words.format(analysis.scale.best)}: ", names, terminal, indent=6)
    return rows


def _diagnoses(result: Result, terminal: Terminal) -> Iterator[list[str]]:
    for answer in (result.derivation, result.why_not, result.next_checks):
        if answer:
            # The diagnosis package takes as long to load as a small model takes to check.
            from pap_lsp.analysis.diagnosis.reports import as_text  # noqa: PLC0415

            text = as_text(answer, ascii_only=not terminal.glyph("└", ""))
            title, *rows = (f"  {terminal.plain(row)}".rstrip() for row in text.split("\n"))
            yield [terminal.paint(title, "strong"), *rows]


def _heading(words: str, terminal: Terminal) -> str:
    return "  " + terminal.paint(f"{words}:", "strong")


def _members(explanation: "NamedExplanation | PartialAnswer") -> str:
    """Every name but those of default modes, which are counted."""
    if explanation.default_modes:
        return members(explanation.hypotheses, explanation.default_modes, str, len(explanation.hypotheses))
    return ", ".join(explanation.hypotheses) or "nothing"
