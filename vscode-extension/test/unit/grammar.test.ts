import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const FILE = "syntaxes/pap.tmLanguage.json";

const grammar = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns: string[]) => new OnigScanner(patterns),
    createOnigString: (text: string) => new OnigString(text),
  })),
  loadGrammar: () => Promise.resolve(parseRawGrammar(readFileSync(FILE, "utf8"), FILE)),
}).loadGrammar("source.pap");

const LETTERS: Record<string, string> = {
  "keyword.control": "K",
  "keyword.other": "k",
  "keyword.operator": "o",
  "entity.name": "L",
  "variable.other": "a",
  "string.quoted": "s",
  "constant.numeric": "n",
  "constant.language": "t",
  "support.function": "f",
  "comment.line": "c",
};

/** A letter for the scope of each character. */
async function scopes(line: string): Promise<string> {
  const { tokens, ruleStack } = (await grammar)?.tokenizeLine(line, INITIAL) ?? assert.fail("no grammar");
  assert.equal(ruleStack.depth, 1, "nothing spreads to the next line");
  const letter = (scope = "") => LETTERS[scope.split(".").slice(0, 2).join(".")] ?? " ";
  return tokens
    .map((token) =>
      letter(token.scopes.at(-1)).repeat(Math.min(token.endIndex, line.length) - token.startIndex),
    )
    .join("")
    .trimEnd();
}

const CASES = String.raw`
rule starter: broken -> no_crank & !lit # why
KKKK LLLLLLL  aaaaaa oo aaaaaaaa o oaaa ccccc

hypothesis "a leak": hose | seal cost 3.5
KKKKKKKKKK LLLLLLLL  aaaa o aaaa kkkk nnn

MANIFESTATION NOT Überdruck AND pump.valve_2 Xor TRUE
KKKKKKKKKKKKK ooo aaaaaaaaa ooo aaaaaaaaaaaa ooo tttt

rule atmost(1, a, exactly(2, b, c))
KKKK ffffff n  a  fffffff n  a  a

rule ¬a ∧ b ∨ c ⊕ d → e ↔ ~f && g || h ^ i => j <=> k <-> l
KKKK oa o a o a o a o a o oa oo a oo a o a oo a ooo a ooo a

rule notice | order | costly | cost.high | a.or | x1 | unique | explanation
KKKK aaaaaa o aaaaa o aaaaaa o aaaaaaaaa o aaaa o aa o aaaaaa o aaaaaaaaaaa

ruler & rule.x
aaaaa o aaaaaa

rule "oil # \"light\" \\" -> "open
KKKK ssssssssssssssssssss oo sssss

include "parts/a#1.pap" # shared
KKKKKKK sssssssssssssss cccccccc

expect cost <= 1e3
KKKKKK kkkk oo nnn

expect explanation a, b
KKKKKK kkkkkkkkkkk a  a

Expect No Explanation
KKKKKK kkkkkkkkkkkkkk

expect unique
KKKKKK kkkkkk

  | continued
  o aaaaaaaaa
`;

for (const example of CASES.trim().split("\n\n")) {
  const [line = "", expected] = example.split("\n");
  test(line, async () => assert.equal(await scopes(line), expected));
}
