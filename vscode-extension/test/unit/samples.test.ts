import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { unpackSamples } from "../../src/samples/files";
import { scratch } from "./scratch";

const FILES = {
  "failing/a.pap": "",
  "pump/case.pap": "rule x",
  "b.pap": "# Second\n",
  "car.pap": "# Why not?\n# More\n",
  "x.abd": "",
};

test("the car comes first, and each sample's first comment describes it", async (context) => {
  const samples = await unpackSamples(scratch(context, FILES), scratch(context));
  assert.deepEqual(
    samples.map(({ label, detail }) => `${label}:${detail}`),
    ["car.pap:Why not?", "pump/case.pap:", "b.pap:Second", "failing/a.pap:"],
  );
});

test("the user's edits to a sample are kept", async (context) => {
  const [carried, editable] = [scratch(context, FILES), scratch(context)];
  await unpackSamples(carried, editable);
  writeFileSync(path.join(editable, "car.pap"), "mine");
  const [car] = await unpackSamples(carried, editable);
  assert.equal(readFileSync(car?.file ?? "", "utf8"), "mine");
});
