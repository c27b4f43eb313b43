import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { discoverServer } from "../../src/server/discovery";
import type { Workspace } from "../../src/server/discovery";
import { fakeHost } from "./fake-host";

/** The executable that is chosen, or the problem. */
function choose(
  platform: NodeJS.Platform,
  searchPath: string,
  files: string[],
  workspace: Partial<Workspace> = {},
) {
  const host = fakeHost(platform, searchPath, Object.fromEntries(files.map((file) => [file, ""])));
  const folders = [platform === "win32" ? "c:\\my work" : "/my work"];
  const found = discoverServer(host, { trusted: true, folders, serverPath: "", ...workspace });
  return found.kind === "found" ? found.executable : found.kind === "missing" ? "missing" : found.problem;
}

const IN_VENV = "/my work/.venv/bin/pap-lsp";
const ON_PATH = "/usr/bin/pap-lsp";

test("the setting comes first, then the virtual environment, then PATH", () => {
  assert.equal(
    choose("linux", "/usr/bin", ["/opt/pap", IN_VENV, ON_PATH], { serverPath: "/opt/pap" }),
    "/opt/pap",
  );
  assert.equal(choose("linux", "/usr/bin", [IN_VENV, ON_PATH]), IN_VENV);
  assert.equal(choose("linux", "/bin:/usr/bin", [ON_PATH]), ON_PATH);
  assert.equal(choose("linux", "/usr/bin", []), "missing");
});

test("every workspace folder is searched, and a window may have none", () => {
  assert.equal(
    choose("linux", "", ["/b/venv/bin/pap-lsp"], { folders: ["/a", "/b"] }),
    "/b/venv/bin/pap-lsp",
  );
  assert.equal(choose("linux", "/usr/bin", [ON_PATH], { folders: [] }), ON_PATH);
  assert.match(
    choose("linux", "", [], { folders: [], serverPath: "${workspaceFolder}/x" }),
    /no such program/,
  );
});

describe("the setting", () => {
  const cases: [NodeJS.Platform, string, string][] = [
    ["linux", "~/my tools/pap-lsp", "/home/a b/my tools/pap-lsp"],
    ["darwin", "~/Library/Application Support/pap-lsp", "/Users/a b/Library/Application Support/pap-lsp"],
    ["linux", "${workspaceFolder}/tools/pap-lsp", "/my work/tools/pap-lsp"],
    ["linux", "tools/pap-lsp", "/my work/tools/pap-lsp"],
    ["linux", ' "/my tools/pap-lsp" ', "/my tools/pap-lsp"],
    ["linux", "pap-lsp", ON_PATH],
    ["win32", "~\\tools\\pap-lsp.exe", "C:\\Users\\A B\\tools\\pap-lsp.exe"],
    ["win32", "${workspaceFolder}/.venv/Scripts/pap-lsp", "c:\\my work\\.venv\\Scripts\\pap-lsp.exe"],
    ["win32", '"D:\\Program Files\\pap-lsp.EXE"', "D:\\Program Files\\pap-lsp.EXE"],
    ["win32", "\\\\share\\tools\\pap-lsp.exe", "\\\\share\\tools\\pap-lsp.exe"],
  ];
  for (const [platform, serverPath, file] of cases) {
    test(`${serverPath} on ${platform}`, () =>
      assert.equal(choose(platform, "/usr/bin", [file], { serverPath }), file));
  }

  test("keeps a dollar sign in a folder's name", () => {
    const workspace = { folders: ["/a$&b"], serverPath: "${workspaceFolder}/pap" };
    assert.equal(choose("linux", "", ["/a$&b/pap"], workspace), "/a$&b/pap");
  });

  test("is reported when wrong, though PATH has a server", () => {
    assert.match(
      choose("linux", "/usr/bin", [ON_PATH], { serverPath: "~/typo" }),
      /names \/home\/a b\/typo, but/,
    );
  });
});

test("Windows has Scripts, .exe, semicolons and quotes in PATH", () => {
  const inVenv = "c:\\my work\\.venv\\Scripts\\pap-lsp.exe";
  const onPath = "C:\\Program Files\\Python\\pap-lsp.exe";
  assert.equal(choose("win32", "", [inVenv]), inVenv);
  assert.equal(choose("win32", 'C:\\Windows;"C:\\Program Files\\Python"', [onPath]), onPath);
});

test("relative entries of PATH are skipped", () => {
  assert.equal(choose("linux", ".::bin", ["pap-lsp", "bin/pap-lsp"]), "missing");
});

describe("an untrusted workspace", () => {
  const trusted = false;

  test("does not supply the server, even through PATH", () => {
    assert.equal(choose("linux", "/my work/.venv/bin:/usr/bin", [IN_VENV, ON_PATH], { trusted }), ON_PATH);
    assert.equal(
      choose("win32", "C:\\My Work\\bin", ["C:\\My Work\\bin\\pap-lsp.exe"], { trusted }),
      "missing",
    );
  });

  test("is not reached through the user's own setting", () => {
    for (const serverPath of ["${workspaceFolder}/.venv/bin/pap-lsp", ".venv/bin/pap-lsp", IN_VENV]) {
      assert.match(choose("linux", "", [IN_VENV], { trusted, serverPath }), /not trusted/);
    }
  });

  test("leaves servers elsewhere usable", () => {
    assert.equal(choose("linux", "/my work2", ["/my work2/pap-lsp"], { trusted }), "/my work2/pap-lsp");
    assert.equal(choose("win32", "D:\\bin", ["D:\\bin\\pap-lsp.exe"], { trusted }), "D:\\bin\\pap-lsp.exe");
  });
});
