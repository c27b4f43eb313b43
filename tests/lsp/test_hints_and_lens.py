from lsprotocol import types

from tests.lsp.models import CAR, TIED


async def test_hints_mark_the_chosen_and_what_they_explain(editor):
    tab = editor.open(CAR + "rule night\nmanifestation night  # always\n")
    await tab.done()
    assert await tab.hinted() == {
        "hypothesis flat_battery cost 2": "✓ chosen · cost 2",
        "manifestation no_crank": "← flat_battery",
        "manifestation dim_lights": "← flat_battery",
        "manifestation night": "← the rules alone",
    }
    line = types.Range(tab.position("manifestation no_crank"), tab.position("manifestation no_crank", 22))
    assert len(await editor.request(types.TEXT_DOCUMENT_INLAY_HINT, types.InlayHintParams(tab.id, line))) == 1
    assert editor.received[types.WORKSPACE_INLAY_HINT_REFRESH]


async def test_the_lens_gives_verdict_cost_and_reuse(editor):
    tab = editor.open(CAR)
    await tab.done()
    assert (await tab.lens()).title == "Cost 2: flat_battery"
    tab.replace("cost 2", "cost 2.5")
    await tab.done()
    assert (await tab.lens()).title == "Cost 2.5: flat_battery · 100% of the work reused"
    tab.append("manifestation smoke\n")
    await tab.done()
    lens = await tab.lens()
    assert lens.title.startswith("No explanation")
    assert "smoke" in (await tab.run(lens))["markdown"]


async def test_clicking_the_lens_steps_through_the_alternatives_and_the_hints_follow(editor):
    tab = editor.open(TIED)
    [first] = set((await tab.done())["explanation"]) - {"frost"}
    [second] = {"rain", "sprinkler"} - {first}
    await tab.latest("pap/explanation", index=0, count=3, complete=True, ties=True)
    assert (await tab.lens()).title == f"Cost 3: {first} and frost · 1 of 2 ties · next"

    await tab.run(await tab.lens())
    shown = await tab.latest("pap/explanation", index=1, cost=3)
    assert [each["name"] for each in shown["hypotheses"]] == [second, "frost"]
    assert await tab.hinted() == {
        f"hypothesis {first} cost 2": "in some ties",
        f"hypothesis {second} cost 2": "✓ chosen · cost 2 of 3 · in some ties",
        "hypothesis frost cost 1": "✓ chosen · cost 1 of 3 · in every tie",
        "manifestation wet": f"← {second}",
        "manifestation cold": "← frost",
    }
    assert second in tab.published.diagnostics[0].message

    await tab.run(await tab.lens())
    assert (await tab.lens()).title.startswith("Cost 6: flood and frost · alternative 3 of 3 · 3 dearer than")
    await tab.run(await tab.lens())
    await tab.latest("pap/explanation", index=0)
    await tab.command("pap.showAlternative", step=-1)
    await tab.latest("pap/explanation", index=2)


async def test_the_tie_on_show_stays_for_as_long_as_it_is_a_cheapest(editor):
    tab = editor.open(TIED)
    await tab.command("pap.showAlternative", step=1)
    stepped = [each["name"] for each in (await tab.latest("pap/explanation", index=1))["hypotheses"]]
    tab.replace("rule", "hypothesis hail cost 9\nrule hail -> wet\nrule")
    assert (await tab.done())["explanation"] == stepped
    tab.append(f"rule !{stepped[0]}\n")
    other = (await tab.done())["explanation"]
    assert stepped[0] not in other
    tab.replace(f"rule !{stepped[0]}\n", "")
    assert (await tab.done())["explanation"] == other


async def test_stepping_goes_on_past_the_first_ten(editor):
    text = "".join(f"hypothesis h{cost} cost {cost}\nrule h{cost} -> m\n" for cost in range(1, 13))
    tab = editor.open(text + "manifestation m\n")
    costs = []
    for _ in range(12):
        await tab.command("pap.showAlternative", step=1)
        costs.append(tab.notifications("pap/explanation")[-1]["cost"])
    assert costs == [*range(2, 13), 1]


async def test_with_nothing_to_step_to_the_user_is_told(editor):
    tab = editor.open("hypothesis a\nmanifestation a\n")
    await tab.command("pap.showAlternative", step=1)
    tab.append("rule !a\n")
    await tab.command("pap.showAlternative", step=1)
    assert editor.messages == [
        "This is the only explanation.",
        "There is no cheapest explanation to step from.",
    ]
    await tab.latest("pap/explanation", cost=None, hypotheses=[], count=0)
