"""Lays out the steps of a derivation: as a list in Markdown, and as a tree in a terminal."""

from collections import Counter, deque
from collections.abc import Sequence

from pap_lsp.analysis.diagnosis.answers import Step
from pap_lsp.analysis.style import MOST_MARKDOWN_ITEMS, Style, numbered

# Without a limit, the indentation of a chain would grow with the square of its length.
_DEEPEST_BRANCH = 12
_BRANCHES = {False: ("├─ ", "│  ", "└─ "), True: ("|- ", "|  ", "`- ")}


def as_list(steps: Sequence[Step], style: Style) -> str:
    if len(steps) <= MOST_MARKDOWN_ITEMS:
        return "\n".join(_item(step, style) for step in steps)
    half = MOST_MARKDOWN_ITEMS // 2
    gap = (
        f"Steps {half + 1} to {len(steps) - half} are left out here. `pap-lsp --check --explain` prints all."
    )
    return "\n\n".join([as_list(steps[:half], style), gap, as_list(steps[-half:], style)])


def _item(step: Step, style: Style) -> str:
    mark = f"{step.number}. "
    if step.hypothesis:
        return f"{mark}Assume {style.citation(step.hypothesis)}."
    claim = mark + style.code(step.conclusion)
    claim += f" follows from {numbered('step', step.uses)}" if step.uses else " holds"
    if step.kind == "logic":
        return f"{claim}." if step.uses else f"{claim} in any case."
    if step.kind == "rule":
        noun = "observation" if step.rules[0].keyword else "rule"
        if step.rules[0].probability is not None:
            return f"{claim}, relying on the uncertain rule {style.citation(step.rules[0])}."
        return f"{claim}, by the {noun} {style.citation(step.rules[0])}."
    rules = style.bullets([style.citation(rule) for rule in step.rules], " " * len(mark))
    return f"{claim} in every case that these rules allow, and each of them is needed:\n{rules}"


def as_tree(steps: Sequence[Step], style: Style) -> str:
    """The conclusion at the top, and under each step those that it uses. Each is derived once."""
    fork, trunk, last = _BRANCHES[style.ascii_only]
    users = Counter(used for step in steps for used in step.uses)
    lines: list[str] = []
    derived: set[int] = set()
    roots = deque([steps[-1]])
    while roots:
        pending = [(roots.popleft(), "", "")]
        while pending:
            step, lead, indent = pending.pop()
            claim = lead + style.code(step.conclusion)
            is_leaf = not step.uses and step.kind != "cases"
            if lead and not is_leaf:
                if step.number in derived:
                    lines.append(f"{claim}  see [{step.number}]")
                    continue
                derived.add(step.number)
                if len(indent) > len(trunk) * _DEEPEST_BRANCH:
                    lines.append(f"{claim}  see [{step.number}] below")
                    roots.append(step)
                    continue
            is_cited = not is_leaf and (users[step.number] > 1 or (not lead and step is not steps[-1]))
            lines.append(f"{claim}{f' [{step.number}]' * is_cited}  {_ground(step, style)}".rstrip())
            if step.kind == "cases":
                margin = indent + (trunk if step.uses else "   ")
                lines += [f"{margin}  {rule.keyword or 'rule'} {style.citation(rule)}" for rule in step.rules]
            for used in reversed(step.uses):
                branch, below = (last, "   ") if used == step.uses[-1] else (fork, trunk)
                pending.append((steps[used - 1], indent + branch, indent + below))
    return "\n".join(lines)


def _ground(step: Step, style: Style) -> str:
    if cited := step.hypothesis:
        label = "" if cited.name == cited.formula else f" as {style.code(cited.name)}"
        return f"assumed{label} ({style.place(cited.path, cited.line, cited.sheet)})"
    if step.kind == "cases":
        return "by cases, with all of:"
    if step.kind == "logic":
        return "" if step.uses else "holds in any case"
    return f"{'by' if step.rules[0].probability is None else 'relying on'} {style.citation(step.rules[0])}"
