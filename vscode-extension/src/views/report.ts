/** Derivations and other reports, beside the model. They follow the explanation on show, and fade at an edit. */
import { isDeepStrictEqual } from "node:util";
import { ProgressLocation, Uri, window, workspace } from "vscode";
import type { Disposable, TextDocument } from "vscode";
import { fileName, goToLine, openDocument } from "../models";
import type { Question } from "../protocol";
import type { PendingReport } from "../server/client";
import type { Verdicts } from "../verdicts";
import { Panel } from "./panel";
import { placeOf, reportHtml } from "./report-html";

interface Subject {
  model: TextDocument;
  version: number;
  /** The case that the question named or was asked in, unless it follows the active one. */
  ownCase: string | null | undefined;
  markdown: string;
  /** What the report rests on, besides the text. */
  basis: unknown;
  /** The basis that was last seen, which is none while the model is being solved. */
  latest: unknown;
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
    this.edits = workspace.onDidChangeTextDocument(() => void this.follow());
    verdicts.onChange(() => void this.follow());
  }

  async show(question: Question, pending: PendingReport, askAgain: () => PendingReport): Promise<void> {
    const uri = Uri.parse(question.uri);
    const model = openDocument(uri);
    const version = model?.version ?? 0;
    const basis = model && this.basisOf(model);
    const markdown = await window.withProgress(
      { location: ProgressLocation.Window, title: "PAP" },
      () => pending,
    );
    if (markdown === undefined) return;
    this.panel.open();
    this.draw(uri, markdown);
    const line = question.position?.line ?? -1;
    const ownCase =
      "case" in question ? question.case : this.verdicts.caseAt(question.uri, version, line)?.name;
    this.subject = model && { model, version, ownCase, markdown, basis, latest: basis, askAgain };
    await this.follow();
  }

  dispose(): void {
    this.edits.dispose();
    this.panel.dispose();
  }

  private draw(model: Uri, markdown: string): void {
    this.panel.show(`Report: ${fileName(model)}`, reportHtml(markdown));
  }

  /** An included file can change a report under the same version and explanation, so each verdict counts. */
  private basisOf({ uri, version }: TextDocument): unknown {
    const { status, explanation } = this.verdicts.current(uri.toString(), version) ?? {};
    if (!explanation || status?.reason) return undefined;
    return [explanation.case, explanation.index, explanation.hypotheses, status?.state === "done" && status];
  }

  private async follow(): Promise<void> {
    if (!this.subject || !this.panel.isOpen) return;
    const { model, version, ownCase, askAgain } = this.subject;
    if (model.version !== version || model.isClosed) {
      this.subject = undefined;
      return this.panel.showNotice(
        model.isClosed
          ? "The model is closed."
          : "Out of date: this report is from before the latest change.",
      );
    }
    const basis = this.basisOf(model);
    if (isDeepStrictEqual(basis, this.subject.latest)) return;
    const subject = (this.subject = { ...this.subject, latest: basis });
    if (basis && isDeepStrictEqual(basis, subject.basis)) return this.draw(model.uri, subject.markdown);
    const active = this.verdicts.cases(model.uri.toString(), version)?.active ?? null;
    if (ownCase !== undefined && ownCase !== active) {
      const about = ownCase === null ? "the statements outside cases" : `the case "${ownCase}"`;
      return this.panel.showNotice(`Out of date: this report is about ${about}, and another is active.`);
    }
    this.panel.showNotice("Out of date: this report is about an earlier answer.");
    if (!basis) return;
    const markdown = await askAgain().catch(() => undefined);
    // An edit, another case or another report may have come meanwhile.
    if (markdown === undefined || this.subject !== subject) return;
    this.subject = { ...subject, markdown, basis };
    this.draw(model.uri, markdown);
  }
}
