"""Reads XML into elements that know their places. No entity is expanded, and nothing is fetched."""

import re
from collections.abc import Callable
from typing import NoReturn
from xml.parsers import expat

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.reading import Lookup
from pap_lsp.formats.trees.elements import NO_ATTRIBUTES, Element, SourceText, shown, tidy
from pap_lsp.source import limits
from pap_lsp.source.decoding import MIXED_ENCODINGS, decode, undecodable
from pap_lsp.source.diagnostics import Rejected, past_limit
from pap_lsp.source.spans import Span
from pap_solver.budget import Budget

# This much takes about 20 ms to parse.
_BYTES_BETWEEN_CHECKS = 2**18
# The standard's root is <opsa-mef>, and XFTA writes <open-psa>.
_ROOTS = ("opsa-mef", "open-psa")
# These need no change of letter case.
_USUAL_ATTRIBUTES = {"value", "min", "type"}

_DECLARATION = re.compile(r"\ufeff?\s*+<\?xml\s[^<>]*+>|\ufeff", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(r"""\s*+<\?xml\s[^<>]*?encoding\s*=\s*["']([\w.:-]{1,40})""", re.IGNORECASE)
_TAG = re.compile(r"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(r"""\s([^\s=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_VERBATIM = r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>"
_VERBATIM_OR_TAG = re.compile(rf"{_VERBATIM}|({_TAG.pattern})", re.DOTALL)
_ENTITY_OR_VERBATIM = re.compile(rf"{_VERBATIM}|(&(?!(?:lt|gt|amp|quot|apos);)[^\s#&;<>]++;)", re.DOTALL)
_NO_ENTITIES = "Entities are neither expanded nor fetched. Write its text in its place."


class _XmlText(SourceText):
    def whole_span(self, element: Element) -> Span:
        start, stop = self._tag_at(element.line, element.column)
        depth = int(element.tag.startswith("define-") and self.text[stop - 2] != "/")
        # The end tag is found again here, since recording every end would slow reading by a sixth.
        while depth and (match := _VERBATIM_OR_TAG.search(self.text, stop)):
            if tag := match[1]:
                depth += -1 if tag[1] == "/" else tag[-2] != "/"
            stop = match.end()
        return self.between(start, stop)

    def value_span(self, element: Element, attribute: str) -> Span:
        start, stop = self._tag_at(element.line, element.column)
        for match in _ATTRIBUTE.finditer(self.text, start, stop):
            if match[1].lower() == attribute:
                return self.between(*match.span(match.lastindex or 0))
        return self.between(start, stop)

    def _tag_at(self, line: int, column: int) -> tuple[int, int]:
        match = _TAG.match(self.text, self.offset(line, column))
        assert match, "expat found a tag here"
        return match.span()


def text_of(content: bytes | str, path: str, budget: Budget) -> tuple[str, bool]:
    """The text, and whether its code page is a guess.

    An editor that saves as UTF-8 or UTF-16 leaves the declaration as it was, so the bytes overrule it.
    """
    if isinstance(content, str):
        return content, False
    decoded = decode(content, path, budget)
    if not decoded.is_legacy:
        return decoded.text, False
    data, declared = decoded.text.encode(decoded.encoding), _DECLARED_ENCODING.match(decoded.text)
    if not declared or re.match(r"(?i)utf|ucs|unicode|(us-)?ascii", declared[1]):
        _refuse_mixed_encodings(data)
        return decoded.text, True
    try:
        return data.decode(declared[1]), False
    except UnicodeDecodeError as error:
        message = f"This file declares the encoding {declared[1]}, but this character is not in it."
        raise undecodable(message, decoded.text[: error.start]) from None
    except (LookupError, UnicodeError):
        return decoded.text, True


def _refuse_mixed_encodings(data: bytes) -> None:
    """Read in a code page, a file that is UTF-8 but for a pasted character would have its labels garbled."""
    valid = data.decode(errors="ignore")
    strays = len(data) - len(valid.encode())
    if len(valid) - len(valid.encode("ascii", "ignore")) >= strays:
        before = re.split("[\udc80-\udcff]", data.decode(errors="surrogateescape"), maxsplit=1)[0]
        raise undecodable(MIXED_ENCODINGS, before)


def parse_markup(text: str, budget: Budget) -> Element:
    """The root element. Raises `Rejected` unless the text is well-formed Open-PSA."""
    if text.count("<") - text.count("</") > limits.MAX_TREE_ELEMENTS:
        raise past_limit(f"This file has more XML elements than the limit of {limits.MAX_TREE_ELEMENTS:,}.")
    return _TreeBuilder(_XmlText(text)).build(budget)


class _TreeBuilder:
    def __init__(self, source: _XmlText) -> None:
        self._source, self._text, self._texts = source, source.text, source.texts
        self._parser = expat.ParserCreate("utf-8")
        self._open: list[Element] = []
        self._tags = Lookup(lambda tag: tag.rpartition(":")[2].lower())
        self._names = Lookup(tidy)
        self._has_doctype = False

    def build(self, budget: Budget) -> Element:
        parser, close = self._parser, self._open.pop
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start_root, lambda _: close()
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        parser.EntityDeclHandler, parser.AttlistDeclHandler = self._entity, self._attribute_list
        # The text is decoded already. With its declaration blanked, space may come before that too.
        head = match[0] if (match := _DECLARATION.match(self._text)) else ""
        data = (re.sub(".", " ", head) + self._text[len(head) :]).encode(errors="surrogatepass")
        try:
            for start in range(0, len(data), _BYTES_BETWEEN_CHECKS):
                budget.check()
                if start - parser.CurrentByteIndex > limits.MAX_XML_TAG_BYTES:
                    most = limits.MAX_XML_TAG_BYTES
                    self._reject(f"This tag or comment is longer than the limit of {most:,} bytes.")
                parser.Parse(data[start : start + _BYTES_BETWEEN_CHECKS], False)
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._malformed(error) from None
        finally:
            # The parser's handlers refer to this builder. That cycle would keep the tree until a collection.
            del self._parser
        if self._has_doctype:
            self._refuse_entity_references()
        return self._root

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        if self._tags[tag] not in _ROOTS:
            message = (
                f"This XML file is not an Open-PSA model: its root is {excerpt(tag)}, not 'opsa-mef'. "
                "Export the fault tree in the Open-PSA Model Exchange Format."
            )
            self._reject(message, "tree")
        self._parser.StartElementHandler = start = self._starter()
        start(tag, attributes)
        self._root = self._open[0]

    def _starter(self) -> Callable[[str, dict[str, str]], None]:
        """The handler of start tags. A large tree has a million, so it keeps what it needs in locals."""
        parser, opened, source, tags, names = self._parser, self._open, self._source, self._tags, self._names

        def start(tag: str, attributes: dict[str, str]) -> None:
            element, name = Element(), attributes.pop("name", None)
            if attributes and not attributes.keys() <= _USUAL_ATTRIBUTES:
                attributes = {key.lower(): value for key, value in attributes.items()}
                name = attributes.pop("name", name)
            element.source, element.tag = source, tags[tag]
            element.name = name if not name or (name.isascii() and name.isidentifier()) else names[name]
            element.attributes, element.children = attributes or NO_ATTRIBUTES, ()
            element.line, element.column = parser.CurrentLineNumber - 1, parser.CurrentColumnNumber
            if opened:
                if type(siblings := opened[-1].children) is list:
                    siblings.append(element)
                elif len(opened) < limits.MAX_OPEN_XML_ELEMENTS:
                    opened[-1].children = [element]
                else:
                    most = limits.MAX_OPEN_XML_ELEMENTS
                    self._reject(f"These elements are nested deeper than the limit of {most:,}.")
            opened.append(element)

        return start

    def _characters(self, text: str) -> None:
        if not text.isspace() or self._open[-1] in self._texts:
            self._texts.setdefault(self._open[-1], []).append(text)

    def _doctype(self, *_: object) -> None:
        self._has_doctype = True

    def _entity(self, name: str, *_: object) -> None:
        self._reject(f"This declares the XML entity {excerpt(name)}. {_NO_ENTITIES}", "unsupported")

    def _attribute_list(self, _tag: str, name: str, _type: str, default: str | None, _required: int) -> None:
        if default is not None:
            message = f"A default for the attribute {excerpt(name)} is not supported."
            self._reject(f"{message} Write it on each element.", "unsupported")

    def _refuse_entity_references(self) -> None:
        """Where a DTD that it does not read might declare an entity, expat drops the reference silently."""
        for match in _ENTITY_OR_VERBATIM.finditer(self._text):
            if match[1]:
                message = f"{excerpt(match[1])} is an XML entity. {_NO_ENTITIES}"
                raise Rejected(message, self._source.between(*match.span()), code="unsupported")

    def _reject(self, message: str, code: str = "limit") -> NoReturn:
        span = self._character_at(self._parser.CurrentLineNumber - 1, self._parser.CurrentColumnNumber)
        raise Rejected(message, span, code=code)

    def _character_at(self, line: int, column: int) -> Span:
        length = len(self._text.split("\n", line + 1)[line])
        return Span(line, min(column, length), line, min(column + 1, length))

    def _malformed(self, error: expat.ExpatError) -> Rejected:
        span = self._character_at(error.lineno - 1, error.offset)
        cause, errors = expat.ErrorString(error.code), expat.errors
        unclosed = self._open and f"{shown(self._open[-1])} of line {self._open[-1].line + 1}"
        if not self._text.lstrip("\ufeff \t\n").startswith("<"):
            message, span = "This file is not XML, so it is no Open-PSA fault tree.", self._character_at(0, 0)
        elif unclosed and cause == errors.XML_ERROR_TAG_MISMATCH:
            message = f"This end tag does not match: {unclosed} is still open."
        elif unclosed and cause in (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN):
            message = f"The file ends while {unclosed} is still open. It may be cut short."
        elif cause == errors.XML_ERROR_INVALID_TOKEN:
            message = (
                "XML does not allow this character here. Put values in straight quotes, "
                "and in text write '&amp;' for '&' and '&lt;' for '<'."
            )
        elif cause == errors.XML_ERROR_UNDEFINED_ENTITY:
            message = "XML does not know this entity. Write the character itself, or '&amp;' for '&'."
        elif cause == errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
            message = "The model has ended, and only comments may follow it."
        else:
            message = f"This is not well-formed XML: {cause}."
        return Rejected(message, span)
