"""Records what version 2 makes of generated models, and pickles some of its results.

Run it with that release installed: `python -m tests.released.record_version_2 FOLDER`. It uses only the
public API.
"""

import json
import pickle
import random
import sys
from pathlib import Path

import pap_lsp
from tests.released.record_version_1 import formula

WORDS = ("query", "check", "repair", "confidence", "probability", "of", "Check", "rate", "matrix", "QUERY")
MODELS = 100
PICKLED = """\
rule a -> m & s
rule b -> m
rule stuck -> m
hypothesis a probability 2%
hypothesis b probability 1%
modes ok, stuck probability 0.5%
case seen {
    manifestation m
}
"""


def model_with_later_keywords(rng):
    """It has no `observed`, so nothing in its meaning may change."""
    labels, first, second = rng.sample(WORDS, len(WORDS)), *rng.sample(WORDS, 2)

    def statement(keyword, depths):
        label = f"{labels.pop()}: " if rng.random() < 0.3 else ""
        return f"{keyword} {label}{formula(rng, WORDS, rng.choice(depths))}"

    lines = [statement("rule", (1, 2)) for _ in range(rng.randint(1, 2))]
    lines += [f"{statement('hypothesis', (0, 0, 1))} probability {rng.choice((1, 2, 30))}%" for _ in range(5)]
    lines += [
        f"component {first}({second}) {{\nmodes ok, {first} probability {second}\n}}",
        f"instance {second}_1 = {first}({second}: 4%)",
        f"modes {first}.mode, {second} probability 10%",
        statement("manifestation", (0, 1)),
        f"expect explanation {rng.choice(WORDS)}",
        "expect probability >= 1e-9",
    ]
    rng.shuffle(lines)
    return "\n".join(lines)


def model_with_observations(rng):
    """A text, and the atoms in it that are faults."""
    faults, effects = ["f1", "f2", "f3", "stuck", "loose"], ["p", "q", "r", "s"]

    def literal(atoms):
        return rng.choice(("", "", "!")) + rng.choice(atoms)

    lines = [f"hypothesis {fault} probability {rng.choice((1, 2, 5, 20))}%" for fault in faults[:3]]
    lines.append("modes ok, stuck probability 3%, loose probability 1%")
    for rank, effect in enumerate(effects):
        first, second, third = rng.sample(faults + effects[:rank], 3)
        cause = f"{first} {rng.choice('&||')} {second}"
        forms = (f"{cause} -> {effect}", f"{effect} <-> {cause}", f"ok -> ({effect} <-> {cause} | {third})")
        lines.append(f"rule {rng.choice(forms)}")
    seen, *others = rng.sample(effects, 3)
    lines += [f"manifestation {seen}"] * (rng.random() < 0.8)
    lines += [f"observed {literal([other])}" for other in others[: rng.randint(1, 2)]]
    return "\n".join(lines), faults


def meaning(text):
    """All of a result that does not depend on a tie or on wording."""
    result = pap_lsp.check(text=text, explanations=100)
    explanations = sorted([str(each.probability), *each.hypotheses] for each in result.explanations)
    return [result.status, explanations, sum(each.code == "expectation-failed" for each in result.errors)]


def verdict(text):
    """The status, the best probability, and every explanation that has it."""
    result = pap_lsp.check(text=text, explanations=100)
    best = [list(each.hypotheses) for each in result.explanations if each.probability == result.probability]
    return result.status, str(result.probability), sorted(best)


def names_every_fault(text, faults, chosen):
    def is_consistent(facts):
        stated = "".join(f"\nrule {fact}" for fact in facts)
        return pap_lsp.check(text=text + stated).status != "inconsistent"

    absent = [f"!{fault}" for fault in faults if fault not in chosen and is_consistent([f"!{fault}"])]
    return is_consistent([*chosen, *absent])


def pickled_results():
    questions = {"explanations": 3, "explain": "m", "why_not": "b", "standing": True, "next_checks": True}
    return [pap_lsp.check(text=PICKLED, **questions)]


def _write(path, rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows), encoding="ascii")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    texts = [model_with_later_keywords(random.Random(seed)) for seed in range(MODELS)]
    _write(folder / "models.jsonl", ([text, meaning(text)] for text in texts))
    rows = []
    for text, faults in (model_with_observations(random.Random(seed)) for seed in range(MODELS)):
        status, probability, best = verdict(text)
        whole = [chosen for chosen in best if names_every_fault(text, faults, chosen)]
        rows.append([text, faults, status, probability, best, whole])
    _write(folder / "observed.jsonl", rows)
    (folder / "results.pickle").write_bytes(pickle.dumps(pickled_results()))
