"""The weights that are asked for: rates, ranks, frequencies and a matrix of chances."""

import math
from fractions import Fraction

import pytest

from pap_lsp import check


def probabilities(reading):
    assert reading.model.valid, reading.model.diagnostics
    return [each.probability for each in reading.model.hypotheses]


def chances(reading):
    return {tuple(atom.name for atom in rule.atoms): rule.probability for rule in reading.model.rules}


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Failure rate [FIT]", "2000"),
        ("λ (1/h)", "2E-06"),
        ("Ausfallrate in h⁻¹", "2×10⁻⁶"),
        ("Rate per million hours", "2"),
        ("Failure rate (x10^-6 /h)", "2"),
        ("Failures per 1E6 hrs", "2"),
        ("FPMH", "2"),
        ("Rate per 1,000 h", "0.002"),
        ("Failure rate per year", "0.01752"),
        ("Failure rate (% per year)", "1.752"),
        ("MTBF", "500 000"),
        ("MTBF (years)", str(500_000 / 8760)),
    ],
)
def test_the_title_gives_the_unit(read, title, cell):
    reading = read(f"Fault\tEffect\t{title}\nLeak\tWet\t{cell}", "tsv", f'rate "{title}" time 1000')
    assert probabilities(reading) == [pytest.approx(-math.expm1(-0.002), rel=1e-11)]


@pytest.mark.parametrize("title", ["Failure rate", "Rate (x10^-6)", "Failures per cycle", "Rate per 500 h"])
def test_a_unit_is_not_guessed(read, title):
    text = f"Fault,Effect,{title}\nLeak,Wet,50"
    assert 'Add unit "FIT"' in read(text, "csv", f'rate "{title}"').error[2]
    reading = read(text, "csv", f'rate "{title}" unit "FIT"')
    assert probabilities(reading) == [pytest.approx(-math.expm1(-50e-9 * 8760))]


def test_a_share_of_the_components_rate(read):
    text = (
        "Part,FIT,Fault,Distribution,Effect\nRelay,100,Open,80,Dark\n,,Short,20,Hot\nDiode,{},Open,100,Dark"
    )
    (offer, _) = read(text.format(10)).document.notes[0].fixes
    assert (offer.settings.rate, offer.settings.share) == ("FIT", "Distribution")
    settings = 'rate "FIT" share "Distribution" time 1'
    assert probabilities(read(text.format(10), "csv", settings)) == pytest.approx([80e-9, 20e-9, 10e-9])
    assert read(text.format(""), "csv", settings).error[1] == "B4"


def test_ranks(read):
    text = "Fault,Effect,O\nLeak,Wet,1\nRust,Wet,10\nHole,Wet,4 (low)\n,Cold,5\nAge,Wet,High"
    expected = [Fraction(1, odds) for odds in (1_500_000, 2, 400, 8)]
    assert probabilities(read(text, "csv", 'occurrence "O"')) == expected


def test_a_scale(read):
    text = "Fault,Effect,P\nLeak,Wet,a\nRust,Wet,B"
    scaled = read(text, "csv", 'occurrence "P" scale "A" 1%, "B" 0.1%')
    assert probabilities(scaled) == [Fraction(1, 100), Fraction(1, 1000)]
    assert read(text, "csv", 'occurrence "P" scale "A" 1%').error[1] == "C3"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('occurrence "N"', "'11' is not a rank"),
        ('rate "N" unit "per hour"', "the fault is certain"),
        ('rate "N" unit "furlongs"', "no known unit"),
        ('rate "N" frequencies', "only one way"),
        ('share "N"', "applies only with 'rate'"),
        ('ties "M"', "No column is called 'M'"),
    ],
)
def test_settings_that_cannot_be_honoured(read, settings, words):
    assert words in read("Fault,Effect,N\nLeak,Wet,11", "csv", settings).error[2]


def test_frequencies(read):
    reading = read(
        "Disease,Symptom 1,Symptom 2\nFlu,Fever,Cough\nFlu,Fever,\nFlu,Fever,\nCold,Cough,",
        "csv",
        "frequencies",
    )
    assert probabilities(reading) == [Fraction(3, 4), Fraction(1, 4)]
    expected = {
        ("Flu", "Fever"): Fraction(4, 5),
        ("Flu", "Cough"): Fraction(2, 5),
        ("Cold", "Cough"): Fraction(2, 3),
    }
    assert chances(reading) == expected


def test_a_log_of_incidents_is_offered_frequencies(read):
    assert "include the table with: frequencies" in read("Fault,Wet,Loud\n" + "Leak,1,0\nWear,1,1\n" * 5).hint


@pytest.mark.parametrize(
    "cells", ["0.8,0\nWear,0.05,0.1,1", "80%,\nWear,0.05,10%,100%", "80,0\nWear,0.05,10,100"]
)
def test_a_matrix_of_chances(read, cells):
    reading = read(f"Fault,Probability,Wet,Loud\nLeak,0.1,{cells}")
    expected = {("Leak", "Wet"): Fraction(4, 5), ("Wear", "Wet"): Fraction(1, 10), ("Wear", "Loud"): None}
    assert (chances(reading), reading.doubts) == (expected, [])


