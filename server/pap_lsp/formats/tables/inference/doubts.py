"""What else a table's columns could mean, where that would change the answer."""

from collections.abc import Iterator

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.importing import SettingsFix
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.inference.proposal import Proposal
from pap_lsp.formats.tables.inference.weights import OWN_SCALE
from pap_lsp.formats.tables.lists import items_of
from pap_lsp.formats.tables.mapping import WEIGHT_KINDS, ColumnMapping, WeightColumn
from pap_lsp.formats.tables.markdown import HEADING_COLUMN
from pap_lsp.formats.tables.remarks import Remark, doubt


class Doubts:
    """A doubt ends once the settings speak of its matter. Each fix writes a whole mapping over `base`."""

    def __init__(self, proposal: Proposal, settings: ImportSettings, base: ImportSettings) -> None:
        self._proposal, self._settings, self._base = proposal, settings, base
        self._mapping, self._columns, self._header = (
            proposal.mapping,
            proposal.columns,
            proposal.mapping.header,
        )
        used = (*self._mapping.decisive, *self._mapping.action)
        self._unused = [column for column in self._columns.titles if column not in used]

    def of_columns(self) -> list[Remark]:
        """The doubts about which columns are the faults and the symptoms."""
        faults = [] if self._settings.fault else [*self._like_named(), *self._lesser_fault()]
        is_said = self._settings.symptom or self._settings.matrix
        return [*faults, *([] if is_said else self._lesser_symptoms())]

    def of_cells(self) -> list[Remark]:
        return [*self._lists(), *self._likelihoods(), *self._percentages()]

    def fix(self, title: str, mapping: ColumnMapping, **refusals: object) -> SettingsFix:
        return SettingsFix(title, mapping.written(self._base._replace(**refusals)))  # type: ignore[arg-type]

    def _keep(self, **refusals: object) -> SettingsFix:
        return self.fix("Keep reading the table as it is read now", self._mapping, **refusals)

    def _title(self, column: int) -> str:
        return quoted(self._header.title(column))

    def _like_named(self) -> Iterator[Remark]:
        if (step := self._proposal.step) is not None:
            message = (
                f"Some faults have the same name, but differ in {self._title(step)} and in their symptoms. "
                "Each name is read as one fault, which gives all of them."
            )
            title = f"Tell the faults apart by {self._title(step)}"
            yield doubt(
                message,
                self._header.place(step),
                self.fix(title, with_step(self._mapping, step)),
                self._keep(),
            )

    def _lesser_fault(self) -> Iterator[Remark]:
        """A cause or an ID beside effects is the fault only for want of a failure mode."""
        columns, failure = self._columns, self._mapping.fault[-1]
        title = columns.title(failure)
        is_fmea = title.is_cause and any(columns.title(at).has("effect") for at in self._mapping.symptom)
        is_aside = title.has("id", "code", "aside", "control", "action")
        texts = [at for at in self._unused if columns.holding(at) == "text" and not columns.holds_levels(at)]
        leading = [at for at in texts if at < max((failure, *self._mapping.symptom))]
        unknown = [at for at in leading if columns.title(at).has("kind") or not columns.title(at).is_plain]
        headings = [column for column in texts if self._header.title(column) == HEADING_COLUMN]
        others = texts if is_aside else [at for at in unknown + headings if not columns.title(at).is_cause]
        if (is_aside or is_fmea) and others:
            message = (
                f"The faults are read from {self._title(failure)}, since no other title names them better."
            )
            fixes = (
                self.fix(
                    f"Read the faults from {self._title(column)}",
                    self._mapping._replace(fault=(*self._mapping.fault[:-1], column), split=()),
                )
                for column in others[:3]
            )
            yield doubt(message, self._header.place(failure), *fixes, self._keep())

    def _lesser_symptoms(self) -> Iterator[Remark]:
        mapping, columns = self._mapping, self._columns
        texts = [column for column in self._unused if columns.holding(column) == "text"]
        if mapping.symptom and self._header.title(mapping.symptom[0]) == HEADING_COLUMN:
            message = "No column names a symptom, so the heading above each table is read as its symptom."
            yield doubt(message, self._header.place(mapping.fault[-1]), self._keep())
        elif not mapping.symptom and len(mapping.matrix) <= max(len(texts), 1):
            message = (
                f"No title names a column of symptoms, so {listed(mapping.matrix, self._title)} "
                f"{'are read as symptoms' if mapping.matrix[1:] else 'is read as the only symptom'}."
            )
            fixes = (
                self.fix(
                    f"Read the symptoms from {self._title(at)}", mapping._replace(symptom=(at,), matrix=())
                )
                for at in texts[:3]
            )
            yield doubt(message, self._header.place(mapping.matrix[0]), self._keep(), *fixes)

    def _lists(self) -> Iterator[Remark]:
        failure = self._mapping.fault[-1]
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
            yield doubt(message, self._header.place(failure), *fixes)

    def _likelihoods(self) -> Iterator[Remark]:
        """Ranks and rates are only offered. A column that looks like probabilities is expected to count."""
        offer, weight = self._proposal.offer, self._mapping.weight
        if any(getattr(self._settings, kind) is not None for kind in WEIGHT_KINDS):
            return
        scaled = [column for column, what in self._proposal.passed_over.items() if what == OWN_SCALE]
        if offer and offer.weight and offer.weight.kind == "probability":
            title = self._title(column := offer.weight.column)
            message = f"The column {title} looks like the faults' probabilities, but is not read as them."
            fixes = self.fix(f"Read the probabilities from {title}", offer), self._keep(probability="")
            yield doubt(message, self._header.place(column), *fixes)
        elif scaled and not (weight and weight.kind == "probability"):
            message = (
                f"No probabilities are read from {listed(scaled, self._title)}, since the title gives them "
                "a scale of their own. Add a column of plain probabilities, such as 0.02 or 2%."
            )
            yield doubt(message, self._header.place(scaled[0]), self._keep(probability=""))

    def _percentages(self) -> Iterator[Remark]:
        mapping, columns = self._mapping, self._columns
        left_out = [
            column
            for column in self._unused
            if not (title := columns.title(column)).is_likelihood
            and column not in (mapping.ties, mapping.share)
            if (title.is_symptom and columns.may_hold_chances(column))
            or (
                not title.has("conditional", "rating", "action", "control")
                and columns.holds_percentages(column)
            )
        ]
        if self._settings.matrix or not left_out:
            return
        titles, it = listed(left_out, self._title), "them" if left_out[1:] else "it"
        matrix = mapping._replace(matrix=tuple(sorted((*mapping.matrix, *left_out))))
        fixes = [self.fix(f"Read {it} as how often each fault gives that symptom", matrix)]
        if not (left_out[1:] or mapping.weight or columns.title(left_out[0]).is_symptom):
            weighted = mapping._replace(
                weight=WeightColumn("probability", left_out[0]), ties=None, share=None
            )
            fixes.insert(0, self.fix("Read it as the faults' probabilities", weighted))
        message = f"The percentages under {titles} are left out."
        yield doubt(message, self._header.place(left_out[0]), *fixes, self._keep(matrix=("",)))


def with_step(mapping: ColumnMapping, step: int) -> ColumnMapping:
    return mapping._replace(fault=(*mapping.fault[:-1], step, mapping.fault[-1]))
