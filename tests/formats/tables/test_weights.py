import pytest


def table(title, *cells, separator="\t"):
    rows = [("Fault", "Effect", title), *((f"f{at}", "Wet", cell) for at, cell in enumerate(cells))]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    "cell", ["0.02", "0,02", ".02", "2%", "2,0 %", "2E-02", "2,0e-2", "2×10⁻²", "1 in 50", "1/50", "２％"]
)
def test_spellings_of_a_probability(read, cell):
    assert read(table("Probability", cell, "1")).weights == ["probability 0.02", "probability 1"]


@pytest.mark.parametrize(
    "title", ["Probability (%)", "Probability in percent", "Prob. %", "Probability\n\t\t(%)"]
)
def test_a_header_may_say_percent(read, title):
    assert read(table(title, "2", "0.5", "3%")).weights == [f"probability {p}" for p in (0.02, 0.005, 0.03)]


@pytest.mark.parametrize(
    "cells",
    [("A", "E"), ("1", "10"), ("1", "1"), ("1.0", "2.5"), ("Remote", "3"), ("0", "1"), ("3/10", "1/10")],
)
def test_a_rank_is_no_probability(read, cells):
    reading = read(table("Probability", *cells))
    assert reading.weights == ["cost 1", "cost 1"]
    assert "'Probability' (holds ranks)" in reading.hint
    assert "holds ranks" in read(table("p", *cells), "csv", 'probability "p"').error[2]


@pytest.mark.parametrize(
    "title",
    [
        "Probability of detection",
        "Failure effect probability",
        "Probability (ppm)",
        "Occurrence",
        "Cost of action",
    ],
)
def test_other_numbers_are_not_the_faults_probability(read, title):
    assert read(table(title, "0.5")).weights == ["cost 1"]


@pytest.mark.parametrize(
    ("cells", "separator", "costs"),
    [
        (("$1,200.50", "0", "3"), "\t", ("1200.5", "0", "3")),
        (("1.200 €", "2,5 €", "1 000"), ";", ("1200", "2.5", "1000")),
        (("1,200", "2.5", "1,000,000"), "\t", ("1200", "2.5", "1000000")),
        (("1,200", "2,5"), ";", ("1.2", "2.5")),
        (("1.125", "2"), ",", ("1.125", "2")),
        (("$1,200", "CHF 1'000"), "\t", ("1200", "1000")),
    ],
)
def test_spellings_of_a_cost(read, cells, separator, costs):
    assert read(table("Cost", *cells, separator=separator)).weights == [f"cost {each}" for each in costs]


@pytest.mark.parametrize(
    ("title", "cells", "words"),
    [
        ("Probability", ("0.5", "1.5"), "'1.5' is above 1"),
        ("Probability", ("5%", "120%"), "above 100%"),
        ("Probability", ("0.5", "-0.1"), "below 0"),
        ("Probability", ("0.5", "rare"), "'rare' is not a probability"),
        ("Probability", ("0.5", ""), "'f1' has no probability"),
        ("Probability", ("0.5", "1e-999999"), "too many digits"),
        ("Probability", ("0.5", "#DIV/0!"), "the error #DIV/0!"),
        ("Cost", ("5", "1.200"), "may be 1200 or a little over 1"),
        ("Cost", ("5", "1,200"), "may be 1200 or a little over 1"),
        ("Cost", ("5", "N/A"), "'f1' has no cost"),
    ],
)
def test_a_bad_weight(read, title, cells, words):
    code, cell, message = read(table(title, *cells, separator=";")).error
    assert (code, cell) == ("table", "C3")
    assert words in message


CAUSES = "Fault,Effect,Cause,Probability\nLeak,Wet,Rust,0.1\n,,Frost,{}\n"


@pytest.mark.parametrize("second", ["", "10%"])
def test_rows_of_one_fault_share_its_weight(read, second):
    assert read(CAUSES.format(second)).weights == ["probability 0.1"]


def test_rows_that_disagree_are_told_how_to_part(read):
    code, cell, message = read(CAUSES.format(0.2)).error
    assert (code, cell) == ("table", "D3")
    assert "'Leak' has the probability '0.2' here, but the probability '0.1' in cell D2" in message
    reading = read(CAUSES.format(0.2), "csv", message.partition("table with ")[2].rstrip("."))
    assert reading.weights == ["probability 0.1", "probability 0.2"]
    assert reading.faults == {"Leak: Rust": ["Wet"], "Leak: Frost": ["Wet"]}


@pytest.mark.parametrize(
    ("settings", "weight"),
    [
        ("", "probability 0.1"),
        ('cost "Cost"', "cost 7"),
        ('probability ""', "cost 7"),
        ('probability "" cost ""', "cost 1"),
    ],
)
def test_with_both_columns(read, settings, weight):
    assert read("Fault,Effect,Cost,Probability\nLeak,Wet,7,0.1", "csv", settings).weights == [weight]
