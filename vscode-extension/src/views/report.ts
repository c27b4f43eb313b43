/** Derivations and other reports, beside the model. They follow the active case, and fade at an edit. */
import { ProgressLocation, window, workspace } from "vscode";
import type { Disposable, TextDocument, Uri } from "vscode";
import { fileName, goToLine, openDocument } from "../models";
import type { Status } from "../protocol";
import type { PendingReport } from "../server/client";
import type { Verdicts } from "../verdicts";
import { Panel } from "./panel";
import { placeOf, reportHtml } from "./report-html";

interface Subject {
  model: TextDocument;
  version: number;
  /** The verdict that the report rests on. An included file can change it under the same version. */
  status?: Status;
  activeCase: string | undefined;
  askAgain: () => PendingReport;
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
    verdicts.onCases(() => void this.followActiveCase());
  }

  async show(uri: Uri, pending: PendingReport, askAgain: () => PendingReport): Promise<void> {
    const model = openDocument(uri);
    const version = model?.version ?? 0;
    const activeCase = this.activeCase(uri, version);
    const markdown = await window.withProgress(
      { location: ProgressLocation.Window, title: "PAP" },
      () => pending,
    );
    if (markdown === undefined) return;
    this.panel.open();
    this.draw(uri, markdown);
    this.subject = model && { model, version, activeCase, askAgain };
    this.markIfStale();
    void this.followActiveCase();
  }

  dispose(): void {
    this.edits.dispose();
    this.panel.dispose();
  }

  private draw(model: Uri, markdown: string): void {
    this.panel.show(`Report: ${fileName(model)}`, reportHtml(markdown));
  }

  private activeCase(model: Uri, version: number): string | undefined {
    return this.verdicts.cases(model.toString(), version)?.active ?? undefined;
  }

  private async followActiveCase(): Promise<void> {
    if (!this.subject || !this.panel.isOpen) return;
    const { model, version, askAgain } = this.subject;
    if (!this.verdicts.cases(model.uri.toString(), version)) return;
    const activeCase = this.activeCase(model.uri, version);
    if (activeCase === this.subject.activeCase) return;
    const subject = (this.subject = { ...this.subject, activeCase });
    this.panel.showNotice("Out of date: this report is from before another case became active.");
    const markdown = await askAgain().catch(() => undefined);
    // An edit, another case or another report may have come meanwhile.
    if (markdown !== undefined && this.subject === subject) this.draw(model.uri, markdown);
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
