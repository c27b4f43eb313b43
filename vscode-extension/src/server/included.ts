/** Shows the server the editors' text of the trees and tables that open models include, saved or not. */
import { Disposable, workspace } from "vscode";
import type { TextDocument } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { isModel } from "../models";
import type { Verdicts } from "../verdicts";

/** Only unsaved text is sent, since the server tells a saved file's encoding better than the editor does. */
export function shareIncludedText(running: () => LanguageClient | undefined, verdicts: Verdicts): Disposable {
  let client: LanguageClient | undefined;
  const versions = new Map<TextDocument, number>();

  const share = () => {
    if (client !== running()) versions.clear();
    client = running();
    const send = (method: string, params: object) =>
      void client?.sendNotification(method, params).catch(() => undefined);
    for (const document of new Set([...versions.keys(), ...workspace.textDocuments])) {
      const [uri, { version }, sent] = [document.uri.toString(), document, versions.get(document)];
      if (!document.isDirty || document.isClosed || isModel(document)) {
        if (versions.delete(document)) send("textDocument/didClose", { textDocument: { uri } });
      } else if (sent === undefined ? verdicts.isIncluded(uri) : sent !== version) {
        versions.set(document, version);
        const text = document.getText();
        if (sent === undefined) {
          send("textDocument/didOpen", { textDocument: { uri, version, text, languageId: "pap-included" } });
        } else {
          send("textDocument/didChange", { textDocument: { uri, version }, contentChanges: [{ text }] });
        }
      }
    }
  };
  verdicts.onChange(share);
  return Disposable.from(
    workspace.onDidChangeTextDocument(share),
    workspace.onDidSaveTextDocument(share),
    workspace.onDidCloseTextDocument(share),
  );
}
