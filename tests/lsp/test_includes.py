"""Includes follow unsaved buffers and the disk."""

import gzip
import sys
from fnmatch import fnmatchcase

import pytest
from lsprotocol import types

from tests.lsp.editor import CAPABLE, running_editor
from tests.lsp.models import CAR

LIBRARY = CAR.split("manifestation")[0]
CASE = 'include "library.pap"\nmanifestation no_crank\n'
WATCHING = CAPABLE | {
    "workspace": CAPABLE["workspace"] | {"didChangeWatchedFiles": {"dynamicRegistration": True}}
}


def link_or_skip(link, target):
    try:
        link.symlink_to(target)
    except OSError:
        pytest.skip("this user may not make links")


async def report(editor, path, change):
    """Tell the server of a change as VS Code would: only if one of its watchers matches."""
    [request] = await editor.until(lambda: editor.received[types.CLIENT_REGISTER_CAPABILITY])
    kind = {"Created": 1, "Changed": 2, "Deleted": 4}[change]
    watchers = request.registrations[0].register_options["watchers"]
    if is_heard := any(
        fnmatchcase(path.as_posix(), each["globPattern"]) and each.get("kind", 7) & kind for each in watchers
    ):
        event = types.FileEvent(path.as_uri(), types.FileChangeType[change])
        editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    return is_heard


async def test_an_include_follows_the_unsaved_buffer_and_returns_to_the_disk(editor):
    (editor.folder / "middle.pap").write_text('include "library.pap"\n')
    (editor.folder / "library.pap").write_text(LIBRARY)
    case = editor.open(CASE.replace("library", "middle"))
    await case.done(cost=2)
    library = editor.open(LIBRARY, "library.pap")
    await library.done()
    assert len(case.notifications()) == 2, "opening the same text must not solve again"

    library.replace("cost 2", "cost 1")
    await case.done(cost=1)
    library.append("rule $\n")
    await case.done(status="invalid")
    assert case.marks() == [("syntax", 'include "middle.pap"')]
    [related] = case.published.diagnostics[0].related_information
    assert (related.location.uri, library.text_at(related.location.range)) == (library.uri, "$")

    library.close()
    await case.done(cost=2)


async def test_a_buffer_that_was_never_saved_or_is_reached_through_a_link(editor):
    link_or_skip(editor.folder / "library.pap", "real.pap")
    case = editor.open(CASE)
    await case.done(status="invalid")
    real = editor.open(LIBRARY, "real.pap")
    await case.done(cost=2)
    real.replace("cost 2", "cost 1")
    await case.done(cost=1)


async def test_without_the_clients_help_a_file_that_appears_is_replaced_and_goes(editor):
    library = editor.folder / "library.pap"
    case = editor.open(CASE)
    await case.done(status="invalid")
    library.write_text(LIBRARY)
    await case.done(cost=2)
    draft = editor.folder / "draft"
    draft.write_text(LIBRARY.replace("cost 2", "cost 1"))
    draft.replace(library)
    await case.done(cost=1)
    library.unlink()
    await case.done(status="invalid")


async def test_a_client_that_watches_is_relied_on_inside_its_workspace_alone(tmp_path):
    workspace = tmp_path / "workspace"
    workspace.mkdir()
    inside, outside = workspace / "library.pap", tmp_path / "outside.pap"
    inside.write_text(LIBRARY)
    async with running_editor(workspace, WATCHING) as editor:
        [request] = await editor.until(lambda: editor.received[types.CLIENT_REGISTER_CAPABILITY])
        assert {"globPattern": "**/*.pap"} in request.registrations[0].register_options["watchers"]
        case = editor.open(CASE)
        await case.done(cost=2)
        inside.write_text(LIBRARY.replace("cost 2", "cost 1.5"))
        event = types.FileEvent(inside.as_uri(), types.FileChangeType.Changed)
        editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
        await case.done(cost=1.5)

        case.append('include "../outside.pap"\n')
        await case.done(status="invalid")
        outside.write_text("rule !flat_battery\n")
        await case.done(cost=3)


