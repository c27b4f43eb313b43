/** What the server adds to LSP. docs/protocol.md is the reference. */
import type { Location, Range } from "vscode-languageclient";

export const MODEL_LANGUAGES = ["pap", "pap-abd", "pap-atms"];
export const MODEL_SCHEMES = ["file", "untitled"];

export interface Result {
  status: "optimal" | "no-solution" | "inconsistent" | "timeout" | "invalid";
  cost: number | null;
  lower_bound: number | null;
  explanation: string[] | null;
}

/** The notification `pap/status`. */
export interface Status {
  uri: string;
  version: number;
  state: "solving" | "done";
  reason?: "deferred" | "cancelled" | "error";
  result: Result;
}

/** The notification `pap/explanation`: the explanation on show. */
export interface Explanation {
  uri: string;
  version: number;
  index: number;
  count: number;
  complete: boolean;
  ties: boolean | null;
  cost: number | null;
  hypotheses: { name: string; uri: string; range: Range }[];
}

/** The answer to `pap.graph`. */
export interface Graph {
  dot: string;
  nodes: Record<string, Location>;
}

export function isReport(answer: unknown): answer is { markdown: string } {
  return typeof (answer as { markdown?: unknown } | null | undefined)?.markdown === "string";
}
