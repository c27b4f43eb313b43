import assert from "node:assert/strict";
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { DiagnosePanel } from "./diagnose-panel";
import { testScenarios } from "./scenarios";
import type { Scenarios } from "./scenarios";
import { CHECKOUT_SERVER } from "./session";
import { sees } from "./until";
import type { Workbench } from "./workbench";

const START = "Start a Model from This File";
const SHEET = readFileSync("../samples/fmea/pump_fmea.csv", "utf8");
const TREE = `<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or><basic-event name="pump_fails"/><basic-event name="valve_sticks"/></or>
    </define-gate>
    <define-basic-event name="pump_fails"><float value="0.001"/></define-basic-event>
    <define-basic-event name="valve_sticks"><float value="0.03"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
`;
const UNITS = `## Fan

| Failure mode | Effect | FIT |
| --- | --- | --- |
| Fan seized | Case is hot | 20 |
| Blade chipped | Rattle | 5 |

## Relay

| Fault | Symptom | FIT |
| --- | --- | --- |
| Relay stuck | Case is hot | 500 |
`;
const FILES = {
  "notes.txt": "",
  "units.md": UNITS,
  "odd.csv": "Who,Gremlin,Giveaway\nAnn,Belt slips,Squeal\nBo,Tank dry,No spray\n",
  "prose.md": "# Notes\n\nNothing has failed yet.\n",
  "sheet.csv": SHEET,
  "sheet.pap": 'include "sheet.csv"\nmanifestation "No flow"\n',
  "Cooling.XML": TREE,
  "Cooling.pap": "# Mine\n",
};

const read = (code: Workbench, file: string) => readFileSync(path.join(code.folder, file), "utf8");

/** As Excel and LibreOffice save: beside a lock file, through a temporary one. */
function saveAsOffice(code: Workbench, name: string, content: string | Buffer): void {
  const beside = (file: string) => path.join(code.folder, file);
  writeFileSync(beside(`~$${name}`), "lock");
  writeFileSync(beside("A1B2C3D4"), content);
  renameSync(beside(name), beside("E5F6.tmp"));
  renameSync(beside("A1B2C3D4"), beside(name));
  rmSync(beside("E5F6.tmp"));
}

const SCENARIOS: Scenarios = {
  async "saving the sheet updates the verdict, and so does an edit that is not saved"(code) {
    await code.open("sheet.pap");
    await sees(code.status, /^Impeller: Jammed, \d+%/);
    saveAsOffice(code, "sheet.csv", SHEET.replace(",0.5%,", ",9%,"));
    await sees(code.status, /^Coupling: Sheared, \d+%/);

    await code.open("sheet.csv");
    await code.append("Hose,Kinked,,,No flow,,5,50%,");
    await code.open("sheet.pap");
    await sees(code.status, /^Hose: Kinked, \d+%/);
    await code.open("sheet.csv");
    await code.run("View: Revert and Close Editor");
    await sees(code.status, /^Coupling: Sheared, \d+%/);
  },

  async "a fault tree starts a model, the one beside it is kept, and Diagnose finds it again"(code) {
    await code.useContextMenu("Cooling.XML", START);
    await sees(code.activeTab, "Cooling-2.pap");
    await sees(new DiagnosePanel(code).symptoms, /no_cooling/);
    assert.equal(read(code, "Cooling.pap"), FILES["Cooling.pap"]);
    await code.closeEditors();
    await code.open("Cooling.XML");
    await code.run("PAP: Diagnose");
    await sees(code.activeTab, "Cooling-2.pap");
  },

  async "every table of a file is offered, and read with the weights that it has"(code) {
    await code.useContextMenu("units.md", START);
    await sees(code.choices, /2 faults.+Fan seized.+1 fault.+Relay stuck/);
    await code.keepScreenshot("sheets");
    await code.page.keyboard.press("Enter");
    const panel = new DiagnosePanel(code);
    await panel.answer("Case is hot", "Yes");
    await sees(panel.faults, /^Relay stuck 96%,Fan seized 3\.9%/);
    assert.equal(read(code, "units.pap").match(/^include "units.md" .*rate "FIT"/gm)?.length, 2);
  },

  async "columns that cannot be told are picked, with a preview of the first faults"(code) {
    await code.useContextMenu("odd.csv", START);
    for (const [role, column] of [
      ["fault", "Gremlin"],
      ["symptom", "Giveaway"],
    ] as const) {
      await code.pick(`Change the ${role} columns…`);
      await code.pick(column);
      await code.press("OK");
    }
    await sees(code.choices, /2 faults.+Belt slips.+Squeal.+Tank dry.+No spray/);
    await code.keepScreenshot("columns");
    await code.pick("Yes, use these columns");
    await sees(new DiagnosePanel(code).symptoms, ["Squeal", "No spray"]);
  },

  async "a file with no table gets a message, and no model"(code) {
    await code.useContextMenu("prose.md", START);
    await sees(code.notifications, /No model was started from prose\.md/);
    assert.ok(!existsSync(path.join(code.folder, "prose.pap")));
  },
};

testScenarios("importing", { settings: { "pap.serverPath": CHECKOUT_SERVER }, files: FILES }, SCENARIOS);
