import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { DiagnosePanel } from "./diagnose-panel";
import { testScenarios } from "./scenarios";
import type { Scenarios } from "./scenarios";
import { CHECKOUT_SERVER } from "./session";
import { TestingView } from "./testing-view";
import { sees } from "./until";
import type { Workbench } from "./workbench";

const START = "Start a Model from This File";
const event = (name: string, probability: number) =>
  `<define-basic-event name="${name}"><float value="${probability}"/></define-basic-event>`;
const gate = (name: string, kind: string, ...inputs: string[]) =>
  `<define-gate name="${name}"><${kind}>${inputs.map((input) => `<event name="${input}"/>`).join("")}</${kind}></define-gate>`;
const TREE = `<opsa-mef><define-fault-tree name="lighting">
  ${gate("room_dark", "or", "no_supply", "lamp_out")}
  ${gate("no_supply", "or", "fuse_blown", "grid_down")}
  ${gate("lamp_out", "or", "bulb_blown", "switch_broken")}
  ${event("fuse_blown", 0.02) + event("grid_down", 0.001) + event("bulb_blown", 0.03) + event("switch_broken", 0.002)}
</define-fault-tree></opsa-mef>
`;
const PLANT = `component sensor(truth) {
    modes ok, stuck_low probability 0.2%, stuck_high probability 0.1%
    rule ok -> (reads <-> truth)
    rule stuck_low -> !reads
    rule stuck_high -> reads
    check reads
}
component fan(power) {
    modes ok, belt_snapped probability 2%, motor_burnt probability 1%
    rule draws <-> power & !motor_burnt
    rule blows <-> draws & ok
    instance amps = sensor(draws)
    instance airflow = sensor(blows)
    repair drive: belt_snapped cost 20
    repair motor: motor_burnt cost 300
}
modes bus_ok, bus_dead probability 1.5%
instance east = fan(bus_ok)
instance west = fan(bus_ok)
`;
const MARKUP = "<b>hot</b> $(bug) [y](z)";
const SMALL = `rule worn -> noisy & "${MARKUP}"
rule loose -> noisy & shaking
rule dry -> noisy & squeaking
hypothesis worn probability 3%
hypothesis loose probability 2%
hypothesis dry probability 1%
`;
const LARGE = Array.from({ length: 5000 }, (_, row) => `Fault ${row},Alarm ${row % 50},Sign ${row},0.01%`);
const FILES = {
  "notes.txt": "",
  "pump_fmea.xlsx": readFileSync("../samples/fmea/pump_fmea.xlsx"),
  "lighting.xml": TREE,
  "plant.pap": PLANT,
  "keys.pap": SMALL,
  "typed.pap": `include "parts.pap"\ncase first {\n    manifestation shaking\n}\ncase second {\n    manifestation squeaking\n}\n`,
  "parts.pap": SMALL,
  "large.csv": ["Failure mode,Alarm,Effect,Probability", ...LARGE].join("\n"),
  "large.pap": 'include "large.csv"\n',
};

const leader = (panel: DiagnosePanel) => async () => (await panel.faults())[0];

/** Keeps the incident, which must then be on disk with its answer, and pass. */
async function keepAndRun(code: Workbench, panel: DiagnosePanel, model: string, fault: RegExp) {
  await panel.press("Keep as a case");
  const saved = () => Promise.resolve(readFileSync(path.join(code.folder, model), "utf8"));
  await sees(saved, new RegExp(`^case [^}]+expect explanation [^\n]*${fault.source}`, "m"));
  const view = await TestingView.open(code);
  await view.run(model);
  await sees(() => view.state(model), "Passed");
}

