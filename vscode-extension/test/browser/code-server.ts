/** A fresh VS Code on a loopback port, with the built .vsix installed. */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { until } from "./until";

export interface Setup {
  settings?: Record<string, unknown>;
  /** The PATH that the extension sees. */
  searchPath?: string;
  untrusted?: boolean;
}

export interface CodeServer {
  address: string;
  stop(): Promise<void>;
}

const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "git.enabled": false,
  // This is the default on the desktop, but not in a browser.
  "files.autoSave": "off",
  "workbench.reduceMotion": "on",
  "workbench.editor.useModal": "off",
  "editor.cursorBlinking": "solid",
  "security.workspace.trust.startupPrompt": "never",
};

/** To the page, code-server is a remote machine, and `pap.serverPath` counts only in that machine's settings. */
export function writeSettings(home: string, settings: Setup["settings"]): void {
  for (const level of ["User", "Machine"]) {
    mkdirSync(path.join(home, "data", level), { recursive: true });
    writeFileSync(path.join(home, "data", level, "settings.json"), JSON.stringify({ ...QUIET, ...settings }));
  }
}

export async function startCodeServer(home: string, setup: Setup): Promise<CodeServer> {
  const installed = process.env.CODE_SERVER ?? assert.fail("Run this through `make test-editor`.");
  const node = path.join(installed, "node", "bin", "node");
  const common = [
    path.join(installed, "package", "out", "node", "entry.js"),
    ...["--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")],
    ...["--config", path.join(home, "config.yaml"), "--disable-telemetry", "--disable-update-check"],
  ];
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: "{}",
    PATH: setup.searchPath ?? process.env.PATH,
    // Keeps VS Code from replacing PATH with the login shell's.
    VSCODE_CLI: "1",
  };
  writeSettings(home, setup.settings);
  execFileSync(node, [...common, "--install-extension", path.resolve("pap-lsp.vsix")], { env });

  const serve = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-proxy"];
  if (!setup.untrusted) serve.push("--disable-workspace-trust");
  // A process group of its own, so that one signal also ends the extension host and its pap-lsp.
  const child = spawn(node, [...common, ...serve], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const group = -(child.pid ?? assert.fail("code-server did not start"));
  const exited = once(child, "exit");
  const kill = () => {
    try {
      process.kill(group, "SIGKILL");
    } catch {
      // It has ended already.
    }
  };
  process.once("exit", kill);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (data: Buffer) => (output += data.toString()));
  const listening = /listening on http:\/\/(127\.0\.0\.1:\d+)/;
  await until(() => assert.match(output, listening)).catch((error: unknown) => {
    kill();
    throw error;
  });
  return {
    address: listening.exec(output)?.[1] ?? "",
    stop: async () => {
      kill();
      process.off("exit", kill);
      await exited;
    },
  };
}
