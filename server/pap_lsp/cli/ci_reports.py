"""The formats that CI services read: GitHub's annotations, SARIF and JUnit."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from pap_lsp.analysis.result import Diagnostic, RelatedPlace, Result
from pap_lsp.analysis.wording import members, weight
from pap_lsp.cli import host
from pap_lsp.cli.exit_status import ExitStatus, status_of
from pap_lsp.cli.terminal import escape_controls
from pap_lsp.formats.document import Cell
from pap_lsp.formats.notation import listed, quoted
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.source.diagnostics import CODES

_MESSAGE_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = _MESSAGE_ESCAPES | str.maketrans({":": "%3A", ",": "%2C"})
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})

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
    "mixed-weights": "Give every hypothesis a probability, or none of them.",
    "table": "Name the sheet and the columns, on the `include` line or with --sheet, --fault and --symptom.",
    "empty": "An export may have failed: write the file again.",
    "internal-error": "Set PAP_LSP_TRACEBACK=1 to see where.",
}


def _problems(result: Result) -> Iterator[Diagnostic]:
    """The errors and warnings, each once. Its message names its cell, and the cases that have it."""
    cases: dict[Diagnostic, list[str]] = defaultdict(list)
    for each in (result, *result.cases):
        for found in each.diagnostics:
            if found.severity != "hint":
                cases[found].append(each.name or "")
    outside = set(result.diagnostics)
    for found, names in cases.items():
        context = [] if found in outside else [f"the case{'s' * (len(names) > 1)} {listed(names, quoted)}"]
        context += filter(None, [_cell_name(found)])
        yield replace(found, message=f"In {', '.join(context)}: {found.message}") if context else found


def _cell_name(place: Diagnostic | RelatedPlace) -> str | None:
    """Services know only lines and characters, so a cell is named in words."""
    format = format_of(place.path)
    is_in_table = format and "sheet" in FORMATS[format].settings
    if is_in_table and (place.end_line, place.end_column) == (place.line, place.column + 1):
        cell = Cell(place.sheet, place.line, place.column)
        return f"cell {cell.name}" + ("" if cell.sheet is None else f" of the sheet {quoted(cell.sheet)}")
    return None


def _portable_path(path: str) -> Path:
    """Relative to the working folder if it lies inside it, else absolute."""
    absolute = Path(os.path.abspath(path))
    return absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute


def _posix_path(path: str) -> str:
    return host.as_written(_portable_path(path).as_posix())


def placed(place: Diagnostic | RelatedPlace) -> str:
    where = f", {cell}" if (cell := _cell_name(place)) else f":{place.line}"
    return escape_controls(f"{_posix_path(place.path)}{where}: {place.message}")


def annotations(result: Result) -> list[str]:
    """Workflow commands, which GitHub Actions shows on the lines of a pull request."""
    return list(map(_annotation, _problems(result)))


def _annotation(found: Diagnostic) -> str:
    # The path must stay exact for GitHub to find the file, and it has escapes for line ends.
    file = re.sub(r"[^\r\n]+", lambda part: escape_controls(part[0]), _posix_path(found.path))
    properties = {"file": file, "line": found.line, "endLine": found.end_line}
    # GitHub refuses columns on an annotation of several lines.
    if found.line == found.end_line and not _cell_name(found):
        properties |= {"col": found.column, "endColumn": found.end_column}
    properties["title"] = f"pap-lsp ({found.code})"
    pairs = ",".join(f"{key}={str(value).translate(_PROPERTY_ESCAPES)}" for key, value in properties.items())
    message = "\n".join([escape_controls(found.message), *map(placed, found.related)])
    return f"::{found.severity} {pairs}::{message.translate(_MESSAGE_ESCAPES)}\n"


def sarif_log(results: Sequence[Result], is_whole: bool) -> str:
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
    # Every model that includes a faulty file reports the same diagnostic.
    entries = (_sarif_result(found) for result in results for found in _problems(result))
    distinct = {json.dumps(entry): entry for entry in entries}
    run = {
        "tool": {"driver": {"name": "pap-lsp", "version": host.installed_version(), "rules": rules}},
        "invocations": [{"executionSuccessful": is_whole}],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": list(distinct.values()),
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _sarif_result(found: Diagnostic) -> dict[str, object]:
    return {
        "ruleId": found.code,
        "level": found.severity,
        "message": _sarif_message(found.message),
        "locations": [_sarif_location(found)],
        "relatedLocations": [
            {"id": number, "message": _sarif_message(place.message), **_sarif_location(place)}
            for number, place in enumerate(found.related, 1)
        ],
    }


def _sarif_message(text: str) -> dict[str, str]:
    """In SARIF's plain text, brackets make links and braces make placeholders."""
    unlinked = (
        re.sub(r"[\\\[\]]", r"\\\g<0>", escape_controls(text)) if "](" in text else escape_controls(text)
    )
    return {"text": unlinked.replace("{", "{{").replace("}", "}}")}


