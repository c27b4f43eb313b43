/** Costs and probabilities in words. With probabilities, a cost is −ln p, which is never shown. */
import type { Result } from "../protocol";

// As many as the server shows, so that the status bar agrees with the lens.
const DIGITS = 6;
// Below this, zeros are harder to count than an exponent is to read.
const SMALLEST_PLAIN_EXPONENT = -4;

export interface Weights {
  best: string;
  /** The best explanation's weight, as a heading. */
  headline(cost: number): string;
  /** Any explanation's weight. */
  of(cost: number): string;
  /** What is known of the best explanation's weight while undecided, or "". */
  bounds(result: Result): string;
}

export const COSTS: Weights = {
  best: "cheapest",
  headline: (cost) => `Cost ${cost}`,
  of: (cost) => `cost ${cost}`,
  bounds({ lower_bound: lower, cost: upper }) {
    if (upper !== null) return `cost ${lower ?? 0} to ${upper}`;
    return lower ? `cost ≥ ${lower}` : "";
  },
};

export const PROBABILITIES: Weights = {
  best: "likeliest",
  headline: (cost) => `Likeliest: probability ${probability(cost)}`,
  of: (cost) => `probability ${probability(cost)}`,
  bounds({ lower_bound: lower, cost: upper }) {
    if (upper !== null) return `probability ${probability(upper)} to ${probability(lower ?? 0)}`;
    return lower ? `probability ≤ ${probability(lower)}` : "";
  },
};

/** Works from the cost, since a product of many probabilities is too small for a float. */
function probability(cost: number): string {
  const logarithm = -cost / Math.LN10;
  const whole = Math.floor(logarithm);
  // Rounding may carry: 9.9999999 is 1.00000e+1.
  const [digits, carry] = (10 ** (logarithm - whole)).toExponential(DIGITS - 1).split("e");
  const exponent = whole + Number(carry);
  const text = `${Number(digits)}e${exponent}`;
  return exponent < SMALLEST_PLAIN_EXPONENT ? text : String(Number(text));
}
