"""Every limit on input. Each is far above real use, and is checked before the work that it bounds."""

from pap_solver.formula import MAX_DEPTH

MAX_NESTING = MAX_DEPTH
"""A formula may nest this many levels of different operators. A chain of one operator is one level."""

MAX_OPEN_PARENTHESES = 100_000

MAX_FILE_BYTES = 64 * 2**20
"""This bounds one file, both as stored and decompressed. An editor's text is measured in characters."""

MAX_ARCHIVE_MEMORY = 256 * 2**20
"""An xz header may ask for this much memory. The strongest preset needs 65 MiB."""

MAX_LINES = 4_000_000
MAX_STATEMENT_CHARACTERS = 4_000_000

MAX_CLAUSE_TOKENS = 100_000
"""This bounds one clause in `.abd`, or one rule in `.atms`."""

MAX_TABLE_ROWS = 2**20
"""An Excel sheet has this many rows."""

MAX_TABLE_CELLS = 10_000_000
"""This bounds one file. It counts each sheet's rows times its columns, up to the furthest value."""

MAX_UNPACKED_WORKBOOK_BYTES = 256 * 2**20

MAX_INCLUDE_DEPTH = 100
MAX_COMPONENT_DEPTH = 100

MAX_EXPANDED_STATEMENTS = 1_000_000
"""All of a model's instances may make this many statements. Their text is limited as a file's is."""

MAX_COUNTED = 10_000
"""One cardinality constraint may have this many operands."""

MAX_COUNTING_SIZE = 10_000_000
"""For k of n operands this bounds n times the smaller of k and n - k, which is the size of the encoding."""

MAX_TREE_ELEMENTS = 2_000_000
"""A fault tree of 100,000 gates has about 900,000."""

MAX_OPEN_XML_ELEMENTS = 100_000

MAX_XML_TAG_BYTES = 4_000_000
"""This bounds one tag or comment. Expat rereads an unfinished one with each block, in quadratic time."""

MAX_TREE_NAME = 1000
"""This bounds a name's characters, with the path of its containers, which each definition in them repeats."""

MAX_NESTED_RANGES = 4
"""A <cardinality> with two bounds writes its operands twice, so each level of them doubles the formula."""

MAX_GROUP_INPUTS = 1_000_000
"""This bounds the gate inputs of all of a model's common-cause groups. A full group of 16 has 524,288."""

MAX_BOUND_DIGITS = 18

MAX_COST_DIGITS = 150
"""A number may have this many digits on each side of the decimal point, once its exponent is applied."""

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
