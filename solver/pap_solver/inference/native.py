"""OxiDD's classes, straight from its extension module.

Its package reads its own version through `importlib.metadata`, which would add a fifth to a small check.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import TYPE_CHECKING, Any

__all__ = ["BDDFunction", "BDDManager", "DDMemoryError"]

_NAME = "oxidd._oxidd"


def _extension() -> Any:
    if _NAME not in sys.modules:
        package = find_spec("oxidd")
        spec = package and PathFinder.find_spec(_NAME, package.submodule_search_locations)
        if not spec or not spec.loader:
            raise ModuleNotFoundError("posteriors need the package oxidd", name="oxidd")
        spec.loader.exec_module(module := module_from_spec(spec))
        sys.modules[_NAME] = module
    return sys.modules[_NAME]


if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager
    from oxidd.util import DDMemoryError
else:
    BDDFunction, BDDManager, DDMemoryError = (getattr(_extension(), name) for name in __all__)
