/** What passes between the extension and the page in a panel. */

export interface View {
  /** Trusted markup: rendered Markdown, or Graphviz's SVG. */
  html: string;
  /** Text above the content, which is faded while there is any. */
  notice?: string;
}

/** `target` is a link's address or a graph node's id. */
export type PageEvent = { kind: "ready" } | { kind: "click"; target: string };
