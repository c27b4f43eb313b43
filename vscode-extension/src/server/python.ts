/** Finding a Python that can hold the extension's own copy of the server. */
import { programsOnPath } from "./host";
import type { Host } from "./host";

const OLDEST_MINOR = 11;
const NAMES = ["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11"];
// Programs started from the Dock may lack Homebrew and python.org's folder on their PATH.
const MACOS_FOLDERS = ["/opt/homebrew/bin", "/usr/local/bin"];
const PROBE =
  "import sys, importlib.util as u; print('python', *sys.version_info[:2], bool(u.find_spec('ensurepip')))";
const PROBE_MILLISECONDS = 30_000;

export type PythonSearch = { command: string[] } | { problem: string };

export async function findPython(host: Host): Promise<PythonSearch> {
  let tooOld: string | undefined;
  let lacksVenv: string | undefined;
  for (const command of candidates(host)) {
    const python = await probe(host, command);
    if (!python) continue;
    if (python.minor < OLDEST_MINOR) tooOld ??= `3.${python.minor}`;
    else if (!python.hasVenv) lacksVenv ??= command.join(" ");
    else return { command };
  }
  if (lacksVenv) {
    return {
      problem: `${lacksVenv} cannot make virtual environments. Install its venv package (python3-venv on Debian and Ubuntu), then try again.`,
    };
  }
  const found = tooOld ? `only Python ${tooOld} was found` : "none was found";
  return {
    problem: `It needs Python 3.${OLDEST_MINOR} or later, and ${found}. Install Python from python.org or your package manager, then restart VS Code.`,
  };
}

function candidates(host: Host): string[][] {
  const launchers = host.platform === "win32" ? programsOnPath(host, "py").map((py) => [py, "-3"]) : [];
  const extraFolders = host.platform === "darwin" ? MACOS_FOLDERS : [];
  const interpreters = new Set(NAMES.flatMap((name) => programsOnPath(host, name, extraFolders)));
  return [...launchers, ...[...interpreters].map((interpreter) => [interpreter])];
}

/** Undefined for Python 2, and for stubs such as the one that opens the Microsoft Store. */
async function probe(
  host: Host,
  command: string[],
): Promise<{ minor: number; hasVenv: boolean } | undefined> {
  const signal = AbortSignal.timeout(PROBE_MILLISECONDS);
  const output = await host.run([...command, "-I", "-c", PROBE], { signal }).catch(() => "");
  const match = /^python 3 (\d+) (True|False)/m.exec(output);
  return match ? { minor: Number(match[1]), hasVenv: match[2] === "True" } : undefined;
}
