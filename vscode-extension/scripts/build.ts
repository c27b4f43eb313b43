/** Fills dist/ with all that the .vsix carries, but for the wheel, which `make vsix` adds. */
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { licenceNotices } from "./licences";

rmSync("dist", { recursive: true, force: true });

const common = { bundle: true, minify: true, keepNames: true, metafile: true, outdir: "dist" } as const;
const builds = [
  buildSync({
    ...common,
    entryPoints: { extension: "src/extension.ts", "layout-worker": "src/views/layout-worker.ts" },
    platform: "node",
    target: "node20",
    external: ["vscode"],
  }),
  buildSync({
    ...common,
    entryPoints: ["main.ts", "page.css", "diagnose/main.tsx", "diagnose/diagnose.css"].map(
      (file) => `src/webview/${file}`,
    ),
    outdir: "dist/webview",
  }),
];

const bundled = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
writeFileSync("dist/third-party-licences.txt", licenceNotices(bundled));
cpSync("../samples", "dist/samples", { recursive: true, filter: (file) => !/\.py$|__pycache__/.test(file) });
