"""Which column weighs the faults, which one decides ties, and which weights a table has to offer."""

from contextlib import suppress

from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.tables.inference.columns import Columns
from pap_lsp.formats.tables.mapping import WEIGHT_KINDS, ColumnMapping, WeightColumn, WeightKind
from pap_lsp.formats.tables.numbers import amount_in, has_own_scale, probability_in, says_percent
from pap_lsp.formats.tables.units import UNITS, unit_in
from pap_lsp.formats.tables.vocabulary import is_error, is_nothing, is_numeric, rank_of_level

OWN_SCALE = "numbers on a scale of their own"
_NEEDS = {"share": ("rate", "ties"), "unit": ("rate",), "time": ("rate",), "scale": ("occurrence",)}
# These are what FMEA forms call the occurrence, beside a D for detection.
_INITIALS = ("O", "A", "F", "L", "P")


def weighed(
    mapping: ColumnMapping, columns: Columns, settings: ImportSettings, passed_over: dict[int, str]
) -> tuple[ColumnMapping, ColumnMapping | None]:
    """The mapping with its weights and ties, and one with weights that must be asked for, if there are any.

    `passed_over` gets what each column holds whose title only promises weights. Raises `Rejected`.
    """
    _check_words(mapping, settings)
    mapping = mapping._replace(
        share=_named(columns, settings.share),
        ties=_named(columns, settings.ties),
        unit=settings.unit,
        time=settings.time,
        scale=settings.scale,
        frequencies=settings.frequencies,
    )
    for kind in WEIGHT_KINDS:
        if (column := _named(columns, getattr(settings, kind))) is not None:
            _check_column(kind, column, columns, settings)
            mapping = mapping._replace(weight=WeightColumn(kind, column))
    free = sorted(columns.other_than(mapping.decisive), key=columns.header.hidden.__contains__)
    if not (mapping.weight or mapping.frequencies):
        mapping = mapping._replace(weight=_found_weight(mapping, columns, free, settings, passed_over))
    if mapping.frequencies or (mapping.weight and mapping.weight.kind != "cost"):
        return mapping, None
    likelihoods = [at for at in free if _is_likelihood(columns, at) and columns.holding(at) != "nothing"]
    likelihoods.sort(key=lambda at: (at in columns.header.hidden, not columns.title(at).has("rate")))
    ordered = [
        at for at in likelihoods if columns.is_mostly(at, _starts_with_number) or columns.holds_levels(at)
    ]
    if settings.ties is None and ordered:
        share = _share_of(columns, ordered[0], free) if settings.share is None else mapping.share
        mapping = mapping._replace(ties=ordered[0], share=share)
    offers = (_offer(mapping, columns, column, free) for column in ordered)
    is_declined = any(getattr(settings, kind) is not None for kind in WEIGHT_KINDS)
    return mapping, None if is_declined else next(filter(None, offers), None)


def _check_words(mapping: ColumnMapping, settings: ImportSettings) -> None:
    asked = [word for word in (*WEIGHT_KINDS, "frequencies") if getattr(settings, word)]
    if len(asked) > 1:
        message = f"The faults can be weighed in only one way. Leave out {listed(asked[1:], quoted)}."
        raise mapping.header.place(0).error(message)
    for word, needed in _NEEDS.items():
        is_given = word in settings.given and getattr(settings, word) != ""
        if is_given and not any(getattr(settings, each) for each in needed):
            message = f"For a table, '{word}' applies only with '{needed[0]}', which names a column."
            raise mapping.header.place(0).error(message)


def _named(columns: Columns, name: str | None) -> int | None:
    return columns.required([name])[0] if name else None


def _check_column(kind: WeightKind, column: int, columns: Columns, settings: ImportSettings) -> None:
    title, place = columns.header.title(column), columns.header.place(column)
    if kind == "rate" and not unit_in(title if settings.unit is None else settings.unit):
        what = f"The title {quoted(title)} gives" if settings.unit is None else f"{quoted(settings.unit)} is"
        units = ", ".join(f'"{unit}"' for unit in UNITS[1:-1])
        advice = f'Add unit "FIT", or {units} or "{UNITS[-1]}".'
        raise place.error(f"{what} no known unit of a failure rate. {advice}")
    if kind in ("probability", "cost") and (holding := _instead_of(kind, column, columns)):
        wanted = "costs" if kind == "cost" else "probabilities such as 0.02 or 2%"
        advice = " Name it with 'occurrence' instead." * (holding == "ranks" and kind == "probability")
        raise place.error(f"The column {quoted(title)} holds {holding}, not {wanted}.{advice}")


