import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { thisHost } from "../../src/server/host";

const host = thisHost();
const node = (script: string) => [process.execPath, "-e", script];

test("a program's failure is its last line, or else its status", async () => {
  await assert.rejects(host.run(node("console.error('one\\nno network'); process.exit(1)")), {
    message: "no network",
  });
  await assert.rejects(host.run(node("process.exit(3)")), /ended with status 3/);
});

test("a program can be cancelled", async () => {
  const abort = new AbortController();
  const options = { signal: abort.signal, onOutput: () => abort.abort() };
  await assert.rejects(host.run(node("console.log(1); setInterval(() => {}, 1000)"), options), {
    name: "AbortError",
  });
});

test("a folder or a plain file is not executable", () => {
  assert.deepEqual(
    [process.execPath, __dirname, __filename].map((file) => host.isExecutable(file)),
    [true, false, false],
  );
});

test("a Microsoft Store alias, which cannot be followed, is executable, but a dangling link is not", (context) => {
  const whenStatFails = (code: string) => {
    const stat = context.mock.method(fs, "statSync", () => {
      throw Object.assign(new Error(code), { code });
    });
    const answer = host.isExecutable(process.execPath);
    stat.mock.restore();
    return answer;
  };
  assert.deepEqual(["EACCES", "EPERM", "UNKNOWN", "ENOENT"].map(whenStatFails), [true, true, true, false]);
});
