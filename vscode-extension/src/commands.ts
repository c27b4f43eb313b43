/** The commands of the palette. The language client registers the server's own, which need arguments. */
import { commands, Disposable, window } from "vscode";
import type { LogOutputChannel, TextEditor } from "vscode";
import { currentModel } from "./models";
import type { Supervisor } from "./server/supervisor";
import type { GraphView } from "./views/graph";
import { showLog } from "./views/log";

export function registerCommands(server: Supervisor, graph: GraphView, log: LogOutputChannel): Disposable {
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

  const handlers: Record<string, () => unknown> = {
    "pap.solveModel": forward("pap.solve"),
    "pap.solveWithoutLimit": forward("pap.solve", () => ({ timeout: 0 })),
    "pap.cancelSolve": forward("pap.cancel"),
    "pap.nextAlternative": forward("pap.showAlternative", () => ({ step: 1 })),
    "pap.previousAlternative": forward("pap.showAlternative", () => ({ step: -1 })),
    "pap.explainAtCursor": forward("pap.explainManifestation", atCursor),
    "pap.whyNotAtCursor": forward("pap.whyNot", atCursor),
    "pap.showNextChecks": forward("pap.nextChecks"),
    "pap.showProcedure": forward("pap.procedure"),
    "pap.showTestability": forward("pap.testability"),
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
