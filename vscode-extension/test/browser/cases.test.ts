import assert from "node:assert/strict";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { writeSettings } from "./code-server";
import { pigeons } from "./pigeons";
import { testScenarios } from "./scenarios";
import type { Scenarios } from "./scenarios";
import { CHECKOUT_SERVER } from "./session";
import { TestingView } from "./testing-view";
import { sees, until } from "./until";
import type { Workbench } from "./workbench";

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

const RAIN = "rule rain -> wet\nhypothesis rain\n";
const SETTINGS = { "pap.serverPath": CHECKOUT_SERVER };

const write = (code: Workbench, file: string, text: string) =>
  writeFileSync(path.join(code.folder, file), text);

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
    await sees(code.status, /^dripping fails · main\.stuck_open, 100%/);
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
    const shown = async () => [(await code.status()).split(",")[0], await code.markedLines()];
    const noFlow = ["no flow · trim.stuck_closed", [TRIM_LINE]];
    const willNotShut = ["will not shut · main.stuck_open", [MAIN_LINE]];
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
    await sees(drawn, /^\s*trim\.stuck_closed[^,]*$/);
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
    await sees(code.status, /^no flow · trim/);
    await code.run("PAP: What to Check Next");
    await sees(code.panelText, /^(?!Out of date).*trim\.stuck_closed/);
    await code.page.locator(".codelens-decoration a", { hasText: /main\.stuck_open.+select/ }).click();
    await sees(code.status, /^will not shut · main/);
    await sees(code.panelText, /^(?!Out of date)(?!.*trim\.stuck_closed).*main\.stuck_open/);
    await sees(code.lens, /active[^,]+main\.stuck_open/);
    await code.keepScreenshot("cases-report");

    await code.goTo("    manifestation main.outflow");
    await code.run("PAP: Explain This Manifestation");
    await sees(code.panelText, /^Why main\.outflow/);
    await code.goTo('case "no flow"');
    await sees(code.panelText, /^Out of date: this report is about the case "will not shut"/);
    await code.goTo('case "will not shut"');
    await sees(code.panelText, /^Why main\.outflow/);
  },

  async "a case that is typed is indented, made active, listed and run, and an edit fades its result"(code) {
    await code.open("valves.pap");
    await code.append('case "both shut" {\nobserved !open_main & !open_trim\nmanifestation trim.outflow');
    await sees(code.status, /^both shut · .*stuck_open/);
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

  async "an expect outside the cases fails the file, and a case that cannot be read is an error"(code) {
    const view = await TestingView.open(code);
    write(code, "outside.pap", `${RAIN}expect cost 9\ncase wet {\nmanifestation wet\n}\n`);
    await view.run("outside.pap");
    await sees(() => view.state("wet"), "Passed");
    await sees(() => view.state("outside.pap"), "Failed");
    await code.open("outside.pap");
    await code.deleteLine("expect cost");
    await view.show();
    await view.run("outside.pap");
    await sees(() => view.state("outside.pap"), "Passed");

    write(code, "dated.pap", `${RAIN}case 2024-03-01 {\nmanifestation wet\n}\n`);
    await view.run("dated.pap");
    await sees(() => view.state("2024-03-01"), "Errored");
  },

  async "a file that was run fades when a sheet outside the workspace changes, and goes when it is renamed"(
    code,
  ) {
    const view = await TestingView.open(code);
    write(code, "../far.csv", "Fault,Symptom\nrain,wet\n");
    write(code, "near.pap", 'include "../far.csv"\ncase damp {\nmanifestation wet\n}\n');
    await view.run("damp");
    await sees(() => view.state("damp"), "Passed");
    // A watcher takes a moment to start.
    await until(async () => {
      write(code, "../far.csv", "Fault,Symptom\nrain,cold\n");
      await sees(() => view.state("damp"), "Passed, outdated", 2000);
    });

    renameSync(path.join(code.folder, "near.pap"), path.join(code.folder, "moved.pap"));
    await sees(async () => (await view.files()).filter((file) => /near|moved/.test(file)), ["moved.pap"]);
  },

  async "a slow case holds up no other, and its run is cancelled from Test Results"(code) {
    writeSettings(code.home, { ...SETTINGS, "pap.timeout": 0 });
    write(code, "slow.pap", `${RAIN}case easy {\nmanifestation wet\n}\ncase slow {\n${pigeons(15)}\n}\n`);
    await code.open("slow.pap");
    await sees(code.status, /^easy · Cost 1/);
    await code.press("Show Graph");
    await sees(code.panelText, /^(?!Out of date).*rain/);

    const view = await TestingView.open(code);
    await view.run("slow");
    await sees(() => view.state("slow"), "Running");
    await view.cancelFromResults();
    await sees(() => view.state("slow"), "Skipped");
  },
};

testScenarios("cases", { settings: SETTINGS, files: FILES }, SCENARIOS);
