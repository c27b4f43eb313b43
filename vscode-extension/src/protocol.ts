/** What the server adds to LSP. docs/protocol.md is the reference. */
import type { Location, Position, Range } from "vscode-languageclient";

export const MODEL_LANGUAGES = ["pap", "pap-abd", "pap-atms"];
export const MODEL_SCHEMES = ["file", "untitled"];

export interface Result {
  status: "optimal" | "no-solution" | "inconsistent" | "timeout" | "invalid";
  cases?: (Result & { name: string })[];
}

/** The notification `pap/status`. */
export interface Status {
  uri: string;
  version: number;
  state: "solving" | "done";
  reason?: "deferred" | "cancelled" | "error";
  /** The active case's verdict in a few words. */
  headline: string;
  result: Result;
  /** The URIs of the files that the model reads, once they are known. */
  includes?: string[];
}

/** The notification `pap/explanation`: the explanation on show. */
export interface Explanation {
  uri: string;
  version: number;
  index: number;
  ties: boolean | null;
  headline: string;
  summary: string;
  /** False if nothing has been seen, as in a library. */
  diagnosed: boolean;
  case?: string | null;
  /** `default` marks a default mode, such as `ok`. */
  hypotheses: { name: string; uri: string; range: Range; default?: boolean }[];
}

/** How a case, or the statements outside cases, fared. */
export interface Outcome {
  state: "solving" | "passed" | "failed" | "undecided";
  summary: string;
  failures: { message: string; range: Range }[];
}

export interface Case extends Outcome {
  name: string;
  range: Range;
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

/** The argument of a command that gives a report. */
export interface Question {
  uri: string;
  position?: Position;
  case?: string | null;
}

export function isReport(answer: unknown): answer is { markdown: string } {
  return typeof (answer as { markdown?: unknown } | null | undefined)?.markdown === "string";
}
