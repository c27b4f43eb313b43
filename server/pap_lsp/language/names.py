"""Which words are reserved, and which names need no quotes."""

import unicodedata

STATEMENT_KEYWORDS = ("rule", "hypothesis", "manifestation", "include", "expect")
COUNTING_WORDS = ("atmost", "atleast", "exactly")
CONSTANT_WORDS = ("true", "false")
OPERATOR_WORDS = ("not", "and", "xor", "or")
RESERVED = frozenset((*STATEMENT_KEYWORDS, "cost", *COUNTING_WORDS, *CONSTANT_WORDS, *OPERATOR_WORDS))


def normalize(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def is_bare(name: str) -> bool:
    """Whether the name can be written without quotes: an identifier with inner dots, and not reserved."""
    if name.isidentifier():
        return name.lower() not in RESERVED
    first, *others = name.split(".")
    return first.isidentifier() and all(part and f"_{part}".isidentifier() for part in others)
