"""Symbols, semantic tokens, folding, links and formatting."""

import pytest
from lsprotocol import types

from tests.formats.documents import format_text
from tests.lsp.text.snippets import check_places, decoded, place

OUTLINED = """
    include "missing.pap"
            ^^^^^^^^^^^^^
    rule a -> b
    rule main: a -> c
         ^^^^
    hypothesis "" cost 2
               ^^
    hypothesis leak: hose | seal
               ^^^^
    hypothesis retyped cost
               ^^^^^^^
    rule half: a ->
         ^^^^
    manifestation !b
                  ^^
"""


async def test_document_symbols(stage):
    scene = stage(OUTLINED)
    symbols = await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert [place(scene.tab.uri, each.selection_range) for each in symbols] == scene.marked
    assert all(each.name == scene.tab.text_at(each.selection_range) for each in symbols)
    assert (symbols[3].detail, scene.tab.text_at(symbols[3].range)) == (
        "hose | seal, cost 1",
        "hypothesis leak: hose | seal",
    )


@pytest.mark.parametrize(
    ("snippet", "names"),
    [
        ("--- a.abd\nh 1 0\n2 -1 2 0\nm 2 0\nx", ["h1", "x2"]),
        ("--- a.atms\nRain -> wet.\nwet -> obs.", ["Rain", "wet"]),
    ],
)
async def test_flat_symbols_of_other_formats(bare_stage, snippet, names):
    scene = bare_stage(snippet)
    symbols = await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert [(each.name, each.location.uri) for each in symbols] == [(name, scene.tab.uri) for name in names]


async def test_workspace_symbols(stage):
    scene = stage("""
        --- deep/closed.pap
        hypothesis flat_tyre_at_back
                   ^^^^^^^^^^^^^^^^^
        hypothesis other
        --- .hidden/skipped.pap
        hypothesis battery
        --- untitled:Untitled-1 open
        rule BATTERY: a
             ^^^^^^^
        --- open.pap
        manifestation flat_battery
                      ^^^^^^^^^^^^
        manifestation beat
                      ^^^^
    """)
    found = await scene.editor.request(types.WORKSPACE_SYMBOL, types.WorkspaceSymbolParams("at"))
    assert sorted(place(each.location.uri, each.location.range) for each in found) == scene.marked
    found = await scene.editor.request(types.WORKSPACE_SYMBOL, types.WorkspaceSymbolParams("bat"))
    assert [each.name for each in found] == ["BATTERY", "flat_battery", "beat"]


async def test_semantic_tokens(stage):
    snippet = """
        --- library.pap
        hypothesis !"🌧"
        hypothesis leak: a | b
        --- case.pap
        include "library.pap"
        rule r: "🌧" ∧ atmost(1, leak) → wet $ #💧
        manifestation wet
        expect explanation leak
    """
    scene = stage(snippet)
    second = (
        'rule=keyword r=function "🌧"=type ∧=operator atmost=macro 1=number leak=variable →=operator '
        "wet=enumMember #💧=comment"
    )
    assert decoded(scene, await scene.ask(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL)) == (
        f'include=keyword "library.pap"=string {second} manifestation=keyword wet=enumMember '
        "expect=keyword explanation=keyword leak=function"
    )
    span = types.Range(types.Position(1, 0), types.Position(2, 0))
    assert decoded(scene, await scene.ask(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, range=span)) == second


@pytest.mark.parametrize(
    ("snippet", "expected"),
    [
        ("--- a.abd\nh -1 2 3 0\n4 1 0\nm 2 0", "-1=type 2=enumMember 3=variable 1=type 2=enumMember"),
        ("--- a.atms\nRain, on -> wet.\nwet -> obs.", "Rain=type on=variable wet=enumMember wet=enumMember"),
    ],
)
async def test_semantic_tokens_of_other_formats(stage, snippet, expected):
    scene = stage(snippet)
    assert decoded(scene, await scene.ask(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL)) == expected


@pytest.mark.parametrize(
    ("snippet", "folds"),
    [
        ("rule a\n\nrule b\n", []),
        ("# Heading\nrule a\nrule b\n\nrule c\nrule d", [(0, 2, None), (4, 5, None)]),
        ("# One\n# Two\nrule a\nrule b", [(0, 1, "comment"), (2, 3, None)]),
        ('include "a.pap"\nINCLUDE "b.pap"\nrule a', [(0, 1, "imports")]),
        ("# Heading\nrule (a &\n\n  # why\n  b\nrule c\n", [(0, 5, None), (1, 4, None)]),
        ("--- a.abd\nc One\nc Two\n1 1 0\n1 2 0", [(0, 1, "comment"), (2, 3, None)]),
    ],
)
async def test_folding(stage, snippet, folds):
    found = await stage(snippet).ask(types.TEXT_DOCUMENT_FOLDING_RANGE)
    assert [(each.start_line, each.end_line, each.kind) for each in found] == folds


async def test_links(stage):
    scene = stage("""
        --- parts/a 🌧#1.pap
        rule a
        --- case.pap
        include "parts/a 🌧#1.pap"
                 ^^^^^^^^^^^^^^^
        include "missing.pap"
        rule ->
    """)
    await check_places(scene, types.TEXT_DOCUMENT_DOCUMENT_LINK)
    [link] = await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_LINK)
    assert link.target == scene.tabs["parts/a 🌧#1.pap"].uri


async def formatting(scene):
    return await scene.ask(types.TEXT_DOCUMENT_FORMATTING, options=types.FormattingOptions(4, True))


@pytest.mark.parametrize(
    "text",
    [
        'rule a\nRULE  "🌧"=>b #💧\nrule c\n',
        "rule a",
        "\n\nrule a\n",
        "rule a\n\n\n\nrule a\n\n\n",
        "rule a\r\nrule  b\r\nrule  c\r\n",
        'include  "missing.pap"\n',
        "\n\n",
    ],
)
async def test_formatting_gives_the_standard_layout(stage, text):
    scene = stage("‸")
    scene.tab.rewrite(text)
    scene.tab.apply(await formatting(scene))
    assert scene.tab.text == format_text(text) != text
    assert not await formatting(scene)


@pytest.mark.parametrize(
    ("text", "formatted"),
    [
        ("rule  a\n", "rule a\n"),
        ("# Note\nrule  a\n", "# Note\nrule a\n"),
        ("\n\nrule a\r\n", "rule a\n"),
        ("\n", ""),
    ],
)
async def test_formatting_keeps_a_byte_order_mark(stage, text, formatted):
    scene = stage("‸")
    scene.tab.rewrite("\ufeff" + text)
    scene.tab.apply(await formatting(scene))
    assert scene.tab.text.replace("\r", "") == "\ufeff" + formatted
    assert not await formatting(scene)


async def test_formatting_touches_only_the_lines_that_change(stage):
    await check_places(
        stage("rule a\nrule  b\n^^^^^^^\nrule c\n"),
        types.TEXT_DOCUMENT_FORMATTING,
        options=types.FormattingOptions(4, True),
    )


@pytest.mark.parametrize("snippet", ["rule  a\nrule ->", "--- a.abd\n1  1 0"])
async def test_formatting_leaves_errors_and_other_formats_alone(stage, snippet):
    assert await formatting(stage(snippet)) is None
