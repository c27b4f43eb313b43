"""The quick search finds every atom that the parser does."""

from collections import defaultdict
from pathlib import Path

import pytest

from pap_lsp.formats.registry import format_of
from pap_lsp.model.loader import load
from pap_lsp.model.mentions import mentions_of
from pap_lsp.model.names import Scopes

SAMPLES = Path(__file__).parents[3] / "samples"
MODELS = sorted(str(path.relative_to(SAMPLES)) for path in SAMPLES.rglob("*.*") if format_of(path.name))


@pytest.mark.parametrize("sample", [name for name in MODELS if "syntax" not in name])
def test_it_agrees_with_the_parser(sample):
    file = load(str(SAMPLES / sample)).root
    parsed, scopes = defaultdict(set), Scopes([file])
    for statement in file.statements():
        for name, span in statement.atoms:
            parsed[scopes.readings(name, file.block_at(span.line))[0][-1]].add(span)
    located = {span for spans in parsed.values() for span in spans}
    found = {
        symbol: {
            each.whole.span
            for each in mentions_of(file, symbol, scopes)
            if each.keyword not in ("expect", "instance", "component")
            and (symbol.space == "atom" or each.whole.span in located)
        }
        for symbol in parsed
    }
    assert found == parsed
