from hypothesis import given, settings
from hypothesis import strategies as st

from pap_lsp.formats.registry import Imported
from pap_lsp.formats.tables import importer
from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
from pap_solver import Budget
from tests.formats.invariants import check_document

HEADERS = ["Fault", "Cause", "Part", "Effect", "Symptoms", "Probability", "Cost", "Local", "(%)", ""]
CELLS = [
    "",
    "",
    "Leak",
    "Wet",
    "x",
    "0",
    "1",
    "0.5",
    "2%",
    '"1,200"',
    "None",
    "ditto",
    "Legend",
    "#REF!",
    "\x1b",
]
CELLS += ['"a\nb"', '"', "Sensor fault", "Severity"]


def rows_of(cells, **sizes):
    return st.lists(st.lists(st.sampled_from(cells), max_size=5).map(",".join), **sizes)


@settings(max_examples=300)
@given(
    rows_of(HEADERS, max_size=1),
    st.permutations(["Fault", "Effect", "Part", "Probability", ""]).map(",".join),
    rows_of(CELLS * 3 + HEADERS, max_size=6),
)
def test_any_table_gives_an_error_or_a_model_with_its_hint(above, header, rows):
    model = load("table.csv", "\n".join([*above, header, *rows]))
    check_document(model.root)
    if model.valid:
        assert model.root.notes
        assert load("again.pap", write_pap(model)).problem == model.problem


TITLES = [
    "Part",
    "Step",
    "Fault",
    "Problem",
    "Causes",
    "Effect",
    "Effect 2",
    "Loud",
    "O",
    "FIT",
    "Cost",
    "Action",
]
TEXTS = ["", "Leak", "Rust", "Wet; Cold", "Dry", "x", "3", "40%"]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(TITLES), min_size=2, max_size=6),
    st.lists(st.lists(st.sampled_from(TEXTS), min_size=6, max_size=6), min_size=1, max_size=4),
)
def test_a_mapping_that_is_written_down_reads_the_same(titles, rows):
    text = "\n".join(",".join(row[: len(titles)]) for row in [titles, *rows])
    book = importer.read(text, "table.csv", Budget())
    (inferred,) = importer.link([Imported("table.csv", book)], Budget())
    if inferred.diagnostics:
        return
    for fix in (
        fix for note in inferred.notes for fix in note.fixes if fix.title.startswith(("Write", "Keep"))
    ):
        (written,) = importer.link([Imported("table.csv", book, (fix.settings,))], Budget())
        for kind in ("rule", "hypothesis"):
            assert written.items.of_kind(kind).values == inferred.items.of_kind(kind).values
