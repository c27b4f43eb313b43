import assert from "node:assert/strict";
import { writeSettings } from "./code-server";
import { pigeons } from "./pigeons";
import { testScenarios } from "./scenarios";
import type { Scenarios } from "./scenarios";
import { CHECKOUT_SERVER } from "./session";
import { sees, until } from "./until";

const CAR = `rule flat_battery -> no_crank
rule no_crank -> no_start
rule empty_tank -> gauge_low
rule !no_start | towed
hypothesis flat_battery cost 2
hypothesis empty_tank cost 5
manifestation no_start
`;
const MARKUP = "<b>x</b> [y](z)";
const FILES = {
  "conflict.pap": CAR,
  "reports.pap": CAR,
  "deferred.pap": CAR,
  "long.pap": CAR.replace("cost 2", "cost 3") + "#\n".repeat(200),
  "tie.pap": `include "wiring.pap"\nhypothesis bulb\nhypothesis "${MARKUP}"\nmanifestation dark\n`,
  "wiring.pap": `rule bulb -> dark\nrule "${MARKUP}" -> dark & radio_off\n`,
  "ties.pap":
    "rule bulb | fuse | grid -> dark\nhypothesis bulb\nhypothesis fuse\nhypothesis grid cost 2\nmanifestation dark\n",
  "library.pap": "rule leak -> wet\nhypothesis leak probability 1%\n",
  "empty.pap": "",
  "hard.pap": pigeons(15),
};
const SETTINGS = { "pap.serverPath": CHECKOUT_SERVER };