async def test_a_folder_of_included_files_is_renamed_and_comes_back(tmp_path):
    folder = tmp_path / "parts"
    (folder / "deep").mkdir(parents=True)
    (folder / "deep" / "library.pap").write_text(LIBRARY)
    async with running_editor(tmp_path, WATCHING) as editor:
        case = editor.open(CASE.replace("library", "parts/deep/library"))
        await case.done(cost=2)
        moved = folder.rename(tmp_path / "old")
        assert await report(editor, folder, "Deleted")
        await case.done(status="invalid")
        moved.rename(folder)
        assert await report(editor, folder, "Created")
        await case.done(cost=2)


@pytest.mark.parametrize("start", ["untitled:", "untitled://", "file:", "file://localhost"])
async def test_includes_start_from_the_folder_in_any_form_of_uri(editor, start):
    folder = editor.folder / "my #1 é"
    folder.mkdir()
    (folder / "library.pap").write_text(LIBRARY)
    case = editor.open(CASE, (folder / "new.pap").as_uri().replace("file://", start))
    await case.done(cost=2)
    library = editor.open(LIBRARY.replace("cost 2", "cost 1"), case.uri.replace("new.pap", "library.pap"))
    await case.done(cost=1)
    assert (await case.latest("pap/explanation", cost=1))["hypotheses"][0]["uri"] == library.uri


async def test_where_letter_case_is_ignored_an_include_finds_the_open_buffer_and_counts_once(tmp_path):
    caseless = "from pap_lsp.source.disk import Disk; Disk.ignores_case = lambda *_: True"
    command = (sys.executable, "-c", f"{caseless}; from pap_lsp.lsp.main import serve; serve(None)")
    async with running_editor(tmp_path, command=command) as editor:
        library = editor.open(LIBRARY.replace("rule", "rule first:", 1), "library.pap")
        case = editor.open('include "Library.pap"\ninclude "LIBRARY.pap"\nmanifestation no_crank\n')
        await case.done(cost=2)
        library.replace("cost 2", "cost 1")
        await case.done(cost=1)
        assert (await case.latest("pap/explanation", cost=1))["hypotheses"][0]["uri"] == library.uri


async def test_a_link_that_is_pointed_elsewhere(editor):
    link = editor.folder / "library.pap"
    for cost in (1, 2):
        (editor.folder / f"{cost}.pap").write_text(LIBRARY.replace("cost 2", f"cost {cost}"))
    link_or_skip(link, "2.pap")
    case = editor.open(CASE)
    await case.done(cost=2)
    link.unlink()
    link.symlink_to("1.pap")
    await case.done(cost=1)


async def test_a_place_in_an_archive_is_its_include_line(editor):
    (editor.folder / "library.pap.gz").write_bytes(gzip.compress(LIBRARY.encode()))
    case = editor.open(CASE.replace(".pap", ".pap.gz"))
    await case.done(cost=2)
    [related] = case.published.diagnostics[0].related_information
    assert (related.location.uri, case.text_at(related.location.range)) == (case.uri, '"library.pap.gz"')
    assert "library.pap.gz, line 4" in related.message


async def test_hints_and_why_not_reach_hypotheses_in_a_library(editor):
    library = editor.open(LIBRARY, "library.pap")
    case = editor.open(CASE, "case.pap")
    await case.done()
    assert [hint.label for hint in await case.hints()] == ["✓ flat_battery (cost 2)", "← flat_battery"]
    assert case.notifications("pap/explanation")[-1]["hypotheses"][0]["uri"] == library.uri
    actions = await library.actions("hypothesis broken_starter")
    reply = await library.run(actions["Why not broken_starter in case.pap?"])
    assert (reply["verdict"], reply["cheapest"]["extra_cost"]) == ("dearer", 1)
