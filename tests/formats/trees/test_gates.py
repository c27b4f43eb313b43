"""Gates, house events, top gates, and the cut sets that come of them."""

import random
from fractions import Fraction
from itertools import combinations, product
from math import prod

import pytest

from pap_lsp import check
from pap_lsp.model.writers import write_pap
from pap_lsp.source.limits import MAX_NESTING
from tests.formats.trees.building import (
    cut_sets,
    event,
    formula,
    fractions,
    gate,
    loaded,
    probabilities,
    rules,
    tag,
    tree,
)

EVENTS = event("a", "0.1"), event("b", "0.2"), event("c", "0.3")


@pytest.mark.parametrize(
    ("body", "written", "negated"),
    [
        ("a", "a", ""),
        (formula("and", "a"), "a", ""),
        (formula("and", "a", "b", "c"), "a & b & c", ""),
        (formula("or", "a", formula("and", "b", "c")), "a | b & c", ""),
        (formula("or", formula("or", "a", "b"), "c"), "a | b | c", ""),
        (formula("and", "a", formula("not", "b")), "a & !b", "b"),
        (formula("xor", "a", "b", "c"), "a ^ b ^ c", "abc"),
        (formula("iff", "a", "b"), "(a <-> b)", "ab"),
        (formula("nand", "a", "b"), "!(a & b)", "ab"),
        (formula("nor", "a", "b"), "!(a | b)", "ab"),
        (formula("imply", "a", "b"), "a -> b", "a"),
        (formula("atleast", "a", "b", "c", min=2), "atleast(2, a, b, c)", ""),
        (formula("cardinality", "a", "b", "c", min=2, max=3), "atleast(2, a, b, c)", ""),
        (formula("cardinality", "a", "b", "c", min=0, max=1), "atmost(1, a, b, c)", "abc"),
        (formula("cardinality", "a", "b", "c", min=2, max=2), "exactly(2, a, b, c)", "abc"),
        (
            formula("cardinality", "a", "b", "c", min=1, max=2),
            "atleast(1, a, b, c) & atmost(2, a, b, c)",
            "abc",
        ),
        (formula("or", "a", tag("constant", value="false")), "a | false", ""),
        (tag("constant", value="true"), "true", ""),
    ],
)
def test_a_gate_is_a_rule(body, written, negated):
    model = loaded(tree(gate("top", body), *EVENTS))
    assert rules(model) == [f"top <-> {written}"]
    assert {name for name in probabilities(model) if name[0] == "!"} == {f"!{name}" for name in negated}
    assert [each.name for each in model.manifestations] == ["top"]


def test_negation_reaches_through_gates():
    text = tree(
        gate("top", formula("and", "a", formula("not", "g"))), gate("g", "h"), gate("h", "b"), *EVENTS
    )
    assert probabilities(loaded(text)) == fractions(a="0.1", b="0.2", c="0.3", **{"!b": "0.8"})
    assert cut_sets(text) == [{"a", "!b"}]


@pytest.mark.parametrize(
    ("value", "expected"), [((), [{"b"}]), (("false",), [{"b"}]), (("true",), [{"b"}, {"a"}])]
)
def test_a_house_event_is_a_fact_and_false_by_default(value, expected):
    house = tag("define-house-event", *(tag("constant", value=each) for each in value), name="h")
    assert (
        cut_sets(tree(gate("top", formula("or", formula("and", "h", "a"), "b")), house, *EVENTS)) == expected
    )


@pytest.mark.parametrize("definitions", [(), (event("a"), event("b"), event("c"))])
def test_with_no_probabilities_each_event_costs_one(definitions):
    text = tree(gate("top", formula("or", formula("and", "a", "b"), formula("not", "c"))), *definitions)
    result = check("tree.xml", text=text)
    assert (result.cost, result.probability, result.explanation, result.errors) == (1, None, ("!c",), ())


def test_an_event_that_usually_does_not_occur_has_that_as_its_default_mode():
    model = loaded(tree(gate("top", formula("nor", "a", "usual")), event("usual", 0.99), *EVENTS))
    assert [each.name for each in model.hypotheses if each.is_default_mode] == ["!a"]


