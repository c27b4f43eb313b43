import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import type { TestContext } from "node:test";
import { buildSync } from "esbuild";
import { layOut } from "../../src/views/layout";
import { scratch } from "./scratch";

function draw(context: TestContext, dot: string, signal = new AbortController().signal): Promise<string> {
  const outfile = path.join(scratch(context), "worker.js");
  buildSync({ entryPoints: ["src/views/layout-worker.ts"], bundle: true, platform: "node", outfile });
  return layOut(outfile, dot, signal);
}

test("nodes keep their ids and classes, and labels stay text", async (context) => {
  const svg = await draw(
    context,
    'digraph { a [id="n1", class="hypothesis used", label="<b>x</b> & y"]; a -> b }',
  );
  assert.match(svg, /^<svg/);
  assert.match(svg, /<g id="n1" class="node hypothesis used">/);
  assert.match(svg, />&lt;b&gt;x&lt;\/b&gt; &amp; y</);
});

test("bad DOT is an error", async (context) => {
  await assert.rejects(draw(context, "digraph {"), /syntax error/);
});

test("a layout that would take very long can be abandoned", async (context) => {
  const edges = Array.from({ length: 20_000 }, (_, i) => `${i % 1999} -> ${(i * i + 7) % 2003}`);
  await assert.rejects(draw(context, `digraph { ${edges.join(";")} }`, AbortSignal.timeout(500)), {
    name: "AbortError",
  });
});
