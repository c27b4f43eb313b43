"""Which of several fault tree files belong together, because one lacks what another defines."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from pap_lsp.formats.trees.definitions import TreeFile
from pap_lsp.formats.trees.gates import REFERENCES

_Name: TypeAlias = tuple[bool, str]
"""This says whether a name is a parameter's, since those have their own namespace, and gives the name."""


class FileNames(NamedTuple):
    """A file's names. A basic event with no probability is lacking, though the file may declare it."""

    defined: frozenset[_Name]
    used: frozenset[_Name]
    lacking: frozenset[_Name]
    gates: frozenset[_Name]
    members: frozenset[_Name]


def names_of(file: TreeFile) -> FileNames:
    defined, used, local, gates, members = (set[_Name]() for _ in range(5))
    for each in file.definitions:
        is_parameter, name = each.kind == "parameter", str(each.element.name)
        if each.kind != "common-cause group" and (each.parts or each.kind != "basic event"):
            defined |= {(is_parameter, each.atom), (is_parameter, each.full_path)}
            local.add((is_parameter, name))
        if each.kind in ("gate", "common-cause member"):
            (gates if each.kind == "gate" else members).add((False, each.atom))
        inner = (element for part in each.parts for element in part.descendants())
        used.update(
            (element.tag == "parameter", element.name)
            for element in inner
            if element.name and (element.tag == "parameter" or element.tag in REFERENCES)
        )
    lacking = {name for name in used - local if name not in defined}
    return FileNames(*map(frozenset, (defined, used, lacking, gates, members)))


def joined(files: Mapping[str, FileNames]) -> dict[str, tuple[str, ...]]:
    """Each file to check, with those to read beside it. A file that only serves others is left out."""
    needs = {path: _needed_by(path, files) for path in files}
    served = {path: [user for user in needs if path in needs[user]] for path in files}

    def has_top_gate(path: str) -> bool:
        used = (name for each in (path, *served[path]) for name in files[each].used)
        return not _last_parts(files[path].gates) <= _last_parts(used)

    roots = [path for path in files if not served[path] or has_top_gate(path)]
    for path in files:
        if path not in roots and not any(user in roots for user in served[path]):
            roots.append(path)
    return {path: needs[path] for path in files if path in roots}


def _needed_by(root: str, files: Mapping[str, FileNames]) -> tuple[str, ...]:
    """The files to read with the root: each data file that bears on it, then trees with what it lacks.

    Trees come second because unrelated ones often use the same names, such as e1, for different events.
    """
    group = [root]
    while True:
        own = [files[path] for path in group]
        lacking = frozenset().union(*(each.lacking for each in own))
        used = frozenset().union(*(each.used for each in own))
        unmet = lacking.difference(*(each.defined for each in own))
        others = {path: each for path, each in files.items() if path not in group}
        found = [
            path
            for path, each in others.items()
            if not each.gates and (each.defined & lacking or each.members & used)
        ] or [path for path, each in others.items() if each.defined & unmet]
        if not found:
            return tuple(group[1:])
        group += found


def _last_parts(names: Iterable[_Name]) -> set[_Name]:
    """A private gate goes by several dotted paths."""
    return {(is_parameter, name.rpartition(".")[2]) for is_parameter, name in names}
