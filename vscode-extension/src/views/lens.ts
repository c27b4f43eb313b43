/**
 * Brings the verdict's lens into view when a model opens at its top. VS Code restores a view by its first line,
 * so if the view was saved before the lens came, the lens lands just above it.
 */
import { Range, TextEditorRevealType, window } from "vscode";
import type { Disposable, TextEditor } from "vscode";
import { visibleModels } from "../models";

// An editor is announced before its view is restored, and until then it seems to be at the top.
const RESTORING_MILLISECONDS = 300;

export function revealLensOnOpening(): Disposable {
  const seen = new WeakSet<TextEditor>();
  const reveal = (editor: TextEditor) => {
    if (editor.visibleRanges[0]?.start.line !== 0 || !visibleModels().includes(editor)) return;
    // Centring scrolls as far up as it can, where AtTop may stop at the line.
    editor.revealRange(new Range(0, 0, 0, 0), TextEditorRevealType.InCenter);
  };
  const revealInNewEditors = () => {
    for (const editor of visibleModels().filter((each) => !seen.has(each))) {
      seen.add(editor);
      setTimeout(reveal, RESTORING_MILLISECONDS, editor);
    }
  };
  revealInNewEditors();
  return window.onDidChangeVisibleTextEditors(revealInNewEditors);
}
