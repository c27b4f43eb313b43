"""Records what version 1 makes of models that use later keywords as names, and pickles one of its results.

Run it with that release installed: `python tests/released/record_version_1.py FOLDER`.
It uses only the public API.
"""

import json
import pickle
import random
import sys
from pathlib import Path

import pap_lsp

WORDS = (
    "observed",
    "modes",
    "case",
    "component",
    "instance",
    "probability",
    "Case",
    "time",
    "sheet",
    "MODES",
)
BINARY = ("&", "|", "->", "<->", "^", "and", "OR", "xor", "∧", "=>", "→", "<=>", "&&", "||")
MODELS = 150
PICKLED = (
    "rule a -> m & s\nrule b -> m\nhypothesis a cost 1.5\nhypothesis b cost 2\nmanifestation m\nrule b -> m"
)


def formula(rng, words, depth, is_enclosed=False):
    """Lines break wherever the grammar lets them, so that each word comes to start one."""

    def gap(may_break=True):
        return rng.choice((" ", " ", "\n", "\n    ", "  # case x {\n", "\n\n\t")) if may_break else " "

    choice = rng.random()
    if depth == 0 or choice < 0.2:
        return rng.choice(("", "", "", "!", "not ")) + rng.choice(words) + rng.choice(("",) * 9 + (".x",))
    if choice < 0.35:
        return f"({gap()}{formula(rng, words, depth - 1, True)}{gap()})"
    if choice < 0.45:
        first = f"atmost(1,{gap()}{formula(rng, words, 0)}{gap(is_enclosed)}"
        return f"{first},{gap()}{formula(rng, words, depth - 1, True)}{gap()})"
    left, right = (formula(rng, words, depth - 1, is_enclosed) for _ in range(2))
    return f"{left}{gap()}{rng.choice(BINARY)}{gap()}{right}"


def model(rng):
    labels = rng.sample(WORDS, len(WORDS))

    def statement(keyword, depths):
        label = f"{labels.pop()}: " if rng.random() < 0.3 else ""
        return f"{keyword} {label}{formula(rng, WORDS, rng.choice(depths))}"

    lines = [statement("rule", (1, 2)) for _ in range(rng.randint(1, 2))]
    lines += [statement("hypothesis", (0, 0, 1)) + rng.choice(("", " cost 2", " cost 0.5")) for _ in range(6)]
    lines += [statement("manifestation", (0, 1)), f"expect explanation {rng.choice(WORDS)}"]
    rng.shuffle(lines)
    return "\n".join(lines)


def meaning(text):
    """All of a result that does not depend on a tie or on wording."""
    result = pap_lsp.check(text=text, explanations=100)
    explanations = sorted([str(each.cost), *each.hypotheses] for each in result.explanations)
    warnings = [[each.code, each.line, each.column] for each in result.warnings]
    return [
        result.status,
        explanations,
        warnings,
        any(each.code == "expectation-failed" for each in result.errors),
    ]


def pickled_results():
    return [
        pap_lsp.check(
            text=PICKLED, explanations=3, explain="m", why_not="b", standing=True, next_checks=True
        ),
        pap_lsp.check(text=PICKLED + "\nmanifestation smoke", partial=True),
    ]


if __name__ == "__main__":
    folder, texts = Path(sys.argv[1]), [model(random.Random(seed)) for seed in range(MODELS)]
    rows = (json.dumps([text, meaning(text)]) + "\n" for text in texts)
    (folder / "models.jsonl").write_text("".join(rows), encoding="ascii")
    (folder / "results.pickle").write_bytes(pickle.dumps(pickled_results()))
