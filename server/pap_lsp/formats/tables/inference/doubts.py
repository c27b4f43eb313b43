"""What else a table's columns could mean, where that would change the answer."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from pap_lsp.formats.document import Note, SettingsFix
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.inference.proposal import Proposal
from pap_lsp.formats.tables.inference.weights import OWN_SCALE
from pap_lsp.formats.tables.lists import items_of
from pap_lsp.formats.tables.mapping import WEIGHT_KINDS, ColumnMapping
from pap_lsp.formats.tables.markdown import HEADING_COLUMN

_MOST_ALTERNATIVES = 3


class Doubts:
    """A doubt ends once the settings speak of its matter. Each fix writes a whole mapping over `base`."""

    def __init__(self, proposal: Proposal, base: ImportSettings) -> None:
        self._proposal, self._settings, self._base = proposal, proposal.settings, base
        self._mapping, self._columns = proposal.mapping, proposal.columns
        self._place, self._title = proposal.mapping.header.place, proposal.mapping.header.quoted
        self._unused = self._columns.other_than([*self._mapping.decisive, *self._mapping.action])
        self._texts = [
            at for at in self._columns.with_text(self._unused) if not self._columns.holds_levels(at)
        ]

    def of_columns(self) -> list[Note]:
        """The doubts about which columns are the faults and the symptoms."""
        faults = [] if self._settings.fault else [*self._like_named(), *self._lesser_fault()]
        is_said = self._settings.symptom or self._settings.matrix
        return [*faults, *([] if is_said else self._lesser_symptoms())]

    def of_cells(self) -> list[Note]:
        return [*self._lists(), *self._likelihoods(), *self._percentages()]

    def fix(self, title: str, mapping: ColumnMapping, **refusals: Any) -> SettingsFix:
        return SettingsFix(title, mapping.written(self._base._replace(**refusals)))

    def _keep(self, **refusals: Any) -> SettingsFix:
        return self.fix("Keep reading the table as it is read now", self._mapping, **refusals)

    def _like_named(self) -> Iterator[Note]:
        if (step := self._proposal.step) is not None:
            message = (
                f"Some faults have the same name, but differ in {self._title(step)} and in their symptoms. "
                "Each name is read as one fault, which gives all of them."
            )
            fix = self.fix(f"Tell the faults apart by {self._title(step)}", self._mapping.with_step(step))
            yield self._place(step).doubt(message, fix, self._keep())

    def _lesser_fault(self) -> Iterator[Note]:
        """An ID, or a cause beside effects, is the fault only for want of a failure mode."""
        mapping, title_of = self._mapping, self._columns.title
        *leading, failure = mapping.fault
        others: list[int] = []
        if title_of(failure).is_remedy:
            message = (
                f"No column names a cause, so each remedy under {self._title(failure)} "
                "stands for the fault that it mends."
            )
            yield self._place(failure).doubt(message, self._keep())
        elif title_of(failure).has("id", "code", "aside", "control", "action"):
            others = self._texts
        elif title_of(failure).is_cause and any(title_of(at).has("effect") for at in mapping.symptom):
            before = [column for column in self._texts if column < max(failure, *mapping.symptom)]
            others = [at for at in before if title_of(at).has("kind") or not title_of(at).is_plain]
            others += [column for column in self._texts if self._is_heading(column)]
        mappings = {
            at: mapping._replace(fault=(*leading, at), split=()) for at in others if not title_of(at).is_cause
        }
        if mappings:
            message = f"The faults are read from {self._title(failure)}, since no title names them better."
            yield self._place(failure).doubt(message, *self._fixes("faults", mappings), self._keep())

    def _lesser_symptoms(self) -> Iterator[Note]:
        mapping, title_of = self._mapping, self._columns.title
        first = (mapping.symptom or mapping.matrix)[0]
        others: dict[int, ColumnMapping] = {}
        if not mapping.symptom and self._may_be_transposed():
            message = (
                f"{self._title(mapping.failure)} is read as the faults, and the marked columns as "
                "their symptoms. If those are the causes, swap the table's rows and columns."
            )
        elif not mapping.symptom:
            if len(mapping.matrix) > max(len(self._texts), 1):
                return
            others = {at: mapping._replace(symptom=(at,), matrix=()) for at in self._texts}
            role = "are read as symptoms" if mapping.matrix[1:] else "is read as the only symptom"
            message = f"No title names a column of symptoms, so {listed(mapping.matrix, self._title)} {role}."
        elif self._is_heading(first):
            message = "No column names a symptom, so the heading above each table is read as its symptom."
        elif title_of(first).is_symptom:
            return
        elif not title_of(first).is_sign and title_of(first).complaint is None:
            message = f"{self._title(first)} is read as the symptom, only since it stands before the cause."
        elif others := self._other_symptoms(first):
            message = f"The symptoms are read from {self._title(first)}, since no title names them better."
        else:
            return
        yield self._place(first).doubt(message, self._keep(), *self._fixes("symptoms", others))

    def _may_be_transposed(self) -> bool:
        """Manuals often list problems down the side, and their causes along the top."""
        titles = list(map(self._columns.title, self._mapping.matrix))
        is_complaint = self._columns.title(self._mapping.failure).has("problem", "trouble")
        is_sure = any(title.is_symptom for title in titles)
        return not is_sure and (is_complaint or all(title.has("cause") for title in titles))

    def _other_symptoms(self, symptom: int) -> dict[int, ColumnMapping]:
        """A fault beside its cause is a guide's symptom, unless its effects have a title unknown to us."""
        mapping, columns, title = self._mapping, self._columns, self._columns.title(symptom)
        if title.fault:
            mapping = mapping._replace(fault=(*mapping.fault[:-1], symptom), split=())
        is_fault = title.has("fault", "failure") and not title.has("code", "sign")
        unknown = (at for at in self._texts if is_fault and at > symptom and not columns.title(at).is_plain)
        named = {at: mapping._replace(symptom=(at,)) for at in unknown}
        marked = filter(columns.holds_marks, self._unused)
        return named | {at: mapping._replace(symptom=(), matrix=(at,)) for at in marked}

    def _fixes(self, noun: str, mappings: dict[int, ColumnMapping]) -> list[SettingsFix]:
        first = islice(mappings.items(), _MOST_ALTERNATIVES)
        return [self.fix(f"Read the {noun} from {self._title(at)}", mapping) for at, mapping in first]

    def _is_heading(self, column: int) -> bool:
        return self._mapping.header.title(column) == HEADING_COLUMN

    def _lists(self) -> Iterator[Note]:
        failure = self._mapping.failure
        if (
            self._settings.split
            or failure in self._mapping.split
            or not self._columns.title(failure).is_cause
        ):
            return
        if example := next((text for text in self._columns.tally(failure) if len(items_of(text)) > 1), None):
            message = f"{quoted(example)} looks like a list of causes, but is read as one fault."
            split = self._mapping._replace(split=(*self._mapping.split, failure))
            fixes = self.fix("Read each item as a fault", split), self._keep(split=("",))
            yield self._place(failure).doubt(message, *fixes)

    def _likelihoods(self) -> Iterator[Note]:
        """Ranks and rates are only offered. A column that looks like probabilities is expected to count."""
        offer, weight = self._proposal.offer, self._mapping.weight
        if any(getattr(self._settings, kind) is not None for kind in WEIGHT_KINDS):
            return
        scaled = [column for column, what in self._proposal.passed_over.items() if what == OWN_SCALE]
        if offer and offer.weight and offer.weight.kind == "probability":
            title = self._title(column := offer.weight.column)
            message = f"The column {title} looks like the faults' probabilities, but is not read as them."
            fixes = self.fix(f"Read the probabilities from {title}", offer), self._keep(probability="")
            yield self._place(column).doubt(message, *fixes)
        elif scaled and not (weight and weight.kind == "probability"):
            message = (
                f"No probabilities are read from {listed(scaled, self._title)}, since the title gives them "
                "a scale of their own. Add a column of plain probabilities, such as 0.02 or 2%."
            )
            yield self._place(scaled[0]).doubt(message, self._keep(probability=""))

    def _percentages(self) -> Iterator[Note]:
        mapping, columns = self._mapping, self._columns
        free = (at for at in self._unused if at not in (mapping.ties, mapping.share))
        left_out = list(filter(self._has_chances, free))
        if self._settings.matrix or not left_out:
            return
        titles, it = listed(left_out, self._title), "them" if left_out[1:] else "it"
        matrix = mapping._replace(matrix=tuple(sorted((*mapping.matrix, *left_out))))
        fixes = [self.fix(f"Read {it} as how often each fault gives that symptom", matrix)]
        if not (left_out[1:] or mapping.weight or columns.title(left_out[0]).is_symptom):
            weighted = mapping.weighed_by("probability", left_out[0])
            fixes.insert(0, self.fix("Read it as the faults' probabilities", weighted))
        message = f"The percentages under {titles} are left out."
        yield self._place(left_out[0]).doubt(message, *fixes, self._keep(matrix=("",)))

    def _has_chances(self, column: int) -> bool:
        """Whether it has percentages that may say how often a fault gives a symptom."""
        if (title := self._columns.title(column)).is_symptom:
            return self._columns.may_hold_chances(column)
        is_other = title.is_likelihood or title.has("conditional", "rating", "action", "control")
        return not is_other and self._columns.holds_percentages(column)
