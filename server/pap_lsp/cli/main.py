"""The entry point: signals and the end of the process. It loads next to nothing before it can take Ctrl-C."""

import gc
import os
import signal
import sys


def main() -> None:
    """Never returns."""
    endings: list[int] = [signal.SIGINT]

    def unwind(number: int, _: object) -> None:
        endings.append(number)
        raise KeyboardInterrupt

    # An exception in the midst of an import may be printed instead of raised.
    if (on_ctrl_c := signal.getsignal(signal.SIGINT)) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda number, _: os._exit(_status_after(number)))
    # NumPy would start a thread for each core, and we multiply no matrices.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes no garbage worth looking for.
    gc.disable()
    from pap_lsp.cli.command import run_as_process  # Loads PySAT.  # noqa: PLC0415

    try:
        signal.signal(signal.SIGINT, on_ctrl_c)
        signal.signal(signal.SIGTERM, unwind)
        status = run_as_process(sys.argv[1:])
    except KeyboardInterrupt:
        status = _status_after(endings[-1])
    try:
        sys.stderr.flush()
        sys.stdout.flush()
    finally:
        # An orderly exit would free a large model's millions of objects one by one.
        os._exit(status)


def _status_after(signal_number: int) -> int:
    """The status that a shell reports for a process that this signal ended."""
    return 128 + signal_number
