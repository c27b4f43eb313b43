from textwrap import dedent

import pytest

from pap_lsp.cli.terminal import Terminal, table
from tests.cli.commands import BROKEN, GOOD, HARD, ROOT, finish, native, write_files


def report(cli, model):
    write_files({"m.pap": dedent(model).lstrip()})
    return cli("--check", "m.pap").out


def test_an_explanation_has_its_costs_and_what_each_manifestation_rests_on(cli):
    model = """
        rule rain & open -> wet_floor
        rule rain -> puddles
        rule day
        hypothesis rain cost 0.5
        hypothesis window: open cost 2
        manifestation wet_floor
        manifestation puddles
        manifestation day
        expect cost 2.5
    """
    assert report(cli, model) == dedent("""\
        ✓ m.pap: the cheapest explanation has cost 2.5, as expected
          Assume:
            rain    cost 0.5
            window  cost 2
          Then:
            wet_floor  follows from rain and window
            puddles    follows from rain
            day        follows from the rules alone

        1 model: 1 passed
    """)


def test_a_conflict_is_one_block_that_shows_each_file(cli):
    write_files({"lib.pap": "rule other\nrule a -> b\n"})
    assert report(cli, 'include "lib.pap"\nrule a\nrule !b') == dedent("""\
        ✗ m.pap: the rules contradict each other

        error[inconsistent-theory]: These rules cannot all be true. Changing or removing any one ends this conflict.
           ┌─ m.pap:2:1
         2 │ rule a
           │ ^^^^^^
         3 │ rule !b
           │ ^^^^^^^
           ┌─ lib.pap:2:1
         2 │ rule a -> b
           │ ^^^^^^^^^^^

        1 model: 1 failed
    """)  # noqa: E501


def test_no_explanation_shows_what_stands_in_the_way_and_the_best_partial_answer(cli):
    out = report(cli, GOOD + "rule !dry\nmanifestation dry\n")
    assert " 4 │ rule !dry\n   │ ---------\n 5 │ manifestation dry\n   │ ^^^^^^^^^^^^^^^^^\n" in out
    assert "1 of the 2 manifestations can be explained:\n    assume     rain, at cost 2\n" in out


def test_a_flood_of_findings_is_cut_short_and_says_so(cli):
    out = report(cli, BROKEN * 50)
    assert out.count("error[syntax]") == 20
    assert "30 more" in out


def test_a_long_conflict_is_cut_short_and_says_so(cli):
    chain = "".join(f"rule a{step} -> a{step + 1}\n" for step in range(98))
    out = report(cli, f"rule a0\n{chain}rule !a98\n")
    assert out.count("│ rule") == 30
    assert "and 70 more places" in out


def test_each_sample_gets_a_verdict_that_suits_its_folder(cli):
    out = cli("--check", ROOT / "samples").out
    titles = [line for line in out.splitlines() if line.startswith(("✓", "✗", "?"))]
    assert f"{len(titles)} models" in out.splitlines()[-1]
    assert all(title.startswith("✗" if native("/samples/failing/") in title else "✓") for title in titles)


def test_rows_wrap_under_their_own_column():
    rows = table([("漢字", "one two three four five"), ("a", "six")], Terminal(width=24))
    assert rows == ["    漢字  one two three", "          four five", "    a     six"]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_terminal_without_unicode_gets_a_report(spawn, encoding):
    write_files({"漢.pap": "rule 漢 -> b\nhypothesis 漢\nmanifestation b\n", "bad.pap": "rule 漢 & & b\n"})
    status, out, err = finish(spawn("--check", "--explain", "b", env={"PYTHONIOENCODING": encoding}))
    assert (status, err) == (1, "")
    assert "ok \\u6f22.pap" in out
    assert " 1 | rule \\u6f22 & & b\n   |               ^\n" in out
    assert "\\u25" not in out


def test_a_time_out_gives_the_bound_and_the_remedy(cli):
    out = cli("--check", "--timeout", "0.3", "-", stdin=HARD).out
    assert out.startswith("? <stdin>: undecided")
    assert "at least 2" in out
    assert "Raise --timeout" in out
