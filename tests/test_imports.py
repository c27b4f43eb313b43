"""import-linter holds the layers. This holds what it cannot: no circle between the modules of one layer."""

from graphlib import TopologicalSorter

import grimp


def test_no_import_runs_in_a_circle():
    graph = grimp.build_graph("pap_lsp", "pap_solver", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules) > 100
