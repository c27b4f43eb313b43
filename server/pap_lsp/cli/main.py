"""The entry point: signals and the end of the process. It loads next to nothing before it can take Ctrl-C."""

import contextlib
import gc
import os
import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    endings = [signal.SIGINT]

    def unwind(number: int, _: object) -> NoReturn:
        endings.append(signal.Signals(number))
        raise KeyboardInterrupt

    # An exception in the midst of an import may be printed instead of raised.
    signal.signal(signal.SIGINT, lambda number, _: os._exit(_status_after(number)))
    # Importing makes no garbage worth looking for.
    gc.disable()
    from pap_lsp.cli.command import run_as_process  # Loads PySAT.

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, unwind)
        status = run_as_process(sys.argv[1:])
    except KeyboardInterrupt:
        status = _status_after(endings[-1])
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, KeyboardInterrupt):
            stream.flush()
    # An orderly exit would free a large model's millions of objects one by one.
    os._exit(status)


def _status_after(signal_number: int) -> int:
    """As a shell reports a process that this signal ended."""
    return 128 + signal_number
