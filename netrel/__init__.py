"""Exact lifetime reliability of networks, with proofs of which design is better.

The public names are those in `__all__`. They load on first use, so that the command starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

from netrel.errors import NetrelError, NetrelWarning
from netrel.version import __version__

if TYPE_CHECKING:
    from netrel import counts
    from netrel.api.builders import from_networkx, k_of_n, parallel, perfect, series, unit
    from netrel.api.network import Network
    from netrel.api.questions import compare, cuts, draw, importance, report, simulate, sweep
    from netrel.api.specs import Spec, check, load, loads
    from netrel.limits import memory_limit
    from netrel.spec.schema import schema

__all__ = [
    "NetrelError",
    "NetrelWarning",
    "Network",
    "Spec",
    "__version__",
    "check",
    "compare",
    "counts",
    "cuts",
    "draw",
    "from_networkx",
    "importance",
    "k_of_n",
    "load",
    "loads",
    "memory_limit",
    "parallel",
    "perfect",
    "report",
    "schema",
    "series",
    "simulate",
    "sweep",
    "unit",
]
_HOMES = {
    "api.builders": "from_networkx k_of_n parallel perfect series unit",
    "api.network": "Network",
    "api.questions": "compare cuts draw importance report simulate sweep",
    "api.specs": "Spec check load loads",
    "limits": "memory_limit",
    "spec.schema": "schema",
}


def __getattr__(name: str) -> Any:
    if name == "counts":
        return importlib.import_module("netrel.counts")
    for module, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(importlib.import_module(f"netrel.{module}"), name))
    raise AttributeError(f"module 'netrel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
