"""The flags, and which of them fit together."""

import argparse
import math
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, NoReturn

from pap_lsp.analysis.options import CheckOptions
from pap_lsp.analysis.wording import suggestion
from pap_lsp.cli import host
from pap_lsp.cli.exit_status import UsageError
from pap_lsp.cli.terminal import columns_of
from pap_lsp.formats.import_settings import ImportSettings
from pap_lsp.formats.notation import normalize, read_cost
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.discovery import STDIN
from pap_lsp.source.spans import FILE_START
from pap_solver import paper
from pap_solver.problem import Cost

ALGORITHMS = ("auto", *paper.ALGORITHMS)
REPORTS = ("text", "json", "github", "sarif", "junit", "csv", "html")
CONVERSIONS = ("pap", "abd", "qdimacs", "dot")

_DEFAULT_SECONDS = 60.0
_QUESTIONS = (
    "posteriors",
    "importance",
    "next_checks",
    "procedure",
    "testability",
    "explanations",
    "explain",
    "standing",
    "why_not",
)
_ANSWERS_IN_FORMAT = {
    "text": _QUESTIONS,
    "json": _QUESTIONS,
    "html": _QUESTIONS,
    "csv": ("posteriors", "next_checks"),
}
_READING = ("timeout", "case", *ImportSettings._fields)
_MODES = ("version", "convert", "reformat", "check")
_FLAGS_OF_MODE = {
    "check": ("format", "strict", "cases", "algorithm", *_QUESTIONS, *_READING, "watch", "jobs", "scheduler"),
    "convert": ("max_cost", "flat", *_READING),
    "reformat": ("check",),
    "serve": ("stdio", "client_process_id"),
}
_EXCLUSIVE = (("watch", "jobs"), ("watch", "scheduler"), ("jobs", "scheduler"), ("probability", "cost"))

_USAGE = """\
pap-lsp --check [OPTION ...] [PATH ...]
       pap-lsp --convert {pap,abd,qdimacs,dot} FILE
       pap-lsp --reformat [--check] [PATH ...]
       pap-lsp [--stdio]"""
_DESCRIPTION = """\
Names the faults behind what was seen, how likely each is, and what to check
or repair. It reads .pap models, fault trees (Open-PSA, Galileo) and FMEA
sheets (Excel, ODS, CSV, Markdown).

examples:
  pap-lsp --check pump.pap --next-checks
  pap-lsp --check fmea.xlsx --cases incidents.csv --format csv > answers.csv
  pap-lsp --check pump.pap --procedure --format html > procedure.html
  pap-lsp --check tree.xml --importance"""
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
    options: CheckOptions = CheckOptions()
    watch: bool = False
    jobs: int = 1
    scheduler: str | None = None
    convert: str | None = None
    max_cost: Cost | None = None
    flat: bool = False
    client_process_id: int | None = None


def parse_flags(arguments: Sequence[str]) -> Flags:
    """Raises `UsageError`, or `SystemExit` once it has printed the help."""
    end_of_flags = arguments.index("--") if "--" in arguments else len(arguments)
    # Paths are what the flags leave over, so that they may stand anywhere among them.
    namespace, paths = _parser().parse_known_args(arguments[:end_of_flags])
    for word in paths:
        if word.startswith("-") and word != STDIN:
            flag = word.partition("=")[0]
            flags = map(_flag, {*_MODES, *chain(*_FLAGS_OF_MODE.values())})
            raise UsageError(f"unknown option {flag}.{suggestion(flag, flags)}")
    paths = list(host.with_wildcards_expanded([*paths, *arguments[end_of_flags + 1 :]]))
    given = vars(namespace)
    mode = next((name for name in _MODES if name in given), "serve")
    if mode != "version":
        _require_flags_to_fit(mode, given)
        _require_paths_to_fit(mode, given, paths)
    options = _take_options(given)
    _require_settings_to_fit(options.settings, paths)
    kept = {name: value for name, value in given.items() if name in Flags._fields}
    return Flags(mode, paths or ["."], options=options, **kept)


def _take_options(given: dict[str, Any]) -> CheckOptions:
    given |= {word: tuple(value) for word, value in given.items() if isinstance(value, list)}
    settings = ImportSettings(**{word: given.pop(word) for word in ImportSettings._fields if word in given})
    if given.get("format") in ("csv", "html"):
        given["next_checks"] = True
    return CheckOptions(
        partial="if-quick",
        timeout=given.pop("timeout", _DEFAULT_SECONDS),
        cases=tuple(dict.fromkeys(map(normalize, given.pop("case", ())))),
        settings=settings,
        log=given.pop("cases", None),
        **{name: given.pop(name) for name in ("algorithm", *_QUESTIONS) if name in given},
    )


