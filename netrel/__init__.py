"""Exact lifetime reliability of networks, with proofs of which design is better.

The public names are those in `__all__`. They load on first use, so that the command starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

from netrel.errors import NetrelError, NetrelWarning
from netrel.moved import forward_old_names
from netrel.version import __version__

_HOMES = {
    "api.builders": "choose absent from_networkx k_of_n parallel perfect series shared standby supply unit",
    "api.network": "Network",
    "api.specs": "Spec load loads",
    "limits": "memory_limit tolerance",
    "questions.check": "check",
    "questions.compare.comparison": "compare",
    "questions.compare.ranking": "compare_all",
    "questions.convert": "convert",
    "questions.cuts.cut_sets": "cuts",
    "questions.draw": "draw",
    "questions.fit.fitting": "fit",
    "questions.importance.importances": "importance",
    "questions.optimize.optimum": "optimize",
    "questions.report.reporting": "report",
    "questions.simulate.simulation": "simulate",
    "questions.summary.evaluation": "summarize",
    "questions.sweep.sweeping": "sweep",
    "questions.uncertainty.spread": "uncertainty",
    "spec.schema": "schema",
}
__all__ = [
    "NetrelError",
    "NetrelWarning",
    "Network",
    "Spec",
    "__version__",
    "absent",
    "check",
    "choose",
    "compare",
    "compare_all",
    "convert",
    "counts",
    "cuts",
    "draw",
    "fit",
    "from_networkx",
    "importance",
    "k_of_n",
    "load",
    "loads",
    "memory_limit",
    "optimize",
    "parallel",
    "perfect",
    "report",
    "schema",
    "series",
    "shared",
    "simulate",
    "standby",
    "summarize",
    "supply",
    "sweep",
    "tolerance",
    "uncertainty",
    "unit",
]

if TYPE_CHECKING:  # the same, for editors and type checkers
    from netrel import counts
    from netrel.api.builders import (
        absent,
        choose,
        from_networkx,
        k_of_n,
        parallel,
        perfect,
        series,
        shared,
        standby,
        supply,
        unit,
    )
    from netrel.api.network import Network
    from netrel.api.specs import Spec, load, loads
    from netrel.limits import memory_limit, tolerance
    from netrel.questions.check import check
    from netrel.questions.compare.comparison import compare
    from netrel.questions.compare.ranking import compare_all
    from netrel.questions.convert import convert
    from netrel.questions.cuts.cut_sets import cuts
    from netrel.questions.draw import draw
    from netrel.questions.fit.fitting import fit
    from netrel.questions.importance.importances import importance
    from netrel.questions.optimize.optimum import optimize
    from netrel.questions.report.reporting import report
    from netrel.questions.simulate.simulation import simulate
    from netrel.questions.summary.evaluation import summarize
    from netrel.questions.sweep.sweeping import sweep
    from netrel.questions.uncertainty.spread import uncertainty
    from netrel.spec.schema import schema

forward_old_names()


def __getattr__(name: str) -> Any:
    if name == "counts":
        return importlib.import_module("netrel.counts")
    for module, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(importlib.import_module(f"netrel.{module}"), name))
    raise AttributeError(f"module 'netrel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _unpickle(kind: str, data: dict[str, Any]) -> Any:
    """The one name of netrel's that a pickle holds. It must stay."""
    return __getattr__(kind)._from_plain(data)
