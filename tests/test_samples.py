from pathlib import Path

import pytest

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_lsp.formats.registry import format_of
from tests.formats.documents import format_text

SAMPLES = Path(__file__).parents[1] / "samples"
LOG = SAMPLES / "fmea" / "incidents.csv"
MODELS = sorted(
    path.relative_to(SAMPLES).as_posix()
    for path in SAMPLES.rglob("*")
    if format_of(str(path)) and path != LOG
)
FAILING = {
    "failing/exclusive.pap": "no-solution",
    "failing/expectation.pap": "expectation-failed",
    "failing/inconsistent.pap": "inconsistent-theory",
    "failing/refuted.pap": "refuted-manifestation",
    "failing/syntax.pap": "syntax",
    "failing/unreachable.pap": "no-solution",
}


def check(name):
    with Analyser() as analyser:
        return check_file(analyser, str(SAMPLES / name))


@pytest.mark.parametrize("name", [name for name in MODELS if name not in FAILING])
def test_passes_without_warnings(name):
    analysis = check(name)
    assert (analysis.result.errors, analysis.result.warnings, analysis.result.passed) == ((), (), True)
    for model in (analysis.model, *analysis.model.cases):
        assert model.expectations or not model.manifestations or not name.endswith(".pap")


@pytest.mark.parametrize(("name", "code"), FAILING.items())
def test_fails_with_its_own_code_alone(name, code):
    result = check(name).result
    assert {found.code for found in result.errors + result.warnings} == {code}
    assert (SAMPLES / name).read_text(encoding="utf-8").startswith(f"# Fails with {code}:")


@pytest.mark.parametrize("name", [name for name in MODELS if name.endswith(".pap") and "syntax" not in name])
def test_is_in_the_standard_layout(name):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    assert format_text(text) == text


@pytest.mark.parametrize(
    ("name", "seen", "cost"),
    [
        ("pump/library.pap", "puddle", 9),
        ("pump/noisy.pap", "gravel_noise", 9),
        ("circuit.pap", "!half", 8),
        ("car.pap", "no_crank", 9),
    ],
)
def test_a_model_with_costs_can_include_a_sample(tmp_path, name, seen, cost):
    model = tmp_path / "mine.pap"
    own = f"hypothesis mine cost 7\nmanifestation mine\nmanifestation {seen}\n"
    model.write_text(f'include "{(SAMPLES / name).as_posix()}"\n{own}', encoding="utf-8")
    assert check(model).result.cost == cost
