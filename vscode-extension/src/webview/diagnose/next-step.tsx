/** What to do now: a repair, a check, or mending what stands in the way of a diagnosis. */
import type { ComponentChildren } from "preact";
import type { Location } from "vscode-languageclient";
import type { Diagnosis } from "../../diagnose/protocol";
import { Button } from "./button";
import type { PageEvent, View } from "./messages";
import { send } from "./send";

const HEADINGS: Record<Exclude<Diagnosis["state"], "ready">, string> = {
  waiting: "Start here",
  healthy: "No fault so far",
  "no-explanation": "Nothing explains this",
  undecided: "No answer yet",
  invalid: "The model has errors",
};

export function NextStep({ view, diagnosis }: { view: View; diagnosis: Diagnosis }) {
  const { state, summary, problems, advice, next } = diagnosis;
  const isTrouble = !["ready", "waiting", "healthy"].includes(state);
  return (
    <section class="step" aria-label="What to do" aria-live="polite" tabIndex={-1}>
      {state !== "ready" && (
        <div class={isTrouble ? "card trouble" : "card"}>
          <h2>{HEADINGS[state]}</h2>
          <p>{summary}</p>
          <ul>
            {problems.map(({ message, location }) => (
              <li>
                <Place location={location}>{message}</Place>
              </li>
            ))}
          </ul>
          {state === "undecided" && <Button event={{ kind: "solve" }}>Solve without a time limit</Button>}
        </div>
      )}
      {advice && (
        <div class="card advice">
          <h2>What to do</h2>
          <p class="headline">{advice.text}</p>
          {advice.actions.map((action) => (
            <p>{action}</p>
          ))}
        </div>
      )}
      {next && (
        <Check next={next} isOff={!view.isCurrent || !diagnosis.editable} isOptional={!!advice} key="check" />
      )}
      {state === "ready" && !advice && !next && (
        <div class="card">
          <h2>No single repair stands out</h2>
          <p>No check is left to make, so work through the faults below.</p>
        </div>
      )}
      {view.skipped > 0 && (
        <Button event={{ kind: "unskip" }} look="link">
          Bring back {view.skipped} skipped {view.skipped === 1 ? "check" : "checks"}
        </Button>
      )}
    </section>
  );
}

interface CheckProps {
  next: NonNullable<Diagnosis["next"]>;
  isOff: boolean;
  isOptional: boolean;
}

function Check({ next: { id, text, cost, label }, isOff, isOptional }: CheckProps) {
  const events: Record<"y" | "n" | "s", PageEvent> = {
    y: { kind: "answer", symptom: id, answer: "yes" },
    n: { kind: "answer", symptom: id, answer: "no" },
    s: { kind: "skip", symptom: id },
  };
  const facts = [label && `Chance of ${label}`, cost !== null && `Cost ${cost}`];
  const onKey = (event: KeyboardEvent) => {
    const key = event.key.toLowerCase();
    if (event.repeat && event.key !== "Tab") event.preventDefault();
    else if (key in events && !(isOff || event.ctrlKey || event.metaKey))
      send(events[key as keyof typeof events]);
  };
  return (
    // A held key, or the second click of a double click, would answer a question that nobody has read.
    <div
      class={isOptional ? "card check optional" : "card check"}
      role="group"
      aria-label="Next check"
      onKeyDown={onKey}
      onClickCapture={(event) => event.detail > 1 && event.stopPropagation()}
    >
      <h2>{isOptional ? "To be surer, check" : "Check next"}</h2>
      <p class="headline">{text}</p>
      <div class="choices">
        <Button event={events.y} look={isOptional ? undefined : "primary"} title="Yes (Y)" isOff={isOff}>
          Yes
        </Button>
        <Button event={events.n} look={isOptional ? undefined : "primary"} title="No (N)" isOff={isOff}>
          No
        </Button>
        <Button event={events.s} title="Offer another check (S)" isOff={isOff}>
          Skip
        </Button>
        <span class="muted">{facts.filter(Boolean).join(" · ")}</span>
      </div>
    </div>
  );
}

/** Text that leads to its place in the model, if it has one. */
export function Place({ location, children }: { location: Location | null; children: ComponentChildren }) {
  if (!location) return <>{children}</>;
  return (
    <Button event={{ kind: "go", location }} look="link">
      {children}
    </Button>
  );
}
