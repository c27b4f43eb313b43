import type { PageEvent } from "./messages";

const vscode = acquireVsCodeApi();

export function send(event: PageEvent | { kind: "ready" }): void {
  vscode.postMessage(event);
}
