/** Retakes the pictures in docs/images. Run it with `make screenshots`. */
import { readFileSync } from "node:fs";
import { DiagnosePanel } from "./diagnose-panel";
import { sees } from "./until";
import { CHECKOUT_SERVER, inVsCode } from "./session";
import type { Options } from "./session";
import type { Workbench } from "./workbench";

const CAR = { "car.pap": readFileSync("../samples/car.pap") };
const FMEA = {
  "pump.pap": 'include "pump_fmea.xlsx"\n\nmanifestation "No flow"\nobserved !"Motor is hot"\n',
  "pump_fmea.xlsx": readFileSync("../samples/fmea/pump_fmea.xlsx"),
};

async function photograph(
  name: string,
  theme: string,
  files: Options["files"],
  height: number,
  openPanel: (code: Workbench) => Promise<void>,
) {
  if (!name.includes(process.env.SCENARIO ?? "")) return;
  const settings = {
    "pap.serverPath": CHECKOUT_SERVER,
    "workbench.colorTheme": theme,
    "workbench.activityBar.location": "hidden",
    "breadcrumbs.enabled": false,
    "editor.fontSize": 13,
    "editor.occurrencesHighlight": "off",
  };
  await inVsCode({ files, settings, viewport: { width: 1340, height }, scale: 1.5 }, async (code) => {
    await sees(code.hintedLines, /manifestation/);
    await code.run("View: Close Primary Side Bar");
    await openPanel(code);
    await code.saveScreenshot(`../docs/images/${name}.png`);
  });
}

async function main() {
  await photograph("editor", "Dark Modern", CAR, 560, async (code) => {
    await code.goTo("manifestation no_start");
    await code.run("PAP: Explain This Manifestation");
    await sees(code.panelText, /flat_battery/);
  });
  await photograph("graph", "Light Modern", CAR, 560, async (code) => {
    await code.press("Show Graph");
    await sees(code.panelText, /flat_battery/);
  });
  await photograph("diagnose", "Light Modern", FMEA, 740, async (code) => {
    await code.press("Diagnose");
    await sees(new DiagnosePanel(code).faults, /^Strainer: Blocked/);
    await sees(code.status, /%/);
  });
}

void main();
