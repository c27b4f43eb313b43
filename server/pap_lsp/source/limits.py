"""Every limit on input. Each is far above real use, and is checked before the work that it bounds."""

from pap_solver.formula import MAX_DEPTH

MAX_NESTING = MAX_DEPTH
"""Levels of different operators in a formula. A chain of one operator is one level."""

MAX_OPEN_PARENTHESES = 100_000

MAX_FILE_BYTES = 64 * 2**20
"""Of one file, both as stored and decompressed. A text from an editor is measured in characters."""

MAX_ARCHIVE_MEMORY = 256 * 2**20
"""What an xz header may ask for. The strongest preset needs 65 MiB."""

MAX_LINES = 4_000_000
MAX_STATEMENT_CHARACTERS = 4_000_000

MAX_CLAUSE_TOKENS = 100_000
"""Of one clause in `.abd`, or one rule in `.atms`."""

MAX_TABLE_ROWS = 2**20
"""As many as a sheet of Excel has."""

MAX_TABLE_CELLS = 10_000_000
"""Of one file: each sheet's rows times its columns, up to the furthest value."""

MAX_UNPACKED_WORKBOOK_BYTES = 256 * 2**20

MAX_INCLUDE_DEPTH = 100
MAX_COMPONENT_DEPTH = 100

MAX_EXPANDED_STATEMENTS = 1_000_000
"""That all of a model's instances make. Their text is limited as a file's is."""

MAX_COUNTED = 10_000
"""Operands of one counting constraint."""

MAX_COUNTING_SIZE = 10_000_000
"""Operands times the smaller of k and operands - k, which bounds the size of the encoding."""

MAX_TREE_ELEMENTS = 2_000_000
"""A fault tree of 100,000 gates has about 900,000."""

MAX_OPEN_XML_ELEMENTS = 100_000

MAX_XML_TAG_BYTES = 4_000_000
"""Of one tag or comment. Expat reads an unfinished one again with each block, which takes quadratic time."""

MAX_TREE_NAME = 1000
"""Characters of a name with the path of its containers, which every definition inside them repeats."""

MAX_NESTED_RANGES = 4
"""A <cardinality> with two bounds writes its operands twice, so each level of them doubles the formula."""

MAX_GROUP_INPUTS = 1_000_000
"""Of all the gates that one model's common-cause groups become. A full group of 16 members has 524,288."""

MAX_BOUND_DIGITS = 18

MAX_COST_DIGITS = 150
"""On each side of the decimal point, once the exponent is applied."""

MAX_ERRORS = 200
"""Reading stops after this many errors."""


def counting_excess(bound: int, count: int, noun: str) -> str | None:
    """Why counting `bound` of `count` operands is too large, if it is."""
    if count * min(bound, count - bound) <= MAX_COUNTING_SIZE:
        return None
    return (
        f"Counting {bound:,} of {count:,} {noun} is too large: for k of n, n times the smaller of "
        f"k and n - k passes the limit of {MAX_COUNTING_SIZE:,}."
    )
