/** The Diagnose page. It draws the view that the extension sends, and reports what the user does. */
import { render } from "preact";
import { useEffect } from "preact/hooks";
import type { Diagnosis } from "../../diagnose/protocol";
import { Bars } from "./bars";
import { Button } from "./button";
import { Incident } from "./incident";
import type { View } from "./messages";
import { NextStep } from "./next-step";
import { send } from "./send";
import { Symptoms } from "./symptoms";

function Page({ view }: { view: View }) {
  const { diagnosis, isCurrent, obstacle } = view;
  // An answer brings a new next step, which is at the top.
  const answers = JSON.stringify(diagnosis?.answered);
  useEffect(() => document.querySelector(".findings")?.scrollTo(0, 0), [answers]);
  return (
    <>
      <header>
        <h1 title={view.model}>{view.model}</h1>
        {diagnosis && diagnosis.cases.length > 0 && <CasePicker diagnosis={diagnosis} />}
        <span class="updating" role="status">
          {!isCurrent && !obstacle && "Updating…"}
        </span>
        <Button event={{ kind: "undo" }} look="quiet" title="Undo the latest change to the model">
          Undo
        </Button>
        <Button event={{ kind: "redo" }} look="quiet">
          Redo
        </Button>
      </header>
      {obstacle && (
        <p class="obstacle" role="alert">
          {obstacle.text} <Button event={{ kind: "retry" }}>{obstacle.remedy}</Button>
        </p>
      )}
      {diagnosis && (
        <>
          <main inert={obstacle !== undefined}>
            <Symptoms view={view} diagnosis={diagnosis} />
            <div class="findings" aria-busy={!isCurrent}>
              <NextStep view={view} diagnosis={diagnosis} />
              <Bars view={view} diagnosis={diagnosis} />
            </div>
          </main>
          {!obstacle && <Incident view={view} diagnosis={diagnosis} />}
        </>
      )}
    </>
  );
}

function CasePicker({ diagnosis }: { diagnosis: Diagnosis }) {
  // The server cuts a long list, perhaps before the active case.
  const names = [...new Set([null, ...diagnosis.cases, diagnosis.case])];
  return (
    <select
      aria-label="Case"
      value={names.indexOf(diagnosis.case)}
      onChange={({ currentTarget }) =>
        send({ kind: "select", name: names[currentTarget.selectedIndex] ?? null })
      }
    >
      {names.map((name, index) => (
        <option value={index}>{name ?? "No case"}</option>
      ))}
    </select>
  );
}

function onShortcut(event: KeyboardEvent): void {
  const { target, shiftKey, ctrlKey, metaKey, altKey } = event;
  const key = event.key.toLowerCase();
  const hasControl = (ctrlKey || metaKey) && !altKey;
  const isField = target instanceof HTMLInputElement;
  if (hasControl ? key === "f" : key === "/" && !isField) {
    document.querySelector<HTMLInputElement>("[type=search]")?.select();
  } else if (hasControl && (key === "z" || key === "y") && !(isField && target.value)) {
    send({ kind: key === "y" || shiftKey ? "redo" : "undo" });
  } else {
    return;
  }
  // VS Code would act on the key as well.
  event.preventDefault();
  event.stopPropagation();
}

const root = document.querySelector("#page") as HTMLElement;
window.addEventListener("message", ({ data }: MessageEvent<View>) => {
  const hadFocus = root.contains(document.activeElement);
  render(<Page view={data} />, root);
  // The last check's buttons go once it is answered, and the keyboard must not be left nowhere.
  if (hadFocus && !root.contains(document.activeElement)) root.querySelector<HTMLElement>(".step")?.focus();
});
document.addEventListener("keydown", onShortcut);
send({ kind: "ready" });
