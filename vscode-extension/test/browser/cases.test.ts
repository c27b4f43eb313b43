import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { testScenarios } from "./scenarios";
import type { Scenarios } from "./scenarios";
import { CHECKOUT_SERVER } from "./session";
import { TestingView } from "./testing-view";
import { sees } from "./until";

const VALVES = `component valve(inflow, commanded) {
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

case "will not shut" {
    observed !open_main
    manifestation main.outflow
    expect explanation main.stuck_open
}
`;
const [MAIN_LINE, TRIM_LINE, LAST_EXPECT_LINE] = [8, 9, 22];
const FILES = {
  "notes.txt": "",
  "valves.pap": VALVES,
  "incidents/wrong.pap": VALVES.replace("explanation main.stuck_open", "explanation trim.stuck_open")
    .replace("no flow", "dry")
    .replace("will not shut", "dripping"),
};

const SCENARIOS: Scenarios = {
  async "cases of a file that is not open are listed and run, and a failure leads to its expect"(code) {
    const view = await TestingView.open(code);
    await sees(view.cases, ["dripping", "dry", "no flow", "will not shut"]);
    await view.run("incidents/wrong.pap");
    await sees(() => view.state("dry"), "Passed");
    await sees(() => view.state("dripping"), "Failed");
    assert.equal(await view.state("no flow"), "Not yet run");

    await view.goTo("dripping");
    await sees(
      async () => [await code.activeTab(), await code.cursorLine()],
      ["wrong.pap", LAST_EXPECT_LINE],
    );
    await sees(code.status, "dripping fails · Likeliest: probability 0.005");
    await code.keepScreenshot("failing-case");
  },

  async "the list of cases follows files and folders on disk"(code) {
    const view = await TestingView.open(code);
    const listsNewCase = async () => (await view.cases()).includes("fresh");
    const folder = path.join(code.folder, "more");
    mkdirSync(folder);
    writeFileSync(path.join(folder, "new.pap"), "case fresh {\n}\n");
    await sees(listsNewCase, true);
    rmSync(folder, { recursive: true });
    await sees(listsNewCase, false);
  },

  async "the status bar, marks and graph follow the cursor from case to case"(code) {
    const shown = async () => [await code.status(), await code.markedLines()];
    const noFlow = ["no flow · Likeliest: probability 0.02", [TRIM_LINE]];
    const willNotShut = ["will not shut · Likeliest: probability 0.005", [MAIN_LINE]];
    const drawn = () => code.panel.locator(".hypothesis.used").allTextContents();
    await code.open("valves.pap");
    await code.goTo('case "will not shut"');
    await sees(shown, willNotShut);
    await code.goTo('case "no flow"');
    await sees(shown, noFlow);
    await sees(code.hintedLines, /instance trim.+stuck_closed/);
    await sees(code.lens, /active[^,]+trim\.stuck_closed/);
    await code.keepScreenshot("cases");

    await code.press("Show Graph");
    await sees(drawn, /trim\.stuck_closed/);
    await code.goTo('case "will not shut"');
    await sees(drawn, /main\.stuck_open/);

    await code.goTo("rule tank_full");
    await sees(code.cursorLine, 10);
    assert.deepEqual(await shown(), willNotShut);
    await code.keepScreenshot("cases-graph");
  },

  async "a report follows the active case, which a lens can choose too"(code) {
    await code.open("valves.pap");
    await code.goTo('case "no flow"');
    await sees(code.status, /^no flow · Likeliest/);
    await code.run("PAP: What to Check Next");
    await sees(code.panelText, /^(?!Out of date).*trim\.stuck_closed/);
    await code.page.locator(".codelens-decoration a", { hasText: /main\.stuck_open.+select/ }).click();
    await sees(code.status, /^will not shut · Likeliest/);
    await sees(code.panelText, /^(?!Out of date)(?!.*trim\.stuck_closed).*main\.stuck_open/);
    await sees(code.lens, /active[^,]+main\.stuck_open/);
    await code.keepScreenshot("cases-report");
  },

  async "a case that is typed is indented, made active, listed and run, and an edit fades its result"(code) {
    await code.open("valves.pap");
    await code.append('case "both shut" {\nobserved !open_main & !open_trim\nmanifestation trim.outflow');
    await sees(code.status, "both shut · Likeliest: probability 2.5e-5");
    await sees(code.markedLines, [MAIN_LINE, TRIM_LINE]);
    await sees(code.lines, /^ {4}manifestation trim.outflow.*\n.*\n\}$/m);

    const view = await TestingView.open(code);
    await view.run("both shut");
    await sees(() => view.state("both shut"), "Passed");
    await code.append("\nrule !main.stuck_open");
    await sees(() => view.state("both shut"), "Passed, outdated");
    await view.run("both shut");
    await sees(() => view.state("both shut"), "Failed");
  },
};

testScenarios("cases", { settings: { "pap.serverPath": CHECKOUT_SERVER }, files: FILES }, SCENARIOS);
