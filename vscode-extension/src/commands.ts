/** The commands of the palette. The language client registers the server's own, which need arguments. */
import path from "node:path";
import { commands, Disposable, Uri, window } from "vscode";
import type { ExtensionContext, LogOutputChannel, TextEditor } from "vscode";
import { startModel } from "./importing/start-model";
import { currentModel } from "./models";
import { unpackSamples } from "./samples";
import type { Supervisor } from "./server/supervisor";
import type { GraphView } from "./views/graph";
import { showLog } from "./views/log";

export function registerCommands(
  context: ExtensionContext,
  server: Supervisor,
  graph: GraphView,
  log: LogOutputChannel,
): Disposable {
  const onModel = (action: (editor: TextEditor) => unknown) => async () => {
    const editor = currentModel();
    if (!editor) return void window.showInformationMessage("Open a model first, or run PAP: Open a Sample.");
    if (await server.ensureRunning()) await action(editor);
  };
  const forward = (command: string, more: (editor: TextEditor) => object = () => ({})) =>
    onModel((editor) =>
      commands.executeCommand(command, { uri: editor.document.uri.toString(), ...more(editor) }),
    );
  const atCursor = ({ selection: { active } }: TextEditor) => ({
    position: { line: active.line, character: active.character },
  });

  const handlers: Record<string, (file?: Uri) => unknown> = {
    "pap.openSample": () => openSample(context),
    "pap.startModel": (file) => startModel(server, file),
    "pap.solveModel": forward("pap.solve"),
    "pap.solveWithoutLimit": forward("pap.solve", () => ({ timeout: 0 })),
    "pap.cancelSolve": forward("pap.cancel"),
    "pap.nextAlternative": forward("pap.showAlternative", () => ({ step: 1 })),
    "pap.previousAlternative": forward("pap.showAlternative", () => ({ step: -1 })),
    "pap.explainAtCursor": forward("pap.explainManifestation", atCursor),
    "pap.whyNotAtCursor": forward("pap.whyNot", atCursor),
    "pap.showNextChecks": forward("pap.nextChecks"),
    "pap.showWhyNoExplanation": forward("pap.whyNoExplanation"),
    "pap.showGraph": onModel((editor) => graph.open(editor.document)),
    "pap.restartServer": () => server.restart(),
    "pap.installServer": () => server.install(),
    "pap.showLog": () => showLog(log),
  };
  return Disposable.from(
    ...Object.entries(handlers).map(([id, handler]) => commands.registerCommand(id, handler)),
  );
}

async function openSample(context: ExtensionContext): Promise<void> {
  const editable = path.join(context.globalStorageUri.fsPath, "samples");
  const samples = unpackSamples(context.asAbsolutePath("dist/samples"), editable);
  const choice = await window.showQuickPick(samples, { title: "Open a Sample", matchOnDetail: true });
  if (choice) await window.showTextDocument(Uri.file(choice.file), { preview: false });
}
