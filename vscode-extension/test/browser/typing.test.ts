import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { testScenarios } from "./scenarios";
import type { Scenarios } from "./scenarios";
import { CHECKOUT_SERVER } from "./session";
import { sees, until } from "./until";
import { STEP_MILLISECONDS } from "./workbench";
import type { Workbench } from "./workbench";

// Each line ends in a word that starts a longer name, a keyword or a snippet, or that is a name already.
const MODEL = `# A pump, and its model
rule worn -> leak_at_shaft
rule loose -> leak
rule loose -> pump.hot_casing & "Pump 1 trips"
rule leak -> pump.hot
rule worn & loose -> fault
rule worn -> "Pump 1"
hypothesis worn probability 0.5%
hypothesis loose probability 2%

case leaking {
    manifestation leak
    expect explanation loose
}
`;
const NAMES = `rule cause_one -> "Pump 1 trips" & symptom_one & part_one & input_one
rule cause_two -> "Pump 2 trips" & "P-101 leaks" & "P-102 leaks" & "$(bug) seen"
`;
const FILES = {
  "notes.txt": "",
  "typed.pap": "",
  "snippets.pap": NAMES,
  "names.pap": NAMES,
  "icons.pap": 'rule "$(bug)" -> m\nhypothesis "$(bug)" probability 1%\nmanifestation m\n',
};

/** Pauses at the end of each word, as a person does, so that suggestions have time to show. */
async function typeWithPauses(code: Workbench, text: string): Promise<void> {
  for (const word of text.split(/(?=[ \n])/)) {
    await code.page.keyboard.type(word, { delay: 15 });
    await setTimeout(200);
  }
}

/** Types, and waits until suggestions are in the way of the next key. */
async function typeUntilOffered(code: Workbench, text: string, offered: RegExp): Promise<void> {
  const { keyboard } = code.page;
  await keyboard.type(text, { delay: 15 });
  await until(() =>
    sees(code.suggestions, offered, STEP_MILLISECONDS).catch(async (error: unknown) => {
      // VS Code asks for nothing about a word that began while it still waited for the last one's suggestions.
      await keyboard.press("Backspace");
      await keyboard.type(text.slice(-1));
      throw error;
    }),
  );
}

const SCENARIOS: Scenarios = {
  async "a model that is typed key by key arrives as typed"(code) {
    await code.open("typed.pap");
    await sees(code.lens, /\w/);
    const [start = "", rest = ""] = MODEL.split(/leak(?=\nrule loose)/);
    await typeWithPauses(code, start);
    await typeUntilOffered(code, "leak", /leak_at_shaft/);
    // The editor indents a block and closes it.
    await typeWithPauses(code, rest.replaceAll("    ", "").replace(/\n\}\n$/, ""));
    await code.append("");
    await sees(() => code.savedText("typed.pap"), MODEL);
  },

  async "Tab moves through a snippet, whatever is suggested"(code) {
    await code.open("snippets.pap");
    await sees(code.lens, /\w/);
    await code.append("");
    await typeUntilOffered(code, "model", /^model/);
    await code.page.keyboard.press("Tab");
    await typeUntilOffered(code, "cause", /cause_one/);
    await code.page.keyboard.press("Tab");
    await typeUntilOffered(code, "part", /part_one/);
    await code.page.keyboard.press("Tab");
    await typeUntilOffered(code, "input", /input_one/);
    await code.page.keyboard.press("Tab");
    await code.page.keyboard.type("3%");
    await sees(
      () => code.savedText("snippets.pap"),
      /\nrule cause -> input\nrule part -> input\n\nhypothesis cause probability 3%\n/,
    );
  },

  async "Tab, an arrow, or Enter between quotes takes a suggestion, and snippets only start lines"(code) {
    const { keyboard } = code.page;
    await code.open("names.pap");
    await sees(code.lens, /\w/);
    await code.append("");
    await typeUntilOffered(code, "observed sympt", /^symptom_one/);
    await keyboard.press("Tab");
    await typeUntilOffered(code, "\nobserved ca", /^cause_one,cause_two/);
    assert.doesNotMatch((await code.suggestions()).join(), /causes|case/);
    await keyboard.press("ArrowDown");
    await keyboard.press("Enter");
    await typeUntilOffered(code, '\nobserved "Pump 2', /^"Pump 2 trips"/);
    await keyboard.press("Enter");
    await typeUntilOffered(code, '\nobserved "P-102', /^"P-102 leaks"/);
    await keyboard.press("Enter");
    await typeUntilOffered(code, '\nobserved "se', /^"\$\(bug\) seen"/);
    await keyboard.press("Enter");
    const seen = ["symptom_one", "cause_one", '"Pump 2 trips"', '"P-102 leaks"', '"$(bug) seen"'];
    await sees(() => code.savedText("names.pap"), NAMES + seen.map((name) => `\nobserved ${name}`).join(""));
  },

  async "a name that looks like an icon stays text"(code) {
    await code.open("icons.pap");
    await sees(code.lens, /\$\(bug\)/);
  },
};

testScenarios("typing", { settings: { "pap.serverPath": CHECKOUT_SERVER }, files: FILES }, SCENARIOS);
