import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import manifest from "../../package.json";
import { createModelBeside, IMPORTED, includeLine, modelStartedFrom } from "../../src/importing/files";
import { scratch } from "./scratch";

const start = (file: string) => createModelBeside(file, [includeLine(file)]);

test("trees and tables are known in any letter case, and trees also when compressed", () => {
  const imported = [
    "a.xml",
    "a.OPSA",
    "a.Xml.GZ",
    "a.opsa.xz",
    "a.csv",
    "a.TSV",
    "a.xlsx",
    "a.XLS",
    "a.ods",
    "a.md",
    "a.XLSM",
    "a.dft",
  ];
  const others = ["a.pap", "a.gz", "a.xlsx.gz", "a.xml.bak", "xml"];
  assert.deepEqual(
    [...imported, ...others].filter((name) => IMPORTED.test(name)),
    imported,
  );
});

test("the context menus offer the command on exactly those files", () => {
  const { menus } = manifest.contributes;
  for (const menu of [menus["explorer/context"], menus["editor/title/context"], menus["editor/context"]]) {
    assert.ok(menu[0]?.when.includes(`resourceFilename =~ ${String(IMPORTED)}`));
  }
});

test("the model is named after the file, and includes it", async (context) => {
  const folder = scratch(context);
  const model = await start(path.join(folder, "Kühler v1.2.XML.gz"));
  assert.equal(model, path.join(folder, "Kühler v1.2.pap"));
  assert.equal(readFileSync(model, "utf8"), 'include "Kühler v1.2.XML.gz"\n\n');
});

test("a quote in the name is escaped", { skip: process.platform === "win32" }, async (context) => {
  const model = await start(path.join(scratch(context), '3" valve\\a.csv'));
  assert.equal(readFileSync(model, "utf8"), 'include "3\\" valve\\\\a.csv"\n\n');
});

test("no file is overwritten, even by two commands at once", async (context) => {
  const folder = scratch(context, { "pump.pap": "mine" });
  const file = path.join(folder, "pump.xlsx");
  const models = await Promise.all([start(file), start(file)]);
  assert.deepEqual(models.map((model) => path.basename(model)).sort(), ["pump-2.pap", "pump-3.pap"]);
  assert.equal(readFileSync(path.join(folder, "pump.pap"), "utf8"), "mine");
});

test("a folder that cannot be written to is an error", async (context) => {
  await assert.rejects(start(path.join(scratch(context), "gone", "a.csv")), /ENOENT/);
});

test("the model that was started from a file is found again, and no other is taken for it", async (context) => {
  const file = path.join(scratch(context, { "pump.pap": 'include "pump.csv"\n' }), "pump.xlsx");
  assert.equal(await modelStartedFrom(file), undefined);
  assert.equal(await start(file), await modelStartedFrom(file));
});