def test_an_unused_event_needs_no_probability():
    assert cut_sets(tree(gate("top", "a"), event("spare"), *EVENTS)) == [{"a"}]


def test_each_of_several_top_gates_is_a_case():
    text = tree(gate("either", formula("or", "a", "b")), gate("both", formula("and", "a", "b")), *EVENTS)
    result = check("tree.xml", text=text)
    assert result.passed
    assert [(case.name, case.explanation) for case in result.cases] == [
        ("either", ("b",)),
        ("both", ("a", "b")),
    ]


def test_a_chain_of_gates_may_be_any_length():
    chain = [gate(f"g{level}", formula("and", f"g{level + 1}", "a")) for level in range(3000)]
    assert cut_sets(tree(*chain, gate("g3000", formula("not", "b")), *EVENTS)) == [{"a", "!b"}]


def test_a_nest_of_one_connective_is_one_level():
    nest = "<or>" * 3000 + tag("event", name="a") + (tag("event", name="b") + "</or>") * 3000
    assert cut_sets(tree(gate("top", nest), *EVENTS)) == [{"b"}, {"a"}]


def test_the_deepest_formula_is_solved_and_converts():
    body = "a"
    for level in range(MAX_NESTING - 1):
        body = formula("and" if level % 2 else "or", body, "a")
    text = tree(gate("top", body), *EVENTS)
    assert cut_sets(text) == [{"a"}]
    assert rules(loaded(write_pap(loaded(text)), "again.pap")) == rules(loaded(text))


def random_formula(rng, names, depth):
    """XML, and its value under an assignment as the standard's table defines it."""
    if not depth or rng.random() < 0.2:
        name = rng.choice(names)
        return name, lambda values: values[name]
    meanings = {
        "and": all,
        "or": any,
        "nand": lambda inputs: not all(inputs),
        "nor": lambda inputs: not any(inputs),
        "xor": lambda inputs: sum(inputs) % 2 == 1,
        "iff": lambda inputs: (inputs[0] == inputs[1]) == inputs[2],
        "not": lambda inputs: not inputs[0],
        "imply": lambda inputs: inputs[1] or not inputs[0],
        "atleast": lambda inputs: sum(inputs) >= 2,
        "cardinality": lambda inputs: 1 <= sum(inputs) <= 2,
    }
    connective = rng.choice([*meanings, *["and", "or"] * 4])
    parts = [random_formula(rng, names, depth - 1) for _ in range({"not": 1, "imply": 2}.get(connective, 3))]
    bounds = {"atleast": {"min": 2}, "cardinality": {"min": 1, "max": 2}}.get(connective, {})
    written = formula(connective, *(text for text, _ in parts), **bounds)
    return written, lambda values: meanings[connective]([value(values) for _, value in parts])


def prime_implicants(names, holds):
    rows = [dict(zip(names, row, strict=True)) for row in product((True, False), repeat=len(names))]
    failing, primes = [set(row.items()) for row in rows if not holds(row)], []
    for size in range(len(names) + 1):
        for chosen, signs in product(combinations(names, size), product((True, False), repeat=size)):
            term = set(zip(chosen, signs, strict=True))
            if not any(term <= row for row in failing) and not any(prime <= term for prime in primes):
                primes.append(term)
    return [{"!" * (not sign) + name for name, sign in prime} for prime in primes]


@pytest.mark.parametrize("seed", range(40))
def test_explanations_are_the_prime_implicants_likeliest_first(seed):
    rng, names = random.Random(seed), list("abcde")
    chance = {name: Fraction(rng.randrange(1, 100), 100) for name in names}
    body, holds = random_formula(rng, names, 2)
    text = tree(gate("top", body), *(event(name, float(chance[name])) for name in names))
    chance |= {f"!{name}": 1 - chance[name] for name in names}
    found = [set(each.hypotheses) for each in check("tree.xml", text=text, explanations=300).explanations]
    assert sorted(map(sorted, found)) == sorted(map(sorted, prime_implicants(names, holds)))
    products = [prod(map(chance.get, each)) for each in found]
    assert products == sorted(products, reverse=True)
