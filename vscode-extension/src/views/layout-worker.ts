/** Runs Graphviz on a thread of its own, since a large graph would stall every extension. */
import { parentPort, workerData } from "node:worker_threads";
import { instance } from "@viz-js/viz";

void instance().then((viz) => {
  const document = viz.renderString(workerData as string, { format: "svg" });
  parentPort?.postMessage(document.slice(document.indexOf("<svg")));
});
