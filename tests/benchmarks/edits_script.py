"""Random one-statement edits to a .pap text that has one statement to a line."""

import random
from dataclasses import dataclass

from pap_lsp.formats.notation import print_cost, print_name
from pap_lsp.formats.parsing import parse
from pap_lsp.source.spans import Edit, apply_edits
from tests.formats.documents import atom_counts

KINDS = (
    "cost changed",
    *(
        f"{statement} {change}"
        for statement in ("rule", "hypothesis", "manifestation")
        for change in ("added", "changed", "removed")
    ),
)


@dataclass(frozen=True)
class LineEdit:
    """At the start of `line`, `old` gives way to `new`. Each is one whole line, or nothing."""

    line: int
    old: str
    new: str

    @property
    def undo(self):
        return LineEdit(self.line, self.new, self.old)


class Script:
    """Every edit is to the original text, so that the model does not drift into a trivial one.

    By default half of the edits to hypotheses are to chosen ones, since those change the answer.
    """

    def __init__(self, text, chosen_names, share_of_chosen=0.5):
        self.file = parse(text, format="pap")
        self.random, self.share_of_chosen = random.Random(0), share_of_chosen
        names = set(chosen_names)
        self.chosen = [hypothesis for hypothesis in self.file.hypotheses if hypothesis.name in names]
        self.atoms = [print_name(atom) for atom in atom_counts(self.file)]

    def edit(self, kind):
        subject, change = kind.split()
        statement = self._pick("hypothesis" if subject == "cost" else subject)
        old = self.file.lines[statement.line] + "\n"
        if change == "added":
            return LineEdit(statement.line, "", self._new_statement(statement) + "\n")
        if change == "removed":
            return LineEdit(statement.line, old, "")
        if subject == "cost":
            cost = self.random.choice([statement.cost * 2 + 1, statement.cost // 2])
            return LineEdit(
                statement.line, old, f"{old.split(' cost ')[0].rstrip()} cost {print_cost(cost)}\n"
            )
        atom = self.random.choice(statement.atoms)
        swap = Edit(atom.span.moved(-statement.line), self.random.choice(self.atoms))
        return LineEdit(statement.line, old, apply_edits(old, [swap]))

    def _pick(self, kind):
        if kind == "hypothesis" and self.chosen and self.random.random() < self.share_of_chosen:
            return self.random.choice(self.chosen)
        return self.random.choice(self.file.of_kind(kind))

    def _new_statement(self, neighbour):
        first, second, third = self.random.choices(self.atoms, k=3)
        if neighbour.kind == "rule":
            return f"rule {first} & {second} -> {third}"
        if neighbour.kind == "manifestation":
            return f"manifestation {first}"
        return f"hypothesis {first} cost {print_cost(neighbour.cost)}"
