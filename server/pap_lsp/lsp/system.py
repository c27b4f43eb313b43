"""What the server does differently on Windows: naming files by URI, switching threads, and cleaning up."""

import os
import re
import socket
import subprocess
import sys
import tempfile
from urllib.parse import quote, unquote

IS_WINDOWS: bool = sys.platform == "win32"
"""Tests set this, to try the paths of Windows on any system."""

# An `untitled` URI with a folder is that of a file not saved yet. Other schemes name versions or other hosts.
_FILE_URI = re.compile(r"(?is)(?:file|untitled):(?://([^/?#]*))?([^?#]*)")
_NAME_CODEC = sys.getfilesystemencoding(), "surrogateescape"
_DRIVE = re.compile(r"/*([A-Za-z])[:|](?=/|$)")
_JANITOR = "import shutil, sys; sys.stdin.buffer.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"
# CREATE_NO_WINDOW and CREATE_NEW_PROCESS_GROUP, which `subprocess` defines only on Windows.
_DETACHED_ON_WINDOWS = 0x08000200


def path_of(uri: str) -> str | None:
    """The absolute path of the file that the URI names, if this machine can reach it."""
    if not (match := _FILE_URI.match(uri)):
        return None
    host, path = (unquote(part or "", *_NAME_CODEC) for part in match.groups())
    is_here = host.lower() in ("", "localhost", "127.0.0.1", "[::1]", socket.gethostname().lower())
    if "\0" in host + path:
        return None
    if not IS_WINDOWS:
        return "/" + path.lstrip("/") if is_here and path.startswith("/") else None
    path = (path if is_here else host + path).replace("\\", "/")
    if drive := _DRIVE.match(path):
        path = f"{drive[1].lower()}:{path[drive.end() :] or '/'}"
    elif host or path.startswith("//"):
        path = "//" + (host + path if is_here else path).lstrip("/")
    return path.replace("/", "\\") if drive or path.startswith("/") else None


def uri_for(absolute_path: str) -> str:
    if not IS_WINDOWS:
        return "file://" + quote(absolute_path, "/", *_NAME_CODEC)
    path = quote(absolute_path.replace("\\", "/"), "/:", *_NAME_CODEC)
    return f"file:{path}" if path.startswith("//") else f"file:///{path}"


def switch_seconds() -> float:
    """How long a request waits for a busy thread, each of the several times that it takes the GIL.

    Windows waits in whole milliseconds, so less would round to none, and spin.
    """
    return 0.001 if IS_WINDOWS else 0.0005


class TemporaryFolder:
    """A folder that goes when this process does, even if that is killed.

    A small process removes it once a pipe from this one closes, which the system sees to.
    """

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="pap-lsp-")
        try:
            self._janitor = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _JANITOR, self.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=os.path.dirname(self.path),
                start_new_session=not IS_WINDOWS,
                creationflags=_DETACHED_ON_WINDOWS if IS_WINDOWS else 0,
            )
        except OSError:
            os.rmdir(self.path)
            raise

    def remove(self) -> None:
        self._janitor.communicate()