const SCENARIOS: Scenarios = {
  async "clicks alone lead from a workbook to the repair, past a wrong click, to a case that passes"(code) {
    await code.useContextMenu("pump_fmea.xlsx", START);
    const panel = new DiagnosePanel(code);
    await sees(panel.step, /^Start here/i);
    assert.deepEqual(await code.squiggledLines(), []);
    await panel.answer("No flow", "Yes");
    await sees(leader(panel), /^Impeller: Jammed \d+%/);
    await sees(code.lens, /^Impeller: Jammed/);

    await panel.answer("Panel is dark", "Yes");
    await sees(leader(panel), /^Power supply: Lost/);
    await panel.press("Undo");
    await sees(panel.answers, ["Yes No flow"]);
    await sees(leader(panel), /^Impeller: Jammed/);

    await panel.followChecks(["No flow", "Pump rattles", "Low pressure alarm"]);
    await sees(panel.advice, /Strainer.*Flush weekly/);
    await panel.find(".faults button.bar").first().click();
    await sees(panel.details, /Leaves and silt.+No flow/);
    await code.keepScreenshot("diagnose");
    await keepAndRun(code, panel, "pump_fmea.pap", /Strainer: Blocked/);

    await panel.press("New incident");
    await sees(panel.step, /^Start here/i);
    await panel.answer("Water on the floor", "Yes");
    await sees(leader(panel), /^Shaft seal: Leaking/);
    await panel.find("select").selectOption({ label: "Incident 1" });
    await sees(leader(panel), /^Strainer: Blocked/);
  },

  async "the same holds for a fault tree"(code) {
    await code.useContextMenu("lighting.xml", START);
    const panel = new DiagnosePanel(code);
    await panel.answer("room_dark", "Yes");
    await sees(leader(panel), /^bulb_blown/);
    await panel.answer("no_supply", "No");
    await sees(panel.answers, ["Yes room_dark", "No no_supply"]);
    await code.page.keyboard.press("Control+z");
    await sees(panel.answers, ["Yes room_dark"]);
    await panel.followChecks(["room_dark", "no_supply", "fuse_blown"]);
    await sees(panel.advice, /fuse_blown/);
    await keepAndRun(code, panel, "lighting.pap", /fuse_blown/);
  },

  async "the same holds for a plant, of which only the sensors are asked about"(code) {
    const panel = await DiagnosePanel.open(code, "plant.pap");
    const sensors = ["east.airflow.reads", "east.amps.reads", "west.airflow.reads", "west.amps.reads"];
    await sees(async () => (await panel.symptoms()).sort(), sensors);
    await panel.answer("west.airflow.reads", "No");
    await sees(leader(panel), /^west/);
    await panel.press("Undo");
    await sees(panel.answers, []);
    await panel.answer("east.airflow.reads", "No");
    await sees(leader(panel), /^east\.belt_snapped/);
    await panel.followChecks(["west.airflow.reads", "west.amps.reads"]);
    await sees(panel.advice, /east\.motor/);
    await keepAndRun(code, panel, "plant.pap", /east\.motor_burnt/);
  },

  async "a procedure and testability open as reports"(code) {
    await code.open("keys.pap");
    await code.append("manifestation noisy");
    await code.run("PAP: Plan a Procedure");
    await sees(code.panelText, /^Procedure.+worn/i);
    await code.run("PAP: Show Testability");
    await sees(code.panelText, /^Testability/i);
  },

  async "the keyboard does it all, and names stay text"(code) {
    const { keyboard } = code.page;
    const panel = await DiagnosePanel.open(code, "keys.pap");
    await sees(panel.step, /^Start here/i);
    assert.ok((await panel.symptoms()).includes(MARKUP));
    await keyboard.type("/NOIS");
    await sees(panel.symptoms, ["noisy"]);
    await keyboard.press("ArrowDown");
    await keyboard.press("y");
    await sees(panel.nextCheck, MARKUP);
    assert.equal(await panel.find("main b, a").count(), 0);

    await keyboard.press("Tab");
    await keyboard.press("s");
    await sees(panel.nextCheck, "shaking");
    await keyboard.press("n");
    await sees(panel.answers, ["Yes noisy", "No shaking"]);
    await keyboard.press("Control+z");
    await sees(panel.answers, ["Yes noisy"]);
    await keyboard.press("Control+y");
    await sees(panel.answers, ["Yes noisy", "No shaking"]);
    await panel.press("Bring back 1 skipped check");
    await sees(panel.step, /^(?!.*skipped).+/);
  },

  async "the panel follows the cursor, typing and included files, and says when its model is gone"(code) {
    const panel = await DiagnosePanel.open(code, "typed.pap");
    await sees(leader(panel), /^loose/);
    await code.goTo("case second");
    await sees(leader(panel), /^dry/);
    await panel.find("select").selectOption({ label: "first" });
    await sees(leader(panel), /^loose/);
    await panel.answer("noisy", "Yes");
    await sees(panel.answers, ["Yes shaking", "Yes noisy"]);
    await panel.press("Undo");
    await sees(panel.answers, ["Yes shaking"]);
    await sees(code.status, /^first · loose/);

    writeFileSync(path.join(code.folder, "parts.pap"), SMALL.replaceAll("loose", "bent"));
    await sees(leader(panel), /^bent/);
    await code.append("rule ->");
    await sees(panel.step, /^The model has errors/i);
    assert.deepEqual(await panel.faults(), []);

    await code.run("View: Revert and Close Editor");
    await sees(code.panelText, /The model is closed/);
    assert.equal(await panel.step(), "");
    await panel.press("Open it");
    await sees(leader(panel), /^bent/);
  },

  async "five thousand faults are searched, and quick clicks all count"(code) {
    const panel = await DiagnosePanel.open(code, "large.pap");
    await sees(code.panelText, /Show more \(4,950 left\)/);
    await panel.find("[type=search]").fill("alarm 4");
    await sees(async () => (await panel.symptoms()).length, 14);
    for (const alarm of [40, 41, 42]) await panel.answer(`Alarm ${alarm}`, "No");
    await panel.answer("Alarm 49", "Yes");
    await sees(panel.answers, ["No Alarm 40", "No Alarm 41", "No Alarm 42", "Yes Alarm 49"]);
    await sees(leader(panel), /^Fault \d*[49]9 tied/);
    await panel.find("[type=search]").fill("sign 4999");
    await panel.answer("Sign 4999", "Yes");
    await sees(panel.advice, /Fault 4999/);
  },
};

testScenarios("diagnosing", { settings: { "pap.serverPath": CHECKOUT_SERVER }, files: FILES }, SCENARIOS);
