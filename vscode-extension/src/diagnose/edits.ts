/** The panel's changes to a model's text. They run one at a time, so quick clicks all count, in order. */
import { commands, Range, window, workspace, WorkspaceEdit } from "vscode";
import type { TextDocument } from "vscode";
import { messageOf } from "../errors";
import { rangeOf, showModel } from "../models";
import type { Supervisor } from "../server/supervisor";
import { withoutLinks } from "../views/labels";
import type { Edit } from "./protocol";

// Each try fails only if the text changed meanwhile.
const MOST_TRIES = 20;

export class ModelEdits {
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly server: Supervisor) {}

  /** Asks the server for an edit, and applies it as one step of undo. Gives whether that worked. */
  apply(model: TextDocument, command: string, more: object = {}): Promise<boolean> {
    return this.inTurn(async () => {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const answer = await this.server.ask<Edit>(command, { uri: model.uri.toString(), ...more });
        if (answer?.version !== model.version) continue;
        const edit = new WorkspaceEdit();
        for (const { range, newText } of answer.edits) edit.replace(model.uri, rangeOf(range), newText);
        if (!(await workspace.applyEdit(edit))) continue;
        const line = answer.edits.at(-1)?.range.start.line;
        const editor = window.visibleTextEditors.find(({ document }) => document === model);
        if (line !== undefined) editor?.revealRange(new Range(line, 0, line + 1, 0));
        return;
      }
      throw new Error("The model could not be changed. It may be read-only.");
    });
  }

  /** VS Code undoes only in the editor that has the focus, so the caller must take the focus back. */
  step(model: TextDocument, command: "undo" | "redo"): Promise<boolean> {
    return this.inTurn(async () => {
      await showModel(model.uri);
      await commands.executeCommand(command);
    });
  }

  private inTurn(change: () => Promise<void>): Promise<boolean> {
    const done = this.queue.then(change).then(
      () => true,
      (error: unknown) => {
        void window.showWarningMessage(withoutLinks(messageOf(error)));
        return false;
      },
    );
    this.queue = done;
    return done;
  }
}
