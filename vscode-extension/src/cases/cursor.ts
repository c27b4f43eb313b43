/** The cursor chooses the active case. */
import { commands, Disposable, window } from "vscode";
import type { Verdicts } from "../verdicts";

/** Outside every case the cursor leaves the choice alone, so that the shared statements can be read under it. */
export function followCursor(verdicts: Verdicts): Disposable {
  // Each place chooses once, or it would at once undo a choice made on a lens.
  let followed: string | undefined;

  const follow = () => {
    const editor = window.activeTextEditor;
    if (!editor) return;
    const { document, selection } = editor;
    const uri = document.uri.toString();
    const known = verdicts.cases(uri, document.version);
    const { line, character } = selection.active;
    const place = known && `${uri} ${line}:${character}`;
    if (place === followed) return;
    followed = place;
    const around = verdicts.caseAt(uri, document.version, line);
    if (around && around.name !== known?.active) {
      void commands.executeCommand("pap.selectCase", { uri, name: around.name });
    }
  };
  verdicts.onChange(follow);
  return Disposable.from(
    window.onDidChangeTextEditorSelection(follow),
    window.onDidChangeActiveTextEditor(follow),
  );
}
