"""Which of the files that are named together are models, and which only complete a fault tree."""

import os
from collections.abc import Sequence
from contextlib import suppress

from pap_lsp.formats.parsing import collector_paused
from pap_lsp.formats.registry import FORMATS, format_of
from pap_lsp.source.disk import Disk
from pap_solver.budget import Budget


def join_trees(paths: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """Each model, in order, with the trees to read beside it because it lacks what they define."""
    trees = [path for path in paths if format_of(path) == "tree" and os.path.isfile(path)]
    if len(trees) < 2:
        return dict.fromkeys(paths, ())
    importer, files, budget = FORMATS["tree"].load(), {}, Budget()
    for path in trees:
        # The check itself says why a file cannot be read.
        with suppress(OSError), collector_paused():
            files[path] = importer.names_of(importer.read(Disk().read(path, budget), path, budget))
    joined = importer.joined(files)
    return {path: joined.get(path, ()) for path in paths if path in joined or path not in files}
