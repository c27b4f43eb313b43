/** A page beside the model. It loads nothing but the extension's own script and style sheet. */
import { Uri, ViewColumn, window } from "vscode";
import type { WebviewPanel } from "vscode";
import { currentModel } from "../models";
import type { PageEvent, View } from "../webview/messages";

export class Panel {
  private panel?: WebviewPanel;
  private view: View = { html: "" };

  constructor(
    private readonly extension: Uri,
    private readonly viewType: string,
    private readonly onClick: (target: string) => Promise<void>,
  ) {}

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  /** Brings the panel into view, and leaves the focus in the model. */
  open(): void {
    const modelColumn = currentModel()?.viewColumn ?? ViewColumn.One;
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns are numbered from 1
    const beside: ViewColumn = modelColumn + 1;
    this.panel ??= this.create(beside);
    const column = this.panel.viewColumn;
    this.panel.reveal(column === undefined || column === modelColumn ? beside : column, true);
  }

  show(title: string, html: string): void {
    if (this.panel) this.panel.title = title;
    this.send({ html });
  }

  /** Fades the content, and says why it no longer holds. */
  showNotice(notice: string): void {
    this.send({ html: this.view.html, notice });
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private send(view: View): void {
    this.view = view;
    void this.panel?.webview.postMessage(view);
  }

  private create(viewColumn: ViewColumn): WebviewPanel {
    const folder = Uri.joinPath(this.extension, "dist", "webview");
    const options = { enableScripts: true, enableFindWidget: true, localResourceRoots: [folder] };
    const panel = window.createWebviewPanel(
      this.viewType,
      "PAP",
      { viewColumn, preserveFocus: true },
      options,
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
          <link rel="stylesheet" href="${address("page.css")}">
        </head>
        <body>
          <header role="status"></header>
          <main></main>
          <script nonce="${nonce}" src="${address("main.js")}"></script>
        </body>
      </html>`;
    // A hidden page is discarded, and says "ready" again when it comes back.
    webview.onDidReceiveMessage((event: PageEvent) => {
      if (event.kind === "ready") this.send(this.view);
      else void this.onClick(event.target);
    });
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.view = { html: "" };
    });
    return panel;
  }
}
