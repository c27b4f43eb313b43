import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from pap_lsp.formats.notation import normalize, print_name
from pap_lsp.formats.parsing import parse
from pap_lsp.ide.rename import read_name
from pap_lsp.model.mentions import mentions_of
from pap_lsp.model.names import Scopes, Symbol
from tests.lsp.text.snippets import place

# The new name as typed, the text that each marked range then has, and the snippet.
RENAMES = {
    "an atom in every file that shares it": (
        "soaked",
        "soaked",
        """
        --- library.pap
        rule wet: rain -> "wet"  # wet
                          ^^^^^
        --- closed.pap
        include "library.pap"
        hypothesis wet
                   ^^^
        expect explanation wet, !wet
                           ^^^   ^^^
        --- unrelated.pap
        rule wet | soaked
        --- case.pap
        include "library.pap"
        manifestation we‸t &
                      ^^^^
        """,
    ),
    "a label, from the expect of a case": (
        "drip",
        "drip",
        """
        --- library.pap
        rule leak -> drip
        hypothesis leak: hose | seal
                   ^^^^
        --- case.pap
        include "library.pap"
        expect explanation ‸leak
                            ^^^^
        """,
    ),
    "each expect is read in its own model": (
        "b",
        "b",
        """
        --- library.pap
        hypothesis own: a
        expect explanation a
        --- case.pap
        include "library.pap"
        hypothesis ‸a: c
                    ^
        """,
    ),
    "a name that needs quotes": ('oil "low"', r'"oil \"low\""', "rule ‸a\n      ^"),
    "a name typed in quotes": (' "oil low" ', '"oil low"', "rule ‸a\n      ^"),
    "needless quotes": ('"oil"', "oil", 'rule ‸"a b"\n      ^^^^^'),
    "a reserved word": ("Cost", '"Cost"', "rule ‸a\n      ^"),
    "to NFC": ("cafe\u0301", "café", "rule ‸a\n      ^"),
    "quotes that part it from a word": ("c", '"c"', 'rule ‸"a"and"b"\n      ^^^'),
    "to itself": ("a", "a", "rule ‸a | a\n      ^   ^"),
    "an atom to a rule's label": ("b", "b", "rule b: c\nhypothesis ‸a\n            ^"),
    "a label to its own atom": ("b", "b", "hypothesis ‸a: b\n            ^"),
    "beside another format": (
        "b",
        "b",
        '--- lawn.atms\nRain -> wet.\n--- case.pap\ninclude "lawn.atms"\nrule ‸a\n      ^',
    ),
    "an untitled buffer": ("b", "b", "--- untitled:Untitled-1\nrule ‸a\n      ^"),
}

REFUSALS = {
    "an atom": ("b", "An atom named 'b' already exists, at model.pap:2.", "rule ‸a\nrule b ->"),
    "another spelling": ("cafe\u0301", "already exists", 'rule ‸a -> "café"'),
    "a label": ("b", "A label named 'b' already exists", "rule ‸a: x\nrule b: y"),
    "an atom of a case": (
        "b",
        "already exists, at case.pap:2",
        '--- library.pap\nrule ‸a\n--- case.pap\ninclude "library.pap"\nrule b',
    ),
    "a label to a hypothesis": ("b", "already known as 'b'", "hypothesis ‸a: x\nhypothesis b"),
    "a hypothesis to a label": ("a", "already known as 'a'", "hypothesis a: x\nhypothesis ‸b"),
    "a label that would capture an expect": (
        "b",
        "already known as 'b', at model.pap:3",
        "hypothesis ‸a: x\nhypothesis c: b\nexpect explanation b",
    ),
    "a numbered label": (
        "h1",
        "already exists, at clauses.abd:1",
        '--- clauses.abd\n1 1 0\n--- case.pap\ninclude "clauses.abd"\nrule ‸a: x',
    ),
    "into atms": (
        "b",
        "Cannot rename 'wet': it is used in lawn.atms, and only .pap files",
        '--- lawn.atms\nRain -> wet.\n--- case.pap\ninclude "lawn.atms"\nrule ‸wet',
    ),
    "into abd, through a case": (
        "b",
        "it is used in clauses.abd",
        '--- a.pap\nrule ‸x1\n--- clauses.abd\n1 1 0\n--- case.pap\ninclude "a.pap"\ninclude "clauses.abd"',
    ),
    "in abd": ("b", "only .pap files", "--- clauses.abd\n1 ‸1 0"),
    "a keyword": ("b", "Only an atom or a label", "ru‸le a"),
    "to nothing": (" ", "empty", "rule ‸a"),
    "to two lines": ("b\nc", "one line", "rule ‸a"),
}


