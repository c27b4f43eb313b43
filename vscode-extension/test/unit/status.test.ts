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

const likely = (probability: number) =>
  ({ status: "optimal", cost: Number((-Math.log(probability)).toFixed(9)), probability }) as const;
const solving = { state: "solving", weights: "probability" } as const;
const withProbabilities: [string, Status][] = [
  ["Likeliest: probability 0.02", status(likely(0.02))],
  ["Likeliest: probability 1", status(likely(1))],
  ["Likeliest: probability 0.001", status(likely(0.001))],
  ["Likeliest: probability 1.234e-7", status(likely(1.234e-7))],
  ["Likeliest: probability 1e-400", status({ status: "optimal", cost: 400 * Math.LN10, probability: 0 })],
  ["Solving: probability ≤ 0.1", status({ lower_bound: Math.LN10 }, solving)],
  ["Solving: probability 0.01 to 0.1", status({ lower_bound: Math.LN10, cost: 2 * Math.LN10 }, solving)],
];
for (const [expected, latest] of withProbabilities) {
  test(`the status bar says ${expected}`, () => assert.equal(words(after(latest)), expected));
}

const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };
const tooltip = (verdicts: Verdicts) => statusText("running", verdicts.current(uri, 1)).tooltip;

test("an alternative shows its probability, and leads with the modes that are not the default", () => {
  const verdicts = after(status(likely(0.02)));
  const hypotheses = ["a.ok", "b.ok", "c.stuck"].map((name) => ({
    name,
    uri,
    range,
    default: /ok/.test(name),
  }));
  verdicts.recordExplanation({ ...second, ...likely(0.005), hypotheses });
  assert.equal(words(verdicts), "Probability 0.005 (2 of 3+)");
  assert.equal(
    tooltip(verdicts),
    "An alternative; the likeliest has probability 0.02. Assumes c.stuck, and that 2 more are normal.",
  );
});

function choose(verdicts: Verdicts, active: string, state: Case["state"] = "passed"): Verdicts {
  const cases = [{ name: active, range, state, summary: "", failures: [] }];
  verdicts.recordCases({ uri, version: 1, active, cases });
  return verdicts;
}

const twoCases = status({
  ...likely(1),
  cases: [
    { ...status(likely(0.02)).result, name: "no flow" },
    { ...status({ status: "no-solution" }).result, name: "$(bug)" },
  ],
});

test("the status bar follows the active case, whose name stays text", () => {
  const verdicts = after(twoCases);
  assert.equal(words(choose(verdicts, "no flow")), "no flow · Likeliest: probability 0.02");
  assert.equal(words(choose(verdicts, "$(bug)", "failed")), "\\$(bug) fails · No explanation");
});

test("a case without a result never borrows the one outside the cases", () => {
  const verdicts = after({ ...twoCases, state: "solving" });
  assert.equal(words(choose(verdicts, "new", "solving")), "new · Solving");
});

test("the active case shows its verdict and marks while the others are being solved", () => {
  const verdicts = choose(after({ ...twoCases, state: "solving" }), "no flow");
  verdicts.recordExplanation({ ...second, index: 0, case: "no flow" });
  assert.equal(words(verdicts), "no flow · Likeliest: probability 0.02");
  assert.ok(verdicts.current(uri, 1)?.explanation);
});

test("one case's explanation is not shown for another", () => {
  const verdicts = choose(after(twoCases), "no flow");
  verdicts.recordExplanation({ ...second, case: "no flow" });
  assert.equal(verdicts.current(uri, 1)?.explanation?.index, 1);
  assert.equal(choose(verdicts, "$(bug)").current(uri, 1)?.explanation, undefined);
});
