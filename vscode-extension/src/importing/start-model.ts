/** Starting a model from a fault tree or a table. */
import { ProgressLocation, Uri, window } from "vscode";
import { messageOf } from "../errors";
import { fileName } from "../models";
import type { Supervisor } from "../server/supervisor";
import { withoutLinks } from "../views/labels";
import { createModelBeside, IMPORTED, includeLine, SUFFIXES, TREE } from "./files";
import { pickColumns, pickSheets } from "./pickers";
import type { Mapping, Sheet, TableDescription } from "./protocol";

/** Writes a model beside the file, and gives it. A context menu gives `clicked`, and the palette does not. */
export async function startModel(server: Supervisor, clicked?: Uri): Promise<Uri | undefined> {
  const file = clicked ?? importableInActiveTab() ?? (await askForFile());
  if (!file || !(await server.ensureRunning())) return undefined;
  try {
    if (!isImportable(file)) throw new Error("It is not a fault tree or a table on disk.");
    const lines = TREE.test(file.path) ? [includeLine(file.fsPath)] : await tableLines(server, file);
    return lines && Uri.file(await createModelBeside(file.fsPath, lines));
  } catch (error) {
    void window.showErrorMessage(
      withoutLinks(`No model was started from ${fileName(file)}. ${messageOf(error)}`),
    );
    return undefined;
  }
}

async function tableLines(server: Supervisor, file: Uri): Promise<string[] | undefined> {
  const describe = async (mapping?: Mapping): Promise<[Sheet, ...Sheet[]]> => {
    const answer = await window.withProgress(
      { location: ProgressLocation.Window, title: "Reading the table" },
      () => server.ask<TableDescription>("pap.describeTable", { uri: file.toString(), mapping }),
    );
    const [first, ...others] = answer?.sheets ?? [];
    if (!first) throw new Error(answer?.error ?? "It has no table.");
    return [first, ...others];
  };
  const sheets = await pickSheets(fileName(file), await describe());
  if (!sheets) return undefined;
  const lines = [];
  for (const inferred of sheets) {
    const sheet = await pickColumns(
      fileName(file),
      inferred,
      async (mapping) => (await describe(mapping))[0],
    );
    if (!sheet) return undefined;
    lines.push(sheet.include);
  }
  return lines;
}

function isImportable(file: Uri): boolean {
  return file.scheme === "file" && IMPORTED.test(file.path);
}

/** A workbook has a tab, but no text editor. */
export function importableInActiveTab(): Uri | undefined {
  const { uri } = (window.tabGroups.activeTabGroup.activeTab?.input ?? {}) as { uri?: Uri };
  return uri && isImportable(uri) ? uri : undefined;
}

async function askForFile(): Promise<Uri | undefined> {
  const filters = { "Fault trees and tables": SUFFIXES };
  const chosen = await window.showOpenDialog({ title: "Start a Model from a Fault Tree or Table", filters });
  return chosen?.[0];
}
