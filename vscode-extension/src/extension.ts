import { window, workspace } from "vscode";
import type { ExtensionContext } from "vscode";
import { followCursor } from "./cases/cursor";
import { showCasesAsTests } from "./cases/testing";
import { registerCommands } from "./commands";
import { offerDiagnosis } from "./diagnose/commands";
import { DiagnoseView } from "./diagnose/view";
import { isModel } from "./models";
import { offerSamples } from "./samples/commands";
import { thisHost } from "./server/host";
import { shareIncludedText } from "./server/included";
import { PrivateCopy } from "./server/private-copy";
import { Supervisor } from "./server/supervisor";
import { guideSuggestions } from "./typing/suggestions";
import { Verdicts } from "./verdicts";
import { GraphView } from "./views/graph";
import { showGutterMarks } from "./views/gutter";
import { revealLensOnOpening } from "./views/lens";
import { ReportView } from "./views/report";
import { showStatusBar } from "./views/status-bar";

let running: Supervisor | undefined;

export function activate(context: ExtensionContext): void {
  const host = thisHost();
  const log = window.createOutputChannel("PAP", { log: true });
  const verdicts = new Verdicts();
  const reports = new ReportView(context.extensionUri, verdicts);
  const graph = new GraphView(context.extensionUri, verdicts);
  const privateCopy = new PrivateCopy(
    host,
    context.globalStorageUri.fsPath,
    context.asAbsolutePath("dist/wheel"),
  );
  const server = new Supervisor(host, privateCopy, {
    log,
    verdicts,
    onReport: (question, pending, askAgain) => reports.show(question, pending, askAgain),
  });
  const diagnosis = new DiagnoseView(context.extensionUri, server, verdicts);

  context.subscriptions.push(
    log,
    reports,
    graph,
    diagnosis,
    offerDiagnosis(server, diagnosis),
    shareIncludedText(() => server.running, verdicts),
    showStatusBar(server, verdicts),
    showGutterMarks(context.extensionUri, verdicts),
    revealLensOnOpening(),
    guideSuggestions(),
    offerSamples(context),
    followCursor(verdicts),
    showCasesAsTests(server, verdicts),
    registerCommands(server, graph, log),
    workspace.onDidOpenTextDocument((document) => isModel(document) && server.wake()),
    workspace.onDidCloseTextDocument(({ uri }) => verdicts.forget(uri.toString())),
    workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("pap.serverPath")) void server.restart();
    }),
  );
  running = server;
  // Listing a workspace's cases needs no server, so none is started, or asked for, until a model opens.
  if (workspace.textDocuments.some(isModel)) server.wake();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
