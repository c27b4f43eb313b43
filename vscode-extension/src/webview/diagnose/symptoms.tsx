/** The symptoms, each with Yes, No and Unknown. The whole list is one stop for the Tab key. */
import { useState } from "preact/hooks";
import type { Answer, Diagnosis, Symptom } from "../../diagnose/protocol";
import { Button } from "./button";
import { FIRST_EXTENT } from "./messages";
import type { View } from "./messages";
import { send } from "./send";

const ANSWERS = [
  { answer: "yes", name: "Yes", face: "Yes" },
  { answer: "no", name: "No", face: "No" },
  { answer: "unknown", name: "Unknown", face: "?" },
] as const;
const ROW_STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 };

export function Symptoms({ view, diagnosis }: { view: View; diagnosis: Diagnosis }) {
  const { symptoms, symptomCount, editable, state } = diagnosis;
  const { search, symptomLimit } = view.extent;
  const [visited, setVisited] = useState<string>();
  const tabStop = symptoms.find(({ id }) => id === visited) ?? symptoms[0];
  const clicked = new Map(view.clicked);
  const more = symptomCount - symptoms.length;
  return (
    <section class="symptoms" aria-labelledby="symptoms">
      <h2 id="symptoms">What do you see?</h2>
      <input
        type="search"
        aria-label="Search symptoms"
        placeholder="Search symptoms"
        defaultValue={search}
        key={view.model}
        onInput={({ currentTarget: { value } }) =>
          send({ kind: "extent", change: { search: value, symptomLimit: FIRST_EXTENT.symptomLimit } })
        }
        onKeyDown={(event) => ["ArrowDown", "Enter"].includes(event.key) && focusOn(event, 0, 0)}
      />
      <div class="list">
        {symptoms.map((symptom, row) => (
          <Row
            key={symptom.id}
            symptom={{ ...symptom, answer: clicked.get(symptom.id) ?? symptom.answer }}
            row={row}
            isOff={symptom.fixed || !editable}
            isTabStop={symptom === tabStop}
            onVisit={setVisited}
          />
        ))}
        {symptoms.length === 0 && state !== "invalid" && (
          <p class="muted">{search ? "No symptom has all these words." : "This model has no symptoms."}</p>
        )}
        {more > 0 && (
          <Button event={{ kind: "extent", change: { symptomLimit: symptomLimit * 2 } }} look="link">
            Show more ({more.toLocaleString("en")} left)
          </Button>
        )}
      </div>
    </section>
  );
}

interface RowProps {
  symptom: Symptom;
  row: number;
  isOff: boolean;
  isTabStop: boolean;
  onVisit: (id: string) => void;
}

function Row({ symptom, row, isOff, isTabStop, onVisit }: RowProps) {
  const give = (answer: Answer) => {
    if (!isOff && answer !== symptom.answer) send({ kind: "answer", symptom: symptom.id, answer });
  };
  const onKey = (event: KeyboardEvent, column: number) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = ROW_STEPS[event.key];
    const typed = ANSWERS.find(({ answer }) => answer[0] === event.key.toLowerCase());
    if (typed) give(typed.answer);
    else if (step) focusOn(event, row + step, column);
    else if (event.key === "ArrowLeft") focusOn(event, row, column - 1);
    else if (event.key === "ArrowRight") focusOn(event, row, column + 1);
  };
  return (
    <div class={`symptom ${symptom.answer}`} role="group" aria-label={symptom.text}>
      <span class="text">{symptom.text}</span>
      <span
        class="answers"
        title={symptom.fixed ? "Only the model's text can change this answer." : undefined}
      >
        {ANSWERS.map(({ answer, name, face }, column) => (
          <button
            type="button"
            class={answer}
            title={isOff ? undefined : `${name} (${name.charAt(0)})`}
            aria-label={name}
            aria-pressed={answer === symptom.answer}
            aria-disabled={isOff}
            tabIndex={isTabStop && column === 0 ? 0 : -1}
            onClick={() => give(answer)}
            onFocus={() => onVisit(symptom.id)}
            onKeyDown={(event) => onKey(event, column)}
          >
            {face}
          </button>
        ))}
      </span>
    </div>
  );
}

/** The search field is above the first row. */
function focusOn(event: KeyboardEvent, row: number, column: number): void {
  event.preventDefault();
  const rows = document.querySelectorAll(".symptom .answers");
  const target =
    row < 0
      ? document.querySelector("[type=search]")
      : rows[Math.min(row, rows.length - 1)]?.children[column];
  (target as HTMLElement | undefined)?.focus();
}
