"""How long generated models take to load, cold and after an edit to one line."""

import random
import statistics
import time

from pap_lsp.model.loader import Loader

EDITS = 30


def horn_rules(count, rng):
    """Pairs of a body and a head, over a hypothesis to every 13 rules."""
    for number in range(count):
        effects = [f"e_{rng.randrange(count // 2)}" for _ in range(rng.choice((0, 0, 1, 1, 2)))]
        yield [f"H_{number // 13}", *effects], f"e_{number // 2}"


def pap_lines(count, rng):
    rules = [f"rule {' & '.join(body)} -> {head}" for body, head in horn_rules(count, rng)]
    hypotheses = [f"hypothesis H_{number} cost {rng.randint(1, 9)}" for number in range(count // 13)]
    return [*rules, *hypotheses, "manifestation e_1"]


def nested_pap_lines(count, rng):
    rules = enumerate(horn_rules(count, rng))
    return [f"rule r{number}: ({' | '.join(body)}) & !off -> {head}" for number, (body, head) in rules]


def atms_lines(count, rng):
    return [*(f"{','.join(body)} -> {head}." for body, head in horn_rules(count, rng)), "e_1 -> obs."]


def abd_lines(count, rng):
    def clause(size):
        return " ".join(str(rng.choice((-1, 1)) * rng.randint(1, count // 6)) for _ in range(size))

    hard = [f"1000 {clause(rng.choice((2, 2, 3, 5)))} 0" for _ in range(count * 5 // 6)]
    soft = [f"{rng.randint(1, 99)} {clause(1)} 0" for _ in range(count - len(hard))]
    return [f"p wcnf {count // 6} {count - EDITS} 1000", "m 1 2 0", *hard, *soft]


MODELS = [
    ("Horn rules", "model.pap", pap_lines, 7_000, "rule new_{} -> e_1"),
    ("Horn rules", "model.pap", pap_lines, 100_000, "rule new_{} -> e_1"),
    ("labelled rules with parentheses", "model.pap", nested_pap_lines, 100_000, "rule new_{} -> e_1"),
    ("Horn rules", "model.atms", atms_lines, 6_700, "new_{} -> e_1."),
    ("clauses", "model.abd", abd_lines, 110_000, "1000 {} -2 0"),
]


def milliseconds_to_load(loader, path, lines):
    text = "\n".join(lines)
    start = time.process_time()
    model = loader.load(path, text)
    assert model.valid and model.problem.rules
    return (time.process_time() - start) * 1000


def main():
    print("| Model | Format | Cold, ms | Line changed, ms | Line added, ms | Line removed, ms |")
    print("| --- | --- | --: | --: | --: | --: |")
    for what, path, generate, count, new_line in MODELS:
        rng = random.Random(0)
        lines = generate(count, rng)
        cold = min(milliseconds_to_load(loader := Loader(), path, lines) for _ in range(3))
        warm = []
        for removed, added in ((1, 1), (0, 1), (1, 0)):
            times = []
            for number in range(1, EDITS + 1):
                at = rng.randrange(2, count // 2)
                lines[at : at + removed] = [new_line.format(number)] * added
                times.append(milliseconds_to_load(loader, path, lines))
            warm.append(f"{statistics.median(times):.1f}")
        print(f"| {count:,} {what} | `{path[5:]}` | {cold:.0f} | {' | '.join(warm)} |", flush=True)


if __name__ == "__main__":
    main()
