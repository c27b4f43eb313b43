"""The zip archive of XML parts that an .xlsx or .ods file is."""

import io
import zipfile
from collections.abc import Callable
from typing import TypeAlias
from xml.parsers import expat

from pap_lsp.formats.tables.refusals import check_cells, check_unpacked, locked
from pap_lsp.source import limits
from pap_lsp.source.diagnostics import past_limit
from pap_solver.budget import Budget

Attributes: TypeAlias = dict[str, str]

# Within the limit on unpacked size, only cells with nothing in them come to so many.
_MOST_TAGS = 3 * limits.MAX_TABLE_CELLS
# Excel allows 64,000 styles, each of a few elements.
_MOST_LISTED_ELEMENTS = 2_000_000
_ENCRYPTED_FLAG = 1
_BYTES_AT_A_TIME = 2**18


class Package:
    """Names of parts are in lower case, as their letter case means nothing."""

    def __init__(self, data: bytes, budget: Budget) -> None:
        self._archive, self._budget = zipfile.ZipFile(io.BytesIO(data)), budget
        self._tags = self._bytes = 0
        members = self._archive.infolist()
        self.parts = {each.filename.replace("\\", "/").lower(): each for each in members}
        if any(each.flag_bits & _ENCRYPTED_FLAG for each in members):
            raise locked()
        check_unpacked("this workbook", sum(each.file_size for each in members))

    def read(self, part: str) -> bytes:
        """A missing part is empty. One that is longer than it claims is cut short, and fails its checksum."""
        if part not in self.parts:
            return b""
        # Many sheets may name one part, so each reading of it counts.
        self._bytes += self.parts[part].file_size
        check_unpacked("this workbook", self._bytes)
        with self._archive.open(self.parts[part]) as stream:
            return stream.read(self.parts[part].file_size + 1)

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        """The elements of a small part, in order and without any prefixes."""
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            check_cells(len(found), _MOST_LISTED_ELEMENTS)
            found.append((local(tag), {local(name): value for name, value in attributes.items()}))

        if part in self.parts:
            self.parse(part, new_parser(start))
        return found

    def parse(self, part: str, parser: expat.XMLParserType) -> None:
        xml = self.read(part)
        # Counting is many times quicker than parsing.
        self._tags += xml.count(b"<")
        check_cells(self._tags, _MOST_TAGS)
        start = 0
        while start < len(xml):
            self._budget.check()
            # Expat reads an unfinished tag again with each block, so a block ends only where a tag starts.
            stop = xml.find(b"<", start + _BYTES_AT_A_TIME)
            parser.Parse(xml[start : (start := len(xml) if stop < 0 else stop)])
            if start - parser.CurrentByteIndex > limits.MAX_XML_TAG_BYTES and stop >= 0:
                raise ValueError("A comment is longer than any that a spreadsheet writes.")
        parser.Parse(b"", True)


def new_parser(
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.EntityDeclHandler, parser.buffer_text = _refuse_entity, True
    return parser


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(*_: object) -> None:
    raise past_limit("This workbook declares XML entities, which are not expanded.")
