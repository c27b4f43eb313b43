"""The server ends when the editor does, even in mid-solve."""

import subprocess
import sys

import pytest

from tests.lsp.editor import SERVER, running_editor
from tests.lsp.models import HARD


async def solving_for_ever(editor):
    await editor.open(HARD).latest(state="solving")


async def test_shutdown_and_exit(tmp_path, capfd):
    async with running_editor(tmp_path, options={"timeout": 0}) as editor:
        await solving_for_ever(editor)
        await editor.client.shutdown_session()
        assert await editor.exit_status() == 0
    assert capfd.readouterr().err == ""


async def test_stdin_closes_in_mid_message(tmp_path, capfd):
    async with running_editor(tmp_path, options={"timeout": 0}) as editor:
        await solving_for_ever(editor)
        editor.client._server.stdin.write(b'Content-Length: 90\r\n\r\n{"jsonrpc"')
        editor.client._server.stdin.close()
        assert await editor.exit_status() == 1
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("named_in", ["initialize", "flag"])
async def test_the_editors_process_dies_while_stdin_stays_open(tmp_path, named_in):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        command = (*SERVER, f"--clientProcessId={process.pid}")
        naming = {"command": command} if named_in == "flag" else {"process_id": process.pid}
        async with running_editor(tmp_path, options={"timeout": 0}, **naming) as editor:
            await solving_for_ever(editor)
            process.kill()
            assert await editor.exit_status() == 1
