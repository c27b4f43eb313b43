"""Definition, references and highlights, through cases and instances."""

import pytest

from pap_lsp.ide.navigation import definitions, highlights, references
from tests.ide.scenes import places

DEFINITIONS = {
    "a local atom, nested and through an include": """
        --- valve.pap
        component valve(inflow) {
            rule inflow -> outflow
                           ^^^^^^^
        }
        --- plant.pap
        include "valve.pap"
        component line() {
            instance main = valve(true)
            rule on -> outflow
        }
        instance north = line()
        manifestation north.main.out‸flow
    """,
    "the instance in the middle of a name": """
        component line() {
            instance main = valve()
                     ^^^^
        }
        instance main = line()
        manifestation main.ma‸in.outflow
    """,
    "a mode": """
        hypothesis stuck
        component valve() {
            modes ok, stuck cost 2
                      ^^^^^
        }
        instance main = valve()
        expect explanation main.‸stuck
    """,
    "a local label": """
        component valve() {
            hypothesis leak: hose | seal
                       ^^^^
            rule leak
        }
        instance main = valve()
        expect explanation main.‸leak
    """,
    "a component": """
        instance main = val‸ve()
        component valve() {
                  ^^^^^
        }
    """,
    "a parameter, from a named argument": """
        component other(inflow) {
        }
        component valve(inflow) {
                        ^^^^^^
        }
        instance main = valve(
            in‸flow: inflow)
    """,
    "a parameter, from a weight": """
        component valve(
            p,
            ^
        ) {
            hypothesis stuck probability ‸p
        }
    """,
    "an atom that an instance derives": """
        rule out -> lit
        component gate(a, z) {
            rule a -> z
        }
        instance g = gate(in, out)
                              ^^^
        manifestation ‸out
    """,
    "a body's atom is not the model's": """
        component valve() {
            hypothesis leak
        }
        rule leak -> wet
             ^^^^
        rule ‸leak -> cold
    """,
    "a case's own hypothesis": """
        case one {
            hypothesis leak
        }
        case two {
            hypothesis leak
                       ^^^^
            manifestation ‸leak
        }
    """,
    "a case's own instance": """
        case one {
            instance v = valve()
        }
        case two {
            instance v = pump()
                     ^
            manifestation ‸v.on
        }
    """,
    "while the instance and its component are half typed": """
        component valve(inflow) {
            rule inflow -> outflow
                           ^^^^^^^
            rule ok ->
        case one {
            instance main = valve(tank,
            manifestation main.‸outflow
    """,
}

REFERENCES = {
    "a local atom": """
        --- valve.pap
        component valve() {
            rule ok -> out‸flow
                       ^^^^^^^^
        }
        component pump() {
            rule outflow
        }
        --- plant.pap
        include "valve.pap"
        instance main = valve()
        instance "a b" = valve()
        instance other = pump()
        rule outflow | main.outflow | "a b.outflow" | other.outflow | none.outflow
                            ^^^^^^^        ^^^^^^^^
    """,
    "an instance": """
        instance ma‸in = valve()
                 ^^^^^
        rule main | main.a | mains.a | x.main.a
                    ^^^^
        case one {
            expect explanation main.a
                               ^^^^
        }
    """,
    "a parameter": """
        component valve(p, q) {
                        ^
            hypothesis a probability ‸p
                                      ^
        }
        instance v = valve(q: p, p: 0.1)
                                 ^
        rule v.p
    """,
    "from a library whose includer has the instance": """
        --- alarms.pap
        rule main.‸outflow -> alarm
                   ^^^^^^^
        --- plant.pap
        include "alarms.pap"
        component valve() {
            rule outflow
                 ^^^^^^^
        }
        instance main = valve()
    """,
    "the new words, where they are atoms": """
        rule ca‸se -> observed &
             ^^^^^
            case
            ^^^^
        case case {
            observed case
                     ^^^^
        }
    """,
    "probability, where it is an atom": """
        hypothesis ‸probability probability 0.5
                    ^^^^^^^^^^^
        expect probability 0.5
    """,
}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_definition(scene_of, name):
    scene = scene_of(DEFINITIONS[name])
    assert places(definitions(scene.cursor)) == scene.marked


@pytest.mark.parametrize("name", REFERENCES)
def test_references(scene_of, name):
    scene = scene_of(REFERENCES[name])
    assert places(references(scene.cursor, scene.workspace, True)) == scene.marked


def test_highlights_tell_the_declaration(scene_of):
    scene = scene_of(REFERENCES["an instance"])
    found = highlights(scene.cursor)
    assert places(found) == scene.marked
    assert [each.declares for each in found] == [True, False, False]
