import type { Host } from "../../src/server/host";

/**
 * A machine that has exactly these programs, each of which prints the text given, or fails if it is empty.
 * A key may also be a whole command, for a program that answers those arguments differently.
 */
export function fakeHost(
  platform: NodeJS.Platform,
  searchPath: string,
  programs: Record<string, string>,
): Host {
  return {
    platform,
    home: { win32: "C:\\Users\\A B", darwin: "/Users/a b" }[platform as string] ?? "/home/a b",
    searchPath,
    isExecutable: (file) => file in programs,
    run: (command) => {
      const output = programs[command.join(" ")] ?? programs[command[0] ?? ""];
      return output ? Promise.resolve(output) : Promise.reject(new Error("failed"));
    },
  };
}
