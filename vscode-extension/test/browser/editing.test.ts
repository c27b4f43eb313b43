import assert from "node:assert/strict";
import { test } from "node:test";
import { sees } from "./until";
import { CHECKOUT_SERVER, inVsCode } from "./workbench";

const settings = { "pap.serverPath": CHECKOUT_SERVER };

test("a sample is explained, and follows edits", () =>
  inVsCode({ settings }, async (code) => {
    await code.run("PAP: Open a Sample");
    await code.pick("car.pap");
    await sees(code.status, "Cost 2");
    await sees(code.hintedLines, /hypothesis flat_battery cost 2.+manifestation no_start.+flat_battery/);
    await sees(code.lens, /cost 2/i);
    await sees(code.markedLines, [10]);

    await code.append("manifestation empty_tank");
    await sees(code.status, "Cost 3");
    await sees(code.hintedLines, /hypothesis empty_tank cost 1/);
    await sees(code.markedLines, [10, 13]);

    await code.append("rule (");
    await sees(code.status, "Not solved: errors");
    await sees(code.markedLines, []);
  }));

const CAR = `rule flat_battery -> no_crank
rule no_crank -> no_start
rule empty_tank -> gauge_low
rule !no_start | towed
hypothesis flat_battery cost 2
hypothesis empty_tank cost 5
manifestation no_start
`;

test("a contradiction is marked on exactly the rules that conflict", () =>
  inVsCode({ settings, files: { "car.pap": CAR } }, async (code) => {
    await sees(code.status, "Cost 2");
    await code.append("rule no_crank & !towed");
    await sees(code.status, "Inconsistent");
    await sees(code.squiggledLines, [2, 4, 8]);
    await sees(code.markedLines, []);

    await code.deleteLine("rule no_crank &");
    await sees(code.status, "Cost 2");
    await sees(code.squiggledLines, []);
  }));

test("reports open beside the model, link to it, and say when they are out of date", () =>
  inVsCode({ settings, files: { "car.pap": CAR } }, async (code) => {
    await sees(code.status, "Cost 2");
    await code.goTo("manifestation no_start");
    await code.useLightBulb("Explain manifestation");
    await sees(code.panelText, /no_start.+flat_battery.+no_crank.+no_start/);
    await code.panel.locator('a[href$="car.pap#L2"]').first().click();
    await sees(code.cursorLine, 2);

    await code.goTo("hypothesis empty_tank");
    await code.useLightBulb("Why not");
    await sees(code.panelText, /^Why not.+empty_tank.+7/);

    await code.append("manifestation smoke");
    await sees(code.panelText, /^Out of date/);
    await sees(code.status, "No explanation");
    await code.clickStatus();
    await code.pick("Why Is There No Explanation?");
    await sees(code.panelText, /^(?!Out of date).*smoke/);
  }));

const MARKUP = "<b>x</b> [y](z)";
const TIE = `include "wiring.pap"
hypothesis bulb cost 1
hypothesis "${MARKUP}" cost 1
manifestation dark
`;
const WIRING = `rule bulb -> dark
rule "${MARKUP}" -> dark & radio_off
`;

test("the hints, marks and graph follow the alternative on show", () =>
  inVsCode({ settings, files: { "tie.pap": TIE, "wiring.pap": WIRING } }, async (code) => {
    const drawnAsChosen = async () => (await code.panel.locator(".hypothesis.used").allTextContents()).join();
    const shows = async (line: number) => {
      const name = line === 2 ? /bulb/ : /<b>x<\/b>/;
      await sees(code.markedLines, [line]);
      await sees(
        async () => (await code.hintedLines()).find((text) => text.startsWith("manifestation")),
        name,
      );
      await sees(drawnAsChosen, name);
    };
    await sees(code.lens, /1 of 2/);
    await sees(async () => (await code.markedLines()).length, 1);
    const [first = 0] = await code.markedLines();
    await code.press("Show Graph");
    await shows(first);

    await code.run("PAP: Next Alternative");
    await sees(code.status, "Cost 1 (2 of 2)");
    await shows(first === 2 ? 3 : 2);

    await code.append("manifestation radio_off");
    await sees(code.status, "Cost 1");
    await shows(3);
    await sees(code.panelText, /^(?!Out of date).*radio_off/);
    await code.panel.locator(".hypothesis.used").click();
    await sees(code.cursorLine, 3);

    await code.deleteLine("manifestation radio_off");
    await sees(code.lens, /of 2/);
    await code.run("PAP: What to Check Next");
    await sees(code.panelText, /check.+radio_off/i);
    assert.ok((await code.panelText()).includes(MARKUP));
    assert.equal(await code.panel.locator("b, a[href=z]").count(), 0);
    await code.panel.locator('a[href*="#L"]').first().waitFor();
  }));

/** Refuting that 14 pigeons fit in 13 holes takes a SAT solver hours. */
function pigeons(holes = 13): string {
  const upTo = (count: number) => [...Array(count).keys()];
  const seated = upTo(holes + 1).map(
    (p) =>
      `rule ${upTo(holes)
        .map((h) => `p${p}h${h}`)
        .join(" | ")}`,
  );
  const alone = upTo(holes).flatMap((h) =>
    upTo(holes + 1).flatMap((p) => upTo(p).map((q) => `rule !p${p}h${h} | !p${q}h${h}`)),
  );
  return ["manifestation m", "hypothesis m", ...seated, ...alone].join("\n");
}

test("a hard model times out, is solved again without a limit, and is cancelled", () =>
  inVsCode(
    { settings: { ...settings, "pap.timeout": 1 }, files: { "hard.pap": pigeons() } },
    async (code) => {
      await sees(code.status, /^Timed out/);
      await code.clickStatus();
      await code.pick("Solve Without a Time Limit");
      await sees(code.status, /^Solving/);
      await code.run("PAP: Cancel Solving");
      await sees(code.status, /^Cancelled/);
    },
  ));

test("with solveOn set to command, an edit leaves the verdict out of date", () =>
  inVsCode(
    { settings: { ...settings, "pap.solveOn": "command" }, files: { "car.pap": CAR } },
    async (code) => {
      await sees(code.status, /Out of date|Cost 2/);
      await code.run("PAP: Solve");
      await sees(code.markedLines, [5]);
      await code.append("manifestation gauge_low");
      await sees(code.status, "Out of date");
      await sees(code.markedLines, []);
      await code.run("PAP: Solve");
      await sees(code.status, "Cost 7");
    },
  ));
