"""Tests as data. A snippet is one or more files, with `‸` for the cursor and carets under expected ranges.

    --- library.pap
    hypothesis rain
               ^^^^
    --- case.pap
    include "library.pap"
    rule ra‸in -> wet

The file with the cursor is open and unsaved, as is one headed `--- NAME open`. The others are on disk.
"""

import re
import textwrap
from dataclasses import dataclass, field

from lsprotocol import types
from markdown_it import MarkdownIt

from tests.lsp.editor import Tab

CURSOR = "‸"


@dataclass
class File:
    """`marks` are pairs of offsets into the text."""

    name: str
    is_open: bool = False
    text: str = ""
    cursor: int | None = None
    marks: list = field(default_factory=list)


def files_of(snippet):
    files, above, start = [File("model.pap")], "", 0
    for line in textwrap.dedent(snippet).lstrip("\n").splitlines(keepends=True):
        file = files[-1]
        if header := re.fullmatch(r"--- (.+?)( open)?\n", line):
            files.append(File(header[1], bool(header[2])))
        elif re.fullmatch(r" *\^[ ^]*\n?", line):
            for carets in re.finditer(r"\^+", line):
                ends = (start + len(above[:column].replace(CURSOR, "")) for column in carets.span())
                file.marks.append(tuple(ends))
        else:
            above, start = line, len(file.text)
            if CURSOR in line:
                file.is_open, file.cursor = True, start + line.index(CURSOR)
            file.text += line.replace(CURSOR, "")
    return files if files[0].text or files[0].is_open else files[1:]


class Scene:
    """A snippet in an editor. `tab` has the cursor, or is the last file if there is none."""

    def __init__(self, editor, snippet):
        self.editor, self.files, self.tabs = editor, files_of(snippet), {}
        current = next((file for file in self.files if file.cursor is not None), self.files[-1])
        current.is_open = True
        for file in sorted(self.files, key=lambda file: file.is_open):
            self.tabs[file.name] = self._place(file)
        self.tab = self.tabs[current.name]
        self.position = self.tab._position_at(current.cursor or 0)

    def _place(self, file):
        if file.is_open:
            return self.editor.open(file.text, file.name)
        path = self.editor.folder / file.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(file.text.encode())
        return Tab(self.editor, path.as_uri(), file.text)

    @property
    def marked(self):
        """The URI and the range of each run of carets."""
        return sorted(
            place(tab.uri, types.Range(*map(tab._position_at, mark)))
            for file in self.files
            for tab in [self.tabs[file.name]]
            for mark in file.marks
        )

    async def ask(self, method, **fields):
        """Send a request about the tab, at the cursor if the request has a position."""
        params = types.METHOD_TO_TYPES[method][2]
        if "position" in params.__annotations__:
            fields.setdefault("position", self.position)
        return await self.editor.request(method, params(text_document=self.tab.id, **fields))

    def edited(self, name, edits):
        tab = self.tabs[name]
        text = tab.text
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            text = text[: tab._offset(edit.range.start)] + edit.new_text + text[tab._offset(edit.range.end) :]
        return text


def place(uri, span):
    return uri, span.start.line, span.start.character, span.end.line, span.end.character


async def check_places(scene, method, **fields):
    """The reply has exactly the ranges under which the snippet has carets."""
    found = await scene.ask(method, **fields) or []
    assert sorted(place(getattr(each, "uri", scene.tab.uri), each.range) for each in found) == scene.marked


def decoded(scene, tokens):
    """Semantic tokens, each as its text and its type."""
    legend = scene.editor.capabilities.semantic_tokens_provider.legend.token_types
    pieces, line, column = [], 0, 0
    for start in range(0, len(tokens.data), 5):
        down, right, length, kind, _ = tokens.data[start : start + 5]
        line, column = line + down, right if down else column + right
        span = types.Range(types.Position(line, column), types.Position(line, column + length))
        pieces.append(f"{scene.tab.text_at(span)}={legend[kind]}")
    return " ".join(pieces)


async def settled(scene):
    """Hints wait for all that follows a small model's verdict, which a hover never does."""
    for tab in scene.editor.tabs.values():
        await tab.done()
        await tab.hints()


def shown(hover):
    """The text that a reader sees."""
    markdown = MarkdownIt()
    markdown.validateLink = lambda url: True
    parts = [part for block in markdown.parse(hover.contents.value) for part in block.children or [block]]
    return "".join(part.content for part in parts)
