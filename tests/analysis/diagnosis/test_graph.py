import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.source.spans import split_lines, text_at
from pap_solver import Budget, Interrupted
from tests.analysis.diagnosis.asking import HOSTILE, HOSTILE_NAME, analysed, chain
from tests.analysis.snippets import analyse
from tests.benchmarks.plant import pap_text
from tests.formats.trees.building import event, formula, gate, tree
from tests.solver.insight.problems import mixed_problem

SMALL = """\
rule cheap -> !lit
rule dear -> !lit
rule !lit -> dark
hypothesis cheap
hypothesis dear cost 2
manifestation dark
"""


def drawn(text):
    with analysed(text) as (_, analysis):
        return draw(analysis, Budget())


def nodes_of(graph):
    """Each node's id, with its class and the first line of its label."""
    found = re.findall(r'\[id=(\w+), class="([^"]+)".* label="([^"\\]*)', graph.dot)
    return {name: (classes, label) for name, classes, label in found}


def edges_of(graph):
    return re.findall(r"(?m)^  (n\d+) -> (n\d+)(.*)", graph.dot)


def used_edges(graph):
    nodes = nodes_of(graph)
    return {(nodes[tail][1], nodes[head][1]) for tail, head, marks in edges_of(graph) if '"used"' in marks}


def test_a_small_model_is_drawn_whole_with_its_explanation_marked():
    graph = drawn(SMALL)
    lines = split_lines(SMALL)
    assert {node: text_at(lines, graph.nodes[name][1]) for name, node in nodes_of(graph).items()} == {
        ("hypothesis used", "cheap"): "hypothesis cheap",
        ("hypothesis", "dear"): "hypothesis dear cost 2",
        ("rule used", "line 1"): "rule cheap -> !lit",
        ("rule", "line 2"): "rule dear -> !lit",
        ("rule used", "line 3"): "rule !lit -> dark",
        ("atom used", "lit"): "lit",
        ("manifestation used", "dark"): "manifestation dark",
    }
    assert used_edges(graph) == {
        ("cheap", "line 1"),
        ("line 1", "lit"),
        ("lit", "line 3"),
        ("line 3", "dark"),
    }
    assert graph.dot.count('label=" not"') == 3


def test_a_large_model_shows_only_the_derivation():
    graph = drawn(SMALL + "".join(f"rule cheap -> effect{n}\n" for n in range(50)))
    assert [classes.endswith(" used") for classes, _ in nodes_of(graph).values()] == [True] * 5


def test_rules_that_work_by_cases_meet_in_one_node():
    graph = drawn("rule a -> m\nrule b -> m\nhypothesis either: a | b\nmanifestation m")
    assert used_edges(graph) == {
        *((tail, "by cases") for tail in ("either", "line 1", "line 2")),
        ("by cases", "m"),
    }


def test_a_long_derivation_is_cut_short_between_its_ends():
    assert {("x0", "940 more steps"), ("line 1000", "x1000")} < used_edges(drawn(chain(1000)))


@pytest.mark.parametrize(
    "model",
    [
        chain(1000).replace("hypothesis", "#"),
        chain(1000).replace("manifestation", "#"),
        "".join(f"rule h{n} -> m{n}\nhypothesis h{n}\nmanifestation m{n}\n" for n in range(200)),
        "".join(f"rule a{n}\n" for n in range(300))
        + "manifestation "
        + " & ".join(f"a{n}" for n in range(300)),
    ],
    ids=["unexplained", "library", "many manifestations", "wide step"],
)
def test_size_is_bounded(model):
    assert 10 < len(nodes_of(drawn(model))) < 150


def test_any_model_gives_edges_between_declared_nodes_that_have_places():
    for seed in range(90):
        graph = drawn(pap_text(mixed_problem(seed)))
        assert (
            {end for edge in edges_of(graph) for end in edge[:2]} <= set(nodes_of(graph)) == set(graph.nodes)
        )


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_hostile_names_as_they_are():
    graph = drawn(f"rule h -> {HOSTILE}\nrule {HOSTILE} -> m\nhypothesis h\nmanifestation m")
    svg = subprocess.run(["dot", "-Tsvg"], input=graph.dot, capture_output=True, text=True, check=True)
    assert svg.stderr == ""
    node = next(
        group for group in ElementTree.fromstring(svg.stdout).iter() if "atom" in group.get("class", "")
    )
    assert " ".join(text.text for text in node.iterfind(".//{*}text")) == HOSTILE_NAME
    assert node.find(".//{*}a").get("{http://www.w3.org/1999/xlink}title") == HOSTILE_NAME


def test_a_time_out_still_gives_a_picture_but_cancelling_does_not():
    cancelled = Budget()
    cancelled.cancel()
    with analysed(SMALL) as (_, analysis):
        graph = draw(analysis, Budget(0))
        with pytest.raises(Interrupted):
            draw(analysis, cancelled)
    assert "Time ran out" in graph.dot
    assert ("hypothesis used", "cheap") in nodes_of(graph).values()


def labels_of(graph):
    found = re.findall(r'class="([^"]+)".* label="((?:[^"\\]|\\.)*)", tooltip', graph.dot)
    return [(classes, label.replace("\\n", " ")) for classes, label in found]


def test_a_tree_shows_its_gates_and_says_what_each_probability_is_of():
    body = formula("or", formula("and", "a", "b"), "vote")
    events = (event(name, 0.5 if name in "ab" else 0.1) for name in "abcd")
    text = tree(gate("top", body), gate("vote", formula("atleast", "b", "c", "d", min=2)), *events)
    graph = draw(analyse(text, "tree.xml"), Budget())
    gates = {each for each in labels_of(graph) if "gate" in each[0]}
    assert gates == {("gate used", "OR"), ("gate used", "AND"), ("gate", "2 of 3")}
    assert used_edges(graph) == {("a", "AND"), ("b", "AND"), ("AND", "OR"), ("OR", "top")}
    title = "Likeliest cut set: a and b\\nProbability of this cut set alone: 0.25\\n"
    assert f"{title}Probability of the top event: 0.3025" in graph.dot


def test_a_default_mode_is_not_painted_like_a_fault():
    graph = drawn("modes ok, stuck cost 1\nrule ok & leak -> wet\nhypothesis leak\nmanifestation wet")
    fills = {label: fill for fill, label in re.findall(r'fillcolor="(#\w+)", label="(\w+)', graph.dot)}
    assert fills["ok"] != fills["leak"]


def test_uncertain_rules_doubts_and_queries():
    text = (
        "rule a -> x probability 60%\nrule a -> y probability 70%\nhypothesis a probability 10%\n"
        "manifestation x\nobserved !y\nobserved !a confidence 80%\nmanifestation z confidence 90%\nquery q: a"
    )
    graph = draw(analyse(text), Budget())
    assert "\\x00" not in graph.dot and graph.dot.count("dashed") == 4
    assert set(labels_of(graph)) >= {
        ("hypothesis used", "a probability 0.1 100% given what was seen"),
        ("rule used", "line 1 probability 0.6"),
        ("rule", "line 2 probability 0.7 did not happen this time"),
        ("rule", "line 6 observed confidence 0.8 dismissed"),
        ("manifestation", "z confidence 0.9 dismissed"),
        ("query", "q 100%"),
    }


def test_a_fault_that_only_an_observation_needs_is_marked():
    graph = drawn("rule t <-> a | b\nhypothesis a probability 2%\nhypothesis b probability 1%\nobserved t")
    assert {("hypothesis used", "a"), ("hypothesis", "b")} < set(nodes_of(graph).values())
