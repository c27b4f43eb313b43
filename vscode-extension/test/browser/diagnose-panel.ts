/** The Diagnose panel, driven and read as a user would. */
import type { Locator } from "playwright-core";
import { sees } from "./until";
import { STEP_MILLISECONDS } from "./workbench";
import type { Workbench } from "./workbench";

export class DiagnosePanel {
  constructor(private readonly code: Workbench) {}

  static async open(code: Workbench, model: string): Promise<DiagnosePanel> {
    await code.open(model);
    await code.press("Diagnose");
    return new DiagnosePanel(code);
  }

  find(selector: string): Locator {
    return this.code.panel.locator(selector);
  }

  /** Only what is shown as current is read. */
  private async current(selector: string): Promise<string[]> {
    const found = await this.find(`.findings[aria-busy=false] ${selector}`).allInnerTexts();
    return found.map((text) => text.replace(/\s+/g, " ").trim());
  }

  readonly faults = () => this.current(".faults button.bar");
  readonly repairs = () => this.current(".repairs button.bar");
  readonly details = async () => (await this.current(".details")).join();
  readonly step = async () => (await this.current(".step")).join();
  readonly advice = async () => (await this.current(".advice p")).join(" ");
  readonly nextCheck = async () => (await this.current(".check .headline")).join();
  readonly symptoms = () => this.find(".symptom .text").allTextContents();
  readonly answers = async () =>
    (await this.find("footer li").allTextContents()).map((text) => text.replace("×", ""));

  async press(button: string, within = "body"): Promise<void> {
    await this.find(within).getByRole("button", { name: button, exact: true }).click();
  }

  async answer(symptom: string, answer: "Yes" | "No" | "Unknown"): Promise<void> {
    const row = this.find(".list").getByRole("group", { name: symptom, exact: true });
    await row.getByRole("button", { name: answer, exact: true }).click();
  }

  /** Answers each check that is proposed, as a machine with these symptoms would, until a repair stands out. */
  async followChecks(present: string[]): Promise<void> {
    for (;;) {
      await sees(this.step, /check next|what to do|no single repair/i);
      const check = await this.nextCheck();
      if (!check || (await this.advice())) return;
      const answer = present.includes(check) ? "Yes" : "No";
      await this.press(answer, ".check");
      await sees(
        async () => (await this.answers()).includes(`${answer} ${check}`),
        true,
        STEP_MILLISECONDS * 4,
      );
    }
  }
}
