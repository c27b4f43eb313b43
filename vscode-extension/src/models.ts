/** Which editors hold models, and going to a place in one. */
import { Range, TextEditorRevealType, Uri, ViewColumn, window, workspace } from "vscode";
import type { TextDocument, TextEditor } from "vscode";
import type { Range as ServerRange } from "vscode-languageclient";
import { MODEL_LANGUAGES, MODEL_SCHEMES } from "./protocol";
import type { Verdicts } from "./verdicts";

export function isModel(document: TextDocument): boolean {
  return MODEL_LANGUAGES.includes(document.languageId) && MODEL_SCHEMES.includes(document.uri.scheme);
}

export function visibleModels(): TextEditor[] {
  return window.visibleTextEditors.filter((editor) => isModel(editor.document));
}

let lastFocused: TextEditor | undefined;

/** The model in focus or, while a report, the graph or the log has the focus, the one beside it. */
export function currentModel(): TextEditor | undefined {
  const active = window.activeTextEditor;
  if (active?.viewColumn !== undefined) {
    lastFocused = active;
    return isModel(active.document) ? active : undefined;
  }
  const visible = visibleModels();
  return visible.find((editor) => editor === lastFocused) ?? visible[0];
}

export function openDocument(uri: Uri): TextDocument | undefined {
  return workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
}

export function rangeOf({ start, end }: ServerRange): Range {
  return new Range(start.line, start.character, end.line, end.character);
}

export function fileName(uri: Uri): string {
  return uri.path.slice(uri.path.lastIndexOf("/") + 1);
}

/** The model that a page should show: the one in focus, unless `shown` includes it. A link may have led there. */
export function modelToFollow(shown: TextDocument | undefined, verdicts: Verdicts): TextDocument | undefined {
  const focused = currentModel()?.document;
  const isIncluded = focused && shown && verdicts.reads(shown.uri.toString(), focused.uri.toString());
  return isIncluded && !shown.isClosed ? shown : (focused ?? shown);
}

/** Shows a file where models are shown, so that the page that asked stays in view. */
export function showModel(file: Uri, selection?: Range): Thenable<TextEditor> {
  const showing = window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === file.toString(),
  );
  const viewColumn = (showing ?? currentModel())?.viewColumn ?? ViewColumn.One;
  return window.showTextDocument(file, { viewColumn, selection, preview: false });
}

/** The line counts from 0. */
export async function goToLine(uri: string, line: number): Promise<void> {
  const selection = new Range(line, 0, line, 0);
  const editor = await showModel(Uri.parse(uri), selection);
  editor.revealRange(selection, TextEditorRevealType.InCenterIfOutsideViewport);
}