const SCENARIOS: Scenarios = {
  async "a sample is explained, and follows edits"(code) {
    const chosen = async () =>
      (await code.hintedLines()).flatMap((line) => /^hypothesis (\w+).*chosen/.exec(line)?.[1] ?? []);
    await code.run("PAP: Open a Sample");
    await code.pick("car.pap");
    await sees(code.status, /^Cost 2:/);
    await sees(chosen, ["flat_battery"]);
    await sees(code.hintedLines, /manifestation no_start ?← flat_battery/);
    await sees(code.lens, /cost 2/i);

    await code.append("manifestation empty_tank");
    await sees(code.status, /^Cost 3:/);
    await sees(chosen, ["flat_battery", "empty_tank"]);
    await sees(async () => (await code.markedLines()).length, 2);

    await code.append("rule ->");
    await sees(code.status, /^Not solved/);
    await sees(chosen, []);
    await sees(code.markedLines, []);

    await code.run("PAP: Reset This Sample");
    await sees(chosen, ["flat_battery"]);
  },

  async "a library and an empty file show no verdict"(code) {
    for (const file of ["library.pap", "empty.pap"]) {
      await code.open(file);
      await sees(code.status, "Nothing to explain");
    }
  },

  async "a report and the status bar follow the alternative on show, and the graph says when its model is closed"(
    code,
  ) {
    const place = async (read: () => Promise<string>) => /\d of \d\+? ties/.exec(await read())?.[0];
    const assumed = async () => /^Why dark.+?Assume (\w+)/.exec(await code.panelText())?.[1];
    await code.open("ties.pap");
    await code.goTo("manifestation dark");
    await code.run("PAP: Explain This Manifestation");
    await sees(assumed, /^(bulb|fuse)$/);
    const first = await assumed();
    await code.press("Next Alternative");
    await sees(assumed, first === "bulb" ? "fuse" : "bulb");
    await sees(
      async () => [await place(code.lens), await place(code.status)],
      ["2 of 2 ties", "2 of 2 ties"],
    );

    await code.press("Show Graph");
    await sees(() => code.panel.locator(".manifestation").count(), 1);
    await code.run("View: Close Editor");
    await sees(code.panelText, /^The model is closed/);
  },

  async "a contradiction is marked on exactly the rules that conflict"(code) {
    await code.open("conflict.pap");
    await sees(code.markedLines, [5]);
    await code.append("rule no_crank & !towed");
    await sees(code.status, "The rules contradict each other");
    await sees(code.squiggledLines, [2, 4, 8]);
    await sees(code.markedLines, []);

    await code.deleteLine("rule no_crank &");
    await sees(code.status, /^Cost 2:/);
    await sees(code.squiggledLines, []);
  },

  async "reports open beside the model, link to it, and say when they are out of date"(code) {
    await code.open("reports.pap");
    await sees(code.status, /^Cost 2:/);
    await code.goTo("manifestation no_start");
    assert.match((await code.useLightBulb("Explain manifestation"))[0] ?? "", /^Explain manifestation/);
    await sees(code.panelText, /^Why no_start.+Assume flat_battery.+no_crank follows.+no_start follows/);
    await code.panel.locator('a[href$="reports.pap#L2"]').first().click();
    await sees(code.cursorLine, 2);

    await code.goTo("hypothesis empty_tank");
    await code.useLightBulb("Why not");
    await sees(code.panelText, /^Why not empty_tank.+\b7\b/);

    await code.append("manifestation smoke");
    await sees(code.panelText, /^Out of date/);
    await sees(code.status, "No explanation");
    await code.clickStatus();
    await code.pick("Why Is There No Explanation?");
    await sees(code.panelText, /^(?!Out of date).*smoke/);
  },

  async "the hints, marks and graph follow the alternative on show"(code) {
    const shows = async (line: number) => {
      const name = line === 2 ? /bulb/ : /<b>x<\/b>/;
      await sees(code.markedLines, [line]);
      await sees(
        async () => (await code.hintedLines()).find((text) => text.startsWith("manifestation")),
        name,
      );
      await sees(() => code.panel.locator(".hypothesis.used").allTextContents(), name);
    };
    await code.open("tie.pap");
    await sees(code.lens, /ties/);
    await sees(async () => (await code.markedLines()).length, 1);
    const [first = 0] = await code.markedLines();
    await code.press("Show Graph");
    await shows(first);

    await code.press("Next Alternative");
    await sees(code.status, /^Cost 1.+2 of 2/);
    await shows(first === 2 ? 3 : 2);

    await code.append("manifestation radio_off");
    await sees(code.status, /^Cost 1:/);
    await shows(3);
    await sees(() => code.panel.locator(".manifestation").count(), 2);
    await code.panel.locator(".hypothesis.used").click();
    await sees(code.cursorLine, 3);
    await code.panel.locator(".rule.used").click();
    await sees(async () => [await code.activeTab(), await code.cursorLine()], ["wiring.pap", 2]);

    await code.open("tie.pap");
    await code.deleteLine("manifestation radio_off");
    await sees(code.lens, /ties/);
    await code.run("PAP: What to Check Next");
    await sees(code.panelText, /check.+radio_off/i);
    assert.ok((await code.panelText()).includes(MARKUP));
    assert.equal(await code.panel.locator("b, a[href=z]").count(), 0);
  },

  async "the lens is in view when a model opens at its top, and a view further down stays"(code) {
    await code.open("long.pap");
    await sees(code.lens, /cost 3/i);
    // The view is saved without a lens, as it is when the server is slow to start.
    writeSettings(code.home, { ...SETTINGS, "editor.codeLens": false });
    await sees(() => code.page.locator(".codelens-decoration").count(), 0);
    await code.open("conflict.pap");
    writeSettings(code.home, SETTINGS);
    await sees(code.lens, /cost 2/i);
    await code.open("long.pap");
    await sees(code.lens, /cost 3/i);
    await sees(code.isLensInView, true);

    await code.append("manifestation gauge_low");
    await code.open("conflict.pap");
    await sees(code.status, /^Cost 2:/);
    await code.open("long.pap");
    await sees(code.status, /^Cost 8:/);
    await sees(code.hintedLines, /^manifestation gauge_low/);
  },

  async "a hard model times out, is solved again without a limit, and is cancelled"(code) {
    writeSettings(code.home, { ...SETTINGS, "pap.timeout": 2 });
    await code.open("hard.pap");
    await sees(code.status, /^Timed out/);
    await code.clickStatus();
    await code.pick("Solve Without a Time Limit");
    await sees(code.status, /^Solving/);
    await code.press("Diagnose");
    await sees(code.panelText, /Updating/);
    await code.run("PAP: Cancel Solving");
    await sees(code.panelText, /cancelled|No answer yet/i);
    await sees(code.status, /^Cancelled/);
  },

  async "with solveOn set to command, an edit leaves the verdict out of date"(code) {
    writeSettings(code.home, { ...SETTINGS, "pap.solveOn": "command" });
    await code.open("deferred.pap");
    // Edits are solved until the new setting has reached the server.
    await until(async () => {
      await code.append("rule towed -> moved");
      await sees(code.lens, /Not solved yet/, 5000);
    });
    await code.run("PAP: Solve");
    await sees(code.markedLines, [5]);
    await code.append("manifestation gauge_low");
    await sees(code.status, "Out of date");
    await sees(code.markedLines, []);
    await code.run("PAP: Solve");
    await sees(code.status, /^Cost 7:/);
  },
};

testScenarios("editing", { settings: SETTINGS, files: FILES }, SCENARIOS);
