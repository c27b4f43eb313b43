/** Keeps the cursor and the active case together. */
import { commands, Disposable, Selection, window } from "vscode";
import { currentModel, rangeOf } from "../models";
import type { Verdicts } from "../verdicts";

/** Outside every case the cursor leaves the choice alone, so that the shared statements can be read under it. */
export function followCursor(verdicts: Verdicts): Disposable {
  // Each place chooses once, or it would at once undo a choice made on a lens.
  let followed: string | undefined;

  const follow = () => {
    const editor = window.activeTextEditor;
    if (!editor) return bringCursorAlong(verdicts);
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

/** When a page chooses a case, a cursor left in another would choose that again once the editor has the focus. */
export function bringCursorAlong(verdicts: Verdicts, chosen?: string | null): void {
  const editor = currentModel();
  if (!editor) return;
  const [uri, { version }] = [editor.document.uri.toString(), editor.document];
  const known = verdicts.cases(uri, version);
  const around = verdicts.caseAt(uri, version, editor.selection.active.line);
  const wanted = chosen === undefined ? known?.active : chosen;
  if (!around || around.name === wanted) return;
  const active = known?.cases.find(({ name }) => name === wanted);
  const start = active ? rangeOf(active.range).start : editor.document.positionAt(0);
  editor.selection = new Selection(start, start);
  editor.revealRange(editor.selection);
}
