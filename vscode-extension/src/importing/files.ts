/** The files that a model can include, and a model beside one. */
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";

const TREES = ["xml", "opsa", "dft"];
const TABLES = ["csv", "tsv", "md", "markdown", "xlsx", "xlsm", "xls", "ods"];
const TREE_SUFFIX = `(${TREES.join("|")})(\\.gz|\\.xz)?`;

export const SUFFIXES = [...TREES, "gz", "xz", ...TABLES];
export const TREE = new RegExp(`\\.${TREE_SUFFIX}$`, "i");
/** The extension of a fault tree or table. The menus in package.json repeat it. */
export const IMPORTED = new RegExp(`\\.(${TREE_SUFFIX}|${TABLES.join("|")})$`, "i");

export function includeLine(file: string): string {
  return `include "${path.basename(file).replace(/["\\]/g, "\\$&")}"`;
}

/** Writes these lines as a model beside `file`, under the first name that is free, and gives its path. */
export async function createModelBeside(file: string, lines: string[]): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    const model = modelName(file, attempt);
    try {
      await writeFile(model, `${lines.join("\n")}\n\n`, { flag: "wx" });
      return model;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
  }
}

/** The first model that was started from `file`, if there is one. */
export async function modelStartedFrom(file: string): Promise<string | undefined> {
  for (let attempt = 1; ; attempt++) {
    const model = modelName(file, attempt);
    const text = await readFile(model, "utf8").catch(() => undefined);
    if (text === undefined) return undefined;
    if (text.split("\n").some((line) => line.startsWith(includeLine(file)))) return model;
  }
}

function modelName(file: string, attempt: number): string {
  return `${file.replace(IMPORTED, "")}${attempt === 1 ? "" : `-${attempt}`}.pap`;
}
