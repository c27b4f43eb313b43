"""What 4eddde4 read means the same, unless its verdict was wrong. `record_version_2.py` made the files."""

import json
import pickle
from pathlib import Path

from tests.released.record_version_2 import MODELS, meaning, names_every_fault, pickled_results, verdict

RECORDED = Path(__file__).with_name("version_2")


def recorded(name):
    rows = [json.loads(line) for line in (RECORDED / name).read_text().splitlines()]
    assert len(rows) == MODELS
    return rows


def test_models_that_use_the_later_keywords_as_names_mean_the_same():
    for text, meant in recorded("models.jsonl"):
        assert meant[0] != "invalid" and meaning(text) == meant, text


def test_a_verdict_that_named_every_fault_stands():
    for text, _, status, probability, best, whole in recorded("observed.jsonl"):
        if whole or not best:
            assert verdict(text) == (status, probability, whole), text


def test_a_verdict_that_needed_a_fault_that_it_did_not_name_is_corrected():
    wrong = [
        (text, faults) for text, faults, _, _, best, whole in recorded("observed.jsonl") if best and not whole
    ]
    assert len(wrong) >= 10
    for text, faults in wrong:
        assert all(names_every_fault(text, faults, chosen) for chosen in verdict(text)[2]), text


def test_pickled_results_load_with_the_later_fields():
    for old, new in zip(
        pickle.loads((RECORDED / "results.pickle").read_bytes()), pickled_results(), strict=True
    ):
        for field in ("explanations", "diagnostics", "derivation", "why_not", "standing", "probability"):
            assert getattr(old.cases[0], field) == getattr(new.cases[0], field)
        assert json.loads(old.to_json()).keys() == json.loads(new.to_json()).keys()
