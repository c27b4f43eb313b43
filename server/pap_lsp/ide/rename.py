"""The edits that rename a symbol, or why they would change the meaning of a model."""

from collections import Counter
from collections.abc import Mapping, Sequence

from pap_lsp.formats.document import Document
from pap_lsp.formats.notation import normalize, print_name, quote, quoted
from pap_lsp.formats.pap.tokens import tokenize
from pap_lsp.formats.parsing import parse
from pap_lsp.ide.cursor import Cursor
from pap_lsp.ide.verdict import file_name
from pap_lsp.ide.workspace import Project
from pap_lsp.model.mentions import Mention, mentions_of
from pap_lsp.model.names import Space, Symbol
from pap_lsp.source.archives import is_compressed
from pap_lsp.source.spans import Edit, apply_edits

# In a body, a parameter and a local atom are written alike.
_WRITTEN_ALIKE: dict[Space, tuple[Space, ...]] = {
    "atom": ("atom", "parameter"),
    "parameter": ("parameter", "atom"),
}


class CannotRename(Exception):
    """The rename would be unsafe. The message is for the user."""


def read_name(typed: str) -> str:
    """The name that the user means, whether or not it is typed in the quotes that it needs."""
    text = typed.strip()
    if "\n" in text or "\r" in text:
        raise CannotRename("A name must fit on one line.")
    tokens = tokenize(text)
    name = tokens[0].value if len(tokens) == 1 and tokens[0].kind == "name" else normalize(text)
    if not name:
        raise CannotRename("The new name is empty.")
    return name


def target_of(cursor: Cursor, workspace: Project) -> Mention:
    """The name to rename. If its own model forbids that, this raises before the user types a new one."""
    if (mention := workspace.mention_at(cursor)) is None:
        raise CannotRename(
            "Only an atom or a label, or a case, component, instance or parameter, can be renamed."
        )
    for file in cursor.scopes.files:
        if first := next(mentions_of(file, mention.symbol, cursor.scopes), None):
            _check_editable(first)
    return mention


def edits_to_rename(cursor: Cursor, workspace: Project, typed: str) -> dict[Document, list[Edit]]:
    """Raises `CannotRename` unless every model keeps its meaning."""
    old, name = target_of(cursor, workspace).symbol, read_name(typed)
    files, new = workspace.files_sharing(cursor.file, old), old._replace(name=name)
    edits: dict[Document, list[Edit]] = {}
    for file in files:
        if not file.is_readable:
            raise CannotRename(f"Cannot rename {quoted(old.name)}: {file_name(file.path)} cannot be read.")
        for mention in workspace.mentions([file], old):
            workspace.budget.check()
            _check_editable(mention)
            edits.setdefault(file, []).append(Edit(mention.whole.span, _spelling(mention, new)))
    if new != old:
        _check_free(workspace, files, new)
        _check_hypotheses_stay_apart(workspace, files, old, name)
        _check_nothing_is_captured(workspace, files, edits, new)
    # Only a component that holds itself has one symbol twice in a name.
    return {file: list({edit.span: edit for edit in each}.values()) for file, each in edits.items()}


def _check_editable(mention: Mention) -> None:
    file, shown = mention.file, file_name(mention.file.path)
    if file.traits.is_imported:
        cause = f"it comes from {shown}, {file.location(mention.span).words}. Change it there"
    elif not file.traits.is_native:
        cause = f"it is used in {shown}, and only .pap files can be edited this way"
    elif is_compressed(file.path):
        cause = f"it is used in {shown}, which is compressed"
    elif mention.is_ambiguous:
        cause = (
            f"{quoted(mention.whole.name)}, at {_place(mention)}, is something else in another case or model"
        )
    else:
        return
    raise CannotRename(f"Cannot rename {quoted(mention.symbol.name)}: {cause}.")


def _check_free(workspace: Project, files: Sequence[Document], new: Symbol) -> None:
    for space in _WRITTEN_ALIKE.get(new.space, [new.space]):
        for mention in workspace.mentions(files, new._replace(space=space)):
            article = "An" if space in ("atom", "instance") else "A"
            raise CannotRename(
                f"{article} {space} named {quoted(new.name)} already exists, at {_place(mention)}."
            )


def _check_hypotheses_stay_apart(
    workspace: Project, files: Sequence[Document], old: Symbol, name: str
) -> None:
    """Atoms and labels are separate namespaces, but `expect` and `repair` name a hypothesis by either."""
    ours = [each for each in workspace.mentions(files, old) if _names_hypothesis(each)]
    namesake = Symbol("atom" if old.space == "label" else "label", name, old.owner)
    for mention in workspace.mentions(files, namesake) if ours else ():
        # A hypothesis may be labelled with its own atom.
        is_same = any(each.file is mention.file and each.span.line == mention.span.line for each in ours)
        if _names_hypothesis(mention) and (mention.listed or not is_same):
            raise CannotRename(f"A hypothesis is already known as {quoted(name)}, at {_place(mention)}.")


def _names_hypothesis(mention: Mention) -> bool:
    if mention.symbol.space not in ("atom", "label") or not (mention.listed or mention.declares):
        return False
    if mention.listed or mention.symbol.space == "label":
        return mention.listed or mention.keyword == "hypothesis"
    statement = mention.file.statement_at(mention.span.line, mention.span.column)
    return statement is None or (statement.label is None and statement.formula == mention.whole.name)


def _check_nothing_is_captured(
    workspace: Project, files: Sequence[Document], edits: Mapping[Document, list[Edit]], new: Symbol
) -> None:
    """Read the edited files again: the new name must be mentioned just where the old one was.

    A dot in it may lead into an instance, and an instance's new name may be the start of other atoms.
    """
    versions = {
        file: parse(apply_edits(file.text, each), file.path, file.format, budget=workspace.budget)
        for file, each in edits.items()
    }
    edited = [versions.get(each, each) for each in files]
    found = workspace.with_versions(versions.values()).mentions(edited, new)
    before = Counter((file.path, edit.span.line) for file, each in edits.items() for edit in each)
    after = Counter((each.file.path, each.span.line) for each in found)
    for path, line in (before - after) + (after - before):
        raise CannotRename(
            f"The name {quoted(new.name)} would change the meaning of {file_name(path)}:{line + 1}."
        )


def _spelling(mention: Mention, new: Symbol) -> str:
    """Quotes stay where nothing else separates the name from its neighbour, as in `"a"and"b"`."""
    name = ".".join((new if each == mention.symbol else each).name for each in mention.reading)
    line, span = mention.file.lines[mention.span.line], mention.whole.span
    neighbours = line[max(span.column - 1, 0) : span.column] + line[span.end_column : span.end_column + 1]
    touches_word = any(f"_{char}".isidentifier() or char == "." for char in neighbours)
    return quote(name) if touches_word and line[span.column] == '"' else print_name(name)


def _place(mention: Mention) -> str:
    return mention.file.location(mention.span).with_file
