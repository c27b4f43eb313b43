import type { ComponentChildren } from "preact";
import type { PageEvent } from "./messages";
import { send } from "./send";

interface Props {
  event: PageEvent;
  look?: "primary" | "quiet" | "link";
  title?: string;
  isOff?: boolean;
  children: ComponentChildren;
}

/** A button that is off keeps the keyboard's focus, which a disabled one would lose at each update. */
export function Button({ event, look, title, isOff = false, children }: Props) {
  return (
    <button
      type="button"
      class={look}
      title={title}
      aria-disabled={isOff}
      onClick={() => isOff || send(event)}
    >
      {children}
    </button>
  );
}
