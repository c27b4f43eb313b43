"""`--format text`: the verdict, the explanation, the answers to any questions, and the diagnostics."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pap_lsp.analysis.digest import NO_ERRORS, Suspect, diagnosis_of, gist_of, verdict_in_words
from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import Result
from pap_lsp.analysis.wording import counted_defaults
from pap_lsp.cli import host
from pap_lsp.cli.answers import listings, reports
from pap_lsp.cli.excerpts import diagnostic_blocks, headline
from pap_lsp.cli.terminal import Terminal, Tone, counted, defuse, table, wrapped
from pap_lsp.formats.notation import MOST_LISTED, listed, quote

# Each of these fills about a screen.
_MOST_MANIFESTATIONS = 50
_MOST_CASES_IN_FULL = 3
_MOST_EXPECTED_CASES = 20
_CASE_MARGIN = "  "
_REPORTED = ("derivation", "why_not", "repairs", "next_checks", "procedure", "testability")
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
    """If there are many cases, those that need no attention take a line each, and the others follow."""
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
    """An answer that nobody wrote down is news, so only expected ones get a tick, or are left out."""
    left_out = {
        case.name for case, _ in [each for each in cases if each[1].is_expected][_MOST_EXPECTED_CASES:]
    }
    sign = terminal.glyph("✓", "ok")
    shown = (
        (f"{sign if passage.is_expected else '-'} {case.name}", passage.gist or "")
        for case, passage in cases
        if case.name not in left_out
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
    asked = (getattr(result, field) for field in _REPORTED)
    answers = [[_heading(title, terminal), *rows] for title, rows in listings(analysis, terminal)]
    answers += ([f"  {terminal.paint(title, 'strong')}", *rows] for title, rows in reports(asked, terminal))
    blocks = list(diagnostic_blocks(shown, model.documents, terminal))
    lead = [*_explanation(analysis, terminal), *_way_to_a_diagnosis(analysis, terminal)]
    if analysis.chosen or analysis.confirmed:
        lead += _observed([one.message for one in diagnostics if one.code in _OBSERVED], terminal)
    has_passed = replace(result, cases=()).passed
    is_expected = bool(model.expectations) and has_passed
    has_answers = len(answers) > bool(result.partial and result.partial.explained)
    gist = gist_of(analysis) if has_passed and not (result.warnings or has_answers) else None
    verdict = verdict_in_words(analysis) + ", as expected" * is_expected
    if failed := sum(one.code == "expectation-failed" for one in diagnostics):
        failures = f"{counted(failed, 'expectation')} failed"
        verdict = failures if verdict == NO_ERRORS else f"{verdict} ({failures})"
    elif model.cases and result.status == "optimal" and not analysis.has_evidence:
        verdict = ""
    return Passage(verdict, lead, blocks, answers, gist, is_expected)


def _explanation(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    digest, hypotheses, scale = diagnosis_of(analysis), analysis.model.hypotheses, analysis.scale
    if digest.evidence:
        yield from wrapped("  ", terminal.plain(digest.evidence), terminal)
    if (shown := analysis.explanation) and analysis.has_evidence:
        rows = list(map(_suspect, digest.faults))
        if defaults := [at for at in shown.hypotheses if at in analysis.model.default_modes]:
            count = counted_defaults([hypotheses[at].name for at in defaults])
            rows.append((count, f"{scale.of(defaults)}: {_names(analysis, defaults, 4)}"))
        if rows or digest.caveats or analysis.posteriors:
            yield _heading(_opening(analysis), terminal)
            yield from table(rows, terminal) if digest.faults else ["    no fault", *table(rows, terminal)]
        for words, name in digest.caveats[:_MOST_MANIFESTATIONS]:
            yield from wrapped(f"    {words}: ", terminal.plain(name), terminal, indent=6)
        if analysis.model.has_probabilities and len(shown.hypotheses) > 1:
            yield f"    All of this has the prior {scale.of(shown.hypotheses)}."
    if digest.others:
        yield _heading("Other suspects", terminal)
        yield from table(map(_suspect, digest.others), terminal)
    if digest.queries:
        yield _heading("Queries" if analysis.has_evidence else "Queries, with nothing seen", terminal)
        yield from table(digest.queries, terminal)
    yield from _consequences(analysis, terminal)
    if digest.runner_up:
        yield _heading("Runner-up", terminal)
        yield from wrapped("    ", terminal.plain(digest.runner_up), terminal, indent=6)


def _opening(analysis: Analysis) -> str:
    if analysis.status != "optimal":
        return "The best found so far is to assume"
    ties = f" ({analysis.tie_words})" * bool(analysis.tie_words)
    return ("Likeliest explanation" if analysis.model.has_probabilities else "Assume") + ties


def _suspect(suspect: Suspect) -> tuple[str, str]:
    figure = f"{suspect.percent} ({suspect.weight})" if suspect.percent else suspect.weight
    label = f"  {suspect.label}" * bool(suspect.label)
    return suspect.name, ("confirmed" if suspect.is_confirmed else figure) + label


def _consequences(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    def source(position: int) -> str:
        if position in analysis.caveats.dismissed_manifestations:
            return "is dismissed as a wrong report"
        unaided = "the rules and what was observed" if analysis.confirmed else "the rules alone"
        return f"follows from {_names(analysis, analysis.supports[position]) or unaided}"

    if shown := range(len(analysis.supports))[:_MOST_MANIFESTATIONS]:
        yield _heading("In the likeliest explanation" if analysis.posteriors else "Then", terminal)
        yield from table(((analysis.model.manifestations[at].name, source(at)) for at in shown), terminal)
    if hidden := len(analysis.supports) - len(shown):
        yield terminal.paint(f"    and {counted(hidden, 'more manifestation')}: see --format json", "faint")


def _names(analysis: Analysis, positions: Iterable[int], most: int = MOST_LISTED) -> str:
    leading_first = sorted(positions, key=analysis.model.default_modes.__contains__)
    return listed(leading_first, lambda at: analysis.model.hypotheses[at].name, most)


def _way_to_a_diagnosis(analysis: Analysis, terminal: Terminal) -> Iterator[str]:
    """An imported file that names nothing to explain has no place to say what was seen."""
    model = analysis.model
    if (
        model.root.traits.is_imported
        and model.valid
        and not (model.manifestations or model.cases or model.case)
    ):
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


def _heading(words: str, terminal: Terminal) -> str:
    return "  " + terminal.paint(f"{words}:", "strong")
