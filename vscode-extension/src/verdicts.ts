import type { Explanation, Status } from "./protocol";

export interface Verdict {
  status: Status;
  explanation?: Explanation;
}

/** The server's latest word on each open model. */
export class Verdicts {
  private readonly byUri = new Map<string, Verdict>();
  private readonly listeners: (() => void)[] = [];

  /** The verdict on exactly this version of the text, so that no view can show a stale one. */
  current(uri: string, version: number): Verdict | undefined {
    const verdict = this.byUri.get(uri);
    return verdict?.status.version === version ? verdict : undefined;
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  recordStatus(status: Status): void {
    this.byUri.set(status.uri, { status });
    this.announce();
  }

  recordExplanation(explanation: Explanation): void {
    const status = this.current(explanation.uri, explanation.version)?.status;
    if (status?.state === "done") {
      this.byUri.set(explanation.uri, { status, explanation });
      this.announce();
    }
  }

  forget(uri: string): void {
    if (this.byUri.delete(uri)) this.announce();
  }

  clear(): void {
    this.byUri.clear();
    this.announce();
  }

  private announce(): void {
    for (const listener of this.listeners) listener();
  }
}
