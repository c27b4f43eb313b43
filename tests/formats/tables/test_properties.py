from hypothesis import given, settings
from hypothesis import strategies as st

from pap_lsp.model.loader import load
from pap_lsp.model.writers import write_pap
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
