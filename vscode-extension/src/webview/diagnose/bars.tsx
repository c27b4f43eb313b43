/** The repairs and faults as bars, each of which opens to show its details. */
import type { Bar, Description, Diagnosis } from "../../diagnose/protocol";
import { Button } from "./button";
import type { View } from "./messages";
import { Place } from "./next-step";
import { send } from "./send";

export function Bars({ view, diagnosis }: { view: View; diagnosis: Diagnosis }) {
  const { state, summary, faults, faultCount, repairs, repairCount, note } = diagnosis;
  return (
    <>
      <List
        view={view}
        kind="fault"
        bars={faults}
        count={faultCount}
        lead={state === "ready" ? summary : ""}
      />
      <List view={view} kind="repair" bars={repairs} count={repairCount} lead="" />
      {note && faults.length > 0 && <p class="muted note">{note}</p>}
    </>
  );
}

interface ListProps {
  view: View;
  kind: "fault" | "repair";
  bars: Bar[];
  count: number;
  lead: string;
}

function List({ view: { extent, description }, kind, bars, count, lead }: ListProps) {
  if (bars.length === 0) return null;
  return (
    <section class={`${kind}s`} aria-labelledby={kind}>
      <h2 id={kind}>{kind === "fault" ? "Faults" : "Repairs"}</h2>
      {lead && <p class="muted summary">{lead}</p>}
      <ol>
        {bars.map((bar) => {
          const isOpen = extent.opened?.kind === kind && extent.opened.id === bar.id;
          const toggle = () =>
            send({ kind: "extent", change: { opened: isOpen ? null : { kind, id: bar.id } } });
          return (
            <li key={bar.id}>
              <button type="button" class="bar" aria-expanded={isOpen} onClick={toggle}>
                <Gauge bar={bar} />
              </button>
              {isOpen && description && <Details description={description} />}
            </li>
          );
        })}
      </ol>
      {count > bars.length && (
        <Button event={{ kind: "extent", change: { faultLimit: extent.faultLimit * 4 } }} look="link">
          Show more ({(count - bars.length).toLocaleString("en")} left)
        </Button>
      )}
    </section>
  );
}

function Gauge({ bar: { text, share, label, confirmed, tied } }: { bar: Bar }) {
  return (
    <>
      <span class="text">
        {text} {(confirmed || tied) && <span class="tag">{confirmed ? "confirmed" : "tied"}</span>}
      </span>
      <span class="figure">{label}</span>
      <span class="track">
        <span class="fill" style={{ width: `${100 * share}%` }} />
      </span>
    </>
  );
}

function Details({ description: { columns, faults, derivation, location } }: { description: Description }) {
  return (
    <div class="details">
      <dl>
        {columns.map(({ title, text }) => (
          <div>
            <dt>{title}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
      {faults.length > 0 && <h3>Mends</h3>}
      {faults.map((bar) => (
        <div class="bar">
          <Gauge bar={bar} />
        </div>
      ))}
      {derivation.length > 0 && <h3>How it explains what you see</h3>}
      <ol>
        {derivation.map((step) => (
          <li>
            <Place location={step.location}>{step.text}</Place>
          </li>
        ))}
      </ol>
      {location && <Place location={location}>Go to its line</Place>}
    </div>
  );
}