@pytest.mark.parametrize("stray", ["#DIV/0!", "about 0.5", "1.5"])
def test_a_stray_among_chances_is_named(read, stray):
    assert read(f"Fault,Wet,Loud\nLeak,0.8,0.1\nWear,{stray},0.9").error[1] == "B3"


def test_the_totals_under_a_matrix_are_no_fault(read):
    assert list(read("Fault,Wet,Loud\nLeak,0.8,0.1\nWear,0.1,0.95\nTotal,0.9,1.05").faults) == [
        "Leak",
        "Wear",
    ]


def test_percentages_beside_symptoms_are_offered(read):
    text = "Fault,Effect,Low alarm,Detection %\nLeak,Wet,100,50\nWear,Loud,10,70"
    reading = read(text)
    assert reading.doubts == ["The percentages under 'Low alarm' are left out."]
    matrix, kept = reading.fixes
    assert not read(text, "csv", kept).doubts
    for settings in (matrix, 'symptom "Effect", "Low alarm"'):
        reading = read(text, "csv", settings)
        assert chances(reading)["Wear", "Low alarm"] == Fraction(1, 10)
        assert "Each is taken to be 0.01" in reading.doubts[0]


def test_percentages_that_may_be_probabilities_are_offered(read):
    text = "Fault,Effect,Likelihood\nLeak,Wet,2%\nWear,Wet,5%"
    used, kept = (read(text, "csv", each) for each in read(text).fixes)
    assert (used.weights, used.doubts) == (["probability 0.02", "probability 0.05"], [])
    assert (kept.weights, kept.doubts) == (["cost 1", "cost 1"], [])


@pytest.mark.parametrize("title", ["Probability (x 1000)", "Probability ×100", "Probability per 1000 h"])
def test_a_scaled_title_is_not_passed_over_in_silence(read, title):
    reading = read(f"Fault,Effect,{title}\nLeak,Wet,0.5")
    assert reading.weights == ["cost 1"]
    assert "a scale of their own" in reading.doubts[0]


def test_one_in_a_few(read):
    assert probabilities(read("Fault,Effect,Probability\nLeak,Wet,1 in 4\nRust,Wet,1 in 10")) == [
        0.25,
        Fraction(1, 10),
    ]


def test_a_foreign_probability_does_not_change_a_model_that_named_its_columns(read):
    text = "Fehlerart;Folge;Wahrscheinlichkeit\nLeck;Nass;0,1"
    assert read(text).weights == ["probability 0.1"]
    named = read(text, "csv", 'fault "Fehlerart" symptom "Folge"')
    assert (named.weights, len(named.doubts)) == (["cost 1"], 1)


def test_a_blank_probability_is_one_error(read):
    (error,) = read("Fault,Effect,Probability\nLeak,Wet,\nRust,Wet,0.1").model.diagnostics
    assert "'Leak' has no probability" in error.message


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Occurrence", ("2", "9", "5")),
        ("Failure rate", ("2", "500", "30")),
        ("MTBF", ("9000", "20", "500")),
        ("Likelihood", ("", "High", "Low")),
    ],
)
@pytest.mark.parametrize("case", ["{}", "case a {{\n{}\n}}"])
def test_the_likeliest_tie_is_shown(tmp_path, title, cells, case):
    rows = "".join(f"{name},Dark,{cell}\n" for name, cell in zip("abc", cells, strict=True))
    (tmp_path / "t.csv").write_text(f"Fault,Effect,{title}\n{rows}")
    (tmp_path / "m.pap").write_text('include "t.csv"\n' + case.format("manifestation Dark"))
    result = check(str(tmp_path / "m.pap"), explanations=3)
    result = result.cases[0] if result.cases else result
    assert (result.cost, list(result.explanation), result.ties.count) == (1, ["b"], 3)
    assert [list(each.hypotheses) for each in result.explanations] == [["b"], ["c"], ["a"]]


@pytest.mark.parametrize("faults", [3, 9, 12])
def test_the_likeliest_ties_come_first_among_few_or_many(tmp_path, faults):
    ranks = {"Dark": {1: 9, 2: 8}, "Hot": {2: 9}}
    rows = (f"{seen}{at},{seen},{ranks[seen].get(at, 2)}\n" for seen in ranks for at in range(faults))
    (tmp_path / "t.csv").write_text("Fault,Effect,Occurrence\n" + "".join(rows))
    (tmp_path / "m.pap").write_text('include "t.csv"\nmanifestation Dark & Hot')
    result = check(str(tmp_path / "m.pap"), explanations=2)
    assert [list(each.hypotheses) for each in result.explanations] == [["Dark1", "Hot2"], ["Dark2", "Hot2"]]
    assert (result.cost, list(result.explanation)) == (2, ["Dark1", "Hot2"])
