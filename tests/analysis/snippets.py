"""Tests as data: a model with carets under each expected finding."""

import re
from random import Random
from textwrap import dedent

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.options import CheckOptions
from pap_lsp.source.spans import apply_edits
from pap_solver import Budget

CARETS = re.compile(r"( *)(\^+) ([a-z-]+)(?:: (.*))?")


def tidy(text):
    return dedent(text).lstrip("\n")


def analyse(text, path="model.pap", budget=None, **options):
    with Analyser() as analyser:
        return check_file(analyser, str(path), tidy(text), CheckOptions(**options), budget)


def check(snippet, path="model.pap", hints=False, **options):
    """A line `^^^ code: words` expects that finding on the line above, with those words in its message."""
    lines, expected = [], []
    for line in tidy(snippet).split("\n"):
        if match := CARETS.fullmatch(line):
            span = (len(lines) - 1, match.start(2), len(lines) - 1, match.end(2))
            expected.append((span, match[3], match[4] or ""))
        else:
            lines.append(line)
    analysis = analyse("\n".join(lines), path, **options)
    own = [found for found in analysis.diagnostics if found.path == str(path)]
    actual = sorted((one.span, one.code, one.message) for one in own if hints or one.code != "explanation")
    assert [one[:2] for one in actual] == [one[:2] for one in sorted(expected)], actual
    for (*_, message), (*_, words) in zip(actual, sorted(expected), strict=True):
        assert words in message
    return analysis


def findings(analysis, code):
    return [finding for finding in analysis.diagnostics if finding.code == code]


def related_lines(analysis, code):
    lines = analysis.model.root.lines
    return [lines[related.span.line] for related in findings(analysis, code)[0].related]


def fixed(analysis, fix):
    return apply_edits(analysis.model.root.text, fix.edits)


class CountedBudget(Budget):
    """Runs out after it has been consulted so many times, which puts a time-out at a repeatable point."""

    def __init__(self, checks):
        super().__init__()
        self.checks_left = checks

    @property
    def spent(self):
        self.checks_left -= 1
        return self.checks_left < 0


def too_tangled(events=90, pairs=500):
    """Any of many random pairs of faults gives the alarm. No small diagram holds that, so it is estimated."""
    rng, names = Random(0), [f"e{at}" for at in range(events)]
    causes = sorted({" & ".join(sorted(rng.sample(names, 2))) for _ in range(pairs)})
    lines = [f"rule {cause} -> alarm" for cause in causes]
    lines += [f"hypothesis {name} probability 0.001" for name in names]
    return "\n".join([*lines, "manifestation alarm", "query either: e0 | e1", ""])


def unmarked_figures(text):
    """The percentages that are neither priors nor marked as estimates. The text must have some estimate."""
    figures = re.findall(r"(?:≈ ?|prior )?[<>]?[\d.]+%(?: before)?", text)
    assert any(each.startswith("≈") for each in figures), text
    return [each for each in figures if not (each.startswith(("≈", "prior")) or each.endswith("before"))]
