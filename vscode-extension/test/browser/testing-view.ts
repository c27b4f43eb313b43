/** VS Code's Testing view, driven and read as a user would. */
import type { Locator } from "playwright-core";
import { until } from "./until";
import { STEP_MILLISECONDS } from "./workbench";
import type { Workbench } from "./workbench";

const STATES = {
  "unset-icon": "Not yet run",
  "modifier-spin": "Running",
  "passed-icon": "Passed",
  "failed-icon": "Failed",
  "error-icon": "Errored",
  "skipped-icon": "Skipped",
};

export class TestingView {
  private readonly rows: Locator;

  private constructor(private readonly code: Workbench) {
    this.rows = code.page.locator(".test-explorer .monaco-list-row");
  }

  static async open(code: Workbench): Promise<TestingView> {
    const view = new TestingView(code);
    await view.show();
    return view;
  }

  show(): Promise<void> {
    return this.code.run("Testing: Focus on Test Explorer View");
  }

  readonly files = () =>
    this.rows
      .and(this.code.page.locator("[aria-expanded]"))
      .evaluateAll((rows) => rows.map((row) => row.querySelector(".label")?.firstChild?.textContent ?? ""));

  /** The names of the cases, sorted, with every file unfolded. */
  readonly cases = async () => {
    const folded = this.rows.and(this.rows.page().locator('[aria-expanded="false"]'));
    while ((await folded.count()) > 0) {
      await folded.first().locator(".monaco-tl-twistie").click({ timeout: STEP_MILLISECONDS });
    }
    const labels = await this.rows
      .and(this.rows.page().locator(":not([aria-expanded])"))
      .evaluateAll((rows) => rows.map((row) => row.querySelector(".label")?.firstChild?.textContent ?? ""));
    return labels.sort();
  };

  /** Such as "Passed" or "Passed, outdated". The icon tells, as VS Code does not keep the ARIA label up. */
  async state(name: string): Promise<string> {
    await this.cases();
    const icon = this.row(name).locator(".computed-state");
    const classes = (await icon.getAttribute("class", { timeout: STEP_MILLISECONDS })) ?? "";
    const state = Object.entries(STATES).find(([part]) => classes.includes(part))?.[1] ?? classes;
    return classes.includes("retired") ? `${state}, outdated` : state;
  }

  run(name: string): Promise<void> {
    return this.pressOn(name, "Run Test");
  }

  async cancelFromResults(): Promise<void> {
    await this.code.run("Test Results: Focus on Test Results View");
    const row = this.code.page.locator(".test-output-peek-tree .monaco-list-row").first();
    await row.hover();
    await row.getByRole("button", { name: "Cancel Test Run" }).click();
  }

  async goTo(name: string): Promise<void> {
    await this.row(name).click();
  }

  private row(name: string): Locator {
    return this.rows.and(this.rows.page().locator(`[aria-label^="${name} ("]`));
  }

  private pressOn(name: string, button: string): Promise<void> {
    return until(async () => {
      await this.cases();
      await this.row(name).hover({ timeout: STEP_MILLISECONDS });
      await this.row(name)
        .getByRole("button", { name: button })
        .first()
        .click({ timeout: STEP_MILLISECONDS });
    });
  }
}
