/** Fades the test results of a model when it, or a file that it includes, changes. */
import { Disposable, RelativePattern, Uri, workspace } from "vscode";
import type { TestController } from "vscode";
import { openDocument } from "../models";
import type { Verdicts } from "../verdicts";

export class Fading {
  /** The files that each model read when it was last run. The server knows them only while it is open. */
  private readonly read = new Map<string, string[]>();
  private readonly watchers = new Map<string, Disposable>();
  private readonly edits: Disposable;

  constructor(
    private readonly controller: TestController,
    private readonly verdicts: Verdicts,
  ) {
    // A quick run ends before the server has said what the model includes.
    verdicts.onChange(() => {
      for (const model of this.read.keys()) {
        if (verdicts.includes(model).some((file) => !this.read.get(model)?.includes(file))) this.watch(model);
      }
    });
    this.edits = workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) this.fadeReadersOf(document.uri);
    });
  }

  watch(model: string): void {
    const files = [model, ...this.verdicts.includes(model)];
    this.read.set(model, files);
    for (const file of files.map((each) => Uri.parse(each)).filter(({ scheme }) => scheme === "file")) {
      const folder = Uri.joinPath(file, "..");
      if (!this.watchers.has(folder.toString()))
        this.watchers.set(folder.toString(), this.watchFolder(folder));
    }
  }

  dispose(): void {
    Disposable.from(this.edits, ...this.watchers.values()).dispose();
  }

  private watchFolder(folder: Uri): Disposable {
    const watcher = workspace.createFileSystemWatcher(new RelativePattern(folder, "*"));
    // An open file's changes come as edits. Saving it changes nothing, and VS Code saves before each run.
    const onChange = (file: Uri) => openDocument(file) ?? this.fadeReadersOf(file);
    watcher.onDidChange(onChange);
    watcher.onDidCreate(onChange);
    watcher.onDidDelete((file) => this.fadeReadersOf(file));
    return watcher;
  }

  private fadeReadersOf(file: Uri): void {
    for (const [model, files] of this.read) {
      const item = this.controller.items.get(model);
      if (item && files.includes(file.toString())) this.controller.invalidateTestResults(item);
    }
  }
}
