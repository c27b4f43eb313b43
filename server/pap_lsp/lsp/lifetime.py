"""Ending the process when the editor has gone."""

import contextlib
import os
import threading
import time
from collections.abc import Callable

import psutil

_POLL_SECONDS = 0.5
_GRACE_SECONDS = 1.0


def watch_process(process_id: int, on_death: Callable[[], object]) -> bool:
    """Call `on_death`, from another thread, once the process has ended. False if there is no such process."""
    try:
        process = psutil.Process(process_id)
    except (psutil.Error, ValueError, OverflowError):
        return False

    def watch() -> None:
        while _is_alive(process):
            time.sleep(_POLL_SECONDS)
        # The event loop may be stuck writing to a pipe that nobody reads, or have closed.
        exit_soon(1)
        with contextlib.suppress(RuntimeError):
            on_death()

    threading.Thread(target=watch, name="client", daemon=True).start()
    return True


def exit_soon(status: int) -> None:
    """End the process by force unless it ends in good order first. A server has nothing to save."""
    timer = threading.Timer(_GRACE_SECONDS, os._exit, [status])
    timer.daemon = True
    timer.start()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)
