"""The flags, and which of them fit together."""

import argparse
import math
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn

from pap_lsp.analysis.options import Options
from pap_lsp.analysis.wording import suggestion
from pap_lsp.cli import host
from pap_lsp.cli.exit_status import UsageError
from pap_lsp.cli.terminal import columns_of
from pap_lsp.formats.notation import normalize, read_cost
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.formats.statements import ImportSettings
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.discovery import STDIN
from pap_lsp.source.spans import FILE_START
from pap_solver import paper
from pap_solver.problem import Cost

ALGORITHMS = ("auto", *paper.ALGORITHMS)
REPORTS = ("text", "json", "github", "sarif", "junit")
CONVERSIONS = ("pap", "abd", "qdimacs", "dot")

_DEFAULT_SECONDS = 60.0
_QUESTIONS = ("explanations", "explain", "standing", "why_not", "next_checks")
_READING = ("timeout", "case", "mission_time", "sheet", "fault", "symptom", "probability", "cost")
_FLAGS_OF_MODE = {
    "check": ("format", "strict", "algorithm", *_QUESTIONS, *_READING, "watch", "jobs", "scheduler"),
    "convert": ("max_cost", "flat", *_READING),
    "reformat": ("check",),
    "serve": ("stdio", "client_process_id"),
}
_EXCLUSIVE = (("watch", "jobs"), ("watch", "scheduler"), ("jobs", "scheduler"), ("probability", "cost"))

_USAGE = """\
pap-lsp [--stdio]
       pap-lsp --check [OPTION ...] [PATH ...]
       pap-lsp --convert {pap,abd,qdimacs,dot} FILE
       pap-lsp --reformat [--check] [PATH ...]"""
_DESCRIPTION = """\
Finds the likeliest (or cheapest) faults that explain what was seen, or why none do.
It reads .pap models, fault trees (Open-PSA XML) and FMEA sheets (CSV, Excel, ODS).
Without --check, --convert or --reformat, serves an editor over LSP on stdio."""
_EPILOG = """\
exit status:
  0  all passed
  1  a model has an error
  2  bad usage or an unreadable path
  3  no error, but a time-out left a model undecided"""


class Flags(NamedTuple):
    """The command line, validated. Fields are named after their flags, but for the analysis's `options`."""

    mode: str = "check"
    paths: Sequence[str] = (".",)
    check: bool = False
    format: str = "text"
    strict: bool = False
    options: Options = Options()
    watch: bool = False
    jobs: int = 1
    scheduler: str | None = None
    reformat: bool = False
    convert: str | None = None
    max_cost: Cost | None = None
    flat: bool = False
    stdio: bool = False
    client_process_id: int | None = None
    version: bool = False


def parse_flags(arguments: Sequence[str]) -> Flags:
    """Raises `UsageError`, or `SystemExit` once it has printed the help."""
    end_of_flags = arguments.index("--") if "--" in arguments else len(arguments)
    # Paths are what the flags leave over, so that they may stand anywhere among them.
    namespace, paths = _parser().parse_known_args(arguments[:end_of_flags])
    for word in paths:
        if word.startswith("-") and word != STDIN:
            flag = word.partition("=")[0]
            flags = map(_flag, {*Flags._fields, *_FLAGS_OF_MODE["check"]} - {"mode", "paths", "options"})
            raise UsageError(f"unknown option {flag}.{suggestion(flag, flags)}")
    paths = list(host.with_wildcards_expanded([*paths, *arguments[end_of_flags + 1 :]]))
    given = vars(namespace)
    mode = next((name for name in ("version", "convert", "reformat", "check") if name in given), "serve")
    if mode != "version":
        _require_flags_to_fit(mode, given)
        _require_paths_to_fit(mode, given, paths)
    options = _take_options(given)
    _require_settings_to_fit(options.settings, paths)
    return Flags(mode, paths or ["."], options=options, **given)


def _take_options(given: dict[str, Any]) -> Options:
    settings = ImportSettings(
        time=given.pop("mission_time", None),
        sheet=given.pop("sheet", None),
        fault=tuple(given.pop("fault", ())),
        symptom=tuple(given.pop("symptom", ())),
        probability=given.pop("probability", None),
        cost=given.pop("cost", None),
    )
    return Options(
        partial="if-quick",
        timeout=given.pop("timeout", _DEFAULT_SECONDS),
        cases=tuple(dict.fromkeys(map(normalize, given.pop("case", ())))),
        settings=settings,
        **{name: given.pop(name) for name in ("algorithm", *_QUESTIONS) if name in given},
    )


def _flag(name: str) -> str:
    return "--clientProcessId" if name == "client_process_id" else "--" + name.replace("_", "-")


def _require_flags_to_fit(mode: str, given: Mapping[str, Any]) -> None:
    for name in given:
        if name != mode and name not in _FLAGS_OF_MODE[mode]:
            if mode == "serve":
                needed = next(other for other, flags in _FLAGS_OF_MODE.items() if name in flags)
                raise UsageError(f"{_flag(name)} needs --{needed}.")
            raise UsageError(f"{_flag(name)} does not go with --{mode}.")
    for first, second in _EXCLUSIVE:
        if first in given and second in given:
            raise UsageError(f"--{first} does not go with --{second}.")
    if given.get("format") in ("github", "sarif", "junit"):
        for name in (*_QUESTIONS, "watch"):
            if name in given:
                raise UsageError(f"{_flag(name)} needs --format text or json.")
    if given.get("scheduler") == "":
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786.")
    if given.get("convert") == "qdimacs" and "max_cost" not in given:
        raise UsageError("--convert qdimacs needs --max-cost K.")
    if "max_cost" in given and given["convert"] != "qdimacs":
        raise UsageError("--max-cost needs --convert qdimacs.")
    if "flat" in given and given["convert"] != "pap":
        raise UsageError("--flat needs --convert pap.")
    if len(set(given.get("case", ()))) > 1 and given.get("convert", "pap") != "pap":
        raise UsageError(f"--convert {given['convert']} writes one problem, so it takes one --case.")