@pytest.mark.parametrize("case", RENAMES)
async def test_rename(stage, case):
    typed, written, snippet = RENAMES[case]
    scene = stage(snippet)
    changes = (await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name=typed)).document_changes
    edits = [(change.text_document.uri, edit) for change in changes for edit in change.edits]
    assert sorted(place(uri, edit.range) for uri, edit in edits) == scene.marked
    assert {edit.new_text for _, edit in edits} == {written}
    for change in changes:
        assert change.text_document.version == (1 if change.text_document.uri in scene.editor.tabs else None)


@pytest.mark.parametrize("case", REFUSALS)
async def test_refusal(stage, case):
    typed, message, snippet = REFUSALS[case]
    scene = stage(snippet)
    with pytest.raises(JsonRpcException, match=re.escape(message)):
        await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name=typed)


async def test_prepare_gives_the_name_as_it_is_written(stage):
    scene = stage('rule "oil ‸low" ->\n     ^^^^^^^^^^')
    prepared = await scene.ask(types.TEXT_DOCUMENT_PREPARE_RENAME)
    assert ([place(scene.tab.uri, prepared.range)], prepared.placeholder) == (scene.marked, '"oil low"')


async def test_prepare_refuses_before_a_name_is_typed(stage):
    scene = stage(REFUSALS["into atms"][2])
    with pytest.raises(JsonRpcException, match=r"lawn\.atms"):
        await scene.ask(types.TEXT_DOCUMENT_PREPARE_RENAME)


@pytest.mark.parametrize(
    ("content", "message"),
    [(gzip.compress(b"rule a", mtime=0), "compressed"), (b"\x1f\x8b\x08", "cannot be read")],
)
async def test_a_file_that_cannot_be_edited_stops_it(stage, tmp_path, content, message):
    (tmp_path / "library.pap.gz").write_bytes(content)
    scene = stage('include "library.pap.gz"\nrule ‸a')
    with pytest.raises(JsonRpcException, match=message):
        await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name="b")


async def test_closed_files_as_people_save_them(bare_stage, tmp_path):
    (tmp_path / "CASE.PAP").write_bytes('include "model.pap"\r\nrule "🌧" | a\r\n'.encode("utf-16"))
    (tmp_path / "other.pap").write_bytes('rule a\rinclude "model.pap"'.encode("utf-8-sig"))
    scene = bare_stage("rule ‸a")
    changes = (await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name="b")).changes
    starts = {uri.rpartition("/")[2]: str(edit.range.start) for uri, [edit] in changes.items()}
    assert starts == {"model.pap": "0:5", "CASE.PAP": "1:12", "other.pap": "0:5"}


async def test_a_file_reached_by_two_paths_is_edited_once(stage, tmp_path):
    try:
        (tmp_path / "link.pap").symlink_to("library.pap")
    except OSError:
        pytest.skip("this account may not make symbolic links")
    scene = stage('--- library.pap\nrule a\n--- case.pap\ninclude "link.pap"\nrule ‸a')
    assert len((await scene.ask(types.TEXT_DOCUMENT_RENAME, new_name="b")).document_changes) == 2


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.text(st.sampled_from('ab1._ "\\#é\u0301-·🌧') | st.characters(exclude_characters="\r\n"), min_size=1)
)
def test_any_name_can_be_typed_as_printed_and_found_again(name):
    name = normalize(name)
    written = print_name(name)
    assert read_name(written) == name
    file = parse(f"rule {written}->!{written}\nhypothesis ({written})", format="pap")
    assert len(list(mentions_of(file, Symbol("atom", name), Scopes([file])))) == 3
