/** The status bar item's icon, words and commands. The words of a verdict are the server's. */
import type { Case, Explanation, Result, Status } from "../protocol";
import type { ServerState } from "../server/supervisor";
import type { Verdict } from "../verdicts";
import { withoutIcons } from "./labels";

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

const ON_A_DIAGNOSIS = [
  "pap.showDiagnose",
  "pap.showGraph",
  "pap.nextAlternative",
  "pap.previousAlternative",
  "pap.showNextChecks",
];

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
  // The result outside the cases says nothing of a case that has none, unless the model cannot be read.
  const own = status.result.cases?.find(({ name }) => name === activeCase.name);
  const result: Result = own ?? { status: status.result.status === "invalid" ? "invalid" : "timeout" };
  const state = result.status === "timeout" ? status.state : "done";
  return aboutCase(activeCase, aboutResult({ ...status, state, result }, explanation));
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

function aboutResult({ state, reason, result, headline }: Status, explanation?: Explanation): StatusText {
  const saying = (icon: string, tooltip: string, ...actions: string[]): StatusText => ({
    text: `$(${icon}) ${withoutIcons(explanation?.headline ?? headline)}`,
    tooltip,
    actions,
  });
  if (state === "solving")
    return saying("loading~spin", "Looking for the best explanation.", "pap.cancelSolve");
  switch (result.status) {
    case "optimal": {
      const summary = explanation?.summary ?? headline;
      if (explanation?.diagnosed === false)
        return saying("circle-large-outline", summary, "pap.showDiagnose");
      // A tick would read as "diagnosis confirmed".
      return saying(explanation?.index ? "arrow-swap" : "pulse", summary, ...ON_A_DIAGNOSIS);
    }
    case "no-solution":
      return saying(
        "circle-slash",
        "No set of hypotheses explains all that was seen.",
        "pap.showWhyNoExplanation",
        "pap.showGraph",
      );
    case "inconsistent":
      return saying("error", "The rules contradict each other.", "pap.showWhyNoExplanation");
    case "invalid":
      return saying("error", "The model has errors, so it was not solved.");
    case "timeout": {
      if (reason === "deferred") return OUT_OF_DATE;
      if (reason === "error") return FAILED;
      const [icon, warning] = reason === "cancelled" ? ["debug-stop", false] : ["watch", true];
      const tooltip = "Solving stopped before the best explanation was proved.";
      return { ...saying(icon, tooltip, "pap.solveModel", "pap.solveWithoutLimit"), warning };
    }
  }
}
