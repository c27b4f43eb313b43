"""Sound models in each format, and random damage to them."""

SAMPLES = {
    "pap": """\
# A pump.
include "parts.pap"

rule worn: seal_worn | "hose split" -> leak & !pressure.ok  # seen twice
Rule atmost(1, a, b & c, not d) <-> (x ^ y)
rule (a | b) & !(c -> d) -> exactly(2, a, (b), !c)
rule long_one ->
    # in between
    (a ∧ b
    ) or Überdruck
hypothesis seal_worn cost 2.5
hypothesis h: !a | false cost 1e3
manifestation leak
expect cost <= 2
expect explanation seal_worn, h
expect no explanation
query q: a | leak
check leak cost 3
repair swap: seal_worn,
    h cost 40
expect probability of q >= 1/3
component part(inlet, c) {
    modes ok, worn cost c,
        blocked cost 2
    rule flows: ok -> (outlet <-> inlet)
    check outlet cost c
    repair worn, blocked
}
instance first = part(a | b, c: 3)
case "one" {
    observed seen: !first.outlet
    instance second = part(first.outlet, 1)
    expect probability >= 2%
}
component unsure(q) {
    rule a -> b probability q
    rule b -> c probability 1/30
}
""",
    "abd": """\
c A comment.
p wcnf 4 6 10
m 1 -2 0
10 -3 1 0
10 -4
  -2 0 h 1 2 0
2.5 3 0
0 4 0
1 3 4 0
m 4 0
""",
    "atms": """\
% A comment.
A -> e1.
A, B -> e2. e2->e3.
e1,
  e3 -> False.
e4.
C,e4 -> e3.
e1, e2 -> obs.
""",
}

PIECES = {
    "pap": "rule hypothesis manifestation include expect cost unique explanation no true atmost(1, "
    'exactly not and ( ) ( ) , : ! & | ^ -> <-> <= - " \\ # // % . ; 2 0.5 1e '
    "query check repair confidence of / >= 90% scale frequencies header "
    "observed modes case component instance probability { } = "
    "part 5% a b e\u0301 “ ” \u200b \ufeff \u2028 😀",
    "abd": "p wcnf cnf c m h 0 0 0 1 -1 7 10 2.5 1e400 - x % \ufeff",
    "atms": "a B C obs explain false -> -> , . . % - > e\u0301 ( \ufeff",
}


def damaged(text, format, rng):
    """The text after one edit: to a few characters, or to a whole line."""
    if rng.random() < 0.4:
        lines, others = text.split("\n"), SAMPLES[format].split("\n")
        at = rng.randrange(len(lines) + 1)
        lines[at : at + rng.choice((0, 1, 1, 2))] = rng.sample(others, rng.choice((0, 1, 1, 2)))
        return "\n".join(lines)
    pieces = [*PIECES[format].split(" "), "", "", "\n", "\n", "\r", " ", "\t"]
    new = rng.choice(("", " ")).join(["", *rng.choices(pieces, k=rng.randint(1, 2)), ""])
    at = rng.randrange(len(text) + 1)
    return text[:at] + new + text[at + rng.choice((0, 0, 1, 3, 8)) :]
