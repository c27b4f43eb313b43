"""The position that an editor's request is about, and the places that it gets in reply."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pap_lsp.formats.document import Document
from pap_lsp.model.mentions import Mention, mention_at
from pap_lsp.model.model import Model
from pap_lsp.model.names import Block, Scopes
from pap_lsp.source.spans import Span


class Place(NamedTuple):
    file: Document
    span: Span


@dataclass(frozen=True)
class Cursor:
    """A place in a model's root file."""

    model: Model
    line: int
    column: int

    @property
    def file(self) -> Document:
        return self.model.root

    @property
    def block(self) -> Block:
        return self.file.block_at(self.line)

    @property
    def case(self) -> Model:
        """The case around the cursor, or else the whole model."""
        return self.model.case_at(self.line) or self.model

    @cached_property
    def scopes(self) -> Scopes:
        return Scopes(self.model.documents.values())

    def mention(self) -> Mention | None:
        return mention_at(self.file, self.line, self.column, self.scopes)
