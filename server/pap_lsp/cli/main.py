"""The entry point. Each mode imports what it needs, and no more, because start-up time matters."""

import contextlib
import os
import signal
import sys
from typing import NoReturn

from pap_lsp.cli.exit_status import ExitStatus, UsageError
from pap_lsp.cli.memory import tune_collector
from pap_lsp.cli.options import Options, parse_options
from pap_lsp.cli.terminal import note, prepare_streams, write


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds as Ctrl-C does."""


def main() -> NoReturn:
    tune_collector()
    prepare_streams()
    signal.signal(signal.SIGTERM, _terminate)
    try:
        status = _run_and_report_errors()
    except KeyboardInterrupt as interruption:
        status = ExitStatus.TERMINATED if isinstance(interruption, _Terminated) else ExitStatus.INTERRUPTED
    except BrokenPipeError:
        status = ExitStatus.PIPE_CLOSED
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, KeyboardInterrupt):
            stream.flush()
    # An orderly exit would free a large model's millions of objects one by one.
    os._exit(status)


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def _run_and_report_errors() -> int:
    try:
        return _run(parse_options(sys.argv[1:]))
    except SystemExit as request:
        return request.code if isinstance(request.code, int) else int(bool(request.code))
    except BrokenPipeError:
        raise
    except UsageError as error:
        note(str(error))
    except OSError as error:
        note(error.strerror or str(error))
    return ExitStatus.UNUSABLE


def _run(options: Options) -> int:
    if options.mode == "version":
        from importlib.metadata import version

        write(f"pap-lsp {version('pap-lsp')}\n")
        return ExitStatus.PASSED
    if options.mode == "serve":
        return _serve(options)
    if options.mode == "convert":
        from pap_lsp.cli.convert import convert

        return convert(options)
    if options.mode == "reformat":
        from pap_lsp.cli.reformat import reformat

        return reformat(options)
    from pap_lsp.cli.check import check

    return check(options)


def _serve(options: Options) -> int:
    if sys.stdin.isatty():
        note("serving LSP on stdio, for an editor. To solve a model, run: pap-lsp --check FILE")
        note("press Ctrl-C to leave.")
    from pap_lsp.lsp.main import serve

    return serve(options.client_process_id)
