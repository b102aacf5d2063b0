"""Measure a waveguide part, fit it, judge it and store it.

Names load on first use, so that `hil --help` and the pytest plugin stay light.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hil.errors import BenchError, HilError, InputError, StorageError
from hil.version import __version__

if TYPE_CHECKING:
    from hil.api import check, load, report, resume, run
    from hil.checks import Check
    from hil.inputs.guide import parse_guide
    from hil.record import Run
    from procedures.quantities import register_quantity

__all__ = [
    "BenchError",
    "Check",
    "HilError",
    "InputError",
    "Run",
    "StorageError",
    "__version__",
    "check",
    "load",
    "parse_guide",
    "register_quantity",
    "report",
    "resume",
    "run",
]

_HOMES = {
    "Check": "hil.checks",
    "Run": "hil.record",
    "parse_guide": "hil.inputs.guide",
    "register_quantity": "procedures.quantities",
    **dict.fromkeys(("check", "load", "report", "resume", "run"), "hil.api"),
}


def __getattr__(name: str) -> Any:
    if name in ("models", "instruments"):
        return importlib.import_module(f"hil.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'hil' has no attribute '{name}'")
    from hil.layers import refuse_shadowed

    refuse_shadowed()
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "instruments", "models"]
