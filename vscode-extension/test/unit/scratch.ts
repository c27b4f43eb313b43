import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { TestContext } from "node:test";

/** A folder with these files, which lasts for one test. */
export function scratch(context: TestContext, files: Record<string, string> = {}): string {
  const folder = mkdtempSync(path.join(tmpdir(), "pap unit "));
  context.after(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeProgram(path.join(folder, name), text);
  return folder;
}

export function writeProgram(file: string, text = ""): void {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text, { mode: 0o755 });
}
