import type { Case, Cases, Explanation, Status } from "./protocol";

export interface Verdict {
  status: Status;
  /** Always about the active case. */
  explanation?: Explanation;
  activeCase?: Case;
}

/** The server's latest word on each open model. */
export class Verdicts {
  private readonly byUri = new Map<string, Pick<Verdict, "status" | "explanation">>();
  private readonly casesByUri = new Map<string, Cases>();
  private readonly includesByUri = new Map<string, string[]>();
  private readonly listeners: (() => void)[] = [];
  private readonly caseListeners: ((uri: string) => void)[] = [];

  /** The verdict on exactly this version of the text, so that no view can show a stale one. */
  current(uri: string, version: number): Verdict | undefined {
    const { status, explanation } = this.byUri.get(uri) ?? {};
    if (status?.version !== version) return undefined;
    const known = this.cases(uri, version);
    const activeCase = known?.cases.find(({ name }) => name === known.active);
    const isOnShow = explanation && (explanation.case ?? undefined) === activeCase?.name;
    return { status, ...(isOnShow && { explanation }), ...(activeCase && { activeCase }) };
  }

  /** The cases of exactly this version of the text. */
  cases(uri: string, version: number): Cases | undefined {
    const cases = this.casesByUri.get(uri);
    return cases?.version === version ? cases : undefined;
  }

  caseAt(uri: string, version: number, line: number): Case | undefined {
    return this.cases(uri, version)?.cases.find(
      ({ range }) => range.start.line <= line && line <= range.end.line,
    );
  }

  /** The files that a model included when it was last read. */
  includes(uri: string): string[] {
    return this.includesByUri.get(uri) ?? [];
  }

  reads(model: string, file: string): boolean {
    return model === file || this.includes(model).includes(file);
  }

  isIncluded(file: string): boolean {
    return [...this.includesByUri.values()].some((files) => files.includes(file));
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** For changes to one model's cases alone. */
  onCases(listener: (uri: string) => void): void {
    this.caseListeners.push(listener);
  }

  recordStatus(status: Status): void {
    this.byUri.set(status.uri, { status });
    if (status.includes) this.includesByUri.set(status.uri, status.includes);
    this.announce();
  }

  recordExplanation(explanation: Explanation): void {
    const status = this.current(explanation.uri, explanation.version)?.status;
    // The active case may be decided while the others are being solved.
    if (status && (status.state === "done" || typeof explanation.case === "string")) {
      this.byUri.set(explanation.uri, { status, explanation });
      this.announce();
    }
  }

  recordCases(cases: Cases): void {
    const [before, known] = [this.cases(cases.uri, cases.version), this.byUri.get(cases.uri)];
    // A status's headline is about the case that was active when it was sent.
    if (known && before && before.active !== cases.active)
      known.status = { ...known.status, headline: "Solving" };
    this.casesByUri.set(cases.uri, cases);
    this.announce([cases.uri]);
  }

  forget(uri: string): void {
    this.casesByUri.delete(uri);
    this.includesByUri.delete(uri);
    if (this.byUri.delete(uri)) this.announce();
  }

  clear(): void {
    const withCases = [...this.casesByUri.keys()];
    this.byUri.clear();
    this.casesByUri.clear();
    this.announce(withCases);
  }

  private announce(withChangedCases: string[] = []): void {
    for (const uri of withChangedCases) for (const listener of this.caseListeners) listener(uri);
    for (const listener of this.listeners) listener();
  }
}
