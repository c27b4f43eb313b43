"""A drawing, and its text in Graphviz's DOT language."""

import textwrap
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pap_lsp.analysis.style import shortened
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Span

_LINE_WIDTH = 26
_LONGEST_LABEL = 70
_LONGEST_TOOLTIP = 300
_MOST_SOURCES_ACROSS = 5
_SHAPES = {
    "hypothesis": 'shape=box, style="rounded,filled"',
    "atom": "shape=ellipse, style=filled",
    "rule": "shape=box, style=filled, fontsize=9",
    "manifestation": "shape=box, style=filled, peripheries=2",
}
_FILLS = {"hypothesis": "#ffd98a", "atom": "#dbe9fb", "rule": "#ffffff", "manifestation": "#b9e6c3"}
_USED = 'color="#1f5fbf", penwidth=1.8'


class Node(NamedTuple):
    kind: Literal["hypothesis", "atom", "rule", "manifestation"]
    lines: tuple[str, ...]
    tooltip: str
    place: tuple[str, Span] | None


class Edge(NamedTuple):
    negated: bool
    used: bool


@dataclass(frozen=True)
class Graph:
    """DOT text, and the places of its nodes by their `id` attributes."""

    dot: str
    nodes: dict[str, tuple[str, Span]]


@dataclass
class Drawing:
    nodes: dict[Hashable, Node] = field(default_factory=dict)
    edges: dict[tuple[Hashable, Hashable], Edge] = field(default_factory=dict)
    used: set[Hashable] = field(default_factory=set)

    def link(self, tail: Hashable, head: Hashable, negated: bool = False) -> None:
        self.edges.setdefault((tail, head), Edge(negated, used=False))

    def highlight(self, tail: Hashable, head: Hashable, negated: bool = False) -> None:
        """Add a used edge. It replaces an unused one that runs the other way."""
        self.used.update((tail, head))
        if tail != head:
            if (reverse := self.edges.get((head, tail))) and not reverse.used:
                del self.edges[head, tail]
            self.edges[tail, head] = Edge(negated, used=True)

    def finish(self, caption: Iterable[str]) -> Graph:
        ids = {key: f"n{number}" for number, key in enumerate(self.nodes, 1)}
        sources = self.nodes.keys() - {head for _, head in self.edges}
        title = _quoted([*caption, " "])
        lines = [
            "digraph model {",
            f"  graph [rankdir={'LR' if len(sources) > _MOST_SOURCES_ACROSS else 'TB'}, nodesep=0.2, "
            f"ranksep=0.3, pad=0.15, fontname=Helvetica, fontsize=12, labelloc=t, label={title}]",
            '  node [fontname=Helvetica, fontsize=11, height=0.25, width=0.3, margin="0.08,0.04", '
            'color="#999999", fontcolor="#555555", fillcolor=white]',
            '  edge [fontname=Helvetica, fontsize=9, arrowsize=0.6, color="#aaaaaa", fontcolor="#555555"]',
        ]
        lines += [_node(ids[key], node, key in self.used) for key, node in self.nodes.items()]
        for (tail, head), edge in self.edges.items():
            marks = ['label=" not"'] * edge.negated + [f'class="used", {_USED}'] * edge.used
            lines.append(f"  {ids[tail]} -> {ids[head]}" + f" [{', '.join(marks)}]" * bool(marks))
        places = {ids[key]: node.place for key, node in self.nodes.items() if node.place}
        return Graph("\n".join([*lines, "}\n"]), places)


def _node(name: str, node: Node, used: bool) -> str:
    label = [
        part
        for line in node.lines
        for part in textwrap.wrap(printable(shortened(line, _LONGEST_LABEL)), _LINE_WIDTH)
    ]
    # Graphviz expands the escapes of a tooltip twice.
    tooltip = _quoted([printable(shortened(node.tooltip, _LONGEST_TOOLTIP)).replace("\\", "\\\\")])
    marks = f'{_USED}, fontcolor=black, fillcolor="{_FILLS[node.kind]}", ' * used
    return (
        f'  {name} [id={name}, class="{node.kind}{" used" * used}", {_SHAPES[node.kind]}, {marks}'
        f"label={_quoted(label)}, tooltip={tooltip}]"
    )


def _quoted(lines: Iterable[str]) -> str:
    """Graphviz expands both backslash escapes and HTML entities inside a string."""
    escaped = (
        printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped) + '"'
