/** The words of the status bar item. */
import type { Result } from "../protocol";
import type { ServerState } from "../server/supervisor";
import type { Verdict } from "../verdicts";

export interface StatusText {
  /** Never holds a name from the model: VS Code would read `$(…)` in it as an icon. */
  text: string;
  tooltip: string;
  /** The commands that suit this state, most useful first. */
  actions: string[];
  warning?: boolean;
}

const NOT_RUNNING: Record<Exclude<ServerState, "running">, StatusText> = {
  starting: { text: "$(loading~spin) Starting", tooltip: "The server is starting.", actions: [] },
  installing: { text: "$(loading~spin) Installing", tooltip: "The server is being installed.", actions: [] },
  stopped: {
    text: "$(warning) No server",
    tooltip: "The pap-lsp server is not running, so nothing is solved.",
    actions: ["pap.installServer"],
    warning: true,
  },
};

const OUT_OF_DATE: StatusText = {
  text: "$(history) Out of date",
  tooltip: "This text has not been solved yet.",
  actions: ["pap.solveModel"],
};

const FAILED: StatusText = {
  text: "$(warning) Solving failed",
  tooltip: "The server met an internal error. The log has the details.",
  actions: ["pap.solveModel"],
  warning: true,
};

export function statusText(server: ServerState, verdict: Verdict | undefined): StatusText {
  if (server !== "running") return NOT_RUNNING[server];
  if (!verdict) return OUT_OF_DATE;
  const { state, reason, result } = verdict.status;
  if (state === "solving") {
    return {
      text: `$(loading~spin) Solving${bounds(result)}`,
      tooltip: "Looking for the cheapest explanation.",
      actions: ["pap.cancelSolve"],
    };
  }
  switch (result.status) {
    case "optimal":
      return explained(verdict);
    case "no-solution":
      return {
        text: "$(circle-slash) No explanation",
        tooltip: "No set of hypotheses explains every manifestation.",
        actions: ["pap.showWhyNoExplanation", "pap.showGraph"],
      };
    case "inconsistent":
      return {
        text: "$(error) Inconsistent",
        tooltip: "The rules contradict each other.",
        actions: ["pap.showWhyNoExplanation"],
      };
    case "invalid":
      return {
        text: "$(error) Not solved: errors",
        tooltip: "The model has errors, so it was not solved.",
        actions: [],
      };
    case "timeout":
      if (reason === "deferred") return OUT_OF_DATE;
      if (reason === "error") return FAILED;
      return {
        text: `${reason === "cancelled" ? "$(debug-stop) Cancelled" : "$(watch) Timed out"}${bounds(result)}`,
        tooltip: "Solving stopped before a cheapest explanation was proved.",
        actions: ["pap.solveModel", "pap.solveWithoutLimit"],
        warning: reason !== "cancelled",
      };
  }
}

function explained({ status: { result }, explanation }: Verdict): StatusText {
  const cost = explanation?.cost ?? result.cost;
  const names = explanation?.hypotheses.map(({ name }) => name) ?? result.explanation ?? [];
  const actions = ["pap.showGraph", "pap.nextAlternative", "pap.previousAlternative", "pap.showNextChecks"];
  const assumed = names.length > 0 ? `Assumes ${abridged(names)}.` : "No hypothesis is needed.";
  if (!explanation || explanation.index === 0) {
    return { text: `$(pass) Cost ${String(cost)}`, tooltip: `The cheapest explanation. ${assumed}`, actions };
  }
  const place = `${explanation.index + 1} of ${explanation.count}${explanation.complete ? "" : "+"}`;
  return {
    text: `$(arrow-swap) Cost ${String(cost)} (${place})`,
    tooltip: `An alternative; the cheapest costs ${String(result.cost)}. ${assumed}`,
    actions,
  };
}

function bounds({ lower_bound: lower, cost: upper }: Result): string {
  if (upper !== null) return `: cost ${lower ?? 0} to ${upper}`;
  return lower ? `: cost ≥ ${lower}` : "";
}

function abridged(names: string[], most = 10): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}
