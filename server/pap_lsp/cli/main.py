"""The entry point. Each mode imports what it needs, and no more, because start-up time matters."""

import contextlib
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from pap_lsp.cli.exit_status import ExitStatus, UsageError, describe_failure
from pap_lsp.cli.memory import tune_collector
from pap_lsp.cli.options import Options, parse_options
from pap_lsp.cli.terminal import note, prepare_streams, write


def main() -> NoReturn:
    endings = [ExitStatus.INTERRUPTED]

    def unwind_as_for_ctrl_c(*_: object) -> NoReturn:
        endings.append(ExitStatus.TERMINATED)
        raise KeyboardInterrupt

    try:
        signal.signal(signal.SIGTERM, unwind_as_for_ctrl_c)
        tune_collector()
        prepare_streams()
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = endings[-1]
    except OSError as error:
        status = ExitStatus.PIPE_CLOSED if isinstance(error, BrokenPipeError) else ExitStatus.UNUSABLE
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, KeyboardInterrupt):
            stream.flush()
    # An orderly exit would free a large model's millions of objects one by one.
    os._exit(status)


def run(arguments: Sequence[str]) -> int:
    """The exit status. Raises only `KeyboardInterrupt`, or `OSError` if there is nowhere left to write."""
    try:
        return _run(parse_options(arguments))
    except SystemExit as request:
        return request.code if isinstance(request.code, int) else int(bool(request.code))
    except BrokenPipeError:
        raise
    except UsageError as error:
        note(str(error))
    except OSError as error:
        note(error.strerror or str(error))
    except Exception as error:
        note(describe_failure(error))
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
