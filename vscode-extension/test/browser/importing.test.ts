import assert from "node:assert/strict";
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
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
const FILES = {
  "notes.txt": "",
  "pump_fmea.xlsx": readFileSync("../samples/fmea/pump_fmea.xlsx"),
  "sheet.csv": SHEET,
  "sheet.pap": 'include "sheet.csv"\nmanifestation "No flow"\n',
  "Cooling.XML": TREE,
  "Cooling.pap": "# Mine\n",
};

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
  async "a workbook leads through its context menu and completion to the likeliest fault"(code) {
    await code.useContextMenu("pump_fmea.xlsx", START);
    await sees(code.activeTab, "pump_fmea.pap");
    await sees(code.suggestions, /No flow/);
    await code.keepScreenshot("completion");
    await code.page.keyboard.type("no fl");
    await code.complete("No flow");
    await sees(code.lines, /^manifestation "No flow"(?!")/m);
    await sees(code.status, "Likeliest: probability 0.04");
    await sees(code.lens, /Impeller: Jammed/);

    await code.append("");
    await code.page.keyboard.type('observed !"hot mo');
    await code.page.keyboard.press("Control+Space");
    await code.complete("Motor is hot");
    await sees(code.status, "Likeliest: probability 0.02");
    await sees(code.lens, /Strainer: Blocked/);
    await code.run("PAP: What to Check Next");
    await sees(code.panelText, /Pump rattles|Low pressure alarm/);
    await code.keepScreenshot("next-checks");
  },

  async "saving the sheet updates the verdict"(code) {
    await code.open("sheet.pap");
    await sees(code.status, "Likeliest: probability 0.04");
    saveAsOffice(code, "sheet.csv", SHEET.replace(",0.5%,", ",9%,"));
    await sees(code.status, "Likeliest: probability 0.09");
    await sees(code.lens, /Coupling: Sheared/);
  },

  async "a fault tree starts a model too, and the one beside it is kept"(code) {
    await code.useContextMenu("Cooling.XML", START);
    await sees(code.activeTab, "Cooling-2.pap");
    await code.complete("no_cooling");
    await sees(code.status, "Likeliest: probability 0.03");
    assert.equal(readFileSync(path.join(code.folder, "Cooling.pap"), "utf8"), FILES["Cooling.pap"]);
  },
};

testScenarios("importing", { settings: { "pap.serverPath": CHECKOUT_SERVER }, files: FILES }, SCENARIOS);
