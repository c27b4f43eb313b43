"""A tree with one of everything, and random damage to it."""

import re

from tests.formats.trees.building import (
    TIME,
    event,
    expression,
    formula,
    gate,
    group,
    parameter,
    tag,
    tree,
    use,
)

DEFINITIONS = (
    gate("top", formula("or", formula("and", "a", "h"), formula("nand", "b", "C.g"), "p")),
    gate("vote", formula("cardinality", "a", "q", formula("xor", "b", "r"), min=1, max=2)),
    tag("define-component", gate("g", formula("imply", "x", "a")), event("x", 0.5), name="C", role="private"),
    tag("define-house-event", tag("label", "In é &amp; ü"), tag("constant", value="true"), name="h"),
    event("a", expression("periodic-test", use("rate"), 0.05, 100, 10, TIME)),
    event("b", expression("ite", expression("lt", 1, 2), expression("Weibull", 9e4, 2, 0, TIME), 0)),
    parameter("rate", expression("histogram", 0, expression("bin", 1, 1e-4)), unit="hours-1"),
    group("MGL", "pqr", 0.01, (2, 0.2), 0.1),
)
SAMPLE = tree(*DEFINITIONS)
SEEDS = (SAMPLE, *map(tree, DEFINITIONS))

_TAGS = sorted(
    {*re.findall(r"<([\w-]+)", SAMPLE), "not", "iff", "atleast", "gate", "switch", "case", "attributes"}
)
_TAGS += ["exponential", "GLM", "sub", "div", "pow", "mod", "log", "exp", "cosh", "bool", "beta-deviate"]
_VALUES = sorted(
    {*re.findall(r'="([^"]*)"', SAMPLE), "", "FT.a", "[p]", "a&#10;b", "&#x202e;", "a\\", "rule"}
)
_VALUES += [
    "3",
    "-1",
    "1e-200",
    "1e99",
    "1e140",
    "public",
    "years",
    "beta-factor",
    "alpha-factor",
    "phi-factor",
]
WORDS = (*_TAGS, *filter(None, _VALUES), "<!DOCTYPE a [", "<!ENTITY", "<![CDATA[", "]]>", "encoding=", "&x;")


GALILEO = """// Cooling
toplevel "Top";
"Top" or "Power" "Pumps";
"Pumps" 2of3 "P 1" P2 "P3"; /* any two */
"Power" and Grid Diesel;
"P 1" prob=0.1; P2 prob = 2e-1 dorm=0;
"P3" lambda=1e-5 cov=1;
Grid lambda=0.001 repair=0.099;
Diesel prob=.05;
"""
GALILEO_WORDS = ("toplevel", " and ", " or ", "1of2", "vot2", "pand", "param", "prob=", "lambda=", "repair=")
GALILEO_WORDS += (";", '"', "/*", "*/", "//", "#", "=", "\r\n", "1e999", "-1", "“", "\ufeff", "\u2028", "é")


def damaged(text, rng):
    """The text after a few edits, most of which keep it well-formed."""
    for _ in range(rng.randint(1, 3)):
        kind = rng.randrange(5)
        if kind == 0:
            old, new = rng.choice(re.findall(r"<([\w-]+)", text)), rng.choice(_TAGS)
            text = re.sub(rf"(</?){old}(?=[ />])", rf"\g<1>{new}", text)
        elif kind < 3:
            start, stop = rng.choice([match.span(1) for match in re.finditer(r'="([^"]*)"', text)])
            text = text[:start] + rng.choice(_VALUES) + text[stop:]
        else:
            pattern = r"<[^<>]*/>|<(define-[\w-]+).*</\1>" if kind == 3 else r"<[^<>]*/>"
            pieces = list(re.finditer(pattern, text))
            piece, other = rng.choice(pieces), rng.choice(pieces)[0]
            text = (
                text[: piece.start()]
                + rng.choice(("", other, piece[0] + other, piece[0][1:]))
                + text[piece.end() :]
            )
    return text
