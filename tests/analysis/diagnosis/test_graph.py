import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from pap_lsp.analysis.diagnosis.graph import draw
from pap_lsp.source.spans import split_lines, text_at
from pap_solver import Budget, Interrupted
from tests.analysis.diagnosis.asking import HOSTILE, HOSTILE_NAME, analysed, chain
from tests.benchmarks.plant import pap_text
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
