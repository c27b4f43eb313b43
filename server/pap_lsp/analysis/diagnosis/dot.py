"""A drawing, and its text in Graphviz's DOT language."""

import textwrap
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.analysis.style import clipped
from pap_lsp.source.escaping import printable
from pap_lsp.source.spans import Span

_LINE_WIDTH = 26
_LONGEST_LABEL = 70
_LONGEST_TOOLTIP = 300
_MOST_SOURCES_ACROSS = 5
NodeKind: TypeAlias = Literal["hypothesis", "default", "atom", "rule", "gate", "manifestation", "query"]
# Each kind's shape and style, and its fill where the explanation uses it.
_LOOKS: dict[NodeKind, tuple[str, str, str]] = {
    "hypothesis": ("shape=box", "rounded,filled", "#ffd98a"),
    "default": ("shape=box", "rounded,filled", "#ffffff"),
    "atom": ("shape=ellipse", "filled", "#dbe9fb"),
    "rule": ("shape=box, fontsize=9", "filled", "#ffffff"),
    "gate": ('shape=house, fontsize=9, margin="0.02,0.02"', "filled", "#ffffff"),
    "manifestation": ("shape=box, peripheries=2", "filled", "#b9e6c3"),
    "query": ("shape=note", "filled", "#ffffff"),
}
_USED = 'color="#1f5fbf", penwidth=1.8'


class GraphNode(NamedTuple):
    kind: NodeKind
    lines: tuple[str, ...]
    tooltip: str
    place: tuple[str, Span] | None
    is_uncertain: bool = False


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
    nodes: dict[Hashable, GraphNode] = field(default_factory=dict)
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

    def finish(self, caption: Iterable[str], is_upward: bool = False) -> Graph:
        """A fault tree is drawn upward, with its top event at the top."""
        ids = {key: f"n{number}" for number, key in enumerate(self.nodes, 1)}
        sources = self.nodes.keys() - {head for _, head in self.edges}
        direction = "BT" if is_upward else "LR" if len(sources) > _MOST_SOURCES_ACROSS else "TB"
        title = _quoted([*caption, " "])
        lines = [
            "digraph model {",
            f"  graph [rankdir={direction}, nodesep=0.2, "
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


def _node(name: str, node: GraphNode, used: bool) -> str:
    label = [
        part
        for line in node.lines
        for part in textwrap.wrap(printable(clipped(line, _LONGEST_LABEL)), _LINE_WIDTH)
    ]
    # Graphviz expands the escapes of a tooltip twice.
    tooltip = _quoted([printable(clipped(node.tooltip, _LONGEST_TOOLTIP)).replace("\\", "\\\\")])
    shape, style, fill = _LOOKS[node.kind]
    shape += f', style="{style}{",dashed" * node.is_uncertain}"'
    marks = f'{_USED}, fontcolor=black, fillcolor="{fill}", ' * used
    return (
        f'  {name} [id={name}, class="{node.kind}{" used" * used}", {shape}, {marks}'
        f"label={_quoted(label)}, tooltip={tooltip}]"
    )


def _quoted(lines: Iterable[str]) -> str:
    """Graphviz expands both backslash escapes and HTML entities inside a string."""
    escaped = (
        printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped) + '"'
