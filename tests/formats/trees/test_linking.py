"""Names across containers and files, and mission times."""

import math
from fractions import Fraction

import pytest

from pap_lsp import check
from pap_lsp.model.loader import Loader, load
from tests.formats.trees.building import (
    TIME,
    event,
    expression,
    formula,
    fractions,
    gate,
    loaded,
    parameter,
    probabilities,
    rules,
    tag,
    tree,
    use,
)

GATES = tree(gate("top", formula("or", "a", "b")))
DATA = tag("opsa-mef", tag("model-data", event("a", 0.1), event("b", expression("exponential", 0.001, TIME))))


@pytest.fixture
def model_of(tmp_path):
    def write(text, **trees):
        for name, content in trees.items():
            (tmp_path / f"{name}.xml").write_text(content)
        (tmp_path / "model.pap").write_text(text)
        return str(tmp_path / "model.pap")

    return write


def component(name, *definitions, **attributes):
    return tag("define-component", *definitions, name=name, **attributes)


def test_a_private_name_is_its_dotted_path_and_a_public_one_is_bare():
    inner = component("B", event("x", 0.3), gate("g", formula("and", "x", "y")))
    outer = component(
        "A", event("x", 0.2), event("y", 0.4), gate("out", "x", role="public"), inner, role="private"
    )
    top = gate("top", formula("or", "x", "A.x", "FT.A.B.x", "A.B.g", "out", "FT.A.out", "z"))
    model = loaded(tree(top, event("x", 0.1), outer, component("C", event("z", 0.5))))
    assert set(rules(model)) == {
        "top <-> x | FT.A.x | FT.A.B.x | FT.A.B.g | out | out | z",
        "out <-> FT.A.x",
        "FT.A.B.g <-> FT.A.B.x & FT.A.y",
    }


def test_parameters_have_names_of_their_own_and_may_be_private():
    private = component("A", parameter("a", 0.2), event("b", use("a"), role="public"), role="private")
    model = loaded(tree(parameter("a", 0.1), event("a", use("a")), private, event("c", use("A.a"))))
    assert probabilities(model) == fractions(a="0.1", b="0.2", c="0.2")


@pytest.mark.parametrize("order", [("gates", "data"), ("data", "gates")])
def test_gates_in_one_file_and_probabilities_in_another(model_of, order):
    includes = "".join(f'include "{name}.xml"\n' for name in order)
    result = check(model_of(includes + "manifestation top\nobserved !b\n", gates=GATES, data=DATA))
    assert (result.explanation, result.errors, result.warnings) == (("a",), (), ())
    assert float(result.probability) == 0.1


def test_an_included_tree_brings_no_manifestation_and_no_case(model_of):
    model = load(
        model_of('include "two.xml"\n', two=tree(gate("one", "a"), gate("two", "a"), event("a", 0.1)))
    )
    assert (len(model.manifestations), len(model.cases), model.diagnostics) == (0, 0, ())


def test_files_may_repeat_each_other_and_share_out_label_and_probability(model_of):
    labelled = tag("define-basic-event", tag("label", "Seal leaks"), name="a")
    first, second = tree(gate("top", "a"), labelled), tree(gate("top", "a"), event("a", "1e-1"), name="Other")
    model = load(model_of("".join(f'include "{name}.xml"\n' for name in "pqr"), p=first, q=second, r=DATA))
    assert (model.diagnostics, rules(model)) == ((), ["top <-> a"])
    assert [(each.probability, each.doc) for each in model.hypotheses if each.name == "a"] == [
        (Fraction("0.1"), "Seal leaks")
    ]


def test_files_that_disagree_are_an_error_that_shows_both(model_of):
    path = model_of('include "data.xml"\ninclude "other.xml"\n', data=DATA, other=tree(event("a", 0.2)))
    (mistake,) = load(path).diagnostics
    assert (mistake.code, mistake.span.line) == ("tree", 2)
    assert mistake.path.endswith("other.xml") and mistake.related[0].path.endswith("data.xml")


def test_a_broken_file_does_not_make_names_undefined_in_the_others(model_of):
    gates = tree(gate("top", formula("or", "a", "c")), event("c", 0.1))
    (mistake,) = load(
        model_of('include "gates.xml"\ninclude "data.xml"\n', gates=gates, data=DATA[:-9])
    ).diagnostics
    assert mistake.path.endswith("data.xml")


@pytest.mark.parametrize(
    ("gates", "data", "hours"),
    [
        ("", "", 8760),
        ("", "time 24", 24),
        ("time 24", "", 24),
        ("time 48", "time 0.5", 0.5),
        ("", "time 0", 0),
    ],
)
def test_mission_time_is_the_files_own_or_that_of_the_rest_of_its_tree(model_of, gates, data, hours):
    model = load(
        model_of(f'include "gates.xml" {gates}\ninclude "data.xml" {data}\n', gates=GATES, data=DATA)
    )
    assert float(probabilities(model)["b"]) == pytest.approx(1 - math.exp(-0.001 * hours), rel=1e-11)


def test_an_event_that_depends_on_mission_time_says_so():
    assert [each.doc for each in loaded(DATA).hypotheses] == ["", "Mission time: 8,760 h"]


def test_mission_time_does_not_spread_to_a_separate_tree(model_of):
    apart = tree(gate("other", "c"), event("c", expression("exponential", "1e-4", TIME)))
    model = load(model_of('include "data.xml" time 1\ninclude "apart.xml"\n', data=DATA, apart=apart))
    assert float(probabilities(model)["c"]) == pytest.approx(1 - math.exp(-0.876))


def test_two_mission_times_for_one_file_are_an_error(model_of):
    (mistake,) = load(
        model_of('include "data.xml" time 1\ninclude "data.xml" time 2\n', data=DATA)
    ).diagnostics
    assert "mission times 1 and 2" in mistake.message


def test_a_change_to_one_file_reaches_the_other(model_of):
    loader, text = Loader(), 'include "gates.xml"\ninclude "data.xml"\n'
    assert "!a" not in probabilities(loader.load(model_of(text, gates=GATES, data=DATA)))
    negated = tree(gate("top", formula("not", "a")))
    assert probabilities(loader.load(model_of(text, gates=negated)))["!a"] == Fraction("0.9")