def _found_weight(
    mapping: ColumnMapping,
    columns: Columns,
    free: list[int],
    settings: ImportSettings,
    passed_over: dict[int, str],
) -> WeightColumn | None:
    """A model that names its columns may be older than the words of its language, and keeps its costs."""
    is_foreign = not (settings.fault or settings.symptom or columns.is_english(mapping.failure))
    candidates: list[WeightColumn] = []
    if settings.probability is None:
        likely = (at for at in free if columns.title(at).is_likelihood)
        candidates += [
            WeightColumn("probability", at) for at in likely if columns.title(at).has("probability")
        ]
    if settings.cost is None and not any(map(columns.holds_chances, mapping.matrix)):
        candidates += [WeightColumn("cost", column) for column in free if columns.title(column).is_cost]
    for kind, column in candidates:
        if holding := _instead_of(kind, column, columns):
            passed_over[column] = holding
        elif is_foreign or kind in columns.title(column).english:
            return WeightColumn(kind, column)
    return None


def _instead_of(kind: WeightKind, column: int, columns: Columns) -> str | None:
    """What the column holds, if not such weights. Only a fraction or a % rules out ranks such as 1 to 10."""
    title = columns.header.title(column)
    if not (given := [text for text in columns.tally(column) if not is_nothing(text)]):
        return "nothing"
    if kind == "probability" and has_own_scale(title):
        return OWN_SCALE

    def is_weight(text: str) -> bool:
        with suppress(ValueError):
            if kind == "cost":
                return amount_in(text, ".", True) is not None
            value = probability_in(text, says_percent(title))
            return value is not None and (0 < value < 1 or says_percent(text + title))
        return True

    return None if any(map(is_error, given)) or any(map(is_weight, given)) else "ranks"


def _is_likelihood(columns: Columns, column: int) -> bool:
    title, titles = columns.header.label(column), columns.header.labels
    initial = title.partition("(")[0].strip()
    is_initial = initial == "O" or (
        initial in _INITIALS and ("D" in titles or "E" in titles or "RPN" in titles)
    )
    return is_initial or columns.title(column).is_likelihood


def _starts_with_number(text: str) -> bool:
    return text[0].isdigit() or is_numeric(text)


def _share_of(columns: Columns, rate: int, free: list[int]) -> int | None:
    """The column of each mode's share of the rate. One to the left of the rate has gone into it already."""
    if not columns.title(rate).has("rate") or columns.title(rate).has("mode"):
        return None
    for column in free:
        title = columns.title(column)
        is_share = title.has("share") or (title.has("mode") and columns.holds_chances(column))
        if is_share and column > rate and not title.has("conditional") and columns.numbers(column):
            return column
    return None


def _offer(mapping: ColumnMapping, columns: Columns, column: int, free: list[int]) -> ColumnMapping | None:
    """The mapping that takes its probabilities from this column, if its title and cells say how."""
    title = columns.header.title(column)
    if columns.title(column).has("rate") and unit_in(title):
        return mapping.weighed_by("rate", column, _share_of(columns, column, free))
    numbers = columns.numbers(column)
    is_chance = columns.holds_percentages(column) or not columns.title(column).has("rate")
    is_chance = is_chance and (columns.holds_chances(column) or not numbers)
    if is_chance and not _instead_of("probability", column, columns):
        return mapping.weighed_by("probability", column)
    given = [text for text in columns.tally(column) if not is_nothing(text)]
    are_ranks = all(each in range(1, 11) for each in numbers) if numbers else all(map(rank_of_level, given))
    is_rank_column = are_ranks and not columns.title(column).has("rate") and not has_own_scale(title)
    return mapping.weighed_by("occurrence", column) if is_rank_column else None
