/** The Diagnose panel. It follows one model, asks the server what to show, and turns clicks into edits. */
import { CancellationTokenSource, commands, Disposable, window, workspace } from "vscode";
import type { CancellationToken, TextDocument, Uri } from "vscode";
import { bringCursorAlong } from "../cases/cursor";
import { messageOf } from "../errors";
import { fileName, goToLine, modelToFollow, showModel } from "../models";
import type { Status } from "../protocol";
import type { Supervisor } from "../server/supervisor";
import type { Verdicts } from "../verdicts";
import { Page } from "../views/page";
import { FIRST_EXTENT } from "../webview/diagnose/messages";
import type { PageEvent, View } from "../webview/diagnose/messages";
import { ModelEdits } from "./edits";
import type { Answer, Description, Diagnosis } from "./protocol";

const KIND = {
  viewType: "pap.diagnose",
  script: "diagnose/main.js",
  styleSheet: "diagnose/diagnose.css",
  body: '<div id="page"></div>',
  enableFindWidget: false,
};
// A diagnosis that still holds is confirmed within this time, and so the page does not blink.
const CONFIRMING_MILLISECONDS = 100;
const CLOSED = { text: "The model is closed.", remedy: "Open it" };
const STOPPED = { text: "The pap-lsp server is not running.", remedy: "Start it" };

export class DiagnoseView {
  private readonly page: Page<View, PageEvent>;
  private readonly edits: ModelEdits;
  private readonly subscriptions: Disposable;
  private model?: TextDocument;
  private view = firstView("");
  /** The checks that were skipped, by case. */
  private readonly skipped = new Map<string | null, string[]>();
  private clicks: { symptom: string; answer: Answer; isApplied: boolean }[] = [];
  private asking?: CancellationTokenSource;
  /** What the server had said when it was last asked. */
  private basis?: { status?: Status; active?: string | null };

