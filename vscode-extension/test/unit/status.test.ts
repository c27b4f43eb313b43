import assert from "node:assert/strict";
import { test } from "node:test";
import type { Explanation, Result, Status } from "../../src/protocol";
import { Verdicts } from "../../src/verdicts";
import { statusText } from "../../src/views/status-text";

const uri = "file:///car.pap";
const second: Explanation = {
  uri,
  version: 1,
  index: 1,
  count: 3,
  complete: false,
  ties: false,
  cost: 3.5,
  hypotheses: [],
};

function status(result: Partial<Result>, more: Partial<Status> = {}): Status {
  const undecided = { status: "timeout", cost: null, lower_bound: 0, explanation: null } as const;
  return { uri, version: 1, state: "done", result: { ...undecided, ...result }, ...more };
}

function words(verdicts: Verdicts, version = 1): string {
  return statusText("running", verdicts.current(uri, version)).text.replace(/^\$\(.*?\) /, "");
}

function after(...statuses: Status[]): Verdicts {
  const verdicts = new Verdicts();
  for (const each of statuses) verdicts.recordStatus(each);
  return verdicts;
}

const optimal = status({ status: "optimal", cost: 2, explanation: ["flat_battery"] });
const cases: [string, Status][] = [
  ["Cost 2", optimal],
  ["Cost 0", status({ status: "optimal", cost: 0, explanation: [] })],
  ["Solving", status({}, { state: "solving" })],
  ["Solving: cost ≥ 4", status({ lower_bound: 4 }, { state: "solving" })],
  ["Solving: cost 4 to 9", status({ lower_bound: 4, cost: 9 }, { state: "solving" })],
  ["No explanation", status({ status: "no-solution" })],
  ["Inconsistent", status({ status: "inconsistent" })],
  ["Not solved: errors", status({ status: "invalid" }, { reason: "deferred" })],
  ["Timed out: cost 4 to 9", status({ lower_bound: 4, cost: 9 })],
  ["Solving failed", status({}, { reason: "error" })],
  ["Cancelled", status({}, { reason: "cancelled" })],
  ["Out of date", status({}, { reason: "deferred" })],
];
for (const [expected, latest] of cases) {
  test(`the status bar says ${expected}`, () => assert.equal(words(after(latest)), expected));
}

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

test("an alternative shows its own cost and its place, until the next verdict", () => {
  const verdicts = after(optimal);
  verdicts.recordExplanation(second);
  assert.equal(words(verdicts), "Cost 3.5 (2 of 3+)");
  verdicts.recordStatus(optimal);
  assert.equal(words(verdicts), "Cost 2");
});

test("an explanation that arrives after a newer solve has begun is dropped", () => {
  for (const newer of [status({}, { state: "solving" }), { ...optimal, version: 2 }]) {
    const verdicts = after(optimal, newer);
    verdicts.recordExplanation(second);
    assert.deepEqual(verdicts.current(uri, newer.version), { status: newer });
  }
});
