import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import type { TestContext } from "node:test";
import { thisHost } from "../../src/server/host";
import { PrivateCopy } from "../../src/server/private-copy";
import { scratch, writeProgram } from "./scratch";

/** A private copy on real folders, with a stand-in for Python and pip. */
function setUp(context: TestContext, platform = process.platform) {
  const wheelName = "wheel/pap_lsp-0.1.0-py3-none-any.whl";
  const folder = scratch(context, { [wheelName]: "first" });
  const storage = path.join(folder, "Application Support");
  const machine = { commands: [] as string[][], online: true };
  const run = (command: string[]) => {
    machine.commands.push(command);
    if (command.includes("venv")) writeProgram(path.join(command.at(-1) ?? "", "bin", "pap-lsp"));
    return machine.online || !command.includes("pip")
      ? Promise.resolve("")
      : Promise.reject(new Error("offline"));
  };
  const copy = new PrivateCopy({ ...thisHost(), platform, run }, storage, path.join(folder, "wheel"));
  return {
    copy,
    machine,
    storage,
    wheel: path.join(folder, wheelName),
    install: () => copy.install(["python3"], {}),
  };
}

test("the carried wheel is installed by its path, never by name", async (context) => {
  const { copy, machine, wheel, install } = setUp(context);
  assert.deepEqual([copy.find(), copy.wasInstalled()], [undefined, false]);
  const executable = await install();
  assert.equal(copy.find(), executable);
  const [python, ...args] = machine.commands[1] ?? [];
  assert.equal(python, path.join(path.dirname(executable), "python"));
  assert.deepEqual(
    args.filter((argument) => !argument.startsWith("-")),
    ["pip", "install", wheel],
  );
});

test("a different wheel of the same version replaces the old copy", async (context) => {
  const { copy, storage, wheel, install } = setUp(context);
  const old = await install();
  writeFileSync(wheel, "second");
  assert.deepEqual([copy.find(), copy.wasInstalled()], [undefined, true]);
  assert.notEqual(await install(), old);
  assert.ok(copy.find());
  assert.equal(readdirSync(storage).length, 1);
});

test("a failed install leaves nothing, and keeps what was there", async (context) => {
  const { copy, machine, storage, install } = setUp(context);
  const working = await install();
  machine.online = false;
  await assert.rejects(install(), /offline/);
  assert.equal(copy.find(), working);
  assert.equal(readdirSync(storage).length, 1);
});

test("two windows can install at once", async (context) => {
  const { install } = setUp(context);
  for (const executable of await Promise.all([install(), install()]))
    assert.ok(thisHost().isExecutable(executable));
});

test("on Windows the programs are in Scripts", async (context) => {
  const { machine, install } = setUp(context, "win32");
  assert.match(await install(), /\\Scripts\\pap-lsp\.exe$/);
  assert.match(machine.commands[1]?.[0] ?? "", /\\Scripts\\python\.exe$/);
});
