"""Published trees, against the probabilities that other programs found."""

import csv

import pytest

from pap_lsp import check
from pap_lsp.model.loader import load


def test_every_likeliest_cut_set(corpus):
    folder = corpus / "trees"
    with open(folder / "expected.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert rows
    for row in rows:
        first, *others = (folder / name for name in row["files"].split())
        if row["probability"] == "?":
            assert not load(str(first)).diagnostics
            continue
        text = None
        if others:
            includes = "".join(f'include "{each.as_posix()}"\n' for each in (first, *others))
            first, text = (
                "both.pap",
                f"{includes}manifestation {load(str(first)).manifestations[0].reference}\n",
            )
        result = check(first, text=text)
        assert (result.status, result.errors, result.warnings) == ("optimal", (), ()), row
        assert float(result.probability) == pytest.approx(float(row["probability"]), rel=5e-6, abs=0), row
