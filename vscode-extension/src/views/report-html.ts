/** The server's Markdown as HTML, in which nothing is live but links to lines of models. */
import MarkdownIt from "markdown-it";
import { MODEL_SCHEMES } from "../protocol";

const markdownIt = new MarkdownIt({ html: false, linkify: false }).disable(["image", "autolink"]);
markdownIt.validateLink = (address) => placeOf(address) !== undefined;
markdownIt.normalizeLink = (address) => address;

/** Reads `URI#L12`. The line that it gives counts from 0. */
export function placeOf(address: string): { uri: string; line: number } | undefined {
  const [, uri, scheme = "", line] = /^((\w+):[^#]*)#L([1-9]\d*)$/.exec(address) ?? [];
  return uri && MODEL_SCHEMES.includes(scheme) ? { uri, line: Number(line) - 1 } : undefined;
}

export function reportHtml(markdown: string): string {
  return markdownIt.render(markdown);
}
