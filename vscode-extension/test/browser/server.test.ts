import assert from "node:assert/strict";
import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { programsOnPath, thisHost } from "../../src/server/host";
import { sees, until } from "./until";
import { CHECKOUT_SERVER, inVsCode } from "./session";

const MODEL = "rule rain -> wet\nhypothesis rain cost 2\nmanifestation wet\nexpect cost 9\n";
const INSTALL_MILLISECONDS = 600_000;

/** The real server. It notes its process id, and waits while there is a file named `hold`. */
const WRAPPER = `#!/bin/sh
here=$(dirname "$0")
echo $$ > "$here/pid.new" && mv "$here/pid.new" "$here/pid"
while [ -e "$here/hold" ]; do sleep 0.1; done
exec "${CHECKOUT_SERVER}" "$@"
`;

const ends = (pid: number) => until(() => assert.throws(() => process.kill(pid, 0)));

function pathWithoutServer(): string {
  const taken = programsOnPath(thisHost(), "pap-lsp").map((file) => path.dirname(file));
  return thisHost()
    .searchPath.split(path.delimiter)
    .filter((folder) => !taken.includes(folder))
    .join(path.delimiter);
}

test("after a crash or a restart no old mark remains, and the server comes back", () =>
  inVsCode({ files: { "wet.pap": MODEL, ".venv/bin/pap-lsp": WRAPPER } }, async (code) => {
    const beside = (name: string) => path.join(code.folder, ".venv", "bin", name);
    const pid = () => Number(readFileSync(beside("pid"), "utf8"));
    const shown = async () => ({
      status: await code.status(),
      marks: await code.markedLines(),
      squiggles: await code.squiggledLines(),
      hints: (await code.hintedLines()).length,
      lens: /cost 2/i.test(await code.lens()),
    });
    const solved = { status: "Cost 2: rain", marks: [2], squiggles: [4], hints: 2, lens: true };
    await sees(shown, solved);

    for (const interrupt of [() => process.kill(pid(), "SIGKILL"), () => code.run("PAP: Restart Server")]) {
      const old = pid();
      writeFileSync(beside("hold"), "");
      await interrupt();
      await sees(shown, { status: "Starting", marks: [], squiggles: [], hints: 0, lens: false });
      await ends(old);

      // The new server hangs, and a restart must replace that one too.
      await until(() => assert.notEqual(pid(), old));
      const hanging = pid();
      await code.run("PAP: Restart Server");
      await ends(hanging);
      rmSync(beside("hold"));
      await sees(shown, solved);
    }
  }));

test("a wrong path, then a server that cannot start, are each reported", () =>
  inVsCode(
    { files: { "wet.pap": MODEL }, settings: { "pap.serverPath": "${workspaceFolder}/pap" } },
    async (code) => {
      await sees(
        code.notifications,
        /pap\.serverPath names \/.*my models\/pap, but there is no such program/,
      );
      await sees(code.status, "No server");

      writeFileSync(path.join(code.folder, "pap"), "#!/bin/sh\necho No module named pysat >&2\nexit 1\n", {
        mode: 0o755,
      });
      await code.run("PAP: Restart Server");
      await sees(code.notifications, /did not start/);
      await code.press("Show Log");
      await sees(code.log, /No module named pysat/);
      assert.doesNotMatch(await code.log(), /extension\.js/);
    },
  ));

test("with neither server nor Python, the user is told what to install", () =>
  inVsCode({ files: { "wet.pap": MODEL }, searchPath: "/nowhere" }, async (code) => {
    await sees(code.notifications, /server.+was not found/);
    await sees(code.status, "No server");
    await code.press("Install");
    await sees(code.notifications, /needs Python 3\.11 or later, and none was found/);
  }));

test("the carried wheel is installed on request, and upgraded without asking", () =>
  inVsCode({ files: { "wet.pap": MODEL }, searchPath: pathWithoutServer() }, async (code) => {
    await sees(code.notifications, /server.+was not found/);
    await code.press("Install");
    await sees(code.status, /^Cost 2:/, INSTALL_MILLISECONDS);

    // Under another name, the copy looks like one of an earlier wheel.
    const storage = path.join(code.home, "data", "User", "globalStorage", "pap-lsp.pap-lsp");
    const [installed = ""] = readdirSync(storage);
    renameSync(path.join(storage, installed), path.join(storage, "server-earlier"));
    await code.run("PAP: Restart Server");
    await sees(code.status, "Installing");
    await sees(code.status, /^Cost 2:/, INSTALL_MILLISECONDS);
    assert.match(readdirSync(storage).join(), /^server-[0-9a-f]{8}-\w+$/);
  }));

test("an untrusted workspace chooses the server neither by setting nor by environment", () => {
  const files = {
    "wet.pap": MODEL,
    ".venv/bin/pap-lsp": WRAPPER,
    ".vscode/settings.json": JSON.stringify({ "pap.serverPath": CHECKOUT_SERVER }),
  };
  return inVsCode({ files, untrusted: true, searchPath: pathWithoutServer() }, async (code) => {
    await sees(code.notifications, /server.+was not found/);
    await code.run("Workspaces: Manage Workspace Trust");
    await code.press("Trust");
    await code.open("wet.pap");
    await sees(code.status, /^Cost 2:/);
  });
});