def _require_paths_to_fit(mode: str, given: Mapping[str, Any], paths: Sequence[str]) -> None:
    if mode == "serve" and paths:
        raise UsageError(f"to solve a model, add --check: pap-lsp --check {paths[0]}")
    if mode == "convert" and not paths:
        raise UsageError("--convert takes exactly one FILE, after the format.")
    if paths.count(STDIN) > 1:
        raise UsageError("stdin (-) can be read only once.")
    if mode == "reformat" and STDIN in paths and len(paths) > 1:
        raise UsageError("--reformat takes stdin (-) or paths, not both.")
    if "watch" in given and STDIN in paths:
        raise UsageError("--watch cannot follow stdin (-).")


def _require_settings_to_fit(settings: ImportSettings, paths: Sequence[str]) -> None:
    """Where a name tells no format, the reader objects instead."""
    for word in settings.given:
        for path in paths:
            if (format := format_of(path)) and word not in FORMATS[format].settings:
                flag = "--mission-time" if word == "time" else _flag(word)
                advice = f" Put '{word}' on its include line instead." * FORMATS[format].is_native
                raise UsageError(f"{flag} does not apply to {path}.{advice}")


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (seconds := float(text)) < math.inf:
            return seconds
    raise argparse.ArgumentTypeError(f"expected a number of seconds, or 0 for no limit, not '{text}'.")


def _count(text: str) -> int:
    if text.isdecimal() and len(text) < 19 and int(text) > 0:
        return int(text)
    raise argparse.ArgumentTypeError(f"expected a whole number from 1, not '{text}'.")


def _decimal(text: str, wanted: str) -> Cost:
    with suppress(Rejected):
        if (cost := read_cost(text, FILE_START)) is not None:
            return cost
    raise argparse.ArgumentTypeError(f"expected {wanted}, not '{text}'.")


def _one_of(*choices: str) -> dict[str, Any]:
    def choose(text: str) -> str:
        if text.lower() in choices:
            return text.lower()
        hint = suggestion(text, choices) or f" Choose from {', '.join(choices)}."
        raise argparse.ArgumentTypeError(f"'{text}' is unknown.{hint}")

    return {"type": choose, "metavar": "NAME"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message.removeprefix("argument "))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pap-lsp",
        usage=_USAGE,
        description=_DESCRIPTION,
        epilog=_EPILOG,
        # Told no width, argparse loads shutil and three compression libraries to find one.
        formatter_class=partial(
            argparse.RawDescriptionHelpFormatter, width=(columns_of(sys.stdout) or 80) - 2
        ),
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    on = "store_true"
    name: dict[str, Any] = {"type": host.as_written, "metavar": "NAME"}
    parser.add_argument("--version", action=on, help="show the version and exit")

    add = parser.add_argument_group("checking").add_argument
    add("--check", action=on, help="solve each file, each model under each folder, or stdin (-); default .")
    add("--format", **_one_of(*REPORTS), help="text (default), json, github, sarif or junit")
    add("--timeout", type=_seconds, metavar="SECONDS", help="for each file or case; default 60, 0 for none")
    add("--case", **name, action="append", help="only this case; repeat it for more; also with --convert")
    add("--strict", action=on, help="warnings fail too")
    add("--algorithm", **_one_of(*ALGORITHMS), help=", ".join(("auto (default)", *ALGORITHMS[1:])))
    add("--watch", action=on, help="check again whenever a model changes")
    add("--jobs", type=_count, metavar="N", help="use N processes")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")

    add = parser.add_argument_group("asking for more, with --check").add_argument
    add("--explanations", type=_count, metavar="N", help="list the N best explanations")
    add("--explain", **name, help="show how this manifestation is derived")
    add("--standing", action=on, help="is each hypothesis in every best explanation, some or none?")
    add("--why-not", **name, help="the best explanation with this hypothesis, or what rules it out")
    add("--next-checks", action=on, help="what to observe to tell the leading explanations apart")

    add = parser.add_argument_group("reading a fault tree or a table, with --check or --convert").add_argument
    hours = partial(_decimal, wanted="a number of hours, such as 24")
    header: dict[str, Any] = name | {"metavar": "HEADER"}
    add("--mission-time", type=hours, metavar="HOURS", help="for a tree's failure rates; default 8760")
    add("--sheet", **name, help="the workbook's sheet that has the table")
    add("--fault", **header, action="append", help="the column of faults; repeat it to join columns")
    add("--symptom", **header, action="append", help="a column of symptoms; repeat it for more")
    add("--probability", **header, help="the column of probabilities")
    add("--cost", **header, help="the column of costs")

    add = parser.add_argument_group("converting and formatting").add_argument
    add("--convert", **_one_of(*CONVERSIONS), help="write FILE to stdout as pap, abd, qdimacs or dot")
    add(
        "--max-cost",
        type=partial(_decimal, wanted="a cost such as 2 or 0.25"),
        metavar="K",
        help="qdimacs: true if an explanation costs at most K",
    )
    add("--flat", action=on, help="pap: write out each instance of a component")
    add("--reformat", action=on, help="rewrite .pap files in the standard layout; with --check, only report")

    add = parser.add_argument_group("serving (editors add these)").add_argument
    add("--stdio", action=on, help="serve on stdio, which is the default")
    add("--clientProcessId", dest="client_process_id", type=_count, metavar="PID", help="end when it ends")
    return parser
