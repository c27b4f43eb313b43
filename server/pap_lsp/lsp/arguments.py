"""What a command is about: its case and its position."""

from typing import Any, TypeAlias

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.analysis.memory import CaseName
from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import quoted
from pap_lsp.ide.verdict import Verdicts
from pap_lsp.lsp.document import OpenDocument
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.server import Server
from pap_lsp.source.spans import Span

Arguments: TypeAlias = dict[str, Any]


class NoAnswer(Exception):
    """The command does not apply. The message says why, to the user."""


async def valid_case(
    server: Server, document: OpenDocument, arguments: Arguments, heeds_position: bool = True
) -> tuple[Revision, CaseName]:
    """The revision, and the case that is named, or around the position, or active."""
    revision, model = await document.parsed()
    if not model.valid:
        raise NoAnswer("The model has errors. Mend them first.")
    if "case" in arguments:
        return revision, named_case(revision.verdicts, arguments["case"])
    has_position = heeds_position and arguments.get("position") is not None
    return revision, revision.verdicts.case_at(
        cursor_of(server, model.root, arguments).line if has_position else None
    )


async def solvable_case(
    server: Server, document: OpenDocument, arguments: Arguments, heeds_position: bool = True
) -> tuple[Revision, CaseName]:
    """A case that has its verdict or will get it: a question starts a solve that was put off."""
    revision, case = await valid_case(server, document, arguments, heeds_position)
    if revision is document.revision and document.is_put_off(case):
        document.reload("command")
        return await valid_case(server, document, {"case": case})
    return revision, case


def named_case(verdicts: Verdicts, name: object) -> CaseName:
    if not (isinstance(name, str | None) and name in verdicts.problems):
        raise JsonRpcInvalidParams(f"There is no case named {quoted(str(name))}.")
    return name


def cursor_of(server: Server, file: Document, arguments: Arguments) -> Span:
    match arguments.get("position"):
        case {"line": int(line), "character": int(character)} if 0 <= line < 2**31 and 0 <= character < 2**31:
            cursor = server.cursor(file, types.Position(line, character))
            return Span(*cursor, *cursor)
    raise JsonRpcInvalidParams("position must have a line and a character, both from 0.")
