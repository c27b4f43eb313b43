"""`--reformat`: put `.pap` files in the standard layout, or only report those that are not in it."""

from collections import Counter
from typing import Literal, TypeAlias

from pap_lsp.cli.checking import STDIN_NAME, read_stdin
from pap_lsp.cli.excerpts import show_diagnostics
from pap_lsp.cli.exit_status import ExitStatus, UsageError, describe_failure
from pap_lsp.cli.flags import Flags
from pap_lsp.cli.terminal import counted, defuse, escape_controls, note, write, write_bytes
from pap_lsp.formats.pap.formatter import format_document
from pap_lsp.formats.pap.rewriting import reformat_file
from pap_lsp.formats.parsing import FileParser
from pap_lsp.formats.registry import format_of
from pap_lsp.source.decoding import decode
from pap_lsp.source.discovery import STDIN, discover
from pap_lsp.source.disk import Disk
from pap_solver import Budget

_Fate: TypeAlias = Literal["reformatted", "to reformat", "unchanged", "with errors", "not usable"]

_STATUSES: dict[_Fate, ExitStatus] = {
    "reformatted": ExitStatus.PASSED,
    "to reformat": ExitStatus.FAILED,
    "unchanged": ExitStatus.PASSED,
    "with errors": ExitStatus.FAILED,
    "not usable": ExitStatus.UNUSABLE,
}


def reformat(flags: Flags) -> ExitStatus:
    if STDIN in flags.paths:
        return _STATUSES[_filter_stdin(flags.check)]
    files = discover(flags.paths, lambda name: format_of(name) == "pap").files
    if not files:
        raise UsageError(f"found no .pap file under {', '.join(flags.paths)}")
    fates = Counter(_reformat(file, flags.check) for file in files)
    tally = ", ".join(f"{fates[fate]:,} {fate}" for fate in _STATUSES if fates[fate])
    write(f"{counted(len(files), 'file')}: {tally}\n")
    return max(_STATUSES[fate] for fate in fates)


def _reformat(path: str, only_check: bool) -> _Fate:
    if format_of(path) not in ("pap", None):
        note(f"cannot reformat {path}: only .pap files have a standard layout.")
        return "not usable"
    try:
        changed, diagnostics = reformat_file(path, write=not only_check)
        if diagnostics:
            show_diagnostics(
                diagnostics,
                {path: FileParser().parse_bytes(Disk().read(path, Budget()), path, "pap", Budget())},
            )
            return "with errors"
    except Exception as error:
        cause = error.strerror if isinstance(error, OSError) else describe_failure(error)
        note(f"cannot reformat {path}: {cause}")
        return "not usable"
    return _announced(path, only_check) if changed else "unchanged"


def _announced(path: str, only_check: bool) -> _Fate:
    write(defuse(f"{'would reformat' if only_check else 'reformatted'} {escape_controls(path)}\n"))
    return "to reformat" if only_check else "reformatted"


def _filter_stdin(only_check: bool) -> _Fate:
    """An editor replaces its text with the output, so text with errors comes back as it is."""
    data, budget = read_stdin(), Budget()
    document = FileParser().parse_bytes(data, STDIN_NAME, "pap", budget)
    if not document.valid:
        show_diagnostics(document.diagnostics, {STDIN_NAME: document})
        write_bytes(b"" if only_check else data)
        return "with errors"
    formatted = format_document(document, budget)
    if only_check:
        return "unchanged" if formatted == document.text else _announced(STDIN_NAME, only_check)
    write_bytes(decode(data, STDIN_NAME, budget).encode(formatted))
    return "reformatted"