  constructor(
    extension: Uri,
    private readonly server: Supervisor,
    private readonly verdicts: Verdicts,
  ) {
    this.edits = new ModelEdits(server);
    this.page = new Page(
      extension,
      KIND,
      (event) => this.model && this.act(this.model, event),
      () => this.view.isCurrent || this.view.obstacle || this.refresh(),
    );
    this.subscriptions = Disposable.from(
      workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && this.reads(document)) this.outdate();
      }),
      workspace.onDidCloseTextDocument((document) => document === this.model && this.outdate()),
      window.onDidChangeActiveTextEditor(
        () => this.page.isOpen && this.follow(modelToFollow(this.model, verdicts)),
      ),
      server.onStateChange(() => this.outdate()),
    );
    verdicts.onChange(() => this.followVerdict());
  }

  open(model: TextDocument): void {
    if (!this.page.isOpen) this.model = undefined;
    this.page.open(true);
    this.follow(model);
  }

  dispose(): void {
    this.asking?.cancel();
    this.subscriptions.dispose();
    this.page.dispose();
  }

  private follow(model: TextDocument | undefined): void {
    if (!model || model === this.model) return;
    this.model = model;
    this.view = firstView(fileName(model.uri));
    this.skipped.clear();
    this.clicks = [];
    this.outdate();
  }

  private reads(document: TextDocument): boolean {
    return (
      this.model !== undefined && this.verdicts.reads(this.model.uri.toString(), document.uri.toString())
    );
  }

  private basisOf({ uri, version }: TextDocument) {
    const status = this.verdicts.current(uri.toString(), version)?.status;
    return { status, active: this.verdicts.cases(uri.toString(), version)?.active };
  }

  /** A new status without an edit may mean that an included file has changed. */
  private followVerdict(): void {
    if (!this.model) return;
    const { status, active } = this.basisOf(this.model);
    // Asking would start a cancelled solve again, so only a verdict lifts an obstacle.
    const isWorthAsking = this.view.obstacle
      ? status?.state === "done" && !status.reason
      : this.view.isCurrent;
    if (!isWorthAsking) return;
    if (status === this.basis?.status && active === this.basis?.active) return;
    if (active === undefined || active === this.view.diagnosis?.case) this.refresh();
    else this.outdate();
  }

  private outdate(): void {
    this.show({ isCurrent: false, obstacle: undefined });
    this.refresh();
  }

  private refresh(): void {
    this.asking?.cancel();
    const model = this.model;
    if (!model || !this.page.isVisible) return this.show({ isCurrent: false });
    if (model.isClosed) return this.show({ isCurrent: false, obstacle: CLOSED });
    if (this.server.state === "stopped") return this.show({ isCurrent: false, obstacle: STOPPED });
    if (this.server.state !== "running") return;
    const { token } = (this.asking = new CancellationTokenSource());
    const whileWanted = (change: Partial<View>) => token.isCancellationRequested || this.show(change);
    const slow = setTimeout(whileWanted, CONFIRMING_MILLISECONDS, { isCurrent: false });
    this.diagnose(model, token)
      .finally(() => clearTimeout(slow))
      .then(
        async () =>
          token.isCancellationRequested || whileWanted({ description: await this.describe(model, token) }),
      )
      .catch((error: unknown) =>
        whileWanted({ isCurrent: false, obstacle: { text: messageOf(error), remedy: "Try again" } }),
      );
  }

  private async diagnose(model: TextDocument, token: CancellationToken): Promise<void> {
    // The language client must first tell the server of the edit that led here.
    await new Promise((resolve) => setTimeout(resolve));
    const { search, symptomLimit, faultLimit } = this.view.extent;
    const skip = this.skipped.get(this.view.diagnosis?.case ?? null);
    const applied = this.clicks.filter(({ isApplied }) => isApplied);
    this.basis = this.basisOf(model);
    const question = { uri: model.uri.toString(), search, symptomLimit, faultLimit, skip };
    const diagnosis = await this.server.ask<Diagnosis>("pap.diagnose", question, token);
    if (token.isCancellationRequested) return;
    if (diagnosis?.version !== model.version) return this.outdate();
    this.clicks = this.clicks.filter((click) => !applied.includes(click));
    this.view = { ...this.view, diagnosis, skipped: skip?.length ?? 0 };
    // Another case has become active, with its own skipped checks.
    if (this.skipped.get(diagnosis.case) !== skip) return this.outdate();
    const description = this.view.isCurrent ? this.view.description : undefined;
    this.show({ description, isCurrent: this.clicks.length === 0, obstacle: undefined });
    this.followVerdict();
  }

  private async describe(model: TextDocument, token: CancellationToken): Promise<Description | undefined> {
    const {
      diagnosis,
      extent: { opened },
    } = this.view;
    if (!opened || !diagnosis?.[`${opened.kind}s`].some(({ id }) => id === opened.id)) return undefined;
    const question = { uri: model.uri.toString(), case: diagnosis.case, [opened.kind]: opened.id };
    return this.server.ask<Description>("pap.describe", question, token);
  }

  private show(change: Partial<View>): void {
    const clicked = this.clicks.map(({ symptom, answer }): [string, Answer] => [symptom, answer]);
    this.view = { ...this.view, ...change, clicked };
    this.page.send(this.view, "Diagnose");
  }

  private async act(model: TextDocument, event: PageEvent): Promise<unknown> {
    const uri = model.uri.toString();
    const active = this.view.diagnosis?.case ?? null;
    switch (event.kind) {
      case "answer": {
        const click = { symptom: event.symptom, answer: event.answer, isApplied: false };
        this.clicks.push(click);
        this.show({ isCurrent: false });
        await this.edits.apply(model, "pap.answer", { symptom: event.symptom, answer: event.answer });
        click.isApplied = true;
        return this.refresh();
      }
      case "skip":
        this.skipped.set(active, [...(this.skipped.get(active) ?? []), event.symptom]);
        return this.outdate();
      case "unskip":
        this.skipped.delete(active);
        return this.outdate();
      case "extent":
        this.show({
          extent: { ...this.view.extent, ...event.change },
          ...("opened" in event.change && { description: undefined }),
        });
        return this.refresh();
      case "select":
        this.show({ isCurrent: false });
        // Undo puts the cursor back where it was, so it must move before any answer is written.
        bringCursorAlong(this.verdicts, event.name);
        await commands.executeCommand("pap.selectCase", { uri, name: event.name });
        return this.refresh();
      case "keep":
        return (await this.edits.apply(model, "pap.keepCase", { name: event.name })) && model.save();
      case "new":
        this.skipped.delete(null);
        return this.edits.apply(model, "pap.newIncident");
      case "undo":
      case "redo":
        await this.edits.step(model, event.kind);
        return this.page.focus();
      case "go":
        return goToLine(event.location.uri, event.location.range.start.line);
      case "retry":
        if (model.isClosed) return this.open((await showModel(model.uri)).document);
        await this.server.ensureRunning();
        return this.outdate();
      case "solve":
        await commands.executeCommand("pap.solve", { uri, timeout: 0 });
        return this.outdate();
    }
  }
}

function firstView(model: string): View {
  return { model, extent: FIRST_EXTENT, isCurrent: false, clicked: [], skipped: 0 };
}
