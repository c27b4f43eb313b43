import assert from "node:assert/strict";
import { test } from "node:test";
import { indentationRules } from "../../language-configuration.json";

const matching = (pattern: string, lines: string[]) => lines.filter((line) => new RegExp(pattern).test(line));

test("a block's first line indents the next, but a brace in a comment or a name does not", () => {
  const opening = ['case "pump #2" {', "component valve(a) { # two modes", 'case "\\"" {'];
  const others = ["rule a # {", 'rule "{"', 'rule "a {', "}"];
  assert.deepEqual(matching(indentationRules.increaseIndentPattern, [...opening, ...others]), opening);
});

test("a closing brace goes back", () => {
  assert.deepEqual(matching(indentationRules.decreaseIndentPattern, ["    }", "# }", 'rule "}"']), ["    }"]);
});
