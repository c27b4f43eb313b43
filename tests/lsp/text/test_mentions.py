"""The quick search finds every atom that the parser does."""

from collections import defaultdict
from pathlib import Path

import pytest

from pap_lsp.formats.registry import format_of
from pap_lsp.model.loader import load
from pap_lsp.model.mentions import Symbol, mentions_of

SAMPLES = Path(__file__).parents[3] / "samples"
MODELS = sorted(str(path.relative_to(SAMPLES)) for path in SAMPLES.rglob("*.*") if format_of(path.name))


@pytest.mark.parametrize("sample", [name for name in MODELS if "syntax" not in name])
def test_it_agrees_with_the_parser(sample):
    file = load(str(SAMPLES / sample)).root
    parsed = defaultdict(set)
    for statement in file.statements():
        for name, span in statement.atoms:
            parsed[name].add(span)
    found = {
        name: {
            each.span for each in mentions_of(file, Symbol("atom", name), [file]) if each.keyword != "expect"
        }
        for name in parsed
    }
    assert found == parsed
