/** Cases in the Testing view: running them, and fading results that a change may have outdated. */
import { commands, Disposable, Location, TestMessage, TestRunProfileKind, tests, workspace } from "vscode";
import type { CancellationToken, TestController, TestItem, TestItemCollection } from "vscode";
import type { TestRun, TestRunRequest, Uri } from "vscode";
import { messageOf } from "../errors";
import { isIncludable } from "../importing/files";
import { isModel, openDocument, rangeOf } from "../models";
import type { Case } from "../protocol";
import type { Supervisor } from "../server/supervisor";
import type { Verdicts } from "../verdicts";
import { listCases } from "./tree";

export function showCasesAsTests(server: Supervisor, verdicts: Verdicts): Disposable {
  const controller = tests.createTestController("pap", "PAP Cases");
  controller.createRunProfile(
    "Solve",
    TestRunProfileKind.Run,
    (request, token) => runCases(controller, server, request, token),
    true,
  );
  // Only the server knows what includes what, and only for open models, so any change fades every result.
  const fade = () => controller.invalidateTestResults();
  const fadeIfIncludable = (uri: Uri) => isIncludable(uri.path) && !isFollowedAsBuffer(uri) && fade();
  const watcher = workspace.createFileSystemWatcher("**/*");
  return Disposable.from(
    controller,
    listCases(controller, verdicts),
    watcher,
    watcher.onDidChange(fadeIfIncludable),
    watcher.onDidCreate(fadeIfIncludable),
    watcher.onDidDelete(fadeIfIncludable),
    workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (isModel(document) && contentChanges.length > 0) fade();
    }),
  );
}

/** Saving such a file changes nothing, and VS Code saves before each run. */
function isFollowedAsBuffer(uri: Uri): boolean {
  const document = openDocument(uri);
  return document !== undefined && isModel(document);
}

async function runCases(
  controller: TestController,
  server: Supervisor,
  request: TestRunRequest,
  token: CancellationToken,
): Promise<void> {
  const isAsked = (item: TestItem) => {
    const isAmong = (items: readonly TestItem[]) =>
      items.some((each) => each === item || each === item.parent);
    return (!request.include || isAmong(request.include)) && !isAmong(request.exclude ?? []);
  };
  const files = itemsOf(controller.items).map(({ uri, children }) => ({
    uri,
    items: itemsOf(children).filter(isAsked),
  }));
  const run = controller.createTestRun(request);
  for (const item of files.flatMap(({ items }) => items)) run.enqueued(item);
  for (const { uri, items } of files) {
    if (!uri || items.length === 0 || token.isCancellationRequested) continue;
    for (const item of items) run.started(item);
    try {
      const answers = await solve(server, uri, items, token);
      for (const item of items) report(run, item, uri, answers.get(item.id));
    } catch (error) {
      for (const item of items) run.errored(item, new TestMessage(messageOf(error)));
    }
  }
  run.end();
}

/** Gives no answers if the user cancels, or edits the model meanwhile. */
async function solve(
  server: Supervisor,
  file: Uri,
  items: TestItem[],
  token: CancellationToken,
): Promise<Map<string, Case>> {
  if (!(await server.ensureRunning())) throw new Error("The pap-lsp server is not running.");
  // The server solves only what is open. This shows no editor.
  await workspace.openTextDocument(file);
  const uri = file.toString();
  const cancelling = token.onCancellationRequested(() => commands.executeCommand("pap.cancel", { uri }));
  try {
    const names = items.map(({ id }) => id);
    const answer = await commands.executeCommand<{ cases: Case[] } | undefined>("pap.runCases", {
      uri,
      names,
    });
    return new Map(answer?.cases.map((each) => [each.name, each]));
  } finally {
    cancelling.dispose();
  }
}

function report(run: TestRun, item: TestItem, uri: Uri, answer: Case | undefined): void {
  if (!answer) return run.skipped(item);
  const { name, state, summary, range, failures } = answer;
  run.appendOutput(`${name}: ${summary}`.replace(/\p{Cc}/gu, " ") + "\r\n", undefined, item);
  if (state === "passed") return run.passed(item);
  const messages = (failures.length > 0 ? failures : [{ message: summary, range }]).map((failure) => {
    const message = new TestMessage(failure.message);
    message.location = new Location(uri, rangeOf(failure.range));
    return message;
  });
  if (state === "failed") run.failed(item, messages);
  else run.errored(item, messages);
}

function itemsOf(collection: TestItemCollection): TestItem[] {
  return [...collection].map(([, item]) => item);
}
