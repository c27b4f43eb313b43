"""The zip archive of XML parts that an .xlsx or .ods file is."""

import io
import zipfile
from collections.abc import Callable
from typing import TypeAlias
from xml.parsers import expat

from pap_lsp.formats.tables.workbooks.refusals import damaged, locked, too_large_unpacked
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.spans import FILE_START

Attributes: TypeAlias = dict[str, str]

# Within the limit on unpacked size, only cells with nothing in them come to so many.
MOST_TAGS = 3 * limits.MAX_TABLE_CELLS
_ENCRYPTED_FLAG = 1
_BYTES_AT_A_TIME = 2**22


class Package:
    """Names of parts are in lower case, as their letter case means nothing."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        members = self._archive.infolist()
        self.parts = {each.filename.replace("\\", "/").lower(): each for each in members}
        if any(each.flag_bits & _ENCRYPTED_FLAG for each in members):
            raise locked()
        if sum(each.file_size for each in members) > limits.MAX_UNPACKED_WORKBOOK_BYTES:
            raise too_large_unpacked()
        # A part that is longer than it claims fails its checksum here. Calamine would read it all.
        if self._archive.testzip():
            raise damaged()

    def read(self, part: str) -> bytes:
        return self._archive.read(self.parts[part]) if part in self.parts else b""

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        """The elements of a small part, in order and without any prefixes. A missing part has none."""
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            found.append((local(tag), {local(name): value for name, value in attributes.items()}))

        if part in self.parts:
            self.parse(part, new_parser(start))
        return found

    def parse(self, part: str, parser: expat.XMLParserType) -> None:
        with self._archive.open(self.parts[part]) as stream:
            while block := stream.read(_BYTES_AT_A_TIME):
                parser.Parse(block)
        parser.Parse(b"", True)


def new_parser(start: Callable[[str, Attributes], None]) -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, _refuse_entity
    return parser


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(*_: object) -> None:
    raise Rejected("This workbook declares XML entities, which are not expanded.", FILE_START, code="limit")
