"""Where exact posteriors are out of reach, every report marks its figures, and only proved bounds decide."""

import csv
import json
import re

import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.analysis.digest import digest_of
from pap_lsp.analysis.options import CheckOptions
from pap_lsp.cli.csv_report import csv_report
from pap_lsp.cli.html_report import html_report
from pap_lsp.cli.terminal import Terminal
from pap_lsp.cli.text_report import passage_of, text_report
from tests.analysis.snippets import findings, too_tangled, unmarked_figures


@pytest.fixture(scope="module")
def analyse():
    """All tests share one analyser, which makes the estimate once."""
    with Analyser() as analyser:
        yield lambda more="", **options: check_file(
            analyser, "m.pap", too_tangled() + more, CheckOptions(**options)
        )


def test_every_report_marks_an_estimate(analyse):
    analysis = analyse(next_checks=True)
    result, problems = analysis.result, [(analysis.result, digest_of(analysis))]
    plain = json.loads(result.to_json())
    lower, upper = plain["posteriors"]["evidence_bounds"]
    assert not plain["posteriors"]["exact"] and lower <= plain["posteriors"]["evidence"] <= upper > lower
    assert not any(each["exact"] for each in (*plain["repairs"], *plain["next_checks"]["checks"]))
    text = text_report(result, [passage_of(analysis, Terminal())], Terminal())
    assert "is proved to be from" in text and unmarked_figures(text) == []
    page = re.sub(r"<[^>]*>", " ", html_report(problems, True).partition("<body>")[2])
    assert unmarked_figures(page) == []
    [row] = csv.DictReader(csv_report(problems, True).splitlines())
    figures = [*row["posterior"].split(" | "), row["runner-up posterior"]]
    assert len(figures) == 3 and all(each.startswith("≈") for each in figures)


def test_bounds_can_settle_an_expectation(analyse):
    analysis = analyse("expect probability of either <= 0.5\nexpect probability of either >= 0.9\n")
    [failure] = findings(analysis, "expectation-failed")
    assert re.search(r">= 0.9, but it is between \S+ and \S+$", failure.message) and not failure.fixes
    assert not analysis.result.undecided


@pytest.mark.parametrize("wish", ["{:.4g}", ">= {:.4g}"])
def test_an_estimate_alone_settles_none(analyse, wish):
    [query] = analyse().result.posteriors.queries
    result = analyse(f"expect probability of either {wish.format(query.probability)}\n", timeout=0.5).result
    assert result.undecided and not result.errors
