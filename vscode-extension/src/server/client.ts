/** The language client for one run of the server. */
import { homedir } from "node:os";
import { CancellationError, Uri, workspace } from "vscode";
import type { LogOutputChannel } from "vscode";
import { CloseAction, ErrorAction, LanguageClient, TransportKind } from "vscode-languageclient/node";
import { isReport, MODEL_LANGUAGES, MODEL_SCHEMES } from "../protocol";
import type { Cases, Explanation, Question, Status } from "../protocol";
import type { Verdicts } from "../verdicts";
import { withoutIcons } from "../views/labels";

export type PendingReport = Promise<string | undefined>;

export interface Listeners {
  log: LogOutputChannel;
  verdicts: Verdicts;
  /** Shows a report on a model, if the command turns out to have one. `askAgain` repeats the command. */
  onReport(question: Question, pending: PendingReport, askAgain: () => PendingReport): Promise<void>;
}

/** The stock client raises several notifications for one failure, none of which says what to do. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    // The client's own stack would push what the server printed out of view.
    super.error(message, data instanceof Error ? data.message : data, false);
  }
}

export function createClient(executable: string, listeners: Listeners, onExit: () => void): LanguageClient {
  const { log, verdicts } = listeners;
  const settings = workspace.getConfiguration("pap");
  const cwd = (workspace.isTrusted && workspace.workspaceFolders?.[0]?.uri.fsPath) || homedir();
  const client = new QuietClient(
    "pap",
    "pap-lsp",
    { command: executable, transport: TransportKind.stdio, options: { cwd } },
    {
      documentSelector: MODEL_LANGUAGES.flatMap((language) =>
        MODEL_SCHEMES.map((scheme) => ({ language, scheme })),
      ),
      outputChannel: log,
      initializationOptions: {
        timeout: settings.get("timeout"),
        solveOn: settings.get("solveOn"),
        showsReports: true,
      },
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue }),
        closed: () => {
          onExit();
          return { action: CloseAction.DoNotRestart, message: "The server has stopped." };
        },
      },
      middleware: {
        // VS Code would draw `$(name)` in a user's text as an icon.
        provideCodeLenses: async (document, token, next) => {
          const lenses = await next(document, token);
          for (const { command } of lenses ?? []) if (command) command.title = withoutIcons(command.title);
          return lenses;
        },
        provideCompletionItem: async (document, position, context, token, next) => {
          const list = await next(document, position, context, token);
          for (const item of Array.isArray(list) ? list : (list?.items ?? [])) {
            if (typeof item.label === "string") item.label = withoutIcons(item.label);
          }
          return list;
        },
        executeCommand: async (command, args, next) => {
          const run = () => Promise.resolve<unknown>(next(command, args)).catch(ignoreCancellation);
          const answer = run();
          await listeners.onReport(args[0] as Question, answer.then(markdownOf), () =>
            run().then(markdownOf),
          );
          return answer;
        },
      },
    },
  );
  client.onNotification("pap/status", (status: Status) =>
    // VS Code escapes more characters of a URI than the server does.
    verdicts.recordStatus({ ...status, includes: status.includes?.map((uri) => Uri.parse(uri).toString()) }),
  );
  client.onNotification("pap/explanation", (explanation: Explanation) =>
    verdicts.recordExplanation(explanation),
  );
  client.onNotification("pap/cases", (cases: Cases) => verdicts.recordCases(cases));
  return client;
}

function markdownOf(answer: unknown): string | undefined {
  return isReport(answer) ? answer.markdown : undefined;
}

function ignoreCancellation(error: unknown): undefined {
  if (!(error instanceof CancellationError)) throw error;
}