def _sarif_location(place: Diagnostic | RelatedPlace) -> dict[str, object]:
    path = _portable_path(place.path)
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    region = {"startLine": place.line, "endLine": place.end_line}
    location: dict[str, object] = {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
    if cell := _cell_name(place):
        location["logicalLocations"] = [{"name": cell}]
    else:
        region |= {"startColumn": place.column, "endColumn": place.end_column}
    return location


def junit_report(results: Sequence[Result], is_whole: bool, strict: bool) -> str:
    """A suite for each file, and a test for each case, or else for the file."""
    suites = [(_posix_path(result.path), _tests_of(result)) for result in results]
    if not is_whole:
        unfinished = Diagnostic("interrupted", "error", "The run was cut short.", ".", 1, 1, 1, 1)
        suites.append(("pap-lsp", [Result(".", "invalid", None, None, None, (), (unfinished,))]))
    everything = [test for _, tests in suites for test in tests]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<testsuites name="pap-lsp" {_totals(everything, strict)}>',
    ]
    for path, tests in suites:
        lines.append(f'  <testsuite name="{_xml(path)}" {_totals(tests, strict)}>')
        lines += (line for test in tests for line in _test_case(path, test, strict))
        lines.append("  </testsuite>")
    return "\n".join([*lines, "</testsuites>\n"])


def _tests_of(result: Result) -> list[Result]:
    """Beside cases, the statements outside them are a test if they have something to explain or to mend."""
    has_own = any(found.severity != "hint" or found.code == "explanation" for found in result.diagnostics)
    return [replace(result, cases=())] * (has_own or not result.cases) + list(result.cases)


def _trouble(test: Result, strict: bool) -> str | None:
    """JUnit's word: a `failure` has a wrong answer, and an `error` has none."""
    status = status_of(test, strict)
    if status == ExitStatus.PASSED:
        return None
    return "failure" if status == ExitStatus.FAILED and test.status != "invalid" else "error"


def _totals(tests: Sequence[Result], strict: bool) -> str:
    troubles = [_trouble(test, strict) for test in tests]
    counts = f'failures="{troubles.count("failure")}" errors="{troubles.count("error")}" skipped="0"'
    return f'tests="{len(tests)}" {counts} time="{sum(test.stats.seconds for test in tests):.3f}"'


def _test_case(path: str, test: Result, strict: bool) -> Iterator[str]:
    name = path if test.name is None else test.name
    names = f'classname="{_xml(_class_name(path))}" name="{_xml(name)}" file="{_xml(path)}"'
    yield f'    <testcase {names} time="{test.stats.seconds:.3f}">'
    problems = [*test.errors, *test.warnings]
    lines = [_xml(line) for found in problems for line in (placed(found), *map(placed, found.related))]
    if trouble := _trouble(test, strict):
        code, message = (problems[0].code, problems[0].message) if problems else ("timeout", "Time ran out.")
        details, lines = "\n".join(lines), []
        yield f'      <{trouble} type="{code}" message="{_xml(message)}">{details}</{trouble}>'
    if test.explanation:
        best = test.explanations[0]
        chosen = members(best.hypotheses, best.default_modes, str)
        lines.insert(0, _xml(f"{chosen} ({weight(best.cost, best.probability)})"))
    if output := "\n".join(lines):
        yield f"      <system-out>{output}</system-out>"
    yield "    </testcase>"


def _class_name(path: str) -> str:
    """Jenkins splits it at dots into packages and a class, so only folders may be parted by one."""
    return ".".join(part.replace(".", "_") for part in path.removesuffix(".pap").split("/") if part)


def _xml(text: str) -> str:
    """What XML cannot hold, even as a reference, is among what is spelt out."""
    return escape_controls(text).translate(_XML_ESCAPES)
