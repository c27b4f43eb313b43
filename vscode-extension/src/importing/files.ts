/** The files that a model can include, and a new model beside one. */
import { writeFile } from "node:fs/promises";
import path from "node:path";

/** The extension of a fault tree or table. The menus in package.json repeat it. */
export const IMPORTED = /\.((xml|opsa)(\.gz|\.xz)?|csv|tsv|xlsx|xls|ods)$/i;
const MODEL = /\.(pap|abd|wcnf|atms)(\.gz|\.xz)?$/i;

export function isIncludable(file: string): boolean {
  return IMPORTED.test(file) || MODEL.test(file);
}

/** Writes a model that includes `file`, under the first name that is free, and gives its path. */
export async function createModelBeside(file: string): Promise<string> {
  const quoted = path.basename(file).replace(/["\\]/g, "\\$&");
  const stem = file.replace(IMPORTED, "");
  for (let attempt = 1; ; attempt++) {
    const model = attempt === 1 ? `${stem}.pap` : `${stem}-${attempt}.pap`;
    try {
      await writeFile(model, `include "${quoted}"\n\n`, { flag: "wx" });
      return model;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
  }
}
