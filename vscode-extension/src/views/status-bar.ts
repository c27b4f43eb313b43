/** The status bar item, and the menu that a click on it opens. */
import { commands, Disposable, StatusBarAlignment, ThemeColor, window, workspace } from "vscode";
import manifest from "../../package.json";
import { currentModel } from "../models";
import type { Supervisor } from "../server/supervisor";
import type { Verdicts } from "../verdicts";
import { statusText } from "./status-text";

const ALWAYS_OFFERED = ["pap.openSample", "pap.restartServer", "pap.showLog"];

export function showStatusBar(server: Supervisor, verdicts: Verdicts): Disposable {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Left);
  item.name = "PAP Verdict";
  item.command = "pap.showMenu";
  let actions: string[] = [];

  const update = (): void => {
    const model = currentModel()?.document;
    void commands.executeCommand("setContext", "pap.hasModel", model !== undefined);
    if (!model) return item.hide();
    const verdict = verdicts.current(model.uri.toString(), model.version);
    const shown = verdict?.explanation;
    void commands.executeCommand("setContext", "pap.canStep", shown && (shown.ties || shown.index > 0));
    const status = statusText(server.state, verdict);
    item.text = status.text;
    item.tooltip = status.tooltip;
    item.backgroundColor = status.warning ? new ThemeColor("statusBarItem.warningBackground") : undefined;
    actions = status.actions;
    item.show();
  };
  update();
  verdicts.onChange(update);
  return Disposable.from(
    item,
    server.onStateChange(update),
    window.onDidChangeActiveTextEditor(update),
    window.onDidChangeVisibleTextEditors(update),
    workspace.onDidOpenTextDocument(update),
    workspace.onDidChangeTextDocument(update),
    commands.registerCommand("pap.showMenu", () => showMenu([...actions, ...ALWAYS_OFFERED])),
  );
}

async function showMenu(actions: string[]): Promise<void> {
  const items = actions.flatMap((action) =>
    manifest.contributes.commands
      .filter(({ command }) => command === action)
      .map(({ command, title }) => ({ command, label: title })),
  );
  const choice = await window.showQuickPick(items, { title: "PAP" });
  if (choice) await commands.executeCommand(choice.command);
}
