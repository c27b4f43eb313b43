/** The samples that the extension carries. */
import { cp, readdir, readFile } from "node:fs/promises";
import path from "node:path";

// The most inviting come first, and those that fail on purpose last.
const ORDER = [/^car\.pap$/, /^pump\b/, /^[^/\\]*$/, /^(?!failing\b)/, /^/];

export interface Sample {
  label: string;
  detail: string;
  file: string;
}

/** Copies the samples to where they may be edited, keeping earlier edits, and lists them. */
export async function unpackSamples(carried: string, editable: string): Promise<Sample[]> {
  await cp(carried, editable, { recursive: true, force: false });
  const names = (await readdir(carried, { recursive: true })).filter((name) => name.endsWith(".pap"));
  const rank = (name: string) => ORDER.findIndex((pattern) => pattern.test(name));
  names.sort((a, b) => rank(a) - rank(b) || a.localeCompare(b));
  return Promise.all(
    names.map(async (name) => ({
      label: name.split(path.sep).join("/"),
      detail: /^#\s*(.*)/.exec(await readFile(path.join(carried, name), "utf8"))?.[1] ?? "",
      file: path.join(editable, name),
    })),
  );
}
