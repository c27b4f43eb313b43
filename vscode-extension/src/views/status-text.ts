/** The words of the status bar item. */
import type { Case, Explanation, Result, Status } from "../protocol";
import type { ServerState } from "../server/supervisor";
import type { Verdict } from "../verdicts";
import { withoutIcons } from "./labels";
import { COSTS, PROBABILITIES } from "./weights";
import type { Weights } from "./weights";

export interface StatusText {
  /** Starts with an icon. */
  text: string;
  tooltip: string;
  /** The commands that suit this state, most useful first. */
  actions: string[];
  warning?: boolean;
}

// Leaves the status bar room for the verdict.
const LONGEST_CASE_NAME = 30;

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
  const { status, explanation, activeCase } = verdict;
  if (!activeCase) return aboutResult(status, explanation);
  const result = status.result.cases?.find(({ name }) => name === activeCase.name) ?? unsolved(status.result);
  const state = result.status === "timeout" ? status.state : "done";
  return aboutCase(activeCase, aboutResult({ ...status, state, result }, explanation));
}

/** Stands for a case that has no result, since the one outside the cases says nothing of it. */
function unsolved({ status }: Result): Result {
  return {
    status: status === "invalid" ? status : "timeout",
    cost: null,
    lower_bound: null,
    explanation: null,
  };
}

function aboutCase({ name, state, failures }: Case, verdict: StatusText): StatusText {
  const [, icon = "", words = ""] = /^(\S+) (.*)/.exec(verdict.text) ?? [];
  const characters = Array.from(name);
  const short =
    characters.length > LONGEST_CASE_NAME ? `${characters.slice(0, LONGEST_CASE_NAME).join("")}…` : name;
  const hasFailed = state === "failed";
  const details = [`Case "${name}".`, verdict.tooltip, ...failures.map(({ message }) => message)];
  return {
    ...verdict,
    text: `${hasFailed ? "$(error)" : icon} ${withoutIcons(short)}${hasFailed ? " fails" : ""} · ${words}`,
    tooltip: details.join("\n"),
  };
}

function aboutResult(
  { state, reason, result, weights: kind }: Status,
  explanation?: Explanation,
): StatusText {
  const weights = kind === "probability" || typeof result.probability === "number" ? PROBABILITIES : COSTS;
  const bounds = weights.bounds(result).replace(/^(?=.)/, ": ");
  if (state === "solving") {
    return {
      text: `$(loading~spin) Solving${bounds}`,
      tooltip: `Looking for the ${weights.best} explanation.`,
      actions: ["pap.cancelSolve"],
    };
  }
  switch (result.status) {
    case "optimal":
      return explained(result, explanation, weights);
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
        text: `${reason === "cancelled" ? "$(debug-stop) Cancelled" : "$(watch) Timed out"}${bounds}`,
        tooltip: `Solving stopped before a ${weights.best} explanation was proved.`,
        actions: ["pap.solveModel", "pap.solveWithoutLimit"],
        warning: reason !== "cancelled",
      };
  }
}

function explained(result: Result, explanation: Explanation | undefined, weights: Weights): StatusText {
  const least = result.cost ?? 0;
  const actions = ["pap.showGraph", "pap.nextAlternative", "pap.previousAlternative", "pap.showNextChecks"];
  const assumed = explanation ? ` ${assumptions(explanation)}` : "";
  if (!explanation || explanation.index === 0) {
    const tooltip = `The ${weights.best} explanation.${assumed}`;
    return { text: `$(pass) ${weights.headline(least)}`, tooltip, actions };
  }
  const weight = weights.of(explanation.cost ?? least).replace(/^./, (initial) => initial.toUpperCase());
  const place = `${explanation.index + 1} of ${explanation.count}${explanation.complete ? "" : "+"}`;
  return {
    text: `$(arrow-swap) ${weight} (${place})`,
    tooltip: `An alternative; the ${weights.best} has ${weights.of(least)}.${assumed}`,
    actions,
  };
}

function assumptions({ hypotheses }: Explanation): string {
  const names = hypotheses.filter((hypothesis) => !hypothesis.default).map(({ name }) => name);
  const defaults = hypotheses.length - names.length;
  if (defaults === 0) return names.length > 0 ? `Assumes ${abridged(names)}.` : "No hypothesis is needed.";
  // These are default modes, or a fault tree's events that do not occur.
  if (names.length === 0) return "Assumes no fault.";
  return `Assumes ${abridged(names)}, and that ${defaults} more ${defaults === 1 ? "is" : "are"} normal.`;
}

function abridged(names: string[], most = 10): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}
