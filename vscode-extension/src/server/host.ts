/** The machine as the search for a server sees it, so that tests can stand in for Windows and macOS. */
import { spawn } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";

export interface RunOptions {
  signal?: AbortSignal;
  onOutput?: (text: string) => void;
}

export interface Host {
  platform: NodeJS.Platform;
  home: string;
  searchPath: string;
  isExecutable(file: string): boolean;
  /** Gives what the program printed. Rejects, with the last line of that, if it fails. */
  run(command: string[], options?: RunOptions): Promise<string>;
}

export function pathsOf(host: Host): path.PlatformPath {
  return host.platform === "win32" ? path.win32 : path.posix;
}

export function executableName(host: Host, name: string): string {
  return host.platform === "win32" && !/\.exe$/i.test(name) ? `${name}.exe` : name;
}

export function programInEnvironment(host: Host, environment: string, name: string): string {
  const scripts = host.platform === "win32" ? "Scripts" : "bin";
  return pathsOf(host).join(environment, scripts, executableName(host, name));
}

/** Every program of this name on PATH. Relative entries are skipped, since a workspace could fill them. */
export function programsOnPath(host: Host, name: string, extraFolders: string[] = []): string[] {
  const paths = pathsOf(host);
  return [...host.searchPath.split(paths.delimiter), ...extraFolders]
    .map((folder) => folder.replace(/^"(.*)"$/, "$1"))
    .filter((folder) => paths.isAbsolute(folder))
    .map((folder) => paths.join(folder, executableName(host, name)))
    .filter((file) => host.isExecutable(file));
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
  } catch {
    return false;
  }
  try {
    return statSync(file).isFile();
  } catch (error) {
    // A program from the Microsoft Store is an alias, which Windows runs but does not let Node follow.
    return (error as NodeJS.ErrnoException).code !== "ENOENT";
  }
}

function run([program = "", ...args]: string[], { signal, onOutput }: RunOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    // Not in the workspace, whose files could choose the interpreter or shadow a module.
    const child = spawn(program, args, {
      cwd: homedir(),
      signal,
      stdio: ["ignore", "pipe", "pipe"],
      windowsHide: true,
    });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        output += text;
        onOutput?.(text);
      });
    }
    child.on("error", reject);
    child.on("close", (code) => {
      if (code === 0) resolve(output);
      else
        reject(new Error(output.trim().split("\n").at(-1) || `${program} ended with status ${String(code)}`));
    });
  });
}

export function thisHost(): Host {
  return {
    platform: process.platform,
    home: homedir(),
    searchPath: process.env.PATH ?? "",
    isExecutable,
    run,
  };
}
