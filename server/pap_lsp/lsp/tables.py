"""The command that describes a table's file, which need not be open."""

import os
from typing import Any

from pygls.exceptions import JsonRpcInvalidParams

from pap_lsp.formats.import_settings import SETTING_FORMS, ImportSettings
from pap_lsp.lsp.arguments import Arguments
from pap_lsp.lsp.protocol import in_thread
from pap_lsp.lsp.system import path_of
from pap_lsp.source.escaping import printable
from pap_solver import Budget

DESCRIBE_TABLE = "pap.describeTable"
_TYPES = {"text": str, "texts": list, "whole": int, "flag": bool}


async def describe_table(arguments: Arguments) -> dict[str, object]:
    if not (path := path_of(arguments["uri"])):
        raise JsonRpcInvalidParams("uri must be that of a file on disk.")
    if not isinstance(target := arguments.get("target") or os.path.basename(path), str):
        raise JsonRpcInvalidParams("target must be a path.")
    settings = _settings(arguments.get("mapping") or {})

    def describe(budget: Budget) -> dict[str, object]:
        # The server should start without loading the readers of tables.
        from pap_lsp.ide.tables import describe_file  # noqa: PLC0415

        return describe_file(path, target, settings, budget)

    return await in_thread(describe)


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
