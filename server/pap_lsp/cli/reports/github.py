"""`--format github`: workflow commands, which GitHub Actions shows as annotations."""

import re

from pap_lsp.analysis.result import Diagnostic, Result
from pap_lsp.cli.reports.places import portable_path
from pap_lsp.cli.terminal import escape_controls

_MESSAGE_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = _MESSAGE_ESCAPES | str.maketrans({":": "%3A", ",": "%2C"})


def annotations(result: Result) -> str:
    return "".join(_annotation(found) for found in result.diagnostics if found.severity != "hint")


def _annotation(found: Diagnostic) -> str:
    # The path must stay exact for GitHub to find the file, and it has escapes for line ends.
    file = re.sub(r"[^\r\n]+", lambda part: escape_controls(part[0]), portable_path(found.path).as_posix())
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
    return escape_controls(portable_path(path).as_posix())
