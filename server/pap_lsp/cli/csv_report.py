"""`--format csv`: a row for each file or case, for a spreadsheet."""

import csv
import io
from collections.abc import Sequence

from pap_lsp.analysis.digest import Digest, Suspect
from pap_lsp.analysis.result import Result
from pap_lsp.cli import host
from pap_lsp.cli.terminal import escape_controls

_HEADER = (
    "file",
    "case",
    "verdict",
    "faults",
    "posterior",
    "ties",
    "runner-up",
    "runner-up posterior",
    "next check",
    "repair",
    "problems",
)
# Spreadsheets run a cell that starts with one of these, in either width.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
# Without this mark, Excel reads the file in the system's code page.
_BYTE_ORDER_MARK = "\ufeff"


def csv_report(problems: Sequence[tuple[Result, Digest]], is_whole: bool) -> str:
    """A log's other columns follow ours."""
    carried = list(dict.fromkeys(title for result, _ in problems for title in result.columns or ()))
    rows = (
        [*_row(result, digest), *((result.columns or {}).get(title, "") for title in carried)]
        for result, digest in problems
    )
    titles = (f"{title} (log)" if title.lower() in _HEADER else title for title in carried)
    text = io.StringIO()
    # Where the separator is a semicolon, only quotes keep the text after one from starting a cell.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerows(map(_inert, row) for row in ([*_HEADER, *titles], *rows))
    if not is_whole:
        writer.writerow(["", "", "interrupted"])
    return _BYTE_ORDER_MARK + text.getvalue()


def _row(result: Result, digest: Digest) -> list[str]:
    def posteriors(suspects: Sequence[Suspect]) -> str:
        mark = "" if digest.is_exact else "≈"
        return " | ".join(f"{mark}{each.posterior:.9g}" for each in suspects if each.posterior is not None)

    def names(suspects: Sequence[Suspect]) -> str:
        return " | ".join(each.text + " (by itself)" * each.is_also_caused for each in suspects)

    second, checks = digest.others[:1], result.next_checks.checks if result.next_checks else ()
    return [
        host.as_written(result.path),
        result.name or "",
        result.status,
        names(digest.faults),
        posteriors(digest.faults),
        digest.ties,
        names(second) or digest.runner_up,
        posteriors(second),
        checks[0].text if checks else "",
        " | ".join(": ".join(filter(None, (each.name, each.text))) for each in digest.needed_repairs),
        " ".join(each.message for each in (*result.errors, *result.warnings)),
    ]


def _inert(text: str) -> str:
    """An apostrophe in front keeps a cell as text."""
    text = escape_controls(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
