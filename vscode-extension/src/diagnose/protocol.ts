/** The server's side of the Diagnose panel. docs/protocol.md is the reference. Every string is plain text. */
import type { Location, TextEdit } from "vscode-languageclient";

export type Answer = "yes" | "no" | "unknown";

export interface Symptom {
  id: string;
  text: string;
  answer: Answer;
  /** It was answered where a click cannot change it. */
  fixed: boolean;
}

/** A fault or a repair. */
export interface Bar {
  id: string;
  text: string;
  share: number;
  label: string;
  confirmed: boolean;
  tied: boolean;
  action: string | null;
}

/** The answer to `pap.diagnose`. */
export interface Diagnosis {
  version: number;
  case: string | null;
  cases: string[];
  state: "ready" | "waiting" | "healthy" | "no-explanation" | "undecided" | "invalid";
  summary: string;
  problems: { message: string; location: Location | null }[];
  editable: boolean;
  answered: Symptom[];
  symptoms: Symptom[];
  symptomCount: number;
  note: string | null;
  faults: Bar[];
  faultCount: number;
  repairs: Bar[];
  repairCount: number;
  next: { id: string; text: string; cost: number | null; label: string } | null;
  advice: { text: string; actions: string[] } | null;
  canKeep: boolean;
  kept: boolean;
  keepAs: string;
}

/** The answer to `pap.describe`. */
export interface Description {
  location: Location | null;
  columns: { title: string; text: string }[];
  faults: Bar[];
  derivation: { text: string; location: Location | null }[];
}

/** The answer to `pap.answer`, `pap.keepCase` and `pap.newIncident`. */
export interface Edit {
  version: number;
  edits: TextEdit[];
  case: string | null;
}
