/** Cases in the Testing view, and running them. */
import {
  commands,
  Disposable,
  Location,
  TestMessage,
  TestRunProfileKind,
  tests,
  Uri,
  workspace,
} from "vscode";
import type { TestController, TestItem, TestItemCollection, TestRun, TestRunRequest } from "vscode";
import { messageOf } from "../errors";
import { rangeOf } from "../models";
import type { Case, Outcome } from "../protocol";
import type { Supervisor } from "../server/supervisor";
import type { Verdicts } from "../verdicts";
import { Fading } from "./fading";
import { listCases } from "./tree";

/** The answer to `pap.runCases`. */
interface Outcomes {
  cases: Case[];
  outside: Outcome;
}

const NOT_A_CASE: Outcome = {
  state: "undecided",
  summary: "This case could not be read. Mend the model's errors first.",
  failures: [],
};

export function showCasesAsTests(server: Supervisor, verdicts: Verdicts): Disposable {
  const controller = tests.createTestController("pap", "PAP Cases");
  const fading = new Fading(controller, verdicts);

  const runFile = async (run: TestRun, file: TestItem, items: TestItem[]) => {
    const uri = Uri.parse(file.id);
    const outcomes = await solve(server, run, uri, items);
    fading.watch(file.id);
    if (!outcomes) return items.forEach((item) => run.skipped(item));
    const byName = new Map(outcomes.cases.map((each) => [each.name, each]));
    const unread = { ...NOT_A_CASE, failures: outcomes.outside.failures };
    for (const item of items) report(run, item, uri, byName.get(item.id) ?? unread);
    // The statements outside cases have no item but the file's.
    report(run, file, uri, outcomes.outside);
  };

  const runAll = async (request: TestRunRequest) => {
    const run = controller.createTestRun(request);
    const asked = askedFor(controller, request);
    for (const item of asked.flatMap(({ items }) => items)) run.enqueued(item);
    for (const { file, items } of asked) {
      if (run.token.isCancellationRequested) break;
      for (const item of items) run.started(item);
      await runFile(run, file, items).catch((error: unknown) => {
        for (const item of items) run.errored(item, new TestMessage(messageOf(error)));
      });
    }
    run.end();
  };

  controller.createRunProfile("Solve", TestRunProfileKind.Run, runAll, true);
  return Disposable.from(controller, fading, listCases(controller, verdicts));
}

function askedFor(controller: TestController, { include, exclude = [] }: TestRunRequest) {
  const isAmong = (item: TestItem, items: readonly TestItem[]) =>
    items.some((each) => each === item || each === item.parent);
  const isAsked = (item: TestItem) => (!include || isAmong(item, include)) && !isAmong(item, exclude);
  return itemsOf(controller.items)
    .map((file) => ({ file, items: itemsOf(file.children).filter(isAsked) }))
    .filter(({ items }) => items.length > 0);
}

/** Gives nothing if the user cancels, or edits the model meanwhile. */
async function solve(server: Supervisor, run: TestRun, file: Uri, items: TestItem[]) {
  if (!(await server.ensureRunning())) throw new Error("The pap-lsp server is not running.");
  // The server solves only what is open. This shows no editor.
  await workspace.openTextDocument(file);
  const uri = file.toString();
  // The run's own token also hears of a cancellation from its row in Test Results, unlike the request's.
  const cancelling = run.token.onCancellationRequested(() => commands.executeCommand("pap.cancel", { uri }));
  try {
    return await server.ask<Outcomes>("pap.runCases", { uri, names: items.map(({ id }) => id) }, run.token);
  } finally {
    cancelling.dispose();
  }
}

function report(run: TestRun, item: TestItem, uri: Uri, { state, summary, failures }: Outcome): void {
  const name = item.parent ? item.id : "Outside the cases";
  run.appendOutput(`${name}: ${summary}`.replace(/\p{Cc}/gu, " ") + "\r\n", undefined, item);
  if (state === "passed") return run.passed(item);
  const messages = failures.map((failure) => {
    const message = new TestMessage(failure.message);
    message.location = new Location(uri, rangeOf(failure.range));
    return message;
  });
  if (messages.length === 0) messages.push(new TestMessage(summary));
  if (state === "failed") run.failed(item, messages);
  else run.errored(item, messages);
}

function itemsOf(collection: TestItemCollection): TestItem[] {
  return [...collection].map(([, item]) => item);
}
