from pathlib import Path

import pytest
import pytest_asyncio
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from tests.lsp.editor import running_editor


def pytest_collection_modifyitems(items):
    """Starting a server takes a second, so tests share one, and therefore an event loop."""
    for item in items:
        if pytest_asyncio.is_async_test(item) and item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.asyncio(loop_scope="session"), append=False)


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def shared_editor(tmp_path_factory):
    async with running_editor(tmp_path_factory.getbasetemp(), options={"showsReports": True}) as editor:
        yield editor


@pytest_asyncio.fixture(loop_scope="session")
async def editor(shared_editor, tmp_path):
    """A capable editor with nothing open, working in `tmp_path`."""
    shared_editor.folder = tmp_path
    shared_editor.received.clear()
    yield shared_editor
    for tab in list(shared_editor.tabs.values()):
        tab.close()
    shared_editor.configure()
    # An answer comes after all that the server still had to say about this test.
    with pytest.raises(JsonRpcInvalidParams):
        await shared_editor.request(types.WORKSPACE_EXECUTE_COMMAND, types.ExecuteCommandParams("nothing"))
