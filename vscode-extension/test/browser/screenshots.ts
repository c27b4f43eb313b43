/** Retakes the pictures in docs/images. Run it with `make screenshots`. */
import { readFileSync } from "node:fs";
import { sees } from "./until";
import { CHECKOUT_SERVER, inVsCode } from "./session";
import type { Workbench } from "./workbench";

const files = { "car.pap": readFileSync("../samples/car.pap", "utf8") };

function photograph(name: string, theme: string, openPanel: (code: Workbench) => Promise<void>) {
  const settings = {
    "pap.serverPath": CHECKOUT_SERVER,
    "workbench.colorTheme": theme,
    "workbench.activityBar.location": "hidden",
    "breadcrumbs.enabled": false,
    "editor.fontSize": 13,
    "editor.occurrencesHighlight": "off",
  };
  return inVsCode({ files, settings, viewport: { width: 1340, height: 560 }, scale: 1.5 }, async (code) => {
    await sees(code.status, "Cost 2");
    await sees(code.hintedLines, /manifestation/);
    await code.run("View: Close Primary Side Bar");
    await openPanel(code);
    await code.saveScreenshot(`../docs/images/${name}.png`);
  });
}

async function main() {
  await photograph("editor", "Dark Modern", async (code) => {
    await code.goTo("manifestation no_start");
    await code.run("PAP: Explain This Manifestation");
    await sees(code.panelText, /flat_battery/);
  });
  await photograph("graph", "Light Modern", async (code) => {
    await code.press("Show Graph");
    await sees(code.panelText, /flat_battery/);
  });
}

void main();
