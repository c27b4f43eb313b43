"""The features in each position encoding, and at every stage of typing."""

import pytest
from lsprotocol import types

from tests.lsp.editor import CAPABLE, CODECS, running_editor
from tests.lsp.text.snippets import Scene, check_places, decoded, place

AFTER_EMOJI = """
    --- library.pap
    rule "🌧é" -> wet
                 ^^^
    --- case.pap
    include "library.pap"
    manifestation "💧💧" | we‸t
                         ^^^^
"""


@pytest.mark.parametrize("encoding", CODECS)
async def test_positions_after_emoji(tmp_path, encoding):
    async with running_editor(tmp_path, CAPABLE | {"general": {"positionEncodings": [encoding]}}) as editor:
        assert editor.capabilities.position_encoding == encoding
        scene = Scene(editor, AFTER_EMOJI)
        await check_places(scene, types.TEXT_DOCUMENT_REFERENCES, context=types.ReferenceContext(True))
        assert scene.tab.text_at((await scene.ask(types.TEXT_DOCUMENT_HOVER)).range) == "wet"
        [definition] = await scene.ask(types.TEXT_DOCUMENT_DEFINITION)
        assert place(definition.uri, definition.range) == scene.marked[1]
        completions = await scene.ask(types.TEXT_DOCUMENT_COMPLETION)
        assert [scene.tab.text_at(item.text_edit.range) for item in completions.items] == ["we"]
        tokens = await scene.ask(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL)
        assert decoded(scene, tokens).endswith('"💧💧"=variable |=operator wet=variable')
        case, library = (await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name="☔ on")).document_changes
        assert scene.edited("library.pap", library.edits) == 'rule "🌧é" -> "☔ on"\n'
        assert scene.edited("case.pap", case.edits).endswith('"💧💧" | "☔ on"\n')


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.pap", 'include "b/"\nhypothesis l: !(a.b |\n "🌧\\"") cost 1.5 #c\nexpect explanation l, a.b'),
        ("a.abd", "p wcnf 2 2 9\n9 -1\n2 0 1 1 0\nm 2 0"),
        ("a.atms", "A, b\n-> c. b. %d\nc -> obs."),
    ],
)
async def test_every_request_is_answered_at_every_key(editor, name, text):
    scene = Scene(editor, f"--- {name}\n‸")
    for key in text:
        scene.tab.append(key)
        scene.position = scene.tab.position(scene.tab.text, len(scene.tab.text))
        for method in (
            types.TEXT_DOCUMENT_HOVER,
            types.TEXT_DOCUMENT_DEFINITION,
            types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT,
            types.TEXT_DOCUMENT_FOLDING_RANGE,
            types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL,
        ):
            await scene.ask(method)
        for item in (await scene.ask(types.TEXT_DOCUMENT_COMPLETION)).items:
            assert item.text_edit.range.start <= scene.position <= item.text_edit.range.end
        for symbol in await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL):
            inner, outer = symbol.selection_range, symbol.range
            assert outer.start <= inner.start < inner.end <= outer.end
