/** Finding a server that the user has installed. */
import { executableName, pathsOf, programInEnvironment, programsOnPath } from "./host";
import type { Host } from "./host";

export const SERVER = "pap-lsp";
const ENVIRONMENTS = [".venv", "venv", ".env", "env"];
const WORKSPACE_FOLDER = "${workspaceFolder}";

export interface Workspace {
  trusted: boolean;
  folders: string[];
  /** `pap.serverPath`. VS Code withholds an untrusted workspace's own value. */
  serverPath: string;
}

export type Discovery =
  { kind: "found"; executable: string } | { kind: "bad-setting"; problem: string } | { kind: "missing" };

/** Tries the setting, the workspace's virtual environments, then PATH. A wrong setting is never passed over. */
export function discoverServer(host: Host, workspace: Workspace): Discovery {
  const setting = workspace.serverPath.trim().replace(/^"(.*)"$/, "$1");
  const candidates = setting ? namedBy(setting, host, workspace) : usualPlaces(host, workspace);
  const present = candidates.filter((file) => host.isExecutable(file));
  const executable = present.find((file) => workspace.trusted || !isInWorkspace(file, host, workspace));
  if (executable) return { kind: "found", executable };
  if (!setting) return { kind: "missing" };
  const problem =
    present.length > 0
      ? `The setting pap.serverPath names ${setting}, which is in a workspace that you have not trusted.`
      : `The setting pap.serverPath names ${candidates[0] ?? setting}, but there is no such program.`;
  return { kind: "bad-setting", problem };
}

function usualPlaces(host: Host, workspace: Workspace): string[] {
  const environments = workspace.folders.flatMap((folder) =>
    ENVIRONMENTS.map((name) => pathsOf(host).join(folder, name)),
  );
  return [
    ...environments.map((environment) => programInEnvironment(host, environment, SERVER)),
    ...programsOnPath(host, SERVER),
  ];
}

function namedBy(setting: string, host: Host, { folders }: Workspace): string[] {
  const paths = pathsOf(host);
  const file = executableName(host, setting).replace(/^~(?=[/\\])/, () => host.home);
  if (file.includes(WORKSPACE_FOLDER)) {
    return folders.map((folder) => paths.normalize(file.replaceAll(WORKSPACE_FOLDER, () => folder)));
  }
  if (paths.isAbsolute(file)) return [paths.normalize(file)];
  if (paths.basename(file) === file) return programsOnPath(host, file);
  return folders.map((folder) => paths.join(folder, file));
}

function isInWorkspace(file: string, host: Host, { folders }: Workspace): boolean {
  const paths = pathsOf(host);
  return folders.some((folder) => {
    const relative = paths.relative(folder, file);
    return relative.split(paths.sep)[0] !== ".." && !paths.isAbsolute(relative);
  });
}
