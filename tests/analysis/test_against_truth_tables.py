import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

from pap_lsp import check
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_solver import not_
from tests.analysis.random_text import any_problem, as_text, decimal
from tests.analysis.snippets import CountedBudget
from tests.truth_tables import Table, random_formula, random_hypothesis


def positions(names):
    return tuple(sorted(int(name[1:]) for name in names))


def coded(result, code):
    return [diagnostic for diagnostic in result.diagnostics if diagnostic.code == code]


def assert_minimal(members, fails):
    assert fails(members)
    assert not any(fails([other for other in members if other != member]) for member in members)


def with_manifestations(problem, some):
    return Table(replace(problem, manifestations=tuple(problem.manifestations[i] for i in some)))


def assert_right(result, problem, text):
    table = Table(problem)

    def contradicts(rules, *formulas):
        return not table.models(*(problem.rules[i] for i in rules), *formulas)

    def observed(some):
        return [problem.manifestations[i] for i in some]

    assert (result.status, result.cost) == table.verdict(), text.text
    if result.status == "optimal":
        assert table.is_irredundant(positions(result.explanation))
        assert not result.errors
        hints = coded(result, "explanation")
        assert sorted(text.positions("manifestation", hints)) == list(range(len(problem.manifestations)))
        for hint in hints:
            alone = with_manifestations(problem, text.positions("manifestation", [hint]))
            support = text.positions("hypothesis", hint.related)
            assert set(support) <= set(positions(result.explanation)) and alone.is_irredundant(support)
        return "optimal"
    [code] = {error.code for error in result.errors}
    blamed, related = text.positions("manifestation", result.errors), result.errors[0].related
    if result.status == "inconsistent":
        assert code == "inconsistent-theory"
        assert_minimal(text.positions("rule", result.errors), contradicts)
    elif not table.theory & table.observed:
        assert code == "refuted-manifestation"
        assert_minimal(blamed, lambda some: not table.theory & table.models(*observed(some)))
        assert_minimal(text.positions("rule", related), lambda some: contradicts(some, *observed(blamed)))
    else:
        assert code == "no-solution"
        assert_minimal(blamed, lambda some: not with_manifestations(problem, some).explanations())
        # Each cause that is ruled out has a minimal conflict of its own.
        cited = text.positions("hypothesis", related)
        subsets = (set(some) for size in range(len(cited) + 1) for some in combinations(cited, size))
        conflicts = [some for some in subsets if not table.assuming(some)]
        minimal = [some for some in conflicts if not any(other < some for other in conflicts)]
        assert set().union(*minimal) == set(cited)
        assert len(minimal) <= 1 or result.errors[0].message.count("would follow") > 1
    return code


def assert_useless_hypotheses_found(result, problem, text):
    table = Table(problem)
    for code, sign in (("impossible-hypothesis", lambda formula: formula), ("redundant-hypothesis", not_)):
        formulas = [sign(hypothesis.formula) for hypothesis in problem.hypotheses]
        refuted = [
            i for i, one in enumerate(formulas) if table.theory and not table.theory & table.models(one)
        ]
        assert sorted(text.positions("hypothesis", coded(result, code))) == refuted
        for warning in coded(result, code):
            [position] = text.positions("hypothesis", [warning])
            assert_minimal(
                text.positions("rule", warning.related),
                lambda some, one=formulas[position]: not table.models(one, *(problem.rules[i] for i in some)),
            )


def test_verdicts_and_blamed_sets():
    seen = Counter()
    for seed in range(200):
        problem = any_problem(seed)
        text = as_text(problem, seed)
        result = check(text=text.text)
        seen[assert_right(result, problem, text)] += 1
        assert_useless_hypotheses_found(result, problem, text)
    assert len(seen) == 4 and min(seen.values()) >= 5


