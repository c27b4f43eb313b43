"""Definition, references and highlights."""

import pytest
from lsprotocol import types

from tests.lsp.text.snippets import check_places

DEFINITIONS = {
    "a hypothesis wins over rules": """
        rule storm -> rain
        hypothesis both: rain & wind
        hypothesis rain cost 2
                   ^^^^
        rule ra‸in -> wet
    """,
    "else the rules that derive it": """
        rule wet -> slippery
        rule rain & wet -> wet & grey
                           ^^^
        rule hose -> !wet
        rule wet <-> damp
             ^^^
        manifestation wet‸
    """,
    "else the first use": """
        rule a & b -> c
                 ^
        rule ‸b -> d
    """,
    "across an include": """
        --- parts/library.pap
        hypothesis "oil light"
                   ^^^^^^^^^^^
        --- untouched.pap
        hypothesis "oil light"
        --- case.pap
        include "parts/library.pap"
        rule "oil ‸light" -> stop
    """,
    "from and to broken statements": """
        rule a -> rain
        hypothesis rain cost
                   ^^^^
        rule ‸rain ->
    """,
    "a label in an expect": """
        rule leak -> wet
        hypothesis leak: hose | seal
                   ^^^^
        expect explanation le‸ak
    """,
    "the label of a hypothesis that is being retyped": """
        rule leak -> wet
        hypothesis leak: hose |
                   ^^^^
        expect explanation le‸ak
    """,
    "a rule's label is not what an expect means": """
        rule leak: leak -> wet
        hypothesis leak
                   ^^^^
        expect explanation le‸ak
    """,
    "a numbered hypothesis": """
        --- clauses.abd
        1 1 0
        1 2 -3 0
          ^^^^
        --- case.pap
        include "clauses.abd"
        expect explanation h2‸
    """,
    "in abd": """
        --- clauses.abd
        h -1‸2 4 0
        3 12 0
          ^^
    """,
    "in atms": """
        --- lawn.atms
        Rain -> wet.
                ^^^
        we‸t -> obs.
    """,
    "nothing in a comment": "hypothesis a # ‸a",
}

REFERENCES = {
    "every spelling, and no longer name": """
        rule café -> cafe\u0301 & "café" & cafés & café.open & my.café # café
             ^^^^    ^^^^^   ^^^^^^
        rule café: Café
        manifestation ca‸fé
                      ^^^^^
    """,
    "escapes": r"""
        rule "a\\b \"c\"" -> ‸"a\b \"c\"" | "a\\b"
             ^^^^^^^^^^^^     ^^^^^^^^^^^
    """,
    "labels live apart from atoms": """
        rule leak -> wet
        hypothesis le‸ak: leak | hose
                   ^^^^^
        expect explanation (leak), !leak, leak | hose
                            ^^^^
    """,
    "and atoms from labels": """
        hypothesis leak: ‸leak | hose
                          ^^^^
        expect explanation leak, atmost(1, leak, hose), (leak
                                           ^^^^          ^^^^
            | hose)
    """,
    "the words of an expect are not atoms": """
        rule uni‸que
             ^^^^^^^
        expect unique
        include unique
    """,
    "broken and continued statements": """
        rule (a‸ &
              ^
          a) -> -> a
          ^        ^
        a -> b
        ^
    """,
    "cases that share it through a library": """
        --- library.pap
        rule rain -> wet
                     ^^^
        --- cases/closed.pap
        include "../library.pap"
        manifestation wet
                      ^^^
        --- untitled:Untitled-1 open
        manifestation wet
        --- unsaved.pap open
        include "cases/closed.pap"
        rule !wet
              ^^^
        --- case.pap
        include "library.pap"
        manifestation ‸wet
                       ^^^
    """,
    "but not cases that each have their own": """
        --- library.pap
        rule rain -> wet
        --- other.pap
        include "library.pap"
        rule cold
        --- case.pap
        include "library.pap"
        rule ‸cold
              ^^^^
    """,
    "libraries that a case joins, and their other cases": """
        --- first.pap
        rule ‸a
              ^
        --- second.pap
        rule a -> b
             ^
        --- both.pap
        include "first.pap"
        include "second.pap"
        --- other.pap
        include "second.pap"
        manifestation a
                      ^
    """,
    "a cycle, and a missing file": """
        --- first.pap
        include "second.pap"
        include "missing.pap"
        rule ‸a
              ^
        --- second.pap
        include "first.pap"
        rule a
             ^
    """,
    "into other formats": """
        --- clauses.abd
        7 -7 17 007 70 0
          ^^    ^^^
        --- rules.atms
        x7, X7 -> x77.
        ^^
        --- case.pap
        include "clauses.abd"
        include "rules.atms"
        rule x7‸
             ^^
    """,
    "an untitled buffer": """
        --- untitled:Untitled-1
        rule "🌧" -> ‸wet & "💧" & wet
                     ^^^         ^^^
    """,
}


@pytest.mark.parametrize("case", DEFINITIONS)
async def test_definition(stage, case):
    await check_places(stage(DEFINITIONS[case]), types.TEXT_DOCUMENT_DEFINITION)


@pytest.mark.parametrize("case", REFERENCES)
async def test_references(stage, case):
    context = types.ReferenceContext(include_declaration=True)
    await check_places(stage(REFERENCES[case]), types.TEXT_DOCUMENT_REFERENCES, context=context)


async def test_references_without_the_declaration(stage):
    scene = stage("""
        hypothesis ‸rain
        rule rain -> wet
             ^^^^
    """)
    await check_places(scene, types.TEXT_DOCUMENT_REFERENCES, context=types.ReferenceContext(False))


async def test_the_definition_of_an_include_is_its_file(stage):
    scene = stage('--- library.pap\nrule a\n--- case.pap\ninclude "lib‸rary.pap"')
    [location] = await scene.ask(types.TEXT_DOCUMENT_DEFINITION)
    assert location.uri == scene.tabs["library.pap"].uri


async def test_highlights_stay_in_the_file_and_tell_the_declaration(stage):
    scene = stage("""
        --- library.pap
        rule rain -> grey
        --- case.pap
        include "library.pap"
        hypothesis rain
                   ^^^^
        rule rain: wind&‸rain
                         ^^^^
    """)
    await check_places(scene, types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    kinds = [each.kind for each in await scene.ask(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)]
    assert kinds == [types.DocumentHighlightKind.Write, types.DocumentHighlightKind.Read]
