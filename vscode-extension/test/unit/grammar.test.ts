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
  "variable.parameter": "p",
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

hypothesis leak probability 2.5% # a year
KKKKKKKKKK aaaa kkkkkkkkkkk nnnn cccccccc

hypothesis probability Probability 1e-3
KKKKKKKKKK aaaaaaaaaaa kkkkkkkkkkk nnnn

hypothesis l: probability | (a & not probability) probability p
KKKKKKKKKK L  aaaaaaaaaaa o  a o ooo aaaaaaaaaaa  kkkkkkkkkkk a

rule case -> observed & modes | component ^ instance -> time & sheet
KKKK aaaa oo aaaaaaaa o aaaaa o aaaaaaaaa o aaaaaaaa oo aaaa o aaaaa

    modes ok, "stuck shut" probability 2%, worn cost 3
    KKKKK aa  ssssssssssss kkkkkkkkkkk nn  aaaa kkkk n

Observed gauge: !low
KKKKKKKK LLLLL  oaaa

observed !"Motor is hot"
KKKKKKKK ossssssssssssss

observed (order or android)
KKKKKKKK  aaaaa oo aaaaaaa

observed order
KKKKKKKK aaaaa

case "no flow" { # Monday
KKKK LLLLLLLLL   cccccccc

component valve(inflow, commanded) {
KKKKKKKKK LLLLL aaaaaa  aaaaaaaaa

instance trim = valve(main.outflow, commanded: open & !shut)
KKKKKKKK LLLL o LLLLL aaaaaaaaaaaa  ppppppppp  aaaa o oaaaa

expect probability >= 0.02
KKKKKK kkkkkkkkkkk oo nnnn

expect explanation probability, case
KKKKKK kkkkkkkkkkk aaaaaaaaaaa  aaaa

    instance # ends a long rule
    aaaaaaaa cccccccccccccccccc

    observed -> case
    aaaaaaaa oo aaaa

    case and modes
    aaaa ooo aaaaa

    modes, component)
    aaaaa  aaaaaaaaa

    component cost 2
    aaaaaaaaa kkkk n

    observed probability 0.1
    aaaaaaaa kkkkkkkkkkk nnn

    case.open & observed_x
    aaaaaaaaa o aaaaaaaaaa

include "tree.xml" TIME 24 # hours
KKKKKKK ssssssssss kkkk nn ccccccc

include "f.xlsx" sheet "FMEA" fault "Teil", "Art" symptom "time" probability "p" cost "c"
KKKKKKK ssssssss kkkkk ssssss kkkkk ssssss  sssss kkkkkkk ssssss kkkkkkkkkkk sss kkkk sss

include "f.csv" rate "λ" share "s" unit "FIT" frequencies matrix "a" occurrence "O" scale "A" 1%
KKKKKKK sssssss kkkk sss kkkkk sss kkkk sssss kkkkkkkkkkk kkkkkk sss kkkkkkkkkk sss kkkkk sss nn

rule clogged -> rattle probability 60%
KKKK aaaaaaa oo aaaaaa kkkkkkkkkkk nnn

observed !confidence confidence 90%
KKKKKKKK oaaaaaaaaaa kkkkkkkkkk nnn

query pump: seal | query
KKKKK LLLL  aaaa o aaaaa

expect probability of of >= 75%
KKKKKK kkkkkkkkkkkkkk aa oo nnn

check gauge: "Low pressure" cost 5
KKKKK LLLLL  ssssssssssssss kkkk n

repair pump: seal, check cost 400
KKKKKK LLLL  aaaa  aaaaa kkkk nnn

    check & repair -> rate | matrix
    aaaaa o aaaaaa oo aaaa o aaaaaa

    repair cost 2
    aaaaaa kkkk n

    query confidence 90%
    aaaaa kkkkkkkkkk nnn
`;

for (const example of CASES.trim().split("\n\n")) {
  const [line = "", expected] = example.split("\n");
  test(line, async () => assert.equal(await scopes(line), expected));
}
