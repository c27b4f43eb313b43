import assert from "node:assert/strict";
import { test } from "node:test";
import { thisHost } from "../../src/server/host";
import { findPython } from "../../src/server/python";
import { fakeHost } from "./fake-host";

async function choose(...machine: Parameters<typeof fakeHost>): Promise<string> {
  const search = await findPython(fakeHost(...machine));
  return "command" in search ? search.command.join(" ") : search.problem;
}

test("an old default Python is passed over for a newer one", async () => {
  const programs = { "/bin/python3": "python 3 9 True", "/bin/python3.12": "python 3 12 True" };
  assert.equal(await choose("linux", "/bin", programs), "/bin/python3.12");
});

test("Homebrew is searched on macOS, though PATH lacks it", async () => {
  const programs = { "/usr/bin/python3": "python 3 9 True", "/opt/homebrew/bin/python3": "python 3 13 True" };
  assert.equal(await choose("darwin", "/usr/bin", programs), "/opt/homebrew/bin/python3");
});

test("Windows prefers the launcher, and passes over the Store's stub", async () => {
  const programs = { "C:\\Apps\\python3.exe": "", "C:\\Py\\python.exe": "python 3 11 True\r\n" };
  assert.equal(await choose("win32", "C:\\Apps;C:\\Py", programs), "C:\\Py\\python.exe");
  const withLauncher = { ...programs, "C:\\Windows\\py.exe": "python 3 12 True\r\n" };
  assert.equal(await choose("win32", "C:\\Py;C:\\Windows", withLauncher), "C:\\Windows\\py.exe -3");
});

test("without a suitable Python, the cause and the remedy are named", async () => {
  assert.match(await choose("linux", "/bin", {}), /Python 3\.11 or later, and none was found\. Install/);
  assert.match(
    await choose("linux", "/bin", { "/bin/python3": "python 3 10 True" }),
    /only Python 3\.10 was/,
  );
  assert.match(await choose("linux", "/bin", { "/bin/python3": "python 3 11 False" }), /python3-venv/);
});

test("a Python for which pip would have to compile the SAT solver is refused, with the remedy", async () => {
  const only = (platform: string) =>
    choose("win32", "C:\\Py", { "C:\\Py\\python.exe": `python 3 13 True ${platform}\r\n` });
  assert.match(await only("win-arm64"), /python-sat, has no wheel for ARM Python.+installer \(64-bit\)/);
  assert.match(await only("win32"), /python-sat, has no wheel for 32-bit Python/);
  assert.equal(await only("win-amd64"), "C:\\Py\\python.exe");
});

test("on Windows for ARM, an x64 Python that only the launcher knows is found", async () => {
  const programs = {
    "C:\\Windows\\py.exe": "python 3 13 True win-arm64\r\n",
    "C:\\Windows\\py.exe -0p":
      " -V:3.13-arm64 *  C:\\Arm\\python.exe\r\n -V:3.12          C:\\Program Files\\Py\\python.exe\r\n",
    "C:\\Arm\\python.exe": "python 3 13 True win-arm64\r\n",
    "C:\\Program Files\\Py\\python.exe": "python 3 12 True win-amd64\r\n",
  };
  assert.equal(await choose("win32", "C:\\Windows", programs), "C:\\Program Files\\Py\\python.exe");
});

test("this machine's Python passes the probe", async () => {
  assert.ok("command" in (await findPython(thisHost())));
});
