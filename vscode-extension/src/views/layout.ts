import { once } from "node:events";
import { Worker } from "node:worker_threads";

/** Lays out DOT as an `<svg>` element. `script` is the built layout-worker. */
export async function layOut(script: string, dot: string, signal: AbortSignal): Promise<string> {
  const worker = new Worker(script, { workerData: dot });
  try {
    const [svg] = (await once(worker, "message", { signal })) as [string];
    return svg;
  } finally {
    await worker.terminate();
  }
}
