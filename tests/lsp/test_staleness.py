"""What the editor shows is about the text, the case and the alternative that the user is looking at."""

import asyncio
import json
import os
import random

from lsprotocol import types

from pap_lsp import check
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.reading import ModelReader
from pap_lsp.lsp.revision import Revision
from pap_lsp.source import disk
from pap_solver import Budget
from tests.formats.tables.sheets import Tab, workbook
from tests.lsp.editor import running_editor
from tests.lsp.models import CAR, TIED
from tests.lsp.test_cases import WITH_A_HARD_CASE, states
from tests.lsp.test_imported import content
from tests.lsp.test_includes import WATCHING, report

DIAMOND = 'include "left.pap"\ninclude "right.pap"\nmanifestation m\n'


def write_diamond(folder, filler=0):
    for side in ("left", "right"):
        rules = "".join(f"rule {side}{at} -> {side}{at + 1}\n" for at in range(filler))
        (folder / f"{side}.pap").write_text(f'include "base.pap"\n{rules}')
    save_base(folder, 1, filler)


def save_base(folder, cost, filler=0):
    rules = "".join(f"rule !(base{at} | c{cost})\n" for at in range(filler))
    (folder / "draft").write_text(f"hypothesis m cost {cost}\n{rules}")
    os.replace(folder / "draft", folder / "base.pap")


async def test_a_save_between_two_includes_of_one_file_is_noticed(tmp_path, monkeypatch):
    def read_and_save(path, budget, read=disk.read_bytes):
        old = read(path, budget)
        if path.endswith("base.pap"):
            save_base(tmp_path, 2)
        return old

    write_diamond(tmp_path)
    monkeypatch.setattr(disk, "read_bytes", read_and_save)
    reader = ModelReader(str(tmp_path / "model.pap"), "pap", lambda _: None, lambda: None)
    model = await reader.read(Revision(1, Buffer.of(DIAMOND)), Budget())
    assert (model.hypotheses[0].cost, reader.changed_on_disk()) == (1, True)
    reader.close()


async def test_after_saves_at_random_moments_the_last_verdict_is_that_of_a_fresh_check(tmp_path):
    generator, costs = random.Random(21), iter(range(10, 99))
    write_diamond(tmp_path, filler=600)
    async with running_editor(tmp_path, WATCHING) as editor:
        tab = editor.open(DIAMOND)
        await tab.done(cost=1)
        for _ in range(8):
            for _ in range(generator.randint(2, 3)):
                await asyncio.sleep(generator.uniform(0, 0.06))
                save_base(tmp_path, next(costs), filler=600)
                await report(editor, tmp_path / "base.pap", "Changed")
            fresh = json.loads(check(tmp_path / "model.pap", text=DIAMOND).to_json())
            await tab.done(cost=fresh["cost"], explanation=fresh["explanation"])


async def test_unsaved_edits_to_an_included_table_are_followed_until_it_is_closed(editor):
    (editor.folder / "pump.csv").write_bytes(content("pump.csv", 0.04))
    tab = editor.open('include "pump.csv"\nmanifestation dry\n')
    await tab.done(explanation=["jam"], includes=[(editor.folder / "pump.csv").as_uri()])
    table = editor.open(content("pump.csv", 0.04).decode(), "pump.csv", "pap-included")
    table.replace("0.04", "0.01")
    await tab.done(explanation=["leak"])
    table.close()
    await tab.done(explanation=["jam"])
    assert {each["uri"] for each in editor.received["pap/status"]} == {tab.uri}
    assert table.published is None


async def test_a_conflict_is_underlined_in_the_included_file_for_as_long_as_it_lasts(editor):
    library = editor.open("rule a\nrule a -> b\nrule a\n", "library.pap")
    await library.done()
    alone = library.marks()
    tab = editor.open('include "library.pap"\nrule !b\n')
    await tab.done(status="inconsistent")
    await editor.until(lambda: ("inconsistent-theory", "rule a -> b") in library.marks())
    assert alone and set(alone) < set(library.marks())
    library.replace("rule a\n", "# A remark.\nrule a\n")
    await library.done()
    await editor.until(lambda: ("inconsistent-theory", "rule a -> b") in library.marks())
    tab.replace("!b", "b")
    await editor.until(lambda: library.marks() == alone)
    tab.replace("rule b", "rule !b")
    await editor.until(lambda: library.marks() != alone)
    tab.close()
    await editor.until(lambda: library.marks() == alone)


async def test_why_not_calls_only_what_is_on_show_chosen(editor):
    tab = editor.open(CAR)
    await tab.command("pap.showAlternative", step=1)
    reply = await tab.command("pap.whyNot", position=tab.position("hypothesis flat_battery"))
    assert reply["verdict"] == "best"
    assert "It is chosen" not in reply["markdown"] and "on show" in reply["markdown"]


