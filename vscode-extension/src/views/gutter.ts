/** Marks in the gutter and the scroll bar beside the hypotheses of the explanation on show, but for default modes. */
import { Disposable, OverviewRulerLane, Range, ThemeColor, Uri, window, workspace } from "vscode";
import { isModel, visibleModels } from "../models";
import type { Verdicts } from "../verdicts";

// Long enough for an easy model's next verdict to arrive, so that the marks do not blink at each key.
const GRACE_MILLISECONDS = 400;

export function showGutterMarks(extension: Uri, verdicts: Verdicts): Disposable {
  const mark = window.createTextEditorDecorationType({
    light: { gutterIconPath: Uri.joinPath(extension, "media", "chosen-light.svg") },
    dark: { gutterIconPath: Uri.joinPath(extension, "media", "chosen-dark.svg") },
    isWholeLine: true,
    backgroundColor: new ThemeColor("pap.chosenBackground"),
    overviewRulerColor: new ThemeColor("charts.green"),
    overviewRulerLane: OverviewRulerLane.Left,
  });
  let timer: NodeJS.Timeout | undefined;

  const explanations = () =>
    visibleModels().map(
      ({ document }) => verdicts.current(document.uri.toString(), document.version)?.explanation,
    );

  // A library gets the marks of any model beside it that includes it.
  const draw = () => {
    clearTimeout(timer);
    timer = undefined;
    const chosen = explanations()
      .flatMap((explanation) => explanation?.hypotheses ?? [])
      .filter((hypothesis) => !hypothesis.default);
    for (const editor of window.visibleTextEditors) {
      const here = chosen.filter(({ uri }) => Uri.parse(uri).toString() === editor.document.uri.toString());
      editor.setDecorations(
        mark,
        here.map(({ range: { start } }) => new Range(start.line, 0, start.line, 0)),
      );
    }
  };
  const drawSoon = () => {
    clearTimeout(timer);
    timer = setTimeout(draw, GRACE_MILLISECONDS);
  };

  verdicts.onChange(() => {
    if (explanations().every(Boolean)) draw();
    else timer ??= setTimeout(draw, GRACE_MILLISECONDS);
  });
  return Disposable.from(
    mark,
    new Disposable(() => clearTimeout(timer)),
    window.onDidChangeVisibleTextEditors(draw),
    workspace.onDidChangeTextDocument(({ document }) => {
      if (isModel(document)) drawSoon();
    }),
  );
}