def _flag(name: str) -> str:
    irregular = {"client_process_id": "--clientProcessId", "time": "--mission-time"}
    return irregular.get(name) or "--" + name.replace("_", "-")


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
    format = given.get("format", "text")
    for name in _QUESTIONS:
        if name in given and name not in _ANSWERS_IN_FORMAT.get(format, ()):
            raise UsageError(f"{_flag(name)} needs --format text or json, or else html.")
    if "watch" in given and format not in ("text", "json"):
        raise UsageError("--watch needs --format text or json.")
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
                advice = f" Put '{word}' on its include line instead." * FORMATS[format].is_native
                raise UsageError(f"{_flag(word)} does not apply to {path}.{advice}")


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


def _rank(text: str) -> tuple[str, Cost]:
    rank, _, number = host.as_written(text).rpartition("=")
    wanted = "a rank and its probability, such as A=1%"
    probability = Fraction(_decimal(number.removesuffix("%"), wanted), 100 if number.endswith("%") else 1)
    if rank and probability <= 1:
        return rank, probability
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
        add_help=False,
    )
    on = "store_true"
    name: dict[str, Any] = {"type": host.as_written, "metavar": "NAME"}
    header: dict[str, Any] = name | {"metavar": "HEADER"}
    headers: dict[str, Any] = header | {"action": "append"}

    add = parser.add_argument_group("diagnosing").add_argument
    add("--check", action=on, help="solve each file, each model under each folder, or stdin (-); default .")
    add("--next-checks", action=on, help="what to check next, and what to repair")
    add("--procedure", action=on, help="the whole sequence of checks that leads to a repair")
    add("--cases", metavar="LOG", help="diagnose each row of this table of incidents")
    add("--case", **name, action="append", help="only this case; repeat it for more; also with --convert")
    add("--format", **_one_of(*REPORTS), help="text (default), html, csv, json, junit, github or sarif")

    add = parser.add_argument_group("asking for more").add_argument
    add("--posteriors", action=on, help="how likely every fault is, exactly if time allows")
    add("--importance", action=on, help="each fault's Birnbaum, criticality, RAW and RRW")
    add("--explanations", type=_count, metavar="N", help="list the N best explanations, or cut sets")
    add("--explain", **name, help="show how this symptom follows from the faults")
    add("--why-not", **name, help="the best explanation with this fault, or what rules it out")
    add("--testability", action=on, help="which faults the checks miss, or cannot tell apart")

    add = parser.add_argument_group("reading a fault tree or a table, as on an include line").add_argument
    hours = partial(_decimal, wanted="a number of hours, such as 24")
    add("--mission-time", dest="time", type=hours, metavar="HOURS", help="for failure rates; default 8760")
    add("--sheet", **name, help="the workbook's sheet that has the table")
    add("--header", type=_count, metavar="ROW", help="the row that has the headers")
    add("--fault", **headers, help="the column of faults; repeat it to join columns")
    add("--split", **headers, help="a column whose cells list several faults")
    add("--symptom", **headers, help="a column of symptoms; repeat it for more")
    add("--matrix", **headers, help="a column that is itself a symptom; repeat it for more")
    add("--action", **headers, help="a column that says how to repair")
    add("--probability", **header, help="the column of probabilities")
    add("--cost", **header, help="the column of costs")
    add("--rate", **header, help="the column of failure rates")
    add("--share", **header, help="the column of each mode's share of its rate")
    add("--unit", **name, help="the rates' unit, such as FIT, if the header has none")
    add("--occurrence", **header, help="the column of occurrence ranks")
    add("--scale", type=_rank, action="append", metavar="RANK=P", help="a rank's probability, such as A=1%%")
    add("--frequencies", action=on, help="each row is an incident: count how often symptoms occur")
    add("--ties", **header, help="the column that decides which tie is shown")

    add = parser.add_argument_group("running").add_argument
    add("--timeout", type=_seconds, metavar="SECONDS", help="for each file or case; default 60, 0 for none")
    add("--strict", action=on, help="warnings fail too")
    add("--watch", action=on, help="check again whenever a model changes")
    add("--jobs", type=_count, metavar="N", help="use N processes")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")

    add = parser.add_argument_group("converting and formatting").add_argument
    add("--convert", **_one_of(*CONVERSIONS), help="write FILE to stdout as pap, abd, qdimacs or dot")
    add("--flat", action=on, help="pap: write out each instance of a component")
    add("--reformat", action=on, help="rewrite .pap files in the standard layout; with --check, only report")

    add = parser.add_argument_group("for research on abduction").add_argument
    add("--algorithm", **_one_of(*ALGORITHMS), help=", ".join(("auto (default)", *ALGORITHMS[1:])))
    add("--standing", action=on, help="is each hypothesis in every best explanation, some or none?")
    bound = partial(_decimal, wanted="a cost such as 2 or 0.25")
    add("--max-cost", type=bound, metavar="K", help="qdimacs: true if an explanation costs at most K")

    add = parser.add_argument_group("other").add_argument
    add("-h", "--help", action="help", help="show this help and exit")
    add("--version", action=on, help="show the version and exit")
    add("--stdio", action=on, help="serve an editor over LSP, as pap-lsp does with no other flag")
    add("--clientProcessId", dest="client_process_id", type=_count, metavar="PID", help="end when it ends")
    return parser
