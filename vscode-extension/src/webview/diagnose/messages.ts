/** What passes between the extension and the Diagnose page. */
import type { Location } from "vscode-languageclient";
import type { Answer, Description, Diagnosis } from "../../diagnose/protocol";

/** The part of the diagnosis that the page shows. */
export interface Extent {
  search: string;
  symptomLimit: number;
  faultLimit: number;
  /** The bar whose details are open. */
  opened: { kind: "fault" | "repair"; id: string } | null;
}

export const FIRST_EXTENT: Extent = { search: "", symptomLimit: 100, faultLimit: 6, opened: null };

export interface View {
  model: string;
  extent: Extent;
  diagnosis?: Diagnosis;
  /** Whether the diagnosis is about the model as it is now. */
  isCurrent: boolean;
  description?: Description;
  /** The answers that were clicked, and that the diagnosis does not have yet. */
  clicked: [symptom: string, answer: Answer][];
  skipped: number;
  /** Why no current diagnosis will come, and the label of a button that tries to get one. */
  obstacle?: { text: string; remedy: string };
}

export type PageEvent =
  | { kind: "answer"; symptom: string; answer: Answer }
  | { kind: "skip"; symptom: string }
  | { kind: "extent"; change: Partial<Extent> }
  | { kind: "select"; name: string | null }
  | { kind: "keep"; name: string }
  | { kind: "go"; location: Location }
  | { kind: "unskip" | "new" | "undo" | "redo" | "retry" | "solve" };
