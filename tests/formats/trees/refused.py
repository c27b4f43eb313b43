"""Trees that are refused, each with its error's code, words from its message, and the text that it marks.

The tests check the errors, and the benchmark times them. Each is a function, since some are large.
"""

import gzip
import io
import lzma
import zipfile

from pap_lsp.source import limits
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

TOP, A = gate("top", "a"), event("a", 0.1)
GOOD = tree(TOP, A)


def with_gate(body, *others):
    return lambda: tree(gate("top", body), A, *others)


def with_probability(body, *others):
    return lambda: tree(TOP, event("a", body), *others)


def with_group(*arguments, others=()):
    return lambda: tree(TOP, group(*arguments), *others)


def nested(depth, *tags, inside):
    levels = [tags[level % len(tags)] for level in range(depth)]
    return (
        "".join(f"<{each}>" for each in levels)
        + inside
        + "".join(f"</{each.split()[0]}>" for each in levels[::-1])
    )


def ranges(depth):
    return "a" if not depth else formula("cardinality", ranges(depth - 1), "a", "a", min=1, max=2)


def laughs():
    entities = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(10))
    return f'<!DOCTYPE opsa-mef [<!ENTITY e0 "ha">{entities}]><opsa-mef><label>&e10;</label></opsa-mef>'


def zipped():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("tree.xml", GOOD)
    return data.getvalue()


def cycle(length):
    return tree(
        TOP.replace('"a"', '"g0"'), *(gate(f"g{at}", f"g{(at + 1) % length}") for at in range(length))
    )


