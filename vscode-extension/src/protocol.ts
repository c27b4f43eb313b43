/** What the server adds to LSP. docs/protocol.md is the reference. An older server lacks the optional fields. */
import type { Location, Range } from "vscode-languageclient";

export const MODEL_LANGUAGES = ["pap", "pap-abd", "pap-atms"];
export const MODEL_SCHEMES = ["file", "untitled"];

export interface Result {
  status: "optimal" | "no-solution" | "inconsistent" | "timeout" | "invalid";
  cost: number | null;
  lower_bound: number | null;
  explanation: string[] | null;
  /** With probabilities, `cost` and `lower_bound` are logarithms, which nobody is shown. */
  probability?: number | null;
  cases?: (Result & { name: string })[];
}

/** The notification `pap/status`. */
export interface Status {
  uri: string;
  version: number;
  state: "solving" | "done";
  reason?: "deferred" | "cancelled" | "error";
  weights?: "cost" | "probability";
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
  probability?: number | null;
  case?: string | null;
  /** `default` marks a default mode, such as `ok`. */
  hypotheses: { name: string; uri: string; range: Range; default?: boolean }[];
}

export interface Case {
  name: string;
  range: Range;
  state: "solving" | "passed" | "failed" | "undecided";
  summary: string;
  failures: { message: string; range: Range }[];
}

/** The notification `pap/cases`. */
export interface Cases {
  uri: string;
  version: number;
  active: string | null;
  cases: Case[];
}

/** The answer to `pap.graph`. */
export interface Graph {
  dot: string;
  nodes: Record<string, Location>;
}

export function isReport(answer: unknown): answer is { markdown: string } {
  return typeof (answer as { markdown?: unknown } | null | undefined)?.markdown === "string";
}
