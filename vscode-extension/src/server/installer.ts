/** Installing the private copy, as the user sees it. */
import { ProgressLocation, window } from "vscode";
import type { LogOutputChannel } from "vscode";
import { messageOf } from "../errors";
import type { Host } from "./host";
import type { PrivateCopy } from "./private-copy";
import { findPython } from "./python";

export type Installation = { executable: string } | { problem: string };

export function installWithProgress(
  host: Host,
  copy: PrivateCopy,
  log: LogOutputChannel,
): Thenable<Installation> {
  const options = { location: ProgressLocation.Notification, title: "Installing pap-lsp", cancellable: true };
  return window.withProgress(options, async (progress, token) => {
    const abort = new AbortController();
    token.onCancellationRequested(() => abort.abort());
    const python = await findPython(host);
    if ("problem" in python) return { problem: `pap-lsp cannot be installed. ${python.problem}` };
    log.info(`Installing the server with ${python.command.join(" ")}`);
    const onOutput = (text: string) => {
      log.info(text.trimEnd());
      const step = /^Collecting [\w.-]+|^Installing collected packages/m.exec(text);
      if (step) progress.report({ message: step[0] });
    };
    try {
      return { executable: await copy.install(python.command, { signal: abort.signal, onOutput }) };
    } catch (error) {
      if (abort.signal.aborted) return { problem: "Installing pap-lsp was cancelled." };
      return {
        problem: `Installing pap-lsp failed. It needs the network, for its dependencies. ${messageOf(error)}`,
      };
    }
  });
}
