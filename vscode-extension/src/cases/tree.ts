/** Keeps the Testing view's list of files and cases current. */
import { Disposable, Range, Uri, workspace } from "vscode";
import type { TestController, TestItem, TextDocument } from "vscode";
import { isModel, openDocument, rangeOf } from "../models";
import type { Verdicts } from "../verdicts";
import { withoutIcons } from "../views/labels";
import { caseHeaders, decodeModel } from "./headers";

const PAP_FILES = "**/*.[pP][aA][pP]";
// The server's own limit.
const LARGEST_FILE_BYTES = 64 * 2 ** 20;
// A checkout or a build makes files in bursts, and one search serves a whole burst.
const SETTLE_MILLISECONDS = 1000;

interface Listed {
  name: string;
  range: Range;
}

/**
 * A file's item has its URI as its id, and a case's item has its name. None has a description, which
 * screen readers would be given in place of the label.
 */
export function listCases(controller: TestController, verdicts: Verdicts): Disposable {
  const show = (uri: Uri, cases: Listed[]) => {
    if (cases.length === 0) return controller.items.delete(uri.toString());
    const file = controller.items.get(uri.toString()) ?? addFile(controller, uri);
    // A repeated name is an error in the model, and VS Code would throw on it.
    const distinct = new Map(cases.map((each) => [each.name, each]));
    file.children.replace([...distinct.values()].map((each) => caseItem(controller, file, each)));
  };

  // A file that was run stays open, unseen, even once it has been deleted or renamed.
  const gone = new Set<string>();

  const showOpen = (document: TextDocument) => {
    if (!isModel(document)) return;
    if (gone.has(document.uri.toString())) return show(document.uri, []);
    const known = verdicts.cases(document.uri.toString(), document.version)?.cases ?? [];
    const listed = known.map(({ name, range }) => ({ name, range: rangeOf(range) }));
    // The server leaves out a case that it cannot read, and then decides none.
    const isWhole = known.some(({ state }) => state !== "undecided") || document.languageId !== "pap";
    show(document.uri, isWhole ? listed : [...scan(document.getText()), ...listed]);
  };

  const showFile = async (uri: Uri) => {
    const text = openDocument(uri) ? "" : await readModel(uri);
    // It may have been opened while it was being read.
    const document = openDocument(uri);
    if (document) showOpen(document);
    else show(uri, scan(text));
  };

  let found = new Map<string, Uri>();
  const search = async () => {
    const before = found;
    const now = (found = new Map((await workspace.findFiles(PAP_FILES)).map((uri) => [uri.toString(), uri])));
    for (const id of now.keys()) gone.delete(id);
    for (const [id, uri] of before) {
      if (now.has(id)) continue;
      gone.add(id);
      show(uri, []);
    }
    for (const uri of now.values()) await showFile(uri);
  };
  let timer: NodeJS.Timeout | undefined;
  const searchSoon = () => {
    clearTimeout(timer);
    timer = setTimeout(() => void search(), SETTLE_MILLISECONDS);
  };
  controller.refreshHandler = search;
  void search();
  workspace.textDocuments.forEach(showOpen);

  verdicts.onCases((uri) => {
    const document = openDocument(Uri.parse(uri));
    if (document) showOpen(document);
  });
  // When a folder comes or goes, VS Code reports the folder alone.
  const watcher = workspace.createFileSystemWatcher("**/*");
  return Disposable.from(
    watcher,
    watcher.onDidChange((uri) => found.has(uri.toString()) && showFile(uri)),
    watcher.onDidCreate(searchSoon),
    watcher.onDidDelete(searchSoon),
    new Disposable(() => clearTimeout(timer)),
    workspace.onDidChangeWorkspaceFolders(search),
    workspace.onDidOpenTextDocument(showOpen),
    workspace.onDidCloseTextDocument(({ uri }) => {
      if (found.has(uri.toString())) void showFile(uri);
      else show(uri, []);
    }),
  );
}

function addFile(controller: TestController, uri: Uri): TestItem {
  const file = controller.createTestItem(uri.toString(), withoutIcons(workspace.asRelativePath(uri)), uri);
  controller.items.add(file);
  return file;
}

function caseItem(controller: TestController, file: TestItem, { name, range }: Listed): TestItem {
  const item = file.children.get(name) ?? controller.createTestItem(name, withoutIcons(name), file.uri);
  item.range = range;
  return item;
}

function scan(text: string): Listed[] {
  return caseHeaders(text).map(({ name, line }) => ({ name, range: new Range(line, 0, line, 0) }));
}

/** Empty if the file is gone, unreadable or too large. */
async function readModel(uri: Uri): Promise<string> {
  try {
    const { size } = await workspace.fs.stat(uri);
    return size > LARGEST_FILE_BYTES ? "" : decodeModel(await workspace.fs.readFile(uri));
  } catch {
    return "";
  }
}
