"""Real tables, read with no settings."""

import pytest

from pap_lsp import check
from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
from tests.formats.invariants import check_document


@pytest.mark.parametrize(
    ("name", "counts", "columns"),
    [
        (
            "cooling.xlsx",
            "16 faults and 34 symptoms from 18 rows",
            "Faults: 'Component' and 'Failure mode'. Symptoms: 'Local effect' and 'Global effect'.",
        ),
        (
            "ventilator.xlsx",
            "35 faults and 22 symptoms from 35 rows",
            "Faults: 'Problem'. Symptoms: 'Consequence'.",
        ),
        (
            "ecvt.csv",
            "51 faults and 109 symptoms from 51 rows",
            "Faults: 'Component' and 'Failure Mode'. Symptoms: 'Effect on System'.",
        ),
        ("battery_kg.csv", "15 faults and 15 symptoms", "Faults: 'FailureMode'. Symptoms: 'FailureEffect'."),
        ("ros2_zh.md", "7 faults", "Faults: '失效模式'. Symptoms: '影响'."),
        ("dtc_codes.csv", "27 faults", "Each item counts in the lists under 'likely_causes'."),
        ("diseases.csv", "41 faults and 131 symptoms from 4,920 rows", "'Symptom_7' and 10 more."),
    ],
)
def test_what_is_read(corpus, name, counts, columns):
    path = corpus / "tables" / name
    model = load(str(path), path.read_bytes())
    (note,) = (each for each in model.root.notes if not each.is_doubt)
    assert counts in note.message
    assert f"{columns} Each fault costs 1." in note.message
    check_document(model.root)
    assert load("again.pap", write_pap(model)).problem == model.problem


@pytest.mark.parametrize(
    ("name", "seen", "faults"),
    [
        (
            "cooling.xlsx",
            'manifestation "The servor may not be cooled enough"\n'
            'observed !"The drive may not transmit enough power"',
            ["Electrical drive: Erroneous output (decreased)"],
        ),
        (
            "ventilator.xlsx",
            'manifestation "No air to patient" & "Too high rate"',
            ["Disconnected patient", "Electronics fails, keeping power on"],
        ),
        (
            "ecvt.csv",
            'manifestation "RPM reads zero permanently; system enters safe state"',
            ["Magnet: Magnet detaches from flywheel"],
        ),
        ("diseases.csv", "manifestation chills & sweating & muscle_pain & diarrhoea", ["Malaria"]),
    ],
)
def test_a_diagnosis(corpus, name, seen, faults):
    result = check(text=f'include "{(corpus / "tables" / name).as_posix()}"\n{seen}\nexpect unique\n')
    assert result.passed
    assert [each.strip('"') for each in result.explanation] == faults
