/** Runs inside a panel: shows the view that the extension sends, and reports clicks. */
import type { PageEvent, View } from "./messages";

const vscode = acquireVsCodeApi();
const notice = document.querySelector("header") as HTMLElement;
const content = document.querySelector("main") as HTMLElement;
let shown = "";

function send(event: PageEvent): void {
  vscode.postMessage(event);
}

function activate(event: Event): void {
  const element = event.target as Element;
  const target = element.closest("g.node")?.id ?? element.closest("a")?.getAttribute("href");
  if (target) {
    // Or VS Code would follow the link as well.
    event.preventDefault();
    event.stopPropagation();
    send({ kind: "click", target });
  } else if (event.type === "click" && element.closest("svg")) {
    content.classList.toggle("full-size");
  }
}

window.addEventListener("message", ({ data: view }: MessageEvent<View>) => {
  notice.textContent = view.notice ?? "";
  if (view.html === shown) return;
  content.innerHTML = shown = view.html;
  // Graphviz's titles are its internal names, which would show as tooltips.
  for (const title of content.querySelectorAll("svg title")) title.remove();
  for (const node of content.querySelectorAll("g.node")) node.setAttribute("tabindex", "0");
  if (content.querySelector("h1")) window.scrollTo(0, 0);
});
content.addEventListener("click", activate);
content.addEventListener("keydown", (event) => {
  if (event.key === "Enter") activate(event);
});
send({ kind: "ready" });