async def test_the_status_bar_counts_ties_as_the_lens_does_and_weighs_no_library(editor):
    tab = editor.open(TIED)
    await tab.latest("pap/explanation", count=3)
    await tab.command("pap.showAlternative", step=1)
    shown = await tab.latest("pap/explanation", index=1, diagnosed=True)
    assert shown["headline"].endswith(" · 2 of 2 ties")
    assert (await tab.lens()).title.startswith(shown["headline"])
    for text in ("", "hypothesis a probability 0.1\n"):
        tab.rewrite(text)
        await tab.done(headline="Nothing to explain")
        await tab.latest("pap/explanation", headline="Nothing to explain", diagnosed=False)


async def test_a_run_of_cases_judges_what_is_expected_outside_them(editor):
    tab = editor.open(TIED + "expect unique\ncase a {\n}\n")
    outside = (await tab.command("pap.runCases", names=[]))["outside"]
    assert outside["state"] == "failed"
    assert outside["failures"][0]["message"].startswith("Expected a single")
    tab.replace("expect unique", "expect cost 3")
    assert (await tab.command("pap.runCases"))["outside"]["state"] == "passed"
    tab.replace("case a", "case 2024-03-01")
    assert (await tab.command("pap.runCases"))["outside"]["state"] == "failed"


async def test_a_broken_cell_is_named_by_each_case_and_shown_once(editor):
    rows = [
        ["Fault", "Symptom", "Probability"],
        ["jam", "dry", 0.1],
        ["leak", "dry", -3],
        ["rust", "dry", 0.2],
    ]
    (editor.folder / "pump.xlsx").write_bytes(workbook("xlsx", Tab(rows, name="FMEA")))
    tab = editor.open('include "pump.xlsx"\ncase a {\n    manifestation dry\n}\n')
    [case] = (await tab.command("pap.runCases"))["cases"]
    assert "cell C3" in case["summary"] and "cell C3" in case["failures"][0]["message"]
    await tab.done()
    assert [each.related_information or [] for each in tab.published.diagnostics] in ([[]], [[], []])


async def test_an_easy_active_case_gets_all_its_answers_while_another_is_slow(editor):
    editor.configure(timeout=0)
    tab = editor.open(WITH_A_HARD_CASE)
    await tab.command("pap.selectCase", name="dim")
    await tab.latest("pap/explanation", case="dim", headline="Cost 4: corroded_earth")
    await editor.until(lambda: ("ruled-out", "flat_battery") in tab.marks())
    assert "corroded_earth" in (await tab.command("pap.graph"))["dot"]
    await states(tab, hard="solving")
    assert tab.notifications()[-1]["state"] == "solving"


async def test_explain_comes_before_every_edit_in_the_light_bulb(editor):
    tab = editor.open(CAR + "manifestation no_crenk\n")
    await tab.done()
    first, *others = (await tab.actions("manifestation no_crenk")).values()
    assert first.title == "Explain manifestation no_crenk"
    assert any(isinstance(each, types.CodeAction) for each in others)


async def test_removing_a_hypothesis_takes_its_comments_along(editor):
    tab = editor.open(CAR + "\n# Seen once,\n# in the rain.\nhypothesis ghost  # or twice\n# The end.\n")
    await tab.done()
    await tab.run((await tab.actions("ghost"))["Remove the hypothesis 'ghost'"])
    assert tab.text == CAR + "\n# The end.\n"


async def test_after_random_edits_in_cases_every_place_is_that_of_a_fresh_check(editor):
    def places(result):
        return [(each["explanation"], each["diagnostics"]) for each in (result, *result["cases"])]

    generator = random.Random(7)
    cases = "".join(f"case c{at} {{\n    manifestation no_crank\n}}\n" for at in range(3))
    rules, hypotheses = CAR.split("manifestation")[0].split("hypothesis", 1)
    tab = editor.open(rules + cases + "hypothesis" + hypotheses)
    await tab.done()
    for _ in range(15):
        lines = tab.text.splitlines(keepends=True)
        at = generator.choice([at for at, line in enumerate(lines) if line.startswith(("    ", "}"))])
        is_replaced = lines[at] != "}\n" and generator.random() < 0.4
        lines[at : at + is_replaced] = generator.choice(
            [[], ["    # A remark.\n"], ["    manifestation dim_lights\n"]]
        )
        tab.rewrite("".join(lines))
        result = await tab.done()
        fresh = json.loads(check(result["path"], text=tab.text).to_json())
        hints = [
            (chosen, [each for each in found if each["code"] == "explanation"])
            for chosen, found in (*places(result), *places(fresh))
        ]
        assert hints[:4] == hints[4:]
