/** Finding a Python that can hold the extension's own copy of the server. */
import { programsOnPath } from "./host";
import type { Host } from "./host";

const OLDEST_MINOR = 11;
const NAMES = ["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11"];
// Programs started from the Dock may lack Homebrew and python.org's folder on their PATH.
const MACOS_FOLDERS = ["/opt/homebrew/bin", "/usr/local/bin"];
const PROBE = [
  "import sys, sysconfig, importlib.util as u",
  "print('python', *sys.version_info[:2], bool(u.find_spec('ensurepip')), sysconfig.get_platform())",
].join("; ");
// python-sat has no wheel for these, so pip would try to compile it, with a compiler that few have on Windows.
const WITHOUT_WHEELS: Partial<Record<string, string>> = {
  win32: "32-bit Python on Windows",
  "win-arm64": "ARM Python on Windows",
};
const PROBE_MILLISECONDS = 30_000;

export type PythonSearch = { command: string[] } | { problem: string };

interface Python {
  minor: number;
  hasVenv: boolean;
  /** What the interpreter was built for, which need not be what the machine is. */
  platform: string;
}

export async function findPython(host: Host): Promise<PythonSearch> {
  let tooOld: string | undefined;
  let lacksVenv: string | undefined;
  let lacksWheels: string | undefined;
  for await (const command of candidates(host)) {
    const python = await probe(host, command);
    if (!python) continue;
    if (python.minor < OLDEST_MINOR) tooOld ??= `3.${python.minor}`;
    else if (python.platform in WITHOUT_WHEELS) lacksWheels ??= WITHOUT_WHEELS[python.platform];
    else if (!python.hasVenv) lacksVenv ??= command.join(" ");
    else return { command };
  }
  if (lacksVenv) {
    return {
      problem: `${lacksVenv} cannot make virtual environments. Install its venv package (python3-venv on Debian and Ubuntu), then try again.`,
    };
  }
  if (lacksWheels) {
    return {
      problem: `Its SAT solver, python-sat, has no wheel for ${lacksWheels}. Install Python with the "Windows installer (64-bit)" from python.org, which also runs on Windows 11 for ARM, then restart VS Code.`,
    };
  }
  const found = tooOld ? `only Python ${tooOld} was found` : "none was found";
  return {
    problem: `It needs Python 3.${OLDEST_MINOR} or later, and ${found}. Install Python from python.org or your package manager, then restart VS Code.`,
  };
}

async function* candidates(host: Host): AsyncGenerator<string[]> {
  const launchers = host.platform === "win32" ? programsOnPath(host, "py") : [];
  yield* launchers.map((py) => [py, "-3"]);
  const extraFolders = host.platform === "darwin" ? MACOS_FOLDERS : [];
  const interpreters = new Set(NAMES.flatMap((name) => programsOnPath(host, name, extraFolders)));
  yield* [...interpreters].map((interpreter) => [interpreter]);
  // The launcher's default may not suit, and Python's installer leaves the others off PATH.
  for (const py of launchers) {
    const listed = (await outputOf(host, [py, "-0p"])).match(/[a-z]:\\.*\.exe/gi) ?? [];
    yield* listed.map((interpreter) => [interpreter]);
  }
}

/** Undefined for Python 2, and for stubs such as the one that opens the Microsoft Store. */
async function probe(host: Host, command: string[]): Promise<Python | undefined> {
  const output = await outputOf(host, [...command, "-I", "-c", PROBE]);
  const [, minor, hasVenv, platform = ""] = /^python 3 (\d+) (True|False) ?(\S*)/m.exec(output) ?? [];
  return minor ? { minor: Number(minor), hasVenv: hasVenv === "True", platform } : undefined;
}

function outputOf(host: Host, command: string[]): Promise<string> {
  return host.run(command, { signal: AbortSignal.timeout(PROBE_MILLISECONDS) }).catch(() => "");
}
