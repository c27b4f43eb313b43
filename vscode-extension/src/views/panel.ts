/** A page that shows a report or a graph. */
import type { Uri } from "vscode";
import type { PageEvent, View } from "../webview/messages";
import { Page } from "./page";

const READING = {
  script: "main.js",
  styleSheet: "page.css",
  body: '<header role="status"></header><main></main>',
  enableFindWidget: true,
};

export class Panel extends Page<View, PageEvent> {
  constructor(extension: Uri, viewType: string, onClick: (target: string) => Promise<void>) {
    super(extension, { ...READING, viewType }, (event) => event.kind === "click" && onClick(event.target));
  }

  show(title: string, html: string): void {
    this.send({ html }, title);
  }

  /** Fades the content, and says why it no longer holds. */
  showNotice(notice: string): void {
    this.send({ html: this.shown?.html ?? "", notice });
  }
}
