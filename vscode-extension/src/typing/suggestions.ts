/**
 * Keeps suggestions out of the typist's way. Any word may be a new name, so package.json has no suggestion
 * selected, and Enter ends the line. Its key bindings take the first suggestion on Tab outside a snippet, and
 * on Enter between quotes, where a line cannot end.
 */
import { commands, CompletionItem, CompletionItemKind, Disposable, languages } from "vscode";
import { MarkdownString, SnippetString, window } from "vscode";
import type { Position, TextDocument } from "vscode";
import snippets from "../../snippets/pap.json";
import { isInFirstWord, isInQuotes } from "./line";

export function guideSuggestions(): Disposable {
  let wasInQuotes = false;
  const trackQuotes = () => {
    const editor = window.activeTextEditor;
    const inQuotes =
      editor?.document.languageId === "pap" && isInQuotes(before(editor.document, editor.selection.active));
    if (inQuotes !== wasInQuotes) void commands.executeCommand("setContext", "pap.inQuotes", inQuotes);
    wasInQuotes = inQuotes;
  };
  return Disposable.from(
    window.onDidChangeTextEditorSelection(trackQuotes),
    window.onDidChangeActiveTextEditor(trackQuotes),
    // VS Code would offer contributed snippets everywhere, but each of these is a whole statement.
    languages.registerCompletionItemProvider("pap", {
      provideCompletionItems: (document, position) =>
        isInFirstWord(before(document, position)) ? snippetItems() : [],
    }),
  );
}

function before(document: TextDocument, { line, character }: Position): string {
  return document.lineAt(line).text.slice(0, character);
}

function snippetItems(): CompletionItem[] {
  return Object.entries(snippets).map(([label, { description, body }]) => {
    const text = [body].flat().join("\n");
    const item = new CompletionItem({ label, description }, CompletionItemKind.Snippet);
    item.insertText = new SnippetString(text);
    item.documentation = new MarkdownString().appendCodeblock(
      text.replace(/\$\{\d+[:|]([^,}]*)[^}]*\}|\$0/g, "$1"),
      "pap",
    );
    return item;
  });
}
