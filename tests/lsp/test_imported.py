"""Included sheets and trees follow the disk, however they are saved, and their places make sense."""

import pytest
from lsprotocol import types

from pap_lsp.lsp import reading
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.revision import Revision
from pap_solver import Budget
from tests.formats.tables.sheets import Tab, workbook
from tests.lsp.editor import running_editor
from tests.lsp.test_includes import WATCHING, report
from tests.lsp.test_posteriors import weighed

TREE = """\
<opsa-mef>
<define-fault-tree name="pump">
<define-gate name="dry"><or><basic-event name="jam"/><basic-event name="leak"/></or></define-gate>
<define-basic-event name="jam"><float value="{}"/></define-basic-event>
<define-basic-event name="leak"><float value="0.02"/></define-basic-event>
</define-fault-tree>
</opsa-mef>
"""


def content(name, chance):
    """A file in which a jam, with this probability, and a leak each make the pump run dry."""
    rows = [["Fault", "Symptom", "Probability"], ["jam", "dry", chance], ["leak", "dry", 0.02]]
    match name.rpartition(".")[2].lower():
        case "xml":
            return TREE.format(chance).encode()
        case "csv":
            return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()
        case kind:
            return workbook(kind, Tab(rows, name="FMEA"))


def including(editor, name):
    (editor.folder / name).write_bytes(content(name, 0.04))
    return editor.open(f'# The pump.\ninclude "{name}"\nmanifestation dry\n')


@pytest.mark.parametrize("name", ["pump.xlsx", "PUMP.XLSX", "pump.Ods", "pump.csv", "pump.XML"])
async def test_saving_through_a_temporary_file_solves_again_with_no_error_between(editor, name):
    tab, file = including(editor, name), editor.folder / name
    await tab.done(explanation=["jam"])
    for lock in (f"~${name}", f".~lock.{name}#"):
        (editor.folder / lock).write_text("someone")
    draft = editor.folder / "4F2A9C00"
    draft.write_bytes(content(name, 0.01))
    old = file.rename(editor.folder / "8B1D.tmp")
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([]))
    assert (await tab.lens()).title.startswith(("jam", "Likeliest: jam"))
    draft.rename(file)
    old.unlink()
    await tab.done(explanation=["leak"])
    assert "invalid" not in [status["result"]["status"] for status in tab.notifications()]


async def test_a_client_that_watches_reports_sheets_and_trees(tmp_path):
    async with running_editor(tmp_path, WATCHING) as editor:
        tab = including(editor, "pump.xlsx")
        await tab.done(explanation=["jam"])
        (tmp_path / "pump.xlsx").write_bytes(content("pump.xlsx", 0.01))
        for name in ("pump.xlsx", "pump.xml", "pump.csv"):
            assert await report(editor, tmp_path / name, "Changed")
        await tab.done(explanation=["leak"])


async def test_a_file_that_was_locked_is_read_again_once_it_is_free(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    (tmp_path / "pump.csv").write_bytes(content("pump.csv", 0.04))
    reader = reading.ModelReader(str(tmp_path / "model.pap"), "pap", lambda _: None, lambda: None)
    text = Buffer.of('include "pump.csv"\n')
    with monkeypatch.context() as locked:
        locked.setattr("pap_lsp.source.disk.read_bytes", refuse)
        locked.setattr(reading, "open", refuse, raising=False)
        assert not (await reader.read(Revision(1, text), Budget())).valid
        assert not reader.changed_on_disk()
    assert reader.changed_on_disk()
    assert (await reader.read(Revision(1, text), Budget())).valid
    assert not reader.changed_on_disk()
    reader.close()


async def test_places_in_a_workbook_lead_to_its_include_line(editor):
    tab = including(editor, "pump.xlsx")
    await tab.done(explanation=["jam"])
    await weighed(tab)
    assert (await tab.hinted())['include "pump.xlsx"'] == "chosen: jam (68%) · leak (34%)"
    related = [each for found in tab.published.diagnostics for each in found.related_information or ()]
    assert {(each.location.uri, tab.text_at(each.location.range)) for each in related} == {
        (tab.uri, '"pump.xlsx"')
    }
    assert "(pump.xlsx, cell A2 of the sheet 'FMEA')" in related[-1].message
    [chosen] = (await tab.latest("pap/explanation", probability=0.04))["hypotheses"]
    nodes = (await tab.command("pap.graph"))["nodes"].values()
    assert {(place["uri"], place["range"]["start"]["line"]) for place in (chosen, *nodes)} <= {
        (tab.uri, 1),
        (tab.uri, 2),
    }
    tab.append("observed !jam\n")
    for name, arguments in [
        ("pap.nextChecks", {}),
        ("pap.explainManifestation", {"position": tab.position("dry")}),
    ]:
        assert ".xlsx#L" not in (await tab.command(name, **arguments))["markdown"]
    tab.append("observed !dry\n")
    assert ".xlsx#L" not in (await tab.command("pap.whyNoExplanation"))["markdown"]


@pytest.mark.parametrize(("name", "line"), [("pump.csv", 1), ("pump.xml", 3)])
async def test_places_in_a_text_lead_to_its_row_or_element(editor, name, line):
    tab = including(editor, name)
    [chosen] = (await tab.latest("pap/explanation", probability=0.04))["hypotheses"]
    assert (chosen["uri"].rpartition("/")[2], chosen["range"]["start"]["line"]) == (name, line)


async def test_a_tables_quick_fix_is_offered_on_its_include_line(editor):
    rows = [["Fault", "Symptom", "Probability"], ["jam", "dry", 0.04]]
    others = [["Fault", "Symptom", "Probability"], ["leak", "dry", 0.3]]
    (editor.folder / "pump.xlsx").write_bytes(workbook("xlsx", Tab(rows, name="A"), Tab(others, name="B")))
    tab = editor.open('include "pump.xlsx"\nmanifestation dry\n')
    await tab.done(explanation=["jam"])
    fixes = [each for each in (await tab.actions("include")).values() if getattr(each, "diagnostics", None)]
    await tab.run(next(each for each in fixes if "B" in each.title))
    await tab.done(explanation=["leak"])
