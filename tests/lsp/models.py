"""Models that several test files use."""

from itertools import combinations

CAR = """\
rule flat_battery -> no_crank & dim_lights
rule broken_starter -> no_crank
rule corroded_earth -> dim_lights
hypothesis flat_battery cost 2
hypothesis broken_starter cost 3
hypothesis corroded_earth cost 4
manifestation no_crank
manifestation dim_lights
"""

TIED = """\
rule rain -> wet & clouds
rule sprinkler -> wet
rule flood -> wet
rule frost -> cold
hypothesis rain cost 2
hypothesis sprinkler cost 2
hypothesis flood cost 5
hypothesis frost cost 1
manifestation wet
manifestation cold
"""


def pigeonhole(holes=16, guard=""):
    """Rules that contradict each other unless the guard holds, which no SAT solver can prove in time."""
    pigeons = range(holes + 1)
    seated = [" | ".join(f"p{pigeon}_{hole}" for hole in range(holes)) for pigeon in pigeons]
    apart = [f"!p{a}_{hole} | !p{b}_{hole}" for hole in range(holes) for a, b in combinations(pigeons, 2)]
    return "".join(f"rule {clause}\n" for clause in [f"{guard}{clause}" for clause in seated] + apart)


HARD = "rule !easy\nrule cause -> effect\nhypothesis cause\nmanifestation effect\n" + pigeonhole(
    guard="easy | "
)
"""Without the `!` on its first line, it is trivial."""

VALVES = """\
component valve(inflow, commanded) {
    modes ok, stuck_closed probability 2%, stuck_open probability 5e-3
    rule ok -> (outflow <-> inflow & commanded)
    rule stuck_closed -> !outflow
    rule stuck_open -> (outflow <-> inflow)
}

instance main = valve(tank_full, open_main)
instance trim = valve(inflow: main.outflow, commanded: open_trim)
rule tank_full

case "no flow" {
    observed open_main & open_trim & main.outflow
    manifestation !trim.outflow
    expect explanation trim.stuck_closed
    expect probability 0.02
}

case leak {
    observed !open_main & open_trim
    manifestation trim.outflow
}
"""

INCIDENTS = (
    CAR.split("manifestation")[0]
    + """\
case silent {
    manifestation no_crank
    expect cost 2
}
case dim {
    observed !no_crank
    manifestation dim_lights
    expect cost 5
}
"""
)
"""The second case fails."""
