import assert from "node:assert/strict";
import { test } from "node:test";
import type { Case, Explanation, Result, Status } from "../../src/protocol";
import { Verdicts } from "../../src/verdicts";
import { statusText } from "../../src/views/status-text";

const uri = "file:///car.pap";
const second: Explanation = {
  uri,
  version: 1,
  index: 1,
  ties: true,
  headline: "Cost 2 · 2 of 2 ties",
  summary: "Cost 2: flat_battery",
  diagnosed: true,
  hypotheses: [],
};

function status(headline: string, result: Result["status"], more: Partial<Status> = {}): Status {
  return { uri, version: 1, state: "done", headline, result: { status: result }, ...more };
}

const shown = (verdicts: Verdicts) => statusText("running", verdicts.current(uri, 1));

function words(verdicts: Verdicts, version = 1): string {
  return statusText("running", verdicts.current(uri, version)).text.replace(/^\$\(.*?\) /, "");
}

function after(...statuses: Status[]): Verdicts {
  const verdicts = new Verdicts();
  for (const each of statuses) verdicts.recordStatus(each);
  return verdicts;
}

const optimal = status("Cost 2", "optimal");
const solving = status("Solving", "timeout", { state: "solving" });
const cases: [string, Status][] = [
  ["$(pulse) Cost 2", optimal],
  ["$(pulse) \\$(bug), ≈41%", status("$(bug), ≈41%", "optimal")],
  ["$(loading~spin) Solving", solving],
  ["$(circle-slash) No explanation", status("No explanation", "no-solution")],
  ["$(error) Inconsistent", status("Inconsistent", "inconsistent")],
  ["$(error) Not solved: errors", status("Not solved: errors", "invalid", { reason: "deferred" })],
  ["$(watch) Timed out", status("Timed out", "timeout")],
  ["$(warning) Solving failed", status("", "timeout", { reason: "error" })],
  ["$(debug-stop) Cancelled", status("Cancelled", "timeout", { reason: "cancelled" })],
  ["$(history) Out of date", status("", "timeout", { reason: "deferred" })],
];
for (const [expected, latest] of cases) {
  test(`the status bar says ${expected}`, () => assert.equal(shown(after(latest)).text, expected));
}

test("a library offers nothing that needs a diagnosis", () => {
  const verdicts = after(optimal);
  verdicts.recordExplanation({ ...second, index: 0, headline: "Nothing to explain", diagnosed: false });
  assert.deepEqual([words(verdicts), shown(verdicts).actions], ["Nothing to explain", ["pap.showDiagnose"]]);
});

test("a verdict on an older text is out of date", () => {
  assert.equal(words(after(optimal), 2), "Out of date");
});

test("a verdict does not outlive its server or its document", () => {
  assert.match(statusText("stopped", { status: optimal }).text, /No server/);
  const [cleared, closed] = [after(optimal), after(optimal)];
  cleared.clear();
  closed.forget(uri);
  assert.deepEqual([words(cleared), words(closed)], ["Out of date", "Out of date"]);
});

test("an alternative shows its place, until the next verdict", () => {
  const verdicts = after(optimal);
  verdicts.recordExplanation(second);
  assert.equal(words(verdicts), "Cost 2 · 2 of 2 ties");
  verdicts.recordStatus(optimal);
  assert.equal(words(verdicts), "Cost 2");
});

test("an explanation that arrives after a newer solve has begun is dropped", () => {
  for (const newer of [solving, { ...optimal, version: 2 }]) {
    const verdicts = after(optimal, newer);
    verdicts.recordExplanation(second);
    assert.deepEqual(verdicts.current(uri, newer.version), { status: newer });
  }
});

const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

function choose(verdicts: Verdicts, active: string, state: Case["state"] = "passed"): Verdicts {
  const cases = [{ name: active, range, state, summary: "", failures: [] }];
  verdicts.recordCases({ uri, version: 1, active, cases });
  return verdicts;
}

const twoCases: Status = {
  ...status("stuck, 80%", "optimal"),
  result: {
    status: "optimal",
    cases: [
      { status: "optimal", name: "no flow" },
      { status: "no-solution", name: "$(bug)" },
    ],
  },
};

test("the status bar follows the active case, whose name stays text", () => {
  const verdicts = choose(after(twoCases), "no flow");
  assert.equal(words(verdicts), "no flow · stuck, 80%");
  choose(verdicts, "$(bug)", "failed");
  verdicts.recordExplanation({ ...second, case: "$(bug)", headline: "No explanation" });
  assert.equal(words(verdicts), "\\$(bug) fails · No explanation");
});

test("one case's headline is not shown for another", () => {
  const verdicts = choose(after(), "no flow");
  verdicts.recordStatus(twoCases);
  assert.equal(words(choose(verdicts, "$(bug)")), "\\$(bug) · Solving");
});

test("a case without a result never borrows the one outside the cases", () => {
  const verdicts = choose(after({ ...twoCases, state: "solving", headline: "Solving" }), "new", "solving");
  assert.equal(shown(verdicts).text, "$(loading~spin) new · Solving");
});

test("the active case shows its verdict and marks while the others are being solved", () => {
  const verdicts = choose(after({ ...twoCases, state: "solving" }), "no flow");
  verdicts.recordExplanation({ ...second, index: 0, case: "no flow", headline: "stuck, 80%" });
  assert.equal(shown(verdicts).text, "$(pulse) no flow · stuck, 80%");
  assert.ok(verdicts.current(uri, 1)?.explanation);
});

test("one case's explanation is not shown for another", () => {
  const verdicts = choose(after(twoCases), "no flow");
  verdicts.recordExplanation({ ...second, case: "no flow" });
  assert.equal(verdicts.current(uri, 1)?.explanation?.index, 1);
  assert.equal(choose(verdicts, "$(bug)").current(uri, 1)?.explanation, undefined);
});