MANY = [f"m{number}" for number in range(40)]
WRONG = {
    "a gate cycle": (lambda: cycle(3), "tree", "g0 -> g1 -> g2 -> g0", "g0"),
    "a gate that is its own input": (with_gate(formula("or", "a", "top")), "tree", "top -> top", "top"),
    "a cycle of 10,000 gates": (lambda: cycle(10_000), "tree", "g7 -> 9,992 more -> g0", "g0"),
    "a parameter cycle": (
        with_probability(use("p"), parameter("p", use("q")), parameter("q", use("p"))),
        "tree",
        "p -> q -> p",
        "p",
    ),
    "an undefined event": (with_gate(formula("or", "a", "b", "b")), "tree", "'b' is not defined", "b"),
    "an undefined gate": (
        lambda: tree(gate("top", tag("gate", name="g"))),
        "tree",
        "gate 'g' is not defined",
        "g",
    ),
    "an undefined house event": (with_gate(tag("house-event", name="h")), "tree", "not defined", "h"),
    "an undefined parameter": (
        with_probability(use("rate")),
        "tree",
        "parameter 'rate' is not defined",
        "rate",
    ),
    "another letter case": (with_gate("A"), "tree", "Did you mean 'a'?", "A"),
    "a private event from outside": (
        with_gate("x", tag("define-component", event("x", 0.1), name="C", role="private")),
        "tree",
        "'FT.C.x'",
        "x",
    ),
    "an event used as a gate": (with_gate(tag("gate", name="a")), "tree", "is a basic event, but", "a"),
    "a name defined twice": (lambda: tree(TOP, A, A), "tree", "defined twice", "a"),
    "a gate and an event of one name": (lambda: tree(TOP, A, event("top", 0.1)), "tree", "both as", "top"),
    "no name": (lambda: tree(TOP, "<define-basic-event/>", A), "tree", "'name'", "<define-basic-event/>"),
    "an unknown role": (
        lambda: tree(TOP, event("a", 0.1, role="secret")),
        "tree",
        "private or public",
        "secret",
    ),
    "a gate with no formula": (lambda: tree('<define-gate name="top"/>'), "tree", "no formula", "top"),
    "a gate with two formulas": (with_gate('<event name="a"/><not/>'), "tree", "Join them", "<not/>"),
    "no inputs": (with_gate("<or/>"), "tree", "no inputs", "<or/>"),
    "two inputs to not": (with_gate(formula("not", "a", "a")), "tree", "takes 1 input", "<not>"),
    "three out of two": (with_gate(formula("atleast", "a", "a", min=3)), "tree", "can never hold", "3"),
    "a count of copies": (with_gate(formula("atleast", "a", min=1, total=5)), "unsupported", "'total'", "5"),
    "a dynamic gate": (with_gate(formula("pand", "a", "a")), "unsupported", "<pand>", "<pand>"),
    "a probability above 1": (with_probability("1.5"), "tree", "'a' is 1.5, but", "1.5"),
    "a negative probability": (with_probability("-0.1"), "tree", "from 0 to 1", "-0.1"),
    "a computed probability above 1": (
        with_probability(expression("mul", 0.001, TIME)),
        "tree",
        "8.76",
        "<mul>",
    ),
    "a missing probability": (
        with_gate(formula("or", "a", "b"), event("b")),
        "mixed-weights",
        "'b' has no",
        "b",
    ),
    "a decimal comma": (with_probability("0,1"), "tree", "no comma", "0,1"),
    "a percentage": (with_probability("10%"), "tree", "per cent", "10%"),
    "not a number": (with_probability("NaN"), "tree", "not a number", "NaN"),
    "a number as text": (
        lambda: tree(TOP, tag("define-basic-event", "0.1", name="a")),
        "tree",
        "'0.1' means nothing",
        '<define-basic-event name="a">',
    ),
    "a division by zero": (with_probability(expression("div", 1, 0)), "tree", "divides by zero", "<div>"),
    "an overflow": (with_probability(expression("exp", 1e99)), "tree", "too large", "<exp>"),
    "a negative rate": (
        with_probability(expression("exponential", -1, TIME)),
        "tree",
        "rate must not be negative",
        "<exponential>",
    ),
    "too few arguments": (with_probability(expression("Weibull", 1, 2, 3)), "tree", "takes 4", "<Weibull>"),
    **{
        f"an impossible {name}-deviate: {words}": (
            with_probability(expression(f"{name}-deviate", *arguments)),
            "tree",
            words,
            f"<{name}-deviate>",
        )
        for name, arguments, words in [
            ("uniform", (0.3, 0.1), "lower bound must not be above"),
            ("normal", (0.1, -1), "deviation must not be negative"),
            ("lognormal", (-5, -1), "deviation must not be negative"),
            ("lognormal", (0.1, 0.5, 0.95), "error factor must be at least 1"),
            ("lognormal", (0.1, 3, 95), "level must be between 0 and 1"),
            ("gamma", (-1, -0.1), "shape must be above 0"),
            ("beta", (-1, -3), "alpha must be above 0"),
        ]
    },
    "mission time in years": (
        with_probability(tag("system-mission-time", unit="years")),
        "unsupported",
        "not converted",
        "years",
    ),
    "an extern function": (
        with_probability('<extern-function name="f"/>'),
        "unsupported",
        "extern",
        '<extern-function name="f"/>',
    ),
    **{
        words: (lambda element=element: tree(TOP, A, element), "unsupported", words, element)
        for words, element in {
            "A substitution": '<define-substitution name="s"/>',
            "An alignment": '<define-alignment name="n"/>',
            "An extern library": '<define-extern-library name="l" path="l.so"/>',
            "An <include>": '<xi:include href="other.xml"/>',
            "<define-gadget>": "<define-gadget/>",
        }.items()
    },
    "an unknown common-cause model": (with_group("BFR", "ab", 0.1, 0.2), "unsupported", "'BFR'", "BFR"),
    "a group of one": (with_group("MGL", "a", 0.1, 0.2), "tree", "at least two", "G"),
    "a member twice": (with_group("MGL", "aba", 0.1, 0.2), "tree", "already", "a"),
    "a factor above 1": (with_group("MGL", "ab", 0.1, 2), "tree", "factor of level 2 is 2", "2"),
    "a level too high": (with_group("MGL", "ab", 0.1, (3, 0.1)), "tree", "is 2, not 3", "3"),
    "a level left out": (
        with_group("MGL", "abc", 0.1, (3, 0.1)),
        "tree",
        "level 2 has none",
        '<float value="0.1"/>',
    ),
    "phi-factors short of 1": (with_group("phi-factor", "ab", 0.1, 0.5, 0.4), "tree", "sum to 0.9", "G"),
    "a member with another probability": (
        with_group("MGL", "ab", 0.2, 0.1, others=[A]),
        "tree",
        "group's distribution",
        "a",
    ),
    "an empty file": (lambda: "", "syntax", "empty", ""),
    "a file cut short": (lambda: GOOD[:-12], "syntax", "<opsa-mef> of line 1 is still open", ""),
    "a tag left open": (with_gate('<or><event name="a"/>'), "syntax", "<or> of line 3", "d"),
    "a bare ampersand": (with_gate("<label>R & D</label>"), "syntax", "'&amp;'", " "),
    "a file that is not XML": (lambda: "rule a -> b\n", "syntax", "not XML", "r"),
    "XML of another kind": (lambda: "<project><a/></project>", "tree", "not an Open-PSA model", "<"),
    "a zip archive": (zipped, "encoding", "zip archive", ""),
    "a damaged archive": (lambda: lzma.compress(GOOD.encode())[:-20], "encoding", "cut short", ""),
    "a name in an undeclared code page": (
        lambda: tree(event("é", 0.1)).encode("cp1252"),
        "encoding",
        "code page",
        "é",
    ),
    "a pasted character in another encoding": (
        lambda: tree(tag("label", "Größe ?")).encode().replace(b"?", b"\xe9"),
        "encoding",
        "Type it again",
        "\ufffd",
    ),
    "a billion laughs": (laughs, "unsupported", "entity 'e0'", '"'),
    "an external entity": (
        lambda: '<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "other.xml">]>' + GOOD,
        "unsupported",
        "entity 'x'",
        ">",
    ),
    "an entity of a DTD that is not read": (
        lambda: '<!DOCTYPE opsa-mef SYSTEM "a.dtd">' + GOOD.replace("0.1", "0.&x;1"),
        "unsupported",
        "entity",
        "&x;",
    ),
    "a default for an attribute": (
        lambda: '<!DOCTYPE opsa-mef [<!ATTLIST float value CDATA "1">]>' + GOOD,
        "unsupported",
        "default",
        '"',
    ),
}

