/**
 * The extension's own copy of the server, installed from the wheel that it carries.
 *
 * Each install gets a new folder, named after the wheel's content and marked when complete. So two windows
 * may install at once, an install cut short is never used, and a new wheel is noticed even at the same version.
 */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { SERVER } from "./discovery";
import { programInEnvironment } from "./host";
import type { Host, RunOptions } from "./host";

const PREFIX = "server-";
const COMPLETE = "complete";

export class PrivateCopy {
  constructor(
    private readonly host: Host,
    private readonly storage: string,
    private readonly wheelFolder: string,
  ) {}

  /** The executable, if the carried wheel is installed. */
  find(): string | undefined {
    const prefix = this.prefix();
    return this.completeEnvironments()
      .filter((environment) => environment.startsWith(prefix))
      .map((environment) => programInEnvironment(this.host, environment, SERVER))
      .find((file) => this.host.isExecutable(file));
  }

  /** Whether the user has installed any wheel before, and so needs no asking before an upgrade. */
  wasInstalled(): boolean {
    return this.completeEnvironments().length > 0;
  }

  /** Gives the executable. Only the wheel's dependencies come from an index. */
  async install(python: string[], options: RunOptions): Promise<string> {
    const replaced = this.completeEnvironments();
    await mkdir(this.storage, { recursive: true });
    const environment = await mkdtemp(this.prefix());
    try {
      await this.host.run([...python, "-I", "-m", "venv", environment], options);
      const pip = [programInEnvironment(this.host, environment, "python"), "-I", "-m", "pip"];
      await this.host.run(
        [...pip, "install", "--disable-pip-version-check", "--no-input", this.wheel()],
        options,
      );
      await writeFile(path.join(environment, COMPLETE), "");
    } catch (error) {
      await remove(environment);
      throw error;
    }
    await Promise.all(replaced.map(remove));
    return programInEnvironment(this.host, environment, SERVER);
  }

  private wheel(): string {
    const name = readdirSync(this.wheelFolder).find((file) => file.endsWith(".whl"));
    if (!name) throw new Error(`The extension is incomplete: ${this.wheelFolder} holds no wheel.`);
    return path.join(this.wheelFolder, name);
  }

  private prefix(): string {
    const digest = createHash("sha256").update(readFileSync(this.wheel())).digest("hex");
    return path.join(this.storage, `${PREFIX}${digest.slice(0, 8)}-`);
  }

  private completeEnvironments(): string[] {
    return (existsSync(this.storage) ? readdirSync(this.storage) : [])
      .filter((name) => name.startsWith(PREFIX))
      .map((name) => path.join(this.storage, name))
      .filter((environment) => existsSync(path.join(environment, COMPLETE)));
  }
}

/** Windows refuses to delete a program that is running, so the mark goes first and the rest if it can. */
async function remove(environment: string): Promise<void> {
  await rm(path.join(environment, COMPLETE), { force: true });
  await rm(environment, { recursive: true, force: true }).catch(() => undefined);
}
