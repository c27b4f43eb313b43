/** Asks which sheets to read and, where the server is in doubt, which columns. Escape gives `undefined`. */
import { QuickPickItemKind, window } from "vscode";
import type { QuickPickItem } from "vscode";
import { withoutIcons } from "../views/labels";
import type { Mapping, Sheet } from "./protocol";

const QUESTIONS = {
  fault: "Tick the columns that together name a fault",
  symptom: "Tick the columns that say what is seen",
};
type Role = keyof typeof QUESTIONS;

export async function pickSheets(file: string, sheets: Sheet[]): Promise<Sheet[] | undefined> {
  const [best] = sheets;
  if (!best || sheets.length === 1) return sheets;
  const items = sheets.map((sheet) => ({
    ...item(
      sheet.name ?? file,
      `${size(sheet)}${sheet.hidden ? ", hidden" : ""}`,
      sheet.error ?? firstFaults(sheet),
    ),
    sheet,
    // One model cannot mix probabilities with costs.
    picked:
      sheet === best || (!sheet.error && !sheet.hidden && hasProbabilities(sheet) === hasProbabilities(best)),
  }));
  const options = { title: `Which sheets of ${file} belong in the model?`, ignoreFocusOut: true };
  const chosen = await window.showQuickPick(items, { ...options, canPickMany: true });
  return chosen?.length ? chosen.map(({ sheet }) => sheet) : undefined;
}

/** Previews the first faults, and reads the sheet again with other columns until the user agrees. */
export async function pickColumns(
  file: string,
  inferred: Sheet,
  reread: (mapping: Mapping) => Promise<Sheet>,
): Promise<Sheet | undefined> {
  if (!inferred.error && !inferred.columnsInDoubt) return inferred;
  const title = `Is ${inferred.name ?? file} read as you mean it?`;
  for (let sheet = inferred; ;) {
    const placeHolder = sheet.error ? "Say which columns to read" : "Look over the first faults";
    const choice = await window.showQuickPick(overview(sheet), { title, placeHolder, ignoreFocusOut: true });
    if (!choice) return undefined;
    if (choice.action === "accept") return sheet;
    if (!choice.action) continue;
    const role = choice.action;
    const columns = await pickRole(sheet, role);
    if (!columns?.length) continue;
    const other = role === "fault" ? "symptom" : "fault";
    const kept = sheet.mapping[other]?.filter((name) => !columns.includes(name));
    sheet = await reread({ ...sheet.mapping, [role]: columns, [other]: kept });
  }
}

function overview(sheet: Sheet): (QuickPickItem & { action?: Role | "accept" })[] {
  const section = (label: string, items: QuickPickItem[]) =>
    items.length > 0 ? [{ label, kind: QuickPickItemKind.Separator }, ...items] : [];
  const change = (role: Role) => ({
    ...item(`Change the ${role} columns…`, sheet.mapping[role]?.join(", ") || "none yet"),
    action: role,
  });
  const doubts = sheet.error ? [sheet.error] : sheet.doubts;
  return [
    ...(sheet.error ? [] : [{ ...item("Yes, use these columns", size(sheet)), action: "accept" as const }]),
    change("fault"),
    change("symptom"),
    ...section(
      "",
      doubts.flatMap((doubt) => wrapped(doubt).map((line) => item("", line))),
    ),
    ...section(
      "first faults",
      sheet.preview.map(({ fault, weight, symptoms }) => item(fault, weight, `→ ${symptoms.join(" · ")}`)),
    ),
  ];
}

async function pickRole(sheet: Sheet, role: Role): Promise<string[] | undefined> {
  const items = sheet.columns.map(({ name, letter, examples }) => ({
    ...item(name, `column ${letter}`, examples.join(" · ")),
    name,
    picked: sheet.mapping[role]?.includes(name) ?? false,
  }));
  const options = { title: QUESTIONS[role], matchOnDetail: true, ignoreFocusOut: true };
  return (await window.showQuickPick(items, { ...options, canPickMany: true }))?.map(({ name }) => name);
}

function item(label: string, description = "", detail = ""): QuickPickItem {
  return { label: withoutIcons(label), description: withoutIcons(description), detail: withoutIcons(detail) };
}

/** A row of a picker is cut off, and never wraps. */
function wrapped(text: string): string[] {
  return text.match(/\S.{0,84}(?=\s|$)|\S{85}/g) ?? [];
}

function size({ error, faultCount, symptomCount }: Sheet): string {
  const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;
  return error ? "columns not found" : `${counted(faultCount, "fault")}, ${counted(symptomCount, "symptom")}`;
}

function firstFaults({ preview }: Sheet): string {
  return preview.map(({ fault }) => fault).join(" · ");
}

function hasProbabilities({ mapping }: Sheet): boolean {
  return Boolean(mapping.probability ?? mapping.rate ?? mapping.occurrence ?? mapping.frequencies);
}