def test_expectations():
    seen = Counter()
    for seed in range(100):
        problem, rng = any_problem(seed), random.Random(seed)
        table, text = Table(problem), as_text(problem, seed).text
        status, cost = table.verdict()
        cheapest = [chosen for chosen in table.irredundant() if problem.cost_of(chosen) == cost]
        truths = {"expect no explanation": status == "no-solution", "expect unique": len(cheapest) == 1}
        for bound in (0, 1, 2, cost or 3):
            truths[f"expect cost {decimal(bound)}"] = cost == bound
            truths[f"expect cost <= {decimal(bound)}"] = cost is not None and cost <= bound
        subsets = [some for size in range(3) for some in combinations(range(len(problem.hypotheses)), size)]
        for chosen in (*cheapest, *rng.choices(subsets, k=5)):
            holds = table.explains(chosen) and problem.cost_of(chosen) == cost
            truths["expect explanation " + ", ".join(f"h{i}" for i in chosen)] = holds
        result = check(text=text + "\n".join(truths))
        failed = {
            list(truths)[one.line - 1 - text.count("\n")] for one in coded(result, "expectation-failed")
        }
        assert failed == {line for line, holds in truths.items() if not holds}, text
        seen.update((line.split()[1], holds) for line, holds in truths.items())
    assert len(seen) == 8


def test_rankings_standings_and_partial_answers():
    for seed in range(80):
        problem = any_problem(seed)
        table = Table(problem)
        result = check(text=as_text(problem, seed).text, explanations=3, standing=True, partial=True)
        everything = table.irredundant()
        assert [one.cost for one in result.explanations] == [problem.cost_of(one) for one in everything[:3]]
        assert {positions(one.hypotheses) for one in result.explanations} <= set(everything)
        assert result.explanations_complete == (len(everything) <= 3)
        cheapest = [chosen for chosen in everything if problem.cost_of(chosen) == result.cost]
        for one in result.standing:
            count = sum(int(one.hypothesis[1:]) in chosen for chosen in cheapest)
            assert one.standing == ("none" if not count else "every" if count == len(cheapest) else "some")
        assert (result.partial is not None) == (result.status == "no-solution")
        if partial := result.partial:
            some = with_manifestations(problem, positions(partial.explained))
            assert some.explains(positions(partial.hypotheses)) and some.verdict()[1] == partial.cost
            larger = combinations(range(len(problem.manifestations)), len(partial.explained) + 1)
            assert not any(with_manifestations(problem, more).explanations() for more in larger)


def edited(problem, rng):
    atoms = ("a", "b", "c", "d", "p")
    part = rng.choice(("rules", "rules", "hypotheses", "manifestations"))
    statements = list(getattr(problem, part))
    if statements and (len(statements) > 5 or rng.random() < 0.55):
        del statements[rng.randrange(len(statements))]
    else:
        new = random_hypothesis(rng) if part == "hypotheses" else random_formula(rng, 1, atoms)
        statements.append(rng.choice(statements) if statements and rng.random() < 0.2 else new)
    return replace(problem, **{part: tuple(statements)})


def test_a_warm_analyser_agrees_with_a_cold_one_whatever_was_interrupted():
    def warnings(result):
        return [(warning.code, warning.line) for warning in result.warnings]

    for seed in range(6):
        problem, rng = any_problem(seed), random.Random(seed)
        with Analyser() as analyser:
            for _ in range(20):
                problem = edited(problem, rng)
                text = as_text(problem, 0)
                if rng.random() < 0.4:
                    check_file(analyser, "m.pap", text.text, budget=CountedBudget(rng.randrange(60)))
                if rng.random() < 0.8:
                    result = check_file(analyser, "m.pap", text.text).result
                    assert_right(result, problem, text)
                    assert_useless_hypotheses_found(result, problem, text)
                    assert warnings(result) == warnings(check(text=text.text))


def test_a_time_out_at_any_point_claims_nothing_false():
    seen = Counter()
    for seed in range(30):
        problem = any_problem(seed)
        text, (status, cost) = as_text(problem, seed), Table(problem).verdict()
        for checks in range(seed % 6, 90, 6):
            result = check(text=text.text, budget=CountedBudget(checks))
            if result.status == "timeout":
                assert result.undecided and not result.errors and coded(result, "timeout")
                assert cost is None or result.lower_bound <= cost
                assert result.explanation is None or Table(problem).explains(positions(result.explanation))
            elif any("Time ran out" in error.message for error in result.errors):
                assert result.status == status
                seen[status] += 1
            elif result.errors:
                assert_right(result, problem, text)
            else:
                assert (result.status, result.cost) == (status, cost) and status == "optimal"
    assert len(seen) == 2
