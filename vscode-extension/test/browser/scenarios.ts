import { test } from "node:test";
import { inVsCode } from "./session";
import type { Options } from "./session";
import type { Workbench } from "./workbench";

export type Scenarios = Record<string, (code: Workbench) => Promise<void>>;

/**
 * One VS Code serves them all, since starting it takes longer than most of them.
 * With $SCENARIO set, only those run whose names contain it.
 */
export function testScenarios(title: string, options: Options, scenarios: Scenarios): void {
  const chosen = Object.entries(scenarios).filter(([name]) => name.includes(process.env.SCENARIO ?? ""));
  test(title, { skip: chosen.length === 0 }, (context) =>
    inVsCode(options, async (code) => {
      for (const [name, scenario] of chosen) {
        await context.test(name, () =>
          code.photographingFailure(async () => {
            await code.closeEditors();
            await code.closeBottomPanel();
            await scenario(code);
          }),
        );
      }
    }),
  );
}
