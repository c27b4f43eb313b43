"""Answers stay bounded, and still find what matters, where one atom is on every line."""

import pytest
from lsprotocol import types

RULES = 2500


@pytest.fixture
def scene(stage):
    rules = "".join(f"rule r{n}: power & part{n} -> out{n}\n" for n in range(RULES))
    ending = "rule mains -> power\nhypothesis power cost 7\nmanifestation ‸power\nrule p"
    return stage(rules + ending)


async def test_hover_and_definition_find_the_role(scene):
    text = (await scene.ask(types.TEXT_DOCUMENT_HOVER)).contents.value
    assert all(phrase in text for phrase in ("cost 7", "Manifestation", "mains -> power"))
    [definition] = await scene.ask(types.TEXT_DOCUMENT_DEFINITION)
    assert definition.range.start.line == RULES + 1


async def test_highlights_are_those_near_the_cursor(scene):
    lines = [each.range.start.line for each in await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)]
    assert lines == list(range(lines[0], RULES + 3))
    assert 100 < len(lines) < 1000


async def test_a_cut_list_of_references_says_so(scene):
    found = await scene.ask(types.TEXT_DOCUMENT_REFERENCES, context=types.ReferenceContext(True))
    assert scene.editor.messages == [f"Only the first {len(found):,} references are listed."]


async def test_a_rename_is_never_cut(scene):
    [change] = (await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name="volts")).document_changes
    assert len(change.edits) == RULES + 3


async def test_completion_narrows_as_more_is_typed(scene):
    async def completions():
        return await scene.ask(types.TEXT_DOCUMENT_COMPLETION, position=types.Position(RULES + 3, 99))

    first = await completions()
    assert first.is_incomplete
    assert len(first.items) == 200
    scene.tab.append("ART199")
    assert [item.label for item in (await completions()).items] == [
        "part199",
        *(f"part199{n}" for n in range(10)),
    ]


async def test_symbols_keep_the_manifestations_and_hypotheses(scene):
    symbols = await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert len(symbols) == 500
    assert [each.name for each in symbols[-2:]] == ["power", "power"]


async def test_a_range_of_tokens_reaches_the_end(scene):
    span = types.Range(types.Position(RULES, 0), types.Position(RULES + 99, 0))
    assert (await scene.ask(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, range=span)).data[0] == RULES
