"""`--format sarif`: a SARIF 2.1.0 log, for code-scanning services."""

import json
import os
import re
from collections.abc import Sequence
from urllib.parse import quote

from pap_lsp.analysis.findings import CODES
from pap_lsp.analysis.result import Diagnostic, RelatedPlace, Result
from pap_lsp.cli.reports.places import portable_path
from pap_lsp.cli.terminal import escape_controls

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
RULES = {code: meaning for code, meaning in CODES.items() if meaning[0] != "hint"} | {
    "unreadable": ("error", "The file cannot be read."),
    "internal-error": ("error", "The check itself failed."),
}


def sarif_results(result: Result) -> str:
    """One SARIF result a line."""
    return "\n".join(json.dumps(_result(found)) for found in result.diagnostics if found.severity != "hint")


def sarif_log(parts: Sequence[str], is_whole: bool) -> str:
    from importlib.metadata import version

    rules = [
        {"id": code, "shortDescription": {"text": meaning}, "defaultConfiguration": {"level": severity}}
        for code, (severity, meaning) in RULES.items()
    ]
    # Every model that includes a faulty file reports the same fault.
    lines = dict.fromkeys(line for part in parts for line in part.splitlines())
    run = {
        "tool": {"driver": {"name": "pap-lsp", "version": version("pap-lsp"), "rules": rules}},
        "invocations": [{"executionSuccessful": is_whole}],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": list(map(json.loads, lines)),
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _result(found: Diagnostic) -> dict[str, object]:
    return {
        "ruleId": found.code,
        "level": found.severity,
        "message": _message(found.message),
        "locations": [_location(found)],
        "relatedLocations": [
            {"id": number, "message": _message(place.message), **_location(place)}
            for number, place in enumerate(found.related, 1)
        ],
    }


def _message(text: str) -> dict[str, str]:
    """In SARIF's plain text, brackets make links and braces make placeholders."""
    unlinked = (
        re.sub(r"[\\\[\]]", r"\\\g<0>", escape_controls(text)) if "](" in text else escape_controls(text)
    )
    return {"text": unlinked.replace("{", "{{").replace("}", "}}")}


def _location(place: Diagnostic | RelatedPlace) -> dict[str, object]:
    path = portable_path(place.path)
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    region = {
        "startLine": place.line,
        "startColumn": place.column,
        "endLine": place.end_line,
        "endColumn": place.end_column,
    }
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
