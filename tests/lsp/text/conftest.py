import contextlib

import pytest
import pytest_asyncio
from lsprotocol import types

from tests.lsp.editor import running_editor
from tests.lsp.text.snippets import Scene


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def bare_editor(tmp_path_factory):
    async with running_editor(tmp_path_factory.getbasetemp(), capabilities={}) as editor:
        yield editor


@pytest.fixture
def stage(editor, tmp_path):
    """Opens a snippet, with `tmp_path` as the whole workspace."""
    with _working_in(editor, tmp_path):
        yield lambda snippet: Scene(editor, snippet)


@pytest.fixture
def bare_stage(bare_editor, tmp_path):
    """The same in a client that declares no capability."""
    with _working_in(bare_editor, tmp_path):
        yield lambda snippet: Scene(bare_editor, snippet)


@contextlib.contextmanager
def _working_in(editor, folder):
    def change(added, removed):
        event = types.WorkspaceFoldersChangeEvent(added, removed)
        editor.client.workspace_did_change_workspace_folders(types.DidChangeWorkspaceFoldersParams(event))

    editor.folder, folders = folder, [types.WorkspaceFolder(folder.as_uri(), folder.name)]
    change(folders, [])
    yield
    for tab in list(editor.tabs.values()):
        tab.close()
    change([], folders)
