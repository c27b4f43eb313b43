/** Brings the extension's log into view. */
import { setTimeout } from "node:timers/promises";
import { window } from "vscode";
import type { LogOutputChannel } from "vscode";

const RETRY_MILLISECONDS = 500;
const MOST_TRIES = 60;

/** VS Code registers logs only once a new window is idle, and until then drops requests to show one. */
export async function showLog(log: LogOutputChannel): Promise<void> {
  const isInView = () =>
    window.visibleTextEditors.some(
      ({ document: { uri } }) => uri.scheme === "output" && uri.path.includes(log.name),
    );
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    log.show(true);
    await setTimeout(RETRY_MILLISECONDS);
    if (isInView()) return;
  }
}
