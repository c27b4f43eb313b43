/** Derivations and other reports, beside the model. */
import { ProgressLocation, window, workspace } from "vscode";
import type { Disposable, TextDocument, Uri } from "vscode";
import { fileName, goToLine, openDocument } from "../models";
import type { Status } from "../protocol";
import type { Verdicts } from "../verdicts";
import { Panel } from "./panel";
import { placeOf, reportHtml } from "./report-html";

interface Subject {
  model: TextDocument;
  version: number;
  /** The verdict that the report rests on. An included file can change it under the same version. */
  status?: Status;
}

export class ReportView {
  private readonly panel: Panel;
  private readonly edits: Disposable;
  private subject?: Subject;

  constructor(
    extension: Uri,
    private readonly verdicts: Verdicts,
  ) {
    this.panel = new Panel(extension, "pap.report", async (address) => {
      const place = placeOf(address);
      if (place) await goToLine(place.uri, place.line);
    });
    this.edits = workspace.onDidChangeTextDocument(() => this.markIfStale());
    verdicts.onChange(() => this.markIfStale());
  }

  async show(uri: Uri, pending: Promise<string | undefined>): Promise<void> {
    const model = openDocument(uri);
    const version = model?.version ?? 0;
    const markdown = await window.withProgress(
      { location: ProgressLocation.Window, title: "PAP" },
      () => pending,
    );
    if (markdown === undefined) return;
    this.panel.open();
    this.panel.show(`Report: ${fileName(uri)}`, reportHtml(markdown));
    this.subject = model && { model, version };
    this.markIfStale();
  }

  dispose(): void {
    this.edits.dispose();
    this.panel.dispose();
  }

  private markIfStale(): void {
    if (!this.subject) return;
    const { model, version } = this.subject;
    const status = this.verdicts.current(model.uri.toString(), version)?.status;
    if (status?.state === "done") this.subject.status ??= status;
    if (model.version !== version || (this.subject.status && this.subject.status !== status)) {
      this.panel.showNotice("Out of date: this report is from before the latest change.");
      this.subject = undefined;
    }
  }
}
