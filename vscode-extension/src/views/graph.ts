/** The graph of the explanation on show. It follows edits, alternatives, the active case and the model in focus. */
import { isDeepStrictEqual } from "node:util";
import { commands, Disposable, Uri, window, workspace } from "vscode";
import type { TextDocument } from "vscode";
import { messageOf } from "../errors";
import { fileName, goToLine, modelToFollow } from "../models";
import type { Graph } from "../protocol";
import type { Verdict, Verdicts } from "../verdicts";
import { layOut } from "./layout";
import { Panel } from "./panel";

const SETTLE_MILLISECONDS = 150;

export class GraphView {
  private readonly panel: Panel;
  private readonly subscriptions: Disposable;
  private model?: TextDocument;
  private drawn?: Verdict;
  private nodes: Graph["nodes"] = {};
  private timer?: NodeJS.Timeout;
  private drawing?: AbortController;

  constructor(
    private readonly extension: Uri,
    private readonly verdicts: Verdicts,
  ) {
    this.panel = new Panel(extension, "pap.graph", async (id) => {
      const place = this.nodes[id];
      if (place) await goToLine(place.uri, place.range.start.line);
    });
    this.subscriptions = Disposable.from(
      workspace.onDidChangeTextDocument(({ document }) => {
        if (document === this.model) this.refreshSoon();
      }),
      window.onDidChangeActiveTextEditor(() => this.followFocus()),
    );
    verdicts.onChange(() => this.refreshSoon());
  }

  open(model: TextDocument): void {
    this.model = model;
    this.drawn = undefined;
    this.panel.open();
    void this.refresh();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.drawing?.abort();
    this.subscriptions.dispose();
    this.panel.dispose();
  }

  private followFocus(): void {
    this.model = modelToFollow(this.model, this.verdicts);
    this.refreshSoon();
  }

  private refreshSoon(): void {
    clearTimeout(this.timer);
    if (this.panel.isOpen) this.timer = setTimeout(() => void this.refresh(), SETTLE_MILLISECONDS);
  }

  private async refresh(): Promise<void> {
    const model = this.model;
    if (!model) return;
    const verdict = this.verdicts.current(model.uri.toString(), model.version);
    if (verdict && isDeepStrictEqual(verdict, this.drawn)) return;
    this.drawn = verdict;
    this.drawing?.abort();
    if (model.isClosed) return this.panel.showNotice("The model is closed. Open a model to see its graph.");
    if (verdict?.status.result.status === "invalid") {
      return this.panel.showNotice("Out of date: the model has errors.");
    }
    // The active case has its explanation while the others are still being solved.
    if (!verdict?.explanation || verdict.status.reason === "deferred") {
      return this.panel.showNotice("Out of date: waiting for the model to be solved.");
    }
    const { signal } = (this.drawing = new AbortController());
    const slow = setTimeout(() => signal.aborted || this.panel.showNotice("Drawing…"), 1000);
    try {
      await this.draw(model.uri, verdict.activeCase?.name, signal);
    } catch (error) {
      if (!signal.aborted) this.panel.showNotice(`The graph could not be drawn. ${messageOf(error)}`);
    } finally {
      clearTimeout(slow);
    }
  }

  private async draw(model: Uri, caseName: string | undefined, signal: AbortSignal): Promise<void> {
    const graph = await commands.executeCommand<Graph | undefined>("pap.graph", { uri: model.toString() });
    // An edit or a restart cut the request short, and will bring another.
    if (!graph) return;
    const svg = await layOut(
      Uri.joinPath(this.extension, "dist", "layout-worker.js").fsPath,
      graph.dot,
      signal,
    );
    signal.throwIfAborted();
    this.nodes = graph.nodes;
    this.panel.show(`Graph: ${caseName ?? fileName(model)}`, svg);
  }
}
