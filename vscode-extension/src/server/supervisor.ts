/** Keeps one server running, and says what to do when there is none. */
import { commands, EventEmitter, window, workspace } from "vscode";
import type { CancellationToken } from "vscode";
import { ExecuteCommandRequest, LSPErrorCodes } from "vscode-languageclient/node";
import type { LanguageClient } from "vscode-languageclient/node";
import { messageOf } from "../errors";
import { createClient } from "./client";
import type { Listeners } from "./client";
import { discoverServer } from "./discovery";
import type { Host } from "./host";
import { installWithProgress } from "./installer";
import type { PrivateCopy } from "./private-copy";

export type ServerState = "starting" | "installing" | "running" | "stopped";

const MOST_CRASHES = 4;
const CRASH_WINDOW_MILLISECONDS = 3 * 60_000;

const REMEDIES = {
  Install: ["pap.installServer"],
  "Try Again": ["pap.installServer"],
  Repair: ["pap.installServer"],
  Restart: ["pap.restartServer"],
  "Set Path": ["workbench.action.openSettings", "pap.serverPath"],
  "Show Log": ["pap.showLog"],
} as const;

export class Supervisor {
  state: ServerState = "starting";
  private readonly stateChanged = new EventEmitter<void>();
  readonly onStateChange = this.stateChanged.event;
  private client?: LanguageClient;
  private starting?: LanguageClient;
  private crashes: number[] = [];
  private isAwake = false;
  private queue = Promise.resolve();

  constructor(
    private readonly host: Host,
    private readonly privateCopy: PrivateCopy,
    private readonly listeners: Listeners,
  ) {}

  restart(): Promise<void> {
    return this.replaceServer(() => this.findAndStart());
  }

  install(): Promise<void> {
    return this.replaceServer(() => this.installAndStart());
  }

  /** Starts the server, unless that has been tried. */
  wake(): void {
    if (!this.isAwake) void this.restart();
  }

  /** Whether a server runs, after a new try if none did. A try that fails says why, and what to do. */
  async ensureRunning(): Promise<boolean> {
    await this.queue;
    if (this.state !== "running") await this.restart();
    return this.state === "running";
  }

  /** The client of the server that runs now. */
  get running(): LanguageClient | undefined {
    return this.client;
  }

  /** Runs a command of the server. It gives nothing if an edit or the token ends it. */
  async ask<T>(command: string, argument: object, token?: CancellationToken): Promise<T | undefined> {
    if (!this.client) throw new Error("The pap-lsp server is not running.");
    try {
      const params = { command, arguments: [argument] };
      return (await this.client.sendRequest(ExecuteCommandRequest.type, params, token)) as T;
    } catch (error) {
      const { code } = error as { code?: unknown };
      if (token?.isCancellationRequested || code === LSPErrorCodes.ContentModified) return undefined;
      throw code === LSPErrorCodes.RequestCancelled ? new Error("Solving was cancelled.") : error;
    }
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A server that ignores the request is killed by the client, so a failure here needs no remedy.
    await client?.dispose().catch(() => undefined);
    this.listeners.verdicts.clear();
  }

  /** One at a time, or two quick restarts would leave two servers. */
  private replaceServer(start: () => Promise<void>): Promise<void> {
    this.isAwake = true;
    // A server that hangs while starting would hold up the queue for ever.
    void this.starting?.dispose().catch(() => undefined);
    this.starting = undefined;
    this.queue = this.queue
      .then(async () => {
        this.enter("starting");
        await this.stop();
        await start();
      })
      .catch((error: unknown) => this.giveUp(messageOf(error), "Show Log"));
    return this.queue;
  }

  private async findAndStart(): Promise<void> {
    const discovery = discoverServer(this.host, {
      trusted: workspace.isTrusted,
      folders: workspace.workspaceFolders?.map((folder) => folder.uri.fsPath) ?? [],
      serverPath: workspace.getConfiguration("pap").get<string | null>("serverPath") ?? "",
    });
    if (discovery.kind === "found") return this.start(discovery.executable, "Set Path");
    if (discovery.kind === "bad-setting") return this.giveUp(discovery.problem, "Set Path");
    const installed = this.privateCopy.find();
    if (installed) return this.start(installed, "Repair");
    if (this.privateCopy.wasInstalled()) return this.installAndStart();
    const offer =
      "The pap-lsp server, which solves models, was not found. Install the copy that comes with this extension?";
    this.giveUp(offer, "Install", "Set Path");
  }

  private async installAndStart(): Promise<void> {
    this.enter("installing");
    const installation = await installWithProgress(this.host, this.privateCopy, this.listeners.log);
    if ("problem" in installation) this.giveUp(installation.problem, "Try Again", "Show Log");
    else await this.start(installation.executable, "Repair");
  }

  private async start(executable: string, remedy: keyof typeof REMEDIES): Promise<void> {
    this.enter("starting");
    this.listeners.log.info(`Starting ${executable}`);
    const client = createClient(executable, this.listeners, () => {
      if (this.client === client) this.recoverFromCrash();
    });
    this.starting = client;
    try {
      await client.start();
      this.client = client;
      this.enter("running");
    } catch {
      if (this.starting !== client) return;
      this.giveUp(`The server ${executable} did not start. The log has what it printed.`, "Show Log", remedy);
    } finally {
      this.starting = undefined;
    }
  }

  private recoverFromCrash(): void {
    const now = Date.now();
    this.client = undefined;
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_WINDOW_MILLISECONDS), now];
    if (this.crashes.length <= MOST_CRASHES) {
      void this.restart();
    } else {
      this.crashes = [];
      this.listeners.verdicts.clear();
      this.giveUp("The pap-lsp server keeps stopping, so it was not started again.", "Show Log", "Restart");
    }
  }

  private giveUp(problem: string, ...remedies: (keyof typeof REMEDIES)[]): void {
    this.enter("stopped");
    this.listeners.log.warn(problem);
    // Unlike a warning, an error with buttons stays until it is answered.
    void window.showErrorMessage(problem, ...remedies).then((choice) => {
      if (!choice) return;
      const [command, ...args] = REMEDIES[choice];
      return commands.executeCommand(command, ...args);
    });
  }

  private enter(state: ServerState): void {
    this.state = state;
    this.stateChanged.fire();
  }
}
