/** Opening a sample, and putting an edited one back as it came. */
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { commands, Disposable, Range, Uri, window } from "vscode";
import type { ExtensionContext } from "vscode";
import { unpackSamples } from "./files";

export function offerSamples(context: ExtensionContext): Disposable {
  const carried = context.asAbsolutePath("dist/samples");
  const editable = path.join(context.globalStorageUri.fsPath, "samples");

  const open = async () => {
    const samples = unpackSamples(carried, editable);
    const choice = await window.showQuickPick(samples, { title: "Open a Sample", matchOnDetail: true });
    if (choice) await window.showTextDocument(Uri.file(choice.file), { preview: false });
  };

  /** The carried file of which the active editor shows a copy. */
  const original = () => {
    const file = window.activeTextEditor?.document.uri.fsPath;
    if (!file?.startsWith(editable + path.sep)) return undefined;
    return [path.join(carried, path.relative(editable, file))].find(existsSync);
  };

  // The reset is an edit, so that it can be undone.
  const reset = async () => {
    const [editor, file] = [window.activeTextEditor, original()];
    if (!editor || !file) return;
    const text = await readFile(file, "utf8");
    await editor.edit((edit) => edit.replace(new Range(0, 0, editor.document.lineCount, 0), text));
    await editor.document.save();
  };

  const track = () => commands.executeCommand("setContext", "pap.isSample", original() !== undefined);
  void track();
  return Disposable.from(
    commands.registerCommand("pap.openSample", open),
    commands.registerCommand("pap.resetSample", reset),
    window.onDidChangeActiveTextEditor(track),
  );
}