OVERSIZED = {
    "unpacked size": lambda: gzip.compress(b"<opsa-mef>" + b" " * limits.MAX_FILE_BYTES, 1),
    "elements": lambda: tree("<a/>" * limits.MAX_TREE_ELEMENTS),
    "open elements": lambda: tree("<a>" * limits.MAX_OPEN_XML_ELEMENTS),
    "one tag": lambda: tree(event("a" * 60_000_000)),
    "one name": lambda: tree(event("a" * 1001)),
    "nested components": lambda: tree(nested(50_000, 'define-component name="c"', inside=A)),
    "a formula's nesting": with_gate(nested(limits.MAX_NESTING, "and", "or", inside='<event name="a"/>')),
    "nested ranges": lambda: with_gate(ranges(60))(),
    "an expression's nesting": with_probability(nested(limits.MAX_NESTING + 1, "abs", inside=TIME)),
    "counted inputs": lambda: with_gate(formula("atleast", *["a"] * (limits.MAX_COUNTED + 1), min=2))(),
    "counting size": lambda: with_gate(formula("atleast", *["a"] * 9000, min=4000))(),
    "a number's digits": with_probability("1e-999999999"),
    "a probability's digits": with_probability("0." + "3" * 25),
    "a computed probability's smallness": with_probability(expression("exp", -1000)),
    "a common-cause group": with_group("MGL", ["a", *MANY], 0.1, *[0.5] * 40),
    "common-cause groups together": lambda: tree(
        *(
            group("MGL", [f"{each}{name}" for name in MANY[:15]], 0.1, *[0.5] * 14, name=each)
            for each in "pqrstu"
        )
    ),
}
