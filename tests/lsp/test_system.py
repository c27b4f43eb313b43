"""What differs on Windows, with the seam replaced, and what a server leaves behind."""

import asyncio
import os
import socket
from pathlib import Path

import pytest
from lsprotocol import types

from pap_lsp.lsp import pauses, system
from tests.lsp.editor import PATIENCE, running_editor
from tests.lsp.models import CAR


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file:///dir/a.pap", "/dir/a.pap"),
        ("file:/dir/a.pap", "/dir/a.pap"),
        ("FILE://LocalHost/dir/a.pap", "/dir/a.pap"),
        (f"file://{socket.gethostname()}/dir/a.pap", "/dir/a.pap"),
        ("file:////dir/a.pap", "/dir/a.pap"),
        ("untitled:/dir/new.pap", "/dir/new.pap"),
        ("untitled:///dir/new.pap", "/dir/new.pap"),
        ("file:///a%20b%23%25%3F+;x/%C3%A9 é.pap", "/a b#%?+;x/é é.pap"),
        ("file:///caf%E9.pap", "/caf\udce9.pap"),
        ("file:///100%.pap?query#L3", "/100%.pap"),
        ("file:///C:/a.pap", "/C:/a.pap"),
        ("file://elsewhere/dir/a.pap", None),
        ("file:///a%00.pap", None),
        ("untitled:Untitled-1", None),
        ("git:/dir/a.pap?ref", None),
    ],
)
def test_uris_on_posix(monkeypatch, uri, path):
    monkeypatch.setattr(system, "IS_WINDOWS", False)
    assert system.path_of(uri) == path


@pytest.mark.parametrize(
    ("path", "uris"),
    [
        (
            r"c:\my dir\a.pap",
            [
                "file:///c:/my%20dir/a.pap",
                "file:///c%3A/my%20dir/a.pap",
                "file:///C|/my dir/a.pap",
                "file://C:/my%20dir/a.pap",
                "file://localhost/C:/my%20dir/a.pap",
                "file:c:/my%20dir/a.pap",
                "untitled:/c%3A/my%20dir/a.pap",
                "untitled:C%3A%5Cmy%20dir%5Ca.pap",
            ],
        ),
        (
            r"\\server\share\a.pap",
            [
                "file://server/share/a.pap",
                "file:////server/share/a.pap",
                "file://///server/share/a.pap",
                "untitled://server/share/a.pap",
                "untitled:%5C%5Cserver%5Cshare%5Ca.pap",
            ],
        ),
        (r"\\localhost\share\a.pap", ["file://localhost/share/a.pap"]),
        ("d:\\", ["file:///d:/", "file:///D%3A"]),
    ],
)
def test_uris_on_windows(monkeypatch, path, uris):
    monkeypatch.setattr(system, "IS_WINDOWS", True)
    assert [system.path_of(uri) for uri in uris] == [path] * len(uris)
    assert system.uri_for(path) == uris[0]
    assert system.path_of("untitled:Untitled-1") is None


def test_windows_gets_a_switch_interval_that_does_not_round_to_nothing(monkeypatch):
    intervals = []
    monkeypatch.setattr(system, "IS_WINDOWS", True)
    monkeypatch.setattr("sys.setswitchinterval", intervals.append)
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)
    pauses.shorten_pauses()
    assert int(intervals[0] * 1e6) // 1000 == 1


async def test_a_killed_server_leaves_no_temporary_folder(tmp_path):
    async with running_editor(tmp_path) as editor:
        await editor.open(CAR).command("pap.nextChecks")
        [shown] = await editor.until(lambda: editor.received[types.WINDOW_SHOW_DOCUMENT])
        folder = Path(system.path_of(shown.uri)).parent
        assert os.listdir(folder)
        editor.process.kill()
        async with asyncio.timeout(PATIENCE):
            while folder.exists():
                await asyncio.sleep(0.02)
