/** The two ways into the Diagnose panel. */
import { commands, Disposable, Uri, window } from "vscode";
import { modelStartedFrom } from "../importing/files";
import { importableInActiveTab, startModel } from "../importing/start-model";
import { currentModel, showModel } from "../models";
import type { Supervisor } from "../server/supervisor";
import type { DiagnoseView } from "./view";

const SIDE_BY_SIDE = 0;

export function offerDiagnosis(server: Supervisor, view: DiagnoseView): Disposable {
  const open = async (model: Uri | undefined) => {
    if (!model) return;
    const wasAlone = window.tabGroups.all.length === 1;
    view.open((await showModel(model)).document);
    // The panel is what the user came for, so it gets more room than the text.
    const layout = { orientation: SIDE_BY_SIDE, groups: [{ size: 0.36 }, { size: 0.64 }] };
    if (wasAlone) await commands.executeCommand("vscode.setEditorLayout", layout);
  };
  const diagnose = async (clicked?: Uri) => {
    const file = clicked ? undefined : importableInActiveTab();
    const model = clicked ?? (file ? undefined : currentModel()?.document.uri);
    const started = file && (await modelStartedFrom(file.fsPath));
    await open(model ?? (started ? Uri.file(started) : await startModel(server, file)));
  };
  return Disposable.from(
    commands.registerCommand("pap.showDiagnose", diagnose),
    commands.registerCommand("pap.startModel", async (clicked?: Uri) =>
      open(await startModel(server, clicked)),
    ),
  );
}
