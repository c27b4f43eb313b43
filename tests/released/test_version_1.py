"""What 3b1f456 read means the same, and what it pickled still loads. `record_version_1.py` made the files."""

import json
import pickle
from pathlib import Path

from tests.released.record_version_1 import MODELS, meaning, pickled_results

RECORDED = Path(__file__).with_name("version_1")
LATER_WARNINGS = ("unknown-evidence",)


def test_models_that_use_the_later_keywords_as_names_mean_the_same():
    rows = [json.loads(line) for line in (RECORDED / "models.jsonl").read_text().splitlines()]
    assert len(rows) == MODELS and all(recorded[0] != "invalid" for _, recorded in rows)
    for text, recorded in rows:
        status, explanations, warnings, *rest = meaning(text)
        known = [each for each in warnings if each[0] not in LATER_WARNINGS]
        assert [status, explanations, known, *rest] == recorded, text


def test_pickled_results_load_with_the_later_fields():
    for old, new in zip(
        pickle.loads((RECORDED / "results.pickle").read_bytes()), pickled_results(), strict=True
    ):
        assert (old.probability, old.cases, old.passed) == (None, (), new.passed)
        for field in ("explanations", "diagnostics", "derivation", "why_not", "standing", "partial"):
            assert getattr(old, field) == getattr(new, field)
        assert json.loads(old.to_json()).keys() == json.loads(new.to_json()).keys() - {"repairs"}
