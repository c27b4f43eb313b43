"""Check models of propositional abduction: `check("car.pap").explanation`."""

from importlib import import_module

# Importing `typing` would put off the command's guard against Ctrl-C.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from pap_lsp.analysis.api import check
    from pap_lsp.analysis.options import UnknownName
    from pap_lsp.analysis.result import Diagnostic, Result
    from pap_solver.paper import Unavailable

__all__ = ["Diagnostic", "Result", "Unavailable", "UnknownName", "check"]

# Every command imports this package, so it loads nothing until it is used.
_MODULES = {
    "Diagnostic": "pap_lsp.analysis.result",
    "Result": "pap_lsp.analysis.result",
    "Unavailable": "pap_solver.paper",
    "UnknownName": "pap_lsp.analysis.options",
    "check": "pap_lsp.analysis.api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
