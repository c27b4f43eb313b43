/** Starts and stops VS Code and the Chromium that shows it. */
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";
import { programsOnPath, thisHost } from "../../src/server/host";
import { startCodeServer } from "./code-server";
import type { Setup } from "./code-server";
import { PATIENCE_MILLISECONDS } from "./until";
import { Workbench } from "./workbench";

export const CHECKOUT_SERVER = path.resolve("../.venv/bin/pap-lsp");

const CHROMIUM_FLAGS = [
  ...["gpu", "background-networking", "component-update", "sync", "quic"].map(
    (feature) => `--disable-${feature}`,
  ),
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export interface Options extends Setup {
  /** The workspace. Its first file is opened. */
  files?: Record<string, string | Buffer>;
  viewport?: { width: number; height: number };
  scale?: number;
}

/** Runs `use` in a new VS Code, and leaves nothing behind but, on failure, a screenshot in build/. */
export async function inVsCode(
  options: Options,
  use: (workbench: Workbench) => Promise<void>,
): Promise<void> {
  const cleanUps: (() => unknown)[] = [];
  try {
    const home = mkdtempSync(path.join(tmpdir(), "pap-editor-"));
    cleanUps.push(() => rmSync(home, { recursive: true, force: true, maxRetries: 10 }));
    const folder = path.join(home, "my models");
    mkdirSync(folder);
    for (const [name, text] of Object.entries(options.files ?? {})) {
      mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      writeFileSync(path.join(folder, name), text, { mode: 0o755 });
    }
    const server = await startCodeServer(home, options);
    cleanUps.push(() => server.stop());
    const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
    cleanUps.push(() => browser.close());
    const viewport = options.viewport ?? { width: 1500, height: 900 };
    const page = await browser.newPage({ viewport, deviceScaleFactor: options.scale ?? 1 });
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);

    // Without the host and port in the file's URI, diagnostics never reach its editor.
    const opened = Object.keys(options.files ?? {}).slice(0, 1);
    const payload = opened.map((name) => [
      "openFile",
      `vscode-remote://${server.address}${path.join(folder, name)}`,
    ]);
    const query = `folder=${encodeURIComponent(folder)}&payload=${encodeURIComponent(JSON.stringify(payload))}`;
    await page.goto(`http://${server.address}/?${query}`);
    await page.locator(".statusbar-item").first().waitFor();
    const workbench = new Workbench(page, home, folder);
    await workbench.photographingFailure(() => use(workbench));
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

function findChromium(): string {
  const found = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    programsOnPath(thisHost(), name),
  );
  return process.env.CHROMIUM ?? found[0] ?? assert.fail("Install Chromium, or name it in $CHROMIUM.");
}
