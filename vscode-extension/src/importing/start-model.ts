/** The command that starts a model from a fault tree or a table. */
import { commands, Position, SnippetString, Uri, window } from "vscode";
import { messageOf } from "../errors";
import { fileName } from "../models";
import type { Supervisor } from "../server/supervisor";
import { createModelBeside, IMPORTED } from "./files";

/** A context menu gives `clicked`, and the palette does not. */
export async function startModel(server: Supervisor, clicked?: Uri): Promise<void> {
  const file = clicked ?? inActiveTab() ?? (await askForFile());
  if (!file) return;
  if (!isImportable(file)) {
    return void window.showErrorMessage(`${fileName(file)} is not a fault tree or a table on disk.`);
  }
  let model: string;
  try {
    model = await createModelBeside(file.fsPath);
  } catch (error) {
    return void window.showErrorMessage(
      `No model could be saved beside ${fileName(file)}. ${messageOf(error)}`,
    );
  }
  const editor = await window.showTextDocument(Uri.file(model), { preview: false });
  const { document } = editor;
  await editor.insertSnippet(
    new SnippetString('manifestation "$1"\n'),
    new Position(document.lineCount - 1, 0),
  );
  const { version } = document;
  // Installing the server takes a while, in which the user may have moved on.
  if ((await server.ensureRunning()) && window.activeTextEditor === editor && document.version === version) {
    await commands.executeCommand("editor.action.triggerSuggest");
  }
}

function isImportable(file: Uri): boolean {
  return file.scheme === "file" && IMPORTED.test(file.path);
}

/** A workbook has a tab, but no text editor. */
function inActiveTab(): Uri | undefined {
  const { uri } = (window.tabGroups.activeTabGroup.activeTab?.input ?? {}) as { uri?: Uri };
  return uri && isImportable(uri) ? uri : undefined;
}

async function askForFile(): Promise<Uri | undefined> {
  const filters = {
    "Fault trees and tables": ["xml", "opsa", "gz", "xz", "csv", "tsv", "xlsx", "xls", "ods"],
  };
  const chosen = await window.showOpenDialog({ title: "Start a Model from a Fault Tree or Table", filters });
  return chosen?.[0];
}
