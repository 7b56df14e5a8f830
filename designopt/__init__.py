"""Design-rule checker and optimizer for settling tanks. What is exported here is the Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from designopt.errors import InputError
from designopt.version import __version__

if TYPE_CHECKING:
    from designopt.checker.capacity import capacity
    from designopt.checker.check import check
    from designopt.checker.load import load
    from designopt.checker.results import Result
    from designopt.optimizer.optimize import optimize
    from designopt.optimizer.saving import save
    from designopt.reports import write_report
    from designopt.spec.plant import Plant
    from designopt.studies.storm import simulate
    from designopt.studies.sweep import sweep

__all__ = [
    "InputError",
    "Plant",
    "Result",
    "__version__",
    "capacity",
    "check",
    "load",
    "optimize",
    "save",
    "simulate",
    "sweep",
    "write_report",
]

# Imported on first use, so that a check never waits for Pyomo.
_HOMES = {
    "Plant": "spec.plant",
    "Result": "checker.results",
    "capacity": "checker.capacity",
    "check": "checker.check",
    "load": "checker.load",
    "optimize": "optimizer.optimize",
    "save": "optimizer.saving",
    "simulate": "studies.storm",
    "sweep": "studies.sweep",
    "write_report": "reports",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'designopt' has no attribute {name!r}")
    return getattr(import_module(f"designopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
