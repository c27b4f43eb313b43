import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";

/** Generous, since it is only ever spent in full by a failing test. */
export const PATIENCE_MILLISECONDS = Number(process.env.PATIENCE_SECONDS ?? 120) * 1000;

/** Repeats a check until it stops throwing. */
export async function until(check: () => unknown, patience = PATIENCE_MILLISECONDS): Promise<void> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      await check();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await setTimeout(100);
    }
  }
}

/** Waits until `read` gives this value, or a text that matches this pattern. */
export function sees(read: () => Promise<unknown>, expected: unknown, patience?: number): Promise<void> {
  return until(async () => {
    const actual = await read();
    if (expected instanceof RegExp) assert.match(String(actual), expected);
    else assert.deepEqual(actual, expected);
  }, patience);
}
