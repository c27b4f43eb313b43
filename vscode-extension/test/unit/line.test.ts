import assert from "node:assert/strict";
import { test } from "node:test";
import { isInFirstWord, isInQuotes } from "../../src/typing/line";

test("quotes are open until they are closed, but not in a comment", () => {
  const open = ['"', 'observed !"Pump 2', 'rule "a" -> "3\\" valve', 'rule "# a', 'rule "a\\'];
  const closed = ["rule a", 'rule "a"', 'rule "a\\\\"', 'rule a # "b'];
  assert.deepEqual([...open, ...closed].filter(isInQuotes), open);
});

test("a statement can start only in a line's first word", () => {
  const first = ["", "  ", "mod", "\tcase"];
  assert.deepEqual([...first, "rule a -> fault", '"tab', "# mod"].filter(isInFirstWord), first);
});
