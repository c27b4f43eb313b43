"""The formats that programs read: JSON, GitHub's annotations and SARIF."""

import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pap_lsp.analysis.findings import CODES
from pap_lsp.analysis.result import Diagnostic, RelatedPlace, Result, exact_json, json_value
from pap_lsp.cli import host
from pap_lsp.cli.terminal import escape_controls

_MESSAGE_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = _MESSAGE_ESCAPES | str.maketrans({":": "%3A", ",": "%2C"})


def document(format: str, results: Sequence[Result], is_whole: bool) -> str:
    """The formats that are printed whole, at the end."""
    return _sarif_log(results, is_whole) if format == "sarif" else _json(results, is_whole)


def installed_version() -> str:
    from importlib.metadata import version  # Slower to load than a small model is to check.

    return version("pap-lsp")


def _json(results: Sequence[Result], is_whole: bool) -> str:
    files = results if sys.getfilesystemencoding() == "utf-8" else _with_paths_as_written(json_value(results))
    return exact_json({"version": 1, **({} if is_whole else {"interrupted": True}), "files": files}, 2) + "\n"


def _with_paths_as_written(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            key: host.as_written(item) if key == "path" else _with_paths_as_written(item)
            for key, item in value.items()
        }
    return list(map(_with_paths_as_written, value)) if isinstance(value, list) else value


def _problems(result: Result) -> list[Diagnostic]:
    return [found for found in result.diagnostics if found.severity != "hint"]


def annotations(result: Result) -> list[str]:
    """Workflow commands, which GitHub Actions shows on the lines of a pull request."""
    return list(map(_annotation, _problems(result)))


def _annotation(found: Diagnostic) -> str:
    # The path must stay exact for GitHub to find the file, and it has escapes for line ends.
    file = re.sub(r"[^\r\n]+", lambda part: escape_controls(part[0]), _posix_path(found.path))
    properties = {"file": file, "line": found.line, "endLine": found.end_line}
    # GitHub refuses columns on an annotation of several lines.
    if found.line == found.end_line:
        properties |= {"col": found.column, "endColumn": found.end_column}
    properties["title"] = f"pap-lsp ({found.code})"
    lines = [escape_controls(found.message)]
    lines += [
        f"{_shown(place.path)}:{place.line}: {escape_controls(place.message)}" for place in found.related
    ]
    listed = ",".join(f"{key}={str(value).translate(_PROPERTY_ESCAPES)}" for key, value in properties.items())
    message = "\n".join(lines).translate(_MESSAGE_ESCAPES)
    return f"::{found.severity} {listed}::{message}\n"


def _shown(path: str) -> str:
    return escape_controls(_posix_path(path))


def _posix_path(path: str) -> str:
    return host.as_written(portable_path(path).as_posix())


_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
RULES = {code: meaning for code, meaning in CODES.items() if meaning[0] != "hint"} | {
    "unreadable": ("error", "The file cannot be read."),
    "internal-error": ("error", "The check itself failed."),
}
_GENERAL_ADVICE = "The message says what to change. `pap-lsp --check FILE` shows it with the text concerned."
_ADVICE = {
    "inconsistent-theory": "Change or remove any one of the rules that are marked.",
    "refuted-manifestation": "Check what was seen, and then the related rules, which forbid it.",
    "no-solution": "Add a hypothesis or a rule that leads to them, or change a related rule.",
    "expectation-failed": "Correct the model, or the `expect` if the new answer is right.",
    "timeout": "Raise --timeout, or give 0 for no limit.",
    "impossible-hypothesis": "If a finding excludes it, write that finding with `observed`, not `rule`.",
    "unused-hypothesis": "Add a rule that says what it leads to, or remove it.",
    "internal-error": "Set PAP_LSP_TRACEBACK=1 to see where.",
}


def _sarif_log(results: Sequence[Result], is_whole: bool) -> str:
    rules = [
        {
            "id": code,
            "shortDescription": {"text": meaning},
            "fullDescription": {"text": meaning},
            "help": {"text": f"{meaning} {_ADVICE.get(code, _GENERAL_ADVICE)}"},
            "defaultConfiguration": {"level": severity},
        }
        for code, (severity, meaning) in RULES.items()
    ]
    # Every model that includes a faulty file reports the same mistake.
    entries = (_result(found) for result in results for found in _problems(result))
    distinct = {json.dumps(entry): entry for entry in entries}
    run = {
        "tool": {"driver": {"name": "pap-lsp", "version": installed_version(), "rules": rules}},
        "invocations": [{"executionSuccessful": is_whole}],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": list(distinct.values()),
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


def portable_path(path: str) -> Path:
    """Relative to the working folder if it lies inside it, else absolute."""
    absolute = Path(os.path.abspath(path))
    return absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute
