/** The answers so far, and keeping them as a case. */
import { useState } from "preact/hooks";
import type { Diagnosis } from "../../diagnose/protocol";
import { Button } from "./button";
import type { View } from "./messages";
import { send } from "./send";

export function Incident({ view, diagnosis }: { view: View; diagnosis: Diagnosis }) {
  const { answered, editable, canKeep, kept, keepAs } = diagnosis;
  const [name, setName] = useState("");
  const isOff = !canKeep || !view.isCurrent;
  const keep = (event: Event) => {
    event.preventDefault();
    if (isOff) return;
    send({ kind: "keep", name: name.trim() || keepAs });
    setName("");
  };
  return (
    <footer>
      <ul aria-label="Answers so far">
        {answered.map(({ id, text, answer, fixed }) => (
          <li key={id} class={answer} title={text}>
            <b>{answer === "yes" ? "Yes" : "No"}</b> <span class="text">{text}</span>
            {editable && !fixed && (
              <button
                type="button"
                aria-label={`Take back the answer on ${text}`}
                title="Take back this answer"
                onClick={({ detail }) =>
                  detail > 1 || send({ kind: "answer", symptom: id, answer: "unknown" })
                }
              >
                ×
              </button>
            )}
          </li>
        ))}
      </ul>
      {editable && (
        <form onSubmit={keep}>
          {diagnosis.case === null && canKeep && (
            <input
              aria-label="Name of the case"
              placeholder={keepAs}
              value={name}
              onInput={({ currentTarget }) => setName(currentTarget.value)}
            />
          )}
          <button
            type="submit"
            aria-disabled={isOff}
            title="Save these answers and their diagnosis as a test"
          >
            {kept ? "Update the kept case" : "Keep as a case"}
          </button>
          <Button event={{ kind: "new" }} isOff={answered.length === 0}>
            New incident
          </Button>
        </form>
      )}
    </footer>
  );
}
