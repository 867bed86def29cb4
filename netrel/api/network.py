"""`Network`: a design that behaves like a frozen `scipy.stats` distribution."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from netrel.analyses import curves, formula, moments, quantiles
from netrel.analyses.sampling import Sampler
from netrel.analyses.summary import unit_counts
from netrel.api.display import drawn
from netrel.errors import BadValue, NetrelError
from netrel.evaluate.design import Design, floats
from netrel.laws.numbers import show, whole
from netrel.model.blocks import Named, Unit, bottom_up, carriers, label, mentioned_often
from netrel.model.wiring import wire
from netrel.output.sentences import amounts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _result(values: Any) -> Any:
    return float(values) if np.ndim(values) == 0 else values


class Network:
    """A design. It is immutable and can be pickled. Get one from `netrel.load`, or from the builders.

    A time `t` is a number or an array. If some unit's law is unknown, it is q, the probability that such a unit
    has failed. If no unit has a lifetime, it may be left out.

    >>> import netrel
    >>> pump = netrel.unit("pump", {"exponential": {"mean": 1000}})
    >>> pair = netrel.parallel(pump, pump)
    >>> round(pair.mean(), 6), f"{pair.cdf(1e-6):.6g}"
    (1500.0, '1e-18')
    """

    __slots__ = ("_design",)
    _design: Design

    def __init__(self, design: Design) -> None:
        if not isinstance(design, Design):
            raise BadValue("make a Network with netrel.load, netrel.unit, netrel.series or their kin.")
        object.__setattr__(self, "_design", design)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Network is immutable; build a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self._design,)

    @property
    def name(self) -> str:
        return self._design.name

    @property
    def time_unit(self) -> str:
        return self._design.time_unit

    @property
    def units(self) -> dict[str, float]:
        """The expected number of each kind of unit."""
        return unit_counts(self._design)

    def named(self, name: str, time_unit: str | None = None) -> "Network":
        """The same network under a name, which shows in answers, places and diagrams."""
        if not isinstance(name, str) or not name or not isinstance(time_unit, str | None):
            raise BadValue("a name and a time unit must be text, and the name cannot be empty.")
        block = self._design.block
        inner = block.members[0] if isinstance(block, Named) else block
        return Network(Design(Named(name, (inner,)), name, self.time_unit if time_unit is None else time_unit))

    def sf(self, t: ArrayLike | None = None) -> Any:
        """Reliability: the probability of still working at time t."""
        return _result(np.exp(curves.logs(self._design, self._design.times(t), deep=False)[0]))

    def cdf(self, t: ArrayLike | None = None) -> Any:
        """The probability of having failed by time t. It is never found as 1 − sf."""
        return _result(np.exp(curves.logs(self._design, self._design.times(t), deep=False)[1]))

    def logsf(self, t: ArrayLike | None = None) -> Any:
        return _result(curves.logs(self._design, self._design.times(t))[0])

    def logcdf(self, t: ArrayLike | None = None) -> Any:
        return _result(curves.logs(self._design, self._design.times(t))[1])

    def pdf(self, t: ArrayLike) -> Any:
        return _result(curves.all_curves(self._design, self._design.times(t))[2])

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate of those that still work; NaN once none can."""
        return _result(curves.all_curves(self._design, self._design.times(t))[3])

    def _quantile(self, p: ArrayLike, failed: bool) -> Any:
        shares = floats(p, "a probability")
        if (outside := (shares < 0) | (shares > 1)).any():
            raise BadValue(f"{show(shares[outside].flat[0])} is not a probability. Give one from 0 to 1.")
        if self._design.axis == "fixed":
            raise NetrelError(f"{self._design.title} has no lifetime, so it has no quantiles. Use sf().")
        with np.errstate(divide="ignore"):
            own, rest = np.log(shares.ravel()), np.log1p(-shares.ravel())
            doubt = np.minimum(np.spacing(shares.ravel()) / (1 - shares.ravel()), 1e-3) / 2  # 1 − p has fewer digits
        times = quantiles.time_of(self._design, *((rest, own) if failed else (own, rest)), doubt)
        return _result(times.reshape(shares.shape))

    def ppf(self, p: ArrayLike) -> Any:
        """The time by which a share p has failed. `ppf(0.1)` is the B10 life."""
        return self._quantile(p, failed=True)

    def isf(self, p: ArrayLike) -> Any:
        """The time at which the reliability falls to p."""
        return self._quantile(p, failed=False)

    def median(self) -> float:
        return self.ppf(0.5)

    def mean(self) -> float:
        """The mean life; infinite if it diverges."""
        return moments.mean(self._design)

    def std(self) -> float:
        return moments.std(self._design)

    def var(self) -> float:
        return (std := self.std()) * std

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random lifetimes. `random_state` is a seed or a NumPy generator."""
        sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = tuple(whole(n, "size", least=0) for n in sizes)
        if isinstance(random_state, np.random.RandomState):
            random_state = random_state.randint(2**31, size=4)
        try:
            random = np.random.default_rng(random_state)
        except (TypeError, ValueError):
            raise BadValue(f"random_state must be a seed or a NumPy generator, not {random_state!r:.60}.") from None
        sampler = Sampler(self._design.block)
        if self._design.axis != "fixed" and sampler.draws > 1e5:  # inverting is then the faster
            return self.isf(1 - random.random(shape))
        sampler.check()
        return _result(sampler.sample(random, int(np.prod(shape))).reshape(shape))

    def polynomial(self) -> formula.Polynomial:
        """For fixed sizes, the exact reliability polynomial."""
        return formula.polynomial(self._design)

    def signature(self) -> dict[tuple[int, ...], Fraction]:
        """For fixed sizes, the survival signature. A key has the number working of each kind in `units`."""
        return formula.signature(self._design)

    def to_networkx(self) -> nx.MultiGraph:
        """A new graph of the design, which `from_networkx` reads back.

        The graph has `source` and `target`, or `terminals`. Each link, and each node that can fail, has a `block`,
        a Network. If that is one unit, `unit` is its name; if not, `members` are the Networks inside it.
        """
        block = self._design.block
        while isinstance(block, Named):
            block = block.members[0]
        own, terminals = wire(block, mentioned_often(bottom_up(block)))
        graph = own.copy()
        graph.graph["source"] = terminals[0]
        graph.graph.update({"target": terminals[1]} if len(terminals) == 2 else {"terminals": list(terminals)})
        for data in carriers(graph):
            part = data["block"]
            data["block"] = self._part(part)
            data.update(
                {"unit": part.name} if isinstance(part, Unit) else {"members": [*map(self._part, part.members)]}
            )
        return graph

    def _part(self, block: Any) -> "Network":
        return Network(Design(block, getattr(block, "name", ""), self.time_unit))

    def plot(self, ax: "Axes | None" = None, kind: str = "survival") -> "Axes":
        """Plot the "survival", the "failure" probability on a log axis, or the "hazard"."""
        return drawn(ax, "lifetimes", {self.name or "network": self._design}, None, kind)

    def __repr__(self) -> str:
        return f"<Network {self.name or label(self._design.block)!r}: {amounts(self.units)}>"

    def _repr_svg_(self) -> str:
        from netrel.output import canvas, diagrams

        return canvas.inline_svg(diagrams.figure({self.name: self._design}))


def design_of(network: Any) -> Design:
    if not isinstance(network, Network):
        raise BadValue(f"expected a Network, not {network!r:.60}. Make one with netrel.unit, or take one from a spec.")
    return network._design
