"""The paper's two tables of iterations, measured beside the published numbers, and the default at n = 200."""

import argparse
from collections.abc import Iterator

from pap_solver import paper
from pap_solver.budget import Budget
from pap_solver.paper.families import first_family, second_family
from pap_solver.problem import Solution
from pap_solver.solver import Solver
from tests.benchmarks.tables import markdown_table

SIZES = range(1, 11)
FAMILIES = {"first": first_family, "second": second_family}
# Tables 1 and 2 of arXiv:1604.08229, as printed. A row ends where the authors' 1,800 s ran out.
PUBLISHED = {
    "first": {
        "abhs": ["11 (7)", "59 (49)", "363 (343)", "2401 (829)"],
        "abhs-plus": [
            *("6 (2)", "14 (4)", "28 (8)", "51 (16)"),
            *("125 (32)", "388 (64)", "978 (128)", "2242 (256)"),
        ],
        "hyper": [6, 14, 17, 19, 27, 32, 32, 35, 39, 48],
    },
    # No candidate of this family is inconsistent, so AbHS and AbHS+ take the same steps.
    "second": {
        "abhs-plus": [5, 11, 21, 54, 133, 350, 878, 1995],
        "hyper": [6, 16, 17, 14, 20, 29, 18, 27, 30, 37],
    },
}


def is_decided(solution: Solution, family: str, n: int) -> bool:
    """False on a time-out. A wrong verdict ends the benchmark."""
    verdict = solution.status, solution.explanation and solution.explanation.cost
    right = ("no-solution", None) if family == "first" else ("optimal", 2 * n)
    if solution.status != "timeout" and verdict != right:
        raise SystemExit(f"wrong verdict on the {family} family at n = {n}: {verdict}")
    return verdict == right


def measured(family: str, algorithm: str, limit: float) -> Iterator[str]:
    """Iterations, with those of type 2 in brackets, up to the first time-out."""
    for n in SIZES:
        with Budget(limit) as budget:
            solution = paper.solve(algorithm, FAMILIES[family](n), budget)
        if not is_decided(solution, family, n):
            return
        rejected = solution.stats.inconsistent_candidates
        yield f"{solution.stats.iterations}" + (f" ({rejected})" if rejected else "")


def iterations_table(family: str, limit: float) -> str:
    rows = []
    for algorithm, published in PUBLISHED[family].items():
        for source, cells in (("paper", published), ("here", list(measured(family, algorithm, limit)))):
            rows.append([f"`{algorithm}`, {source}", *cells, *"-" * (len(SIZES) - len(cells))])
    return markdown_table([f"The {family} family, n", *SIZES], rows)


def default_table(n: int, limit: float) -> str:
    rows = []
    for family, generate in FAMILIES.items():
        with Solver() as solver, Budget(limit) as budget:
            solution = solver.solve(generate(n), budget)
        is_decided(solution, family, n)
        rows.append([family, solution.status, solution.stats.iterations, f"{solution.stats.seconds:.2f}"])
    return markdown_table([f"The default, n = {n}", "Verdict", "Iterations", "Seconds"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=50.0, help="seconds for each cell; default: 50")
    limit = parser.parse_args().limit
    try:
        for family in FAMILIES:
            print(iterations_table(family, limit), end="\n\n", flush=True)
    except paper.Unavailable as error:
        raise SystemExit(str(error)) from None
    print(default_table(200, limit))


if __name__ == "__main__":
    main()
