/** One more pigeon than holes, which takes a SAT solver hours to refute. */
export function pigeons(holes: number): string {
  const upTo = (count: number) => [...Array(count).keys()];
  const seated = upTo(holes + 1).map((p) =>
    upTo(holes)
      .map((h) => `p${p}h${h}`)
      .join(" | "),
  );
  const alone = upTo(holes).flatMap((h) =>
    upTo(holes + 1).flatMap((p) => upTo(p).map((q) => `!p${p}h${h} | !p${q}h${h}`)),
  );
  return ["manifestation m\nhypothesis m", ...seated, ...alone].join("\nrule ");
}
