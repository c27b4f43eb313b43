"""The edits that rename an atom or a label, or why they would change the meaning of a model."""

from collections.abc import Sequence

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize, print_name, quote, quoted
from pap_lsp.formats.pap.tokens import tokenize
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.verdict import file_name
from pap_lsp.ide.workspace import Workspace
from pap_lsp.model.mentions import Mention, Symbol, mentions_of
from pap_lsp.source.archives import ARCHIVE_SUFFIXES
from pap_lsp.source.spans import Edit


class Refusal(Exception):
    """Its text is for the user."""


def read_name(typed: str) -> str:
    """The name that the user means, whether or not it is typed in the quotes that it needs."""
    text = typed.strip()
    if "\n" in text or "\r" in text:
        raise Refusal("A name must fit on one line.")
    tokens = tokenize(text)
    name = tokens[0].value if len(tokens) == 1 and tokens[0].kind == "name" else normalize(text)
    if not name:
        raise Refusal("The new name is empty.")
    return name


def target_of(cursor: Cursor) -> Mention:
    """The name to rename. What its own model forbids is refused before the user types a new one."""
    if (mention := cursor.mention()) is None:
        raise Refusal("Only an atom or a label can be renamed.")
    files = cursor.model.documents.values()
    for file in files:
        if first := next(mentions_of(file, mention.symbol, files), None):
            _check_editable(first)
    return mention


def _check_editable(mention: Mention) -> None:
    file, name = mention.file, quoted(mention.symbol.name)
    if not file.traits.is_native:
        cause = f"it is used in {file_name(file.path)}, and only .pap files can be edited this way"
        raise Refusal(f"Cannot rename {name}: {cause}.")
    if file.path.lower().endswith(ARCHIVE_SUFFIXES):
        raise Refusal(f"Cannot rename {name}: it is used in {file_name(file.path)}, which is compressed.")


def edits_to_rename(cursor: Cursor, workspace: Workspace, typed: str) -> dict[Document, list[Edit]]:
    """Raises `Refusal` unless every model keeps its meaning."""
    start, name = target_of(cursor), read_name(typed)
    old, new = start.symbol, Symbol(start.symbol.space, name)
    files = workspace.scope(start.file, old)
    edits: dict[Document, list[Edit]] = {}
    for file in files:
        # Such a file may hold the name unseen.
        if any(mistake.code == "encoding" or not file.text for mistake in file.mistakes):
            raise Refusal(f"Cannot rename {quoted(old.name)}: {file_name(file.path)} cannot be read.")
        for mention in workspace.mentions([file], old):
            workspace.budget.check()
            _check_editable(mention)
            edits.setdefault(file, []).append(Edit(mention.span, _spelling(mention, name)))
    if new != old:
        _check_free(workspace, files, new)
        _check_hypotheses_stay_apart(workspace, files, old, name)
    return edits


def _check_free(workspace: Workspace, files: Sequence[Document], new: Symbol) -> None:
    for mention in workspace.mentions(files, new):
        article = "An atom" if new.space == "atom" else "A label"
        raise Refusal(f"{article} named {quoted(new.name)} already exists, at {_place(mention)}.")


def _check_hypotheses_stay_apart(
    workspace: Workspace, files: Sequence[Document], old: Symbol, name: str
) -> None:
    """Atoms and labels live apart, but `expect explanation` names a hypothesis by either."""
    ours = [each for each in workspace.mentions(files, old) if _names_hypothesis(each)]
    rival = Symbol("atom" if old.space == "label" else "label", name)
    for mention in workspace.mentions(files, rival) if ours else ():
        # A hypothesis may be labelled with its own atom.
        is_same = any(each.file is mention.file and each.span.line == mention.span.line for each in ours)
        if _names_hypothesis(mention) and (mention.listed or not is_same):
            raise Refusal(f"A hypothesis is already known as {quoted(name)}, at {_place(mention)}.")


def _names_hypothesis(mention: Mention) -> bool:
    if mention.listed or mention.keyword != "hypothesis":
        return mention.listed
    if mention.symbol.space == "label":
        return True
    statement = mention.file.statement_at(mention.span.line, mention.span.column)
    return statement is None or (statement.label is None and statement.formula == mention.symbol.name)


def _spelling(mention: Mention, name: str) -> str:
    """Quotes stay where nothing else parts the name from its neighbour, as in `"a"and"b"`."""
    line, span = mention.file.lines[mention.span.line], mention.span
    neighbours = line[max(span.column - 1, 0) : span.column] + line[span.end_column : span.end_column + 1]
    is_tight = line[span.column] == '"' and any(
        f"_{char}".isidentifier() or char == "." for char in neighbours
    )
    return quote(name) if is_tight else print_name(name)


def _place(mention: Mention) -> str:
    return f"{file_name(mention.file.path)}:{mention.span.line + 1}"
