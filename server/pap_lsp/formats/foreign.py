"""Recognises a text in an unsupported format, so that one error can name it in place of many."""

import os
import re

from pap_lsp.formats.item_table import ItemTable
from pap_lsp.formats.statements import ALL_KINDS
from pap_lsp.source.archives import without_archive_suffix
from pap_lsp.source.decoding import OTHER_FORMAT
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import FILE_START

_BY_START = {
    r"(?i)<!doctype html|<html": "an HTML page",
    r"<[?!\w]": "XML that is not named .xml",
    r"\{\\rtf": "an RTF document",
    r"""\{\s*["}]|\[\s*[\[{"]""": "JSON",
    r"(?:strict\s+)?(?:di)?graph\b[^\n]*\s*\{": "a Graphviz graph",
    r"network\b[^\n]*\{|net\s*\{": "a Bayesian network",
    r"\\documentclass": "a LaTeX document",
    r"(?i)toplevel\s": "a Galileo fault tree that is not named .dft",
    r"(?:[^\n,;>#]*+[,;][^\n>]++(?:\n|\Z)){3}": "a table that is not named .csv",
}
_BY_SUFFIX = {
    ".yaml .yml": "YAML",
    ".json .jsonl": "JSON",
    ".toml .ini": "a settings file",
    ".pl .problog .lp": "a logic program",
    ".py": "a Python program",
    ".rst .adoc": "a text document",
    ".smt2": "an SMT-LIB script",
    ".aadl": "an AADL model",
    ".sysml": "a SysML model",
    ".alt": "an AltaRica model",
    ".fta": "an OpenFTA fault tree",
    ".mmd .puml": "a diagram",
    ".bench .v .blif": "a circuit's netlist",
}
_CHARACTERS_TO_TELL_BY = 4000
# Someone who types a model makes a few errors too, and needs to see each of them.
_FEWEST_ERRORS, _FEWEST_ERRORS_WITH_NO_SUFFIX = 3, 10


def foreign_text(text: str, path: str, is_named: bool, items: ItemTable) -> SourceDiagnostic | None:
    """`items` is what a reader made of the text. `is_named` says that its name gave the reader's format."""
    statements = sum(len(items.of_kind(kind).lines) for kind in ALL_KINDS)
    if len(items.diagnostics.lines) <= 2 * statements:
        return None
    start = text[:_CHARACTERS_TO_TELL_BY].lstrip("\ufeff").lstrip()
    suffix = "" if is_named else os.path.splitext(without_archive_suffix(path))[1].lower()
    known = [format for suffixes, format in _BY_SUFFIX.items() if suffix in suffixes.split()]
    known += (format for pattern, format in _BY_START.items() if re.match(pattern, start))
    if known and not (is_named and statements):
        return SourceDiagnostic("unsupported", OTHER_FORMAT.format(known[0]), FILE_START)
    # An untitled model that lacks its keywords has a fix for each line.
    hopeless = sum(not each.fixes for each in items.diagnostics.values)
    if not is_named and hopeless >= (_FEWEST_ERRORS if suffix else _FEWEST_ERRORS_WITH_NO_SUFFIX):
        return SourceDiagnostic("unsupported", OTHER_FORMAT.format("another kind of text"), FILE_START)
    return None
