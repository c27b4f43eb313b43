/** What the text before the cursor says about where the cursor is. */

export function isInQuotes(before: string): boolean {
  return /^(?:[^"#]|"(?:[^"\\]|\\.)*")*"(?:[^"\\]|\\.)*\\?$/.test(before);
}

export function isInFirstWord(before: string): boolean {
  return /^\s*\w*$/.test(before);
}
