import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pap_lsp.formats.notation import normalize, print_formula, print_name
from pap_lsp.formats.parsing import parse
from tests.formats.documents import problem_of
from tests.formats.invariants import check_bytes, check_fast_path, check_warm
from tests.formats.texts import SAMPLES, damaged
from tests.truth_tables import Problem, Table, random_formula


@pytest.mark.parametrize("format", SAMPLES)
def test_damaged_models_keep_every_invariant(format):
    assert not parse(SAMPLES[format], format=format).diagnostics
    for seed in range(80):
        rng, text = random.Random(seed), SAMPLES[format]
        for _ in range(rng.randint(1, 4)):
            text = damaged(text, format, rng)
        check_bytes(text.encode(), format)


@pytest.mark.parametrize("format", SAMPLES)
@settings(max_examples=60)
@given(data=st.binary() | st.text().map(str.encode))
def test_arbitrary_bytes_keep_every_invariant(format, data):
    check_bytes(data, format)


@pytest.mark.parametrize("format", SAMPLES)
def test_a_warm_parse_equals_a_cold_one(format):
    for seed in range(25):
        rng, document = random.Random(seed), parse(SAMPLES[format], format=format)
        for _ in range(15):
            document = check_warm(document, damaged(document.text, format, rng))


@given(st.lists(st.text("ab\n", max_size=6) | st.text("a\r\n", max_size=6), min_size=2))
def test_the_lines_after_any_edit_are_those_of_the_new_text(texts):
    document = None
    for text in texts:
        document = parse(text, format="pap", previous=document)
        assert document.lines == parse(text, format="pap").lines


def test_a_printed_formula_reads_back_with_the_same_meaning():
    for seed in range(120):
        formula = random_formula(random.Random(seed), depth=3)
        text = f"rule {print_formula(formula)}"
        (read,) = problem_of(parse(text)).rules
        table = Table(Problem((formula,)))
        assert table.models(read) == table.theory
        check_bytes(text.encode(), "pap")


@given(
    st.text(st.characters(exclude_characters="\r\n")) | st.sampled_from(["Rule", "a.1", "a.", "1a", "NOT"])
)
def test_a_printed_name_reads_back(name):
    name = normalize(name)
    (rule,) = parse(f"rule {print_name(name)}: {print_name(name)}").rules
    assert (rule.label, rule.formula) == (name, name)


def test_the_fast_path_reads_only_what_the_grammar_reads_alike():
    pieces = [
        "(",
        ")",
        "(",
        ")",
        "!",
        " ",
        "&",
        "|",
        "->",
        "<->",
        "^",
        ",",
        "a",
        '"',
        "#",
        ":",
        " cost 2",
        " probability 0.5",
        " probability ",
        "not ",
    ]
    taken = 0
    for seed in range(1500):
        rng = random.Random(seed)
        line = f"hypothesis {print_formula(random_formula(rng))}"
        for _ in range(rng.randint(0, 2)):
            at = rng.randint(11, len(line))
            line = line[:at] + rng.choice(pieces) + line[at + rng.randint(0, 1) :]
        taken += check_fast_path(line)
    assert taken > 300
