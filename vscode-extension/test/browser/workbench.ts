/** VS Code's page, driven and read as a user would. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import type { FrameLocator, Locator, Page } from "playwright-core";
import { PATIENCE_MILLISECONDS, sees, until } from "./until";

export const STEP_MILLISECONDS = 10_000;

const plain = (texts: string[]) => texts.map((text) => text.replace(/[\s\u200b]+/g, " ").trim());

export class Workbench {
  constructor(
    readonly page: Page,
    readonly home: string,
    readonly folder: string,
  ) {}

  private get editor() {
    return this.page.locator(".editor-group-container").first();
  }

  private async texts(selector: string): Promise<string[]> {
    return plain(await this.page.locator(selector).allTextContents());
  }

  readonly status = async () => (await this.texts('.statusbar-item[id$="pap-lsp.status"]')).join();
  readonly cursorLine = async () =>
    Number(/Ln (\d+)/.exec((await this.texts('[id="status.editor.selection"]')).join())?.[1]);
  readonly activeTab = () => this.editor.locator(".tab.active").getAttribute("data-resource-name");
  readonly lens = async () => (await this.texts(".codelens-decoration")).join();
  readonly notifications = async () => (await this.texts(".notification-list-item-message")).join("\n");
  readonly log = async () => (await this.texts(".part.panel .view-line")).join(" ");
  readonly squiggledLines = () => this.linesWith(".squiggly-error");
  readonly markedLines = () => this.linesWith('.glyph-margin-widgets [class*="TextEditorDecorationType"]');
  /** The lines of the model that show an inlay hint, hints included. */
  readonly hintedLines = () => this.texts('.view-line:has([class*="dyn-rule"])');

  readonly choices = async () => (await this.texts(".quick-input-list .monaco-list-row")).join(" ");
  readonly suggestions = () => this.texts(".suggest-widget.visible .monaco-list-row .label-name");
  /** The text in view, hints included. The page holds the lines in no particular order. */
  readonly lines = () =>
    this.editor.locator(".view-line").evaluateAll((lines) =>
      lines
        .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
        .map((line) => line.textContent.replaceAll("\u00a0", " "))
        .join("\n"),
    );

  readonly isLensInView = () =>
    this.editor.evaluate((editor) => {
      const [lens, frame] = [".codelens-decoration", ".overflow-guard"].map((part) =>
        editor.querySelector(part),
      );
      return Boolean(lens && frame && lens.getBoundingClientRect().top >= frame.getBoundingClientRect().top);
    });

  /** The numbers of the lines that are level with such an element. */
  private linesWith(selector: string): Promise<number[]> {
    return this.editor.evaluate((editor, selector) => {
      const marks = [...editor.querySelectorAll(selector)].map((mark) => mark.getBoundingClientRect());
      return [...editor.querySelectorAll(".line-numbers")]
        .filter((number) => {
          const { top, bottom } = number.getBoundingClientRect();
          return marks.some(
            (mark) => top < mark.top + mark.height / 2 && mark.top + mark.height / 2 < bottom,
          );
        })
        .map((number) => Number(number.textContent))
        .sort((a, b) => a - b);
    }, selector);
  }

  /** Runs a command from the palette, which is opened again until the command is there. */
  async run(command: string): Promise<void> {
    await until(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(`>${command}`, { timeout: STEP_MILLISECONDS });
      await this.pick(command, STEP_MILLISECONDS);
    });
  }

  async pick(label: string, timeout = PATIENCE_MILLISECONDS): Promise<void> {
    await this.page
      .locator(".quick-input-list .label-name")
      .getByText(label, { exact: true })
      .first()
      .click({ timeout });
  }

  async press(button: string): Promise<void> {
    await this.page.getByRole("button", { name: button, exact: true }).first().click();
  }

  async clickStatus(): Promise<void> {
    await this.page.locator('.statusbar-item[id$="pap-lsp.status"]').click();
  }

  /** Puts the cursor in the second word of the first line that starts with this text. */
  async goTo(start: string): Promise<void> {
    const line = this.editor.locator(".view-line", {
      hasText: new RegExp(`^${start.replaceAll(" ", "\\s")}`),
    });
    await this.clickStartOf(line);
    await this.page.keyboard.press("Control+ArrowRight");
    await this.page.keyboard.press("ArrowRight");
    await this.page.keyboard.press("ArrowRight");
  }

  /**
   * Clicks the first of these lines that nothing covers. Playwright's own click would scroll the editor.
   * The pointer is moved off before and after, since a tooltip under it would cover the text.
   */
  private async clickStartOf(lines: Locator): Promise<void> {
    await until(async () => {
      await this.page.mouse.move(0, 0);
      const spot = await lines.evaluateAll((all) =>
        all
          .flatMap((line) => {
            const { left, top } = line.getBoundingClientRect();
            // Low in the line, since a scrolled editor casts a shadow over the top of its first one.
            const [x, y] = [left + 2, top + 12];
            return line.contains(document.elementFromPoint(x, y)) ? [{ x, y }] : [];
          })
          .at(0),
      );
      assert.ok(spot, `${String(lines)} is not in view`);
      await this.page.mouse.click(spot.x, spot.y);
      // A lens that arrives meanwhile moves the lines, and the click lands on another.
      const holdsCursor = () =>
        lines.evaluateAll((all) =>
          all.some((line) => {
            const cursor = line.closest(".monaco-editor")?.querySelector(".cursor")?.getBoundingClientRect();
            return cursor && Math.abs(cursor.top - line.getBoundingClientRect().top) < cursor.height / 2;
          }),
        );
      await sees(holdsCursor, true, STEP_MILLISECONDS);
    });
    await this.page.mouse.move(0, 0);
  }

  async append(line: string): Promise<void> {
    await this.clickStartOf(this.editor.locator(".view-line"));
    await this.page.keyboard.press("Control+End");
    await this.page.keyboard.type(`${line}\n`);
  }

  /** Saves the editor in focus, and reads this file of the workspace. */
  async savedText(file: string): Promise<string> {
    await this.page.keyboard.press("Control+s");
    return readFileSync(path.join(this.folder, file), "utf8");
  }

  async deleteLine(start: string): Promise<void> {
    await this.goTo(start);
    await this.page.keyboard.press("Control+Shift+K");
  }

  async complete(label: string): Promise<void> {
    await this.page.locator(".suggest-widget.visible .monaco-list-row", { hasText: label }).first().click();
  }

  async useContextMenu(file: string, entry: string): Promise<void> {
    const item = this.page.getByRole("menuitem", { name: entry });
    await until(async () => {
      await this.page.keyboard.press("Escape");
      await (await this.inExplorer(file)).click({ button: "right", timeout: STEP_MILLISECONDS });
      await item.hover({ timeout: STEP_MILLISECONDS });
      // A menu ignores the mouse button for its first moments, but not the keyboard.
      await this.page.keyboard.press("Enter");
      await item.waitFor({ state: "hidden", timeout: STEP_MILLISECONDS });
    });
  }

  /** Gives all the actions that were offered, in their order. */
  async useLightBulb(action: string): Promise<string[]> {
    let offered: string[] = [];
    const row = this.page.locator(".action-widget .monaco-list-row", { hasText: action }).first();
    await until(async () => {
      await this.page.keyboard.press("Escape");
      // VS Code looks for actions again only when the cursor moves.
      await this.page.keyboard.press("ArrowRight");
      await this.page.keyboard.press("ArrowLeft");
      const bulb = this.editor
        .locator('[class*="codicon-gutter-lightbulb"], .lightBulbWidget')
        .locator("visible=true");
      await bulb.first().click({ timeout: STEP_MILLISECONDS });
      // The menu ignores the pointer until it moves.
      await row.hover({ force: true, timeout: STEP_MILLISECONDS });
      offered = await this.texts(".action-widget .monaco-list-row.action");
      await row.click({ timeout: STEP_MILLISECONDS });
    });
    return offered;
  }

  /** The page of the report or graph that is in view. */
  get panel(): FrameLocator {
    return this.page
      .locator("iframe.webview")
      .locator("visible=true")
      .contentFrame()
      .locator("#active-frame")
      .contentFrame();
  }

  readonly panelText = async () =>
    plain([await this.panel.locator("body").innerText({ timeout: STEP_MILLISECONDS })]).join();

  /** Saves the window below its title bar, which names a temporary folder. */
  async saveScreenshot(file: string): Promise<void> {
    await this.page.mouse.move(0, 0);
    const { width, height } = this.page.viewportSize() ?? assert.fail("no viewport");
    const { y } = (await this.page.locator(".part.editor").boundingBox()) ?? assert.fail("no editor");
    await this.page.screenshot({ path: file, clip: { x: 0, y, width, height: height - y } });
  }

  /** Leaves a picture in build/, for what only an eye can judge. */
  async keepScreenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: `build/${name}.png` });
  }

  async photographingFailure(steps: () => Promise<void>): Promise<void> {
    try {
      await steps();
    } catch (error) {
      await this.keepScreenshot(`failure-${Date.now()}`).catch(() => undefined);
      throw error;
    }
  }

  /** Throws away what is not saved. */
  async closeEditors(): Promise<void> {
    await this.run("View: Close All Editor Groups");
    const discard = this.page.getByRole("button", { name: "Don't Save" });
    await until(async () => {
      if (await discard.isVisible()) await discard.click({ timeout: STEP_MILLISECONDS });
      assert.equal(await this.page.locator(".tab").count(), 0);
    });
  }

  /** Left open, it shortens the editor, and lines out of view cannot be read. */
  async closeBottomPanel(): Promise<void> {
    const isOpen = () => this.page.locator(".part.panel").isVisible();
    if (await isOpen()) await this.run("View: Toggle Panel Visibility");
    await sees(isOpen, false);
  }

  async open(file: string): Promise<void> {
    await (await this.inExplorer(file)).dblclick();
    await sees(this.activeTab, file);
  }

  private async inExplorer(file: string): Promise<Locator> {
    const explorer = this.page.locator(".explorer-folders-view");
    if (!(await explorer.isVisible())) await this.run("File: Focus on Files Explorer");
    return explorer.getByText(file, { exact: true });
  }
}
