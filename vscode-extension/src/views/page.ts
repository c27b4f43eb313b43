/** A web page beside the model. It loads nothing but the extension's own script and style sheet. */
import { Uri, ViewColumn, window } from "vscode";
import type { WebviewPanel } from "vscode";
import { currentModel } from "../models";

export interface PageKind {
  viewType: string;
  script: string;
  styleSheet: string;
  body: string;
  enableFindWidget: boolean;
}

export class Page<View, Event extends { kind: string }> {
  private panel?: WebviewPanel;
  private view?: View;

  constructor(
    private readonly extension: Uri,
    private readonly kind: PageKind,
    private readonly onEvent: (event: Event) => unknown,
    private readonly onViewState?: () => void,
  ) {}

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  get isVisible(): boolean {
    return this.panel?.visible ?? false;
  }

  /** What the page was last sent, since it opened. */
  get shown(): View | undefined {
    return this.view;
  }

  /** Brings the page into view, without covering the model. */
  open(takesFocus = false): void {
    const modelColumn = currentModel()?.viewColumn ?? ViewColumn.One;
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns are numbered from 1
    const beside: ViewColumn = modelColumn + 1;
    this.panel ??= this.create(beside);
    const column = this.panel.viewColumn;
    this.panel.reveal(column === undefined || column === modelColumn ? beside : column, !takesFocus);
  }

  focus(): void {
    this.panel?.reveal();
  }

  send(view: View, title?: string): void {
    if (!this.panel) return;
    if (title) this.panel.title = title;
    this.view = view;
    void this.panel.webview.postMessage(view);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(viewColumn: ViewColumn): WebviewPanel {
    const { viewType, script, styleSheet, body, enableFindWidget } = this.kind;
    const folder = Uri.joinPath(this.extension, "dist", "webview");
    const panel = window.createWebviewPanel(
      viewType,
      "PAP",
      { viewColumn, preserveFocus: true },
      { enableScripts: true, enableFindWidget, localResourceRoots: [folder] },
    );
    const { webview } = panel;
    const address = (file: string) => webview.asWebviewUri(Uri.joinPath(folder, file)).toString();
    const nonce = crypto.randomUUID();
    webview.html = `<!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy"
            content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
          <link rel="stylesheet" href="${address(styleSheet)}">
        </head>
        <body>
          ${body}
          <script nonce="${nonce}" src="${address(script)}"></script>
        </body>
      </html>`;
    // A hidden page is discarded, and says "ready" again when it comes back.
    webview.onDidReceiveMessage((event: Event) => {
      if (event.kind !== "ready") this.onEvent(event);
      else if (this.view) this.send(this.view);
    });
    panel.onDidChangeViewState(() => this.onViewState?.());
    panel.onDidDispose(() => {
      this.panel = this.view = undefined;
      this.onViewState?.();
    });
    return panel;
  }
}
