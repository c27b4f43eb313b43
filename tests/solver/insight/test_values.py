from pap_solver import Budget, exactly, implies, not_
from pap_solver.blame.theory import Theory
from pap_solver.insight.values import forced_values
from tests.solver.insight.problems import explained_problems


def in_each_case(rules, cases, budget):
    with Theory() as theory:
        theory.update(rules, budget)
        return [forced_values(theory, case, budget) for case in cases]


def test_values_match_the_truth_table():
    for table in explained_problems(400):
        explanations = table.irredundant()
        cases = [[table.problem.hypotheses[index].formula for index in chosen] for chosen in explanations]
        for chosen, values in zip(
            explanations, in_each_case(table.problem.rules, cases, Budget()), strict=True
        ):
            rows = table.assuming(chosen)
            expected = {atom: True for atom in table.rows[0] if not rows & table.models(not_(atom))}
            expected |= {atom: False for atom in table.rows[0] if not rows & table.models(atom)}
            assert values == expected, table.problem


def test_many_parts_with_exclusive_modes_take_few_sat_calls():
    rules = []
    for part in range(500):
        rules.append(exactly(1, f"ok{part}", f"low{part}", f"high{part}"))
        rules += [implies(f"{mode}{part}", f"alarm{part}") for mode in ("low", "high")]
    budget = Budget()
    assert in_each_case(rules, [["low7"]], budget) == [
        {"ok7": False, "low7": True, "high7": False, "alarm7": True}
    ]
    assert budget.sat_calls < 50
