"""The command that describes a table's file, which need not be open."""

import asyncio
import os
from typing import Any

from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.formats.import_settings import SETTING_FORMS, ImportSettings
from pap_lsp.lsp.arguments import Arguments
from pap_lsp.lsp.system import path_of
from pap_lsp.source.diagnostics import Rejected
from pap_lsp.source.disk import Disk
from pap_lsp.source.escaping import printable
from pap_solver import Budget

DESCRIBE_TABLE = "pap.describeTable"
_TYPES = {"text": str, "texts": list, "whole": int, "flag": bool}


async def describe_table(arguments: Arguments) -> dict[str, object]:
    if not (path := path_of(arguments["uri"])):
        raise JsonRpcInvalidParams("uri must be that of a file on disk.")
    if not isinstance(target := arguments.get("target") or os.path.basename(path), str):
        raise JsonRpcInvalidParams("target must be a path.")
    settings, budget = _settings(arguments.get("mapping") or {}), Budget()
    try:
        return await asyncio.to_thread(_describe, path, target, settings, budget)
    finally:
        # The thread would otherwise go on after the request is cancelled.
        budget.cancel()


def _describe(path: str, target: str, settings: ImportSettings, budget: Budget) -> dict[str, object]:
    # The server should start without loading the readers of tables.
    from pap_lsp.formats.tables.book import read_book  # noqa: PLC0415
    from pap_lsp.ide.tables import describe  # noqa: PLC0415

    try:
        if not (disk := Disk()).is_regular(path):
            return {"error": "It is not a regular file.", "sheets": []}
        book = read_book(disk.read(path, budget), path, budget)
    except Rejected as rejection:
        return {"error": rejection.diagnostic.message, "sheets": []}
    except (OSError, ValueError) as error:
        return {"error": f"It cannot be read: {getattr(error, 'strerror', None) or error}.", "sheets": []}
    return {"error": None, "sheets": describe(book, target, settings, budget)}


def _settings(mapping: object) -> ImportSettings:
    if not isinstance(mapping, dict):
        raise JsonRpcInvalidParams("mapping must be an object.")
    words: dict[str, Any] = {}
    for word, value in mapping.items():
        if value is None:
            continue
        is_of_type = type(value) is _TYPES.get(SETTING_FORMS.get(word, ""))
        if not is_of_type or (isinstance(value, list) and not all(isinstance(each, str) for each in value)):
            raise JsonRpcInvalidParams(
                f"mapping has no such setting, or not of that type: {printable(word)}."
            )
        words[word] = tuple(value) if isinstance(value, list) else value
    return ImportSettings(**words)
