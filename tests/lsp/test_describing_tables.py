"""`pap.describeTable`, by which an editor starts a model from a table."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.formats.tables.sheets import Tab, workbook

RATES = [["Part", "Fault", "Effect", "FIT"], ["Relay", "Stuck", "Dark; Cold", 500], ["", "Short", "Hot", 2]]
UNKNOWN = [["Vika", "Seuraus"], ["Leak", "Wet"]]


async def describe(editor, *tabs, **argument):
    file = editor.folder / "a.xlsx"
    if tabs:
        file.write_bytes(workbook("xlsx", *tabs))
    params = types.ExecuteCommandParams("pap.describeTable", [{"uri": file.as_uri(), **argument}])
    return await editor.request(types.WORKSPACE_EXECUTE_COMMAND, params)


async def test_each_sheet_with_a_table_gets_its_line_with_the_weights_that_can_be_read(editor):
    gap = Tab([*RATES, ["Fuse", "Blown", "Dark"]], "Gap")
    first, second = (await describe(editor, Tab([["Cover"]], "Cover"), RATES, gap))["sheets"]
    assert (
        first["include"] == 'include "a.xlsx" sheet "FMEA" fault "Part", "Fault" symptom "Effect" rate "FIT"'
    )
    assert (first["faultCount"], first["symptomCount"], first["columnsInDoubt"]) == (2, 3, False)
    assert first["preview"][0] == {
        "fault": "Relay: Stuck",
        "symptoms": ["Dark", "Cold"],
        "weight": "probability 0.00437042",
    }
    assert [each["role"] for each in first["columns"]] == ["fault", "fault", "symptom", "weight"]
    assert (second["error"], second["mapping"]["ties"], second["preview"][0]["weight"]) == (
        None,
        "FIT",
        "cost 1",
    )
    await editor.open(first["include"] + "\nmanifestation Hot\n").done(explanation=['"Relay: Short"'])


async def test_the_user_can_pick_columns_that_were_not_found(editor):
    (sheet,) = (await describe(editor, UNKNOWN))["sheets"]
    assert "No row is a header" in sheet["error"]
    assert sheet["columns"][0] == {"name": "Vika", "letter": "A", "role": None, "examples": ["Leak"]}
    (sheet,) = (await describe(editor, mapping={"fault": ["Vika"]}))["sheets"]
    assert sheet["mapping"] == {"fault": ["Vika"]}
    (sheet,) = (await describe(editor, mapping={"fault": ["Vika"], "symptom": ["Seuraus"]}))["sheets"]
    assert (sheet["error"], sheet["preview"][0]["symptoms"]) == (None, ["Wet"])


async def test_a_missing_file_and_a_bad_mapping(editor):
    assert "cannot be read" in (await describe(editor))["error"]
    with pytest.raises(JsonRpcException, match="fault"):
        await describe(editor, mapping={"fault": "Vika"})
