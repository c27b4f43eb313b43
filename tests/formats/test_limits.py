import random

import pytest

from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.pap.splitting import Parentheses
from pap_lsp.formats.parsing import parse
from pap_lsp.model.dimacs import write_abd
from pap_lsp.model.loader import load
from pap_lsp.source import limits
from tests.formats.oversized import OVERSIZED, counting, nested


@pytest.mark.parametrize("what", OVERSIZED)
def test_input_past_a_limit_is_refused(tmp_path, what):
    model = load(str(OVERSIZED[what](tmp_path)))
    assert not model.valid and len(model.diagnostics) <= limits.MAX_ERRORS + 1
    assert model.diagnostics[-1].code == "limit" and "limit of" in model.diagnostics[-1].message


@pytest.mark.parametrize(
    "text",
    [
        nested(limits.MAX_NESTING),
        counting(10**17, limits.MAX_COUNTED),
        "hypothesis a cost 1e149\nhypothesis b cost 1e-150\nrule a",
    ],
    ids=["nesting", "counting", "cost"],
)
def test_input_at_a_limit_is_read_printed_and_encoded(text):
    model = load("model.pap", text)
    assert model.valid and load("again.abd", write_abd(model)).valid
    assert (
        load("again.pap", f"rule {print_formula(model.problem.rules[0])}").problem.rules
        == model.problem.rules
    )


def test_the_early_refusal_of_nesting_never_overcounts(monkeypatch):
    rng = random.Random(0)

    def text(depth):
        if not depth or rng.random() < 0.15:
            return rng.choice(["a", "!a", '"!"'])
        operands = [text(depth - 1) for _ in range(rng.choice([1, 2, 2, 3]))]
        if rng.random() < 0.1:
            return f"atmost(1, {', '.join(operands)})"
        chain = "".join(f"{each} {rng.choice(['&', '&', '&', '|', '->', '^'])} " for each in operands[1:])
        return f"{rng.choice(['', '', '', '!', '!!'])}({chain}{operands[0]})"

    monkeypatch.setattr(limits, "MAX_NESTING", 3)
    texts = [f"rule {text(4)}" for _ in range(1000)]
    accepted = [parse(each).valid for each in texts]
    monkeypatch.setattr(Parentheses, "follow", lambda *_: None)
    assert accepted == [parse(each).valid for each in texts]
    assert 100 < sum(accepted) < 900
