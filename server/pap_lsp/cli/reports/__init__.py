"""The output formats. Each file's part is written where it was checked, and the parts are then joined."""

from collections.abc import Sequence

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.analysis.result import Result
from pap_lsp.cli.terminal import Style

DOCUMENT_FORMATS = ("json", "sarif")
"""The formats that are printed whole, at the end. The others are printed file by file."""


def render(format_name: str, result: Result, analysis: Analysis | None, style: Style) -> str:
    if format_name == "text":
        from pap_lsp.cli.reports.text import text_report

        return text_report(result, analysis, style)
    if format_name == "github":
        from pap_lsp.cli.reports.github import annotations

        return annotations(result)
    if format_name == "sarif":
        from pap_lsp.cli.reports.sarif import sarif_results

        return sarif_results(result)
    return "    " + result.to_json(indent=2).replace("\n", "\n    ")


def document(format_name: str, parts: Sequence[str], is_whole: bool) -> str:
    if format_name == "sarif":
        from pap_lsp.cli.reports.sarif import sarif_log

        return sarif_log(parts, is_whole)
    files = ",\n".join(parts)
    interrupted = "" if is_whole else '  "interrupted": true,\n'
    return f'{{\n  "version": 1,\n{interrupted}  "files": [\n{files}\n  ]\n}}\n'
