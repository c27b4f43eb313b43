import assert from "node:assert/strict";
import { test } from "node:test";
import { caseHeaders, decodeModel } from "../../src/cases/headers";

test("a case's name is read as the server reads it", () => {
  const text = 'case plain {\r\n}\r  CASE "a \\"b\\" # {" { # note\ncase\u00a0Ku\u0308hler.1{\ncase"x"{';
  assert.deepEqual(caseHeaders(text), [
    { name: "plain", line: 0 },
    { name: 'a "b" # {', line: 2 },
    { name: "Kühler.1", line: 3 },
    { name: "x", line: 4 },
  ]);
});

test("an atom or a comment that says case is no case", () => {
  assert.deepEqual(caseHeaders("rule case ->\n  case\n# case a {\ncases a {\ncase | b # {\ncase {"), []);
});

test("UTF-8 and UTF-16 give the same text, with or without a byte-order mark", () => {
  const text = 'case "Kühler" {';
  for (const marked of [text, `\ufeff${text}`]) {
    const forms = [
      Buffer.from(marked),
      Buffer.from(marked, "utf16le"),
      Buffer.from(marked, "utf16le").swap16(),
    ];
    assert.deepEqual(forms.map(decodeModel), [text, text, text]);
  }
});
