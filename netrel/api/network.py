"""`Network`: a design that behaves like a frozen `scipy.stats` distribution."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

import netrel
from netrel.errors import BadValue, NetrelError, warn
from netrel.laws.numbers import show, whole
from netrel.laws.quantities import same_unit
from netrel.model.blocks import Named, Unit, carriers, label, under_names
from netrel.model.design import Design, floats, from_plain, measure_named
from netrel.model.wiring import as_graph
from netrel.numerics.logs import Array
from netrel.output.labels import amounts
from netrel.simulation.lifetimes import LifetimeSampler
from netrel.solve import formula, moments, quantiles
from netrel.solve.availability_bounds import unavailability_bounds
from netrel.solve.capacity import Levels, capacity_of
from netrel.solve.dispatch import is_left_out, solved
from netrel.solve.failure_counts import expected_failures
from netrel.solve.first_failure_bounds import first_failure_bounds
from netrel.solve.long_run import LongRun
from netrel.solve.measures import Measure, leading_measure
from netrel.solve.moments import standardised
from netrel.solve.solutions import FAILS, WORKS, Solution
from netrel.solve.time_averages import mean_unavailability
from netrel.solve.uncovered import overstatement
from netrel.solve.upkeep import long_run_with_costs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWS = 1e5  # lives in one run, past which `rvs` inverts the survival function


def _result(values: Any) -> Any:
    return float(values) if np.ndim(values) == 0 else values


class Network:
    """A design. It is immutable and can be pickled. Get one from `netrel.load`, or from the builders.

    A time `t` is a number or an array. If some unit's distribution is unknown, it is q, the probability that such a
    unit has failed. If no unit has a lifetime, it may be left out.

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
        return netrel._unpickle, ("Network", self._design.as_plain())

    @staticmethod
    def _from_plain(data: dict[str, Any]) -> "Network":
        return Network(from_plain(data))

    @property
    def _life(self) -> Solution:
        return solved(self._design, Measure.RELIABILITY)

    def _life_at(self, t: ArrayLike | None) -> tuple[Solution, Array]:
        """The times are checked first, since solving may take long."""
        times = self._design.times(t)
        return self._life, times

    def _availability_at(self, t: ArrayLike | None) -> tuple[Solution, Array]:
        times = self._design.times(t)
        return solved(self._design, leading_measure(self._design)), times

    @property
    def name(self) -> str:
        return self._design.name

    @property
    def time_unit(self) -> str:
        return self._design.time_unit

    @property
    def units(self) -> dict[str, float]:
        """The expected number of each kind of unit."""
        return self._design.unit_counts

    def named(self, name: str, time_unit: str | None = None) -> "Network":
        """Give the network a name, which shows in answers, positions and diagrams.

        Parameters
        ----------
        name : str
            The name.
        time_unit : str, optional
            The unit that its times are in. Nothing is converted.

        Returns
        -------
        Network
            A new one.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> x.named("pump", "h").name
        'pump'
        """
        if not isinstance(name, str) or not name or not isinstance(time_unit, str | None):
            raise BadValue("a name and a time unit must be text, and the name cannot be empty.")
        block = self._design.block
        inner = block.members[0] if isinstance(block, Named) else block
        for unit in self._design.units if time_unit else ():
            if unit.timed_in and not same_unit(unit.timed_in, time_unit or ""):
                raise BadValue(
                    f"{unit.name!r} is timed in {unit.timed_in}. Give netrel.unit the time_unit {time_unit!r}."
                )
        label = self.time_unit if time_unit is None else time_unit
        return Network(replace(self._design, block=Named(name, (inner,)), name=name, time_unit=label, spec=None))

    def sf(self, t: ArrayLike | None = None) -> Any:
        """The reliability: the probability of no failure up to a time.

        Parameters
        ----------
        t : number or array
            The time, such as 8760 or "5 years"; or q where a distribution is unknown. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.sf(1000), 6)
        0.367879
        """
        life, times = self._life_at(t)
        return _result(np.exp(life.logs(times, deep=False, tail=WORKS)[WORKS]))

    def cdf(self, t: ArrayLike | None = None) -> Any:
        """The probability of having failed by a time. It is never found as 1 − sf.

        Parameters
        ----------
        t : number or array
            The time, such as 8760 or "5 years"; or q where a distribution is unknown. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.cdf(1e-30) * 1e33, 9)
        1.0
        """
        life, times = self._life_at(t)
        return _result(np.exp(life.logs(times, deep=False, tail=FAILS)[FAILS]))

    def logsf(self, t: ArrayLike | None = None) -> Any:
        """The logarithm of `sf`, also where that underflows.

        Parameters
        ----------
        t : number or array
            The time, such as 8760 or "5 years"; or q where a distribution is unknown. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.logsf(1e9))
        -1000000
        """
        life, times = self._life_at(t)
        return _result(life.logs(times)[WORKS])

    def logcdf(self, t: ArrayLike | None = None) -> Any:
        """The logarithm of `cdf`, also where that underflows.

        Parameters
        ----------
        t : number or array
            The time, such as 8760 or "5 years"; or q where a distribution is unknown. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(netrel.parallel(x, count=1000).logcdf(1))
        -6908
        """
        life, times = self._life_at(t)
        return _result(life.logs(times)[FAILS])

    def pdf(self, t: ArrayLike) -> Any:
        """The density of the life.

        Parameters
        ----------
        t : number or array
            The time, such as 8760 or "5 years"; or q where a distribution is unknown. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.pdf(0), 9)
        0.001
        """
        life, times = self._life_at(t)
        return _result(life.curves(times).density)

    def logpdf(self, t: ArrayLike) -> Any:
        """The logarithm of `pdf`, also where that underflows.

        Parameters
        ----------
        t : number or array
            The time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.logpdf(1e9))
        -1000007
        """
        life, times = self._life_at(t)
        return _result(life.log_density(times))

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate of those that still work; NaN once none can.

        Parameters
        ----------
        t : number or array
            The time, such as 8760 or "5 years"; or q where a distribution is unknown. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.hazard(50), 9)
        0.001
        """
        life, times = self._life_at(t)
        return _result(life.curves(times).hazard)

    def bounds(self, t: ArrayLike | None = None, *, measure: str = "availability") -> tuple[Any, Any]:
        """A low and a high failure probability, between which the true one lies. With repair, the unavailability.

        Parameters
        ----------
        t : number or array
            The time. By default, any mission time.
        measure : str, default "availability"
            With "reliability", the bounds of a repaired design are on its first failure, which may have no exact law.

        Returns
        -------
        tuple
            For a wide graph, as close as the tolerance, the memory and the budget allow.

        Examples
        --------
        >>> import netrel
        >>> low, high = netrel.unit("x", 0.75).bounds()
        >>> low < 0.25 < high
        True
        """
        design, times = self._design, self._design.times(t)
        if measure_named(measure) == "reliability" or not design.maintained:
            low, high = first_failure_bounds(design, times)
        else:
            low, high = unavailability_bounds(design, times)
        return _result(low), _result(high)

    def availability(self, t: ArrayLike | None = None) -> Any:
        """The probability of being up at a time. Without repair it is `sf`.

        Parameters
        ----------
        t : number or array
            The time. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"mtbf": "990 h", "repair": "10 h"})
        >>> round(x.availability("1 year"), 9)
        0.99
        """
        solution, times = self._availability_at(t)
        return _result(np.exp(solution.logs(times)[WORKS]))

    def unavailability(self, t: ArrayLike | None = None) -> Any:
        """The probability of being down at a time; at the instant of a test, just before it.

        Parameters
        ----------
        t : number or array
            The time. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"mtbf": "990 h", "repair": "10 h"})
        >>> round(x.unavailability("1 year"), 9)
        0.01
        """
        solution, times = self._availability_at(t)
        return _result(np.exp(solution.logs(times)[FAILS]))

    def mean_unavailability(self, t: ArrayLike | None = None) -> Any:
        """The share of the time from 0 to t that is spent down.

        Parameters
        ----------
        t : number or array
            The time. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"mtbf": "990 h", "repair": "10 h"})
        >>> round(x.mean_unavailability(99), 4)
        0.009
        """
        return _result(mean_unavailability(*self._availability_at(t)))

    def expected_failures(self, t: ArrayLike | None = None) -> Any:
        """The mean number of times that the design goes down from 0 to t. Without repair it is `cdf`.

        Parameters
        ----------
        t : number or array
            The time. By default, any mission time.

        Returns
        -------
        float or array
            In the shape of the argument. It is never below the probability of a first failure.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"weibull": {"shape": 2, "scale": "1000 h"}, "repair": {"fixed": "1 day"}})
        >>> round(x.expected_failures("1 year"), 3)
        9.28
        """
        times = self._design.times(t)
        found = expected_failures(self._design, times)
        if self._design.maintained and is_left_out(self._design, Measure.AVAILABILITY):
            warn(overstatement(self._design))
        return _result(found)

    def long_run(self) -> LongRun:
        """The figures of the long run; with tests, averaged over their common period.

        Returns
        -------
        LongRun
            With `unavailability` (PFDavg), `downtime_per_year`, `frequency`, `mean_up` and `mean_down`; and the
            `cost_rate` of any upkeep.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"mtbf": "990 h", "repair": "10 h"})
        >>> round(x.long_run().downtime_per_year, 6)
        87.6
        """
        return long_run_with_costs(self._design)

    def capacity(self, t: ArrayLike | None = None) -> Levels:
        """What a supply, or any block with capacities, can deliver: each level, and its probability.

        Parameters
        ----------
        t : number or text, optional
            One time. By default, the long run if the design is repaired, and otherwise any mission time.

        Returns
        -------
        named tuple of two arrays
            The `levels` and their `probabilities`.
            The levels rise, and are in the unit of the supply. One that has no limit is infinite.

        Examples
        --------
        >>> import netrel
        >>> train = netrel.unit("train", {"reliability": 0.5, "capacity": "50 MW"})
        >>> netrel.parallel(train, count=2).capacity()
        Levels(levels=array([  0.,  50., 100.]), probabilities=array([0.25, 0.5 , 0.25]))
        """
        return capacity_of(self._design, t)

    def _quantile(self, p: ArrayLike, failed: bool) -> Any:
        shares = floats(p, "a probability")
        if (outside := (shares < 0) | (shares > 1)).any():
            raise BadValue(f"{show(shares[outside].flat[0])} is not a probability. Give one from 0 to 1.")
        if self._design.axis == "fixed":
            raise NetrelError(f"{self._design.title} has no lifetime, so it has no quantiles. Use sf().")
        with np.errstate(divide="ignore"):
            own, rest = np.log(shares.ravel()), np.log1p(-shares.ravel())
            doubt = np.minimum(np.spacing(shares.ravel()) / (1 - shares.ravel()), 1e-3) / 2  # 1 − p has fewer digits
        times = quantiles.time_of(self._life, *((rest, own) if failed else (own, rest)), doubt)
        return _result(times.reshape(shares.shape))

    def ppf(self, p: ArrayLike) -> Any:
        """The first time by which a share p has failed; infinite if that never happens.

        Parameters
        ----------
        p : number or array
            From 0 to 1.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.ppf(0.1), 2)  # the B10 life
        105.36
        """
        return self._quantile(p, failed=True)

    def isf(self, p: ArrayLike) -> Any:
        """The first time at which the reliability is down to p; infinite if it never is.

        Parameters
        ----------
        p : number or array
            From 0 to 1.

        Returns
        -------
        float or array
            In the shape of the argument.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.isf(0.9), 2)
        105.36
        """
        return self._quantile(p, failed=False)

    def median(self) -> float:
        """The median life.

        Returns
        -------
        float
            The same as `ppf(0.5)`.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.median(), 2)
        693.15
        """
        return self.ppf(0.5)

    def mean(self) -> float:
        """The mean life.

        Returns
        -------
        float
            Infinite if it diverges.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.mean())
        1000
        """
        return moments.mean(self._life)

    def std(self) -> float:
        """The standard deviation of the life.

        Returns
        -------
        float
            Infinite if it diverges.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.std())
        1000
        """
        return moments.std(self._life)

    def var(self) -> float:
        """The variance of the life.

        Returns
        -------
        float
            Infinite if it diverges.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.var())
        1000000
        """
        return (std := self.std()) * std

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The range that holds a share of the lives, with equal tails.

        Parameters
        ----------
        confidence : number or array
            The share.

        Returns
        -------
        tuple
            Its two ends.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> [round(t) for t in x.interval(0.9)]
        [51, 2996]
        """
        shares = floats(confidence, "the confidence")
        if ((shares < 0) | (shares > 1)).any():
            raise BadValue("the confidence must be from 0 to 1, such as 0.95.")
        return self.ppf((1 - shares) / 2), self.isf((1 - shares) / 2)

    def support(self) -> tuple[float, float]:
        """The first and last times at which the design can fail.

        Returns
        -------
        tuple
            The two times.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> x.support()
        (0.0, inf)
        """
        return self.ppf(0), self.ppf(1)

    def moment(self, order: int) -> float:
        """A raw moment of the life.

        Parameters
        ----------
        order : whole number
            The power.

        Returns
        -------
        float
            Infinite if it diverges.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> round(x.moment(3) / 1e9, 6)
        6.0
        """
        return moments.raw(self._life, whole(order, "the order", least=0))

    def stats(self, moments: str = "mv") -> Any:
        """The mean, variance, skewness or excess kurtosis of the life.

        Parameters
        ----------
        moments : str, default "mv"
            Letters from "mvsk".

        Returns
        -------
        float or tuple
            Those asked for, in that order.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> [round(value, 6) for value in x.stats("sk")]
        [2.0, 6.0]
        """
        if not isinstance(moments, str) or not moments or set(moments) - set("mvsk"):
            raise BadValue(f"moments must be letters from 'mvsk', not {moments!r:.60}.")
        figures = {"m": self.mean, "v": self.var, "s": lambda: standardised(self._life, 3)}
        figures["k"] = lambda: standardised(self._life, 4) - 3
        found = tuple(figure() for letter, figure in figures.items() if letter in moments)
        return found[0] if len(found) == 1 else found

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Draw random lives.

        Parameters
        ----------
        size : int or tuple, optional
            The shape of the result.
        random_state : int or numpy.random.Generator, optional
            The seed.

        Returns
        -------
        float or array
            Infinite where the design never fails.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> x.rvs((2, 3), random_state=1).shape
        (2, 3)
        """
        sizes = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = tuple(whole(n, "size", least=0) for n in sizes)
        if isinstance(random_state, np.random.RandomState):
            random_state = random_state.randint(2**31, size=4)
        try:
            random = np.random.default_rng(random_state)
        except (TypeError, ValueError):
            raise BadValue(f"random_state must be a seed or a NumPy generator, not {random_state!r:.60}.") from None
        design, sampler = self._design, LifetimeSampler(self._design.core)
        if design.maintained or (design.axis != "fixed" and sampler.draws > _MOST_DRAWS):  # inverting is the faster
            return self.isf(1 - random.random(shape))
        sampler.check()
        return _result(sampler.sample(random, int(np.prod(shape))).reshape(shape))

    def polynomial(self) -> formula.Polynomial:
        """The exact reliability polynomial, for fixed sizes.

        Returns
        -------
        Polynomial
            It prints, is callable, and has `kinds` and `terms`.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> netrel.parallel(x, x).polynomial()
        2*x - x^2
        """
        return formula.polynomial_of(self._design)

    def signature(self) -> dict[tuple[int, ...], Fraction]:
        """The survival signature, for fixed sizes.

        Returns
        -------
        dict
            For each tuple of the numbers working of each kind in `units`, the probability that the design works.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> netrel.series(x, netrel.parallel(x, x)).signature()[(2,)]
        Fraction(2, 3)
        """
        return formula.signature(self._design)

    def to_networkx(self) -> nx.MultiGraph:
        """Lay the design out as a graph, which `from_networkx` reads back.

        Returns
        -------
        networkx.MultiGraph
            It has `source` and `target`, or `terminals`. Each link, and each node that can fail, has a `block`, a
            Network. If that is one unit, `unit` is its name; if not, `members` are the Networks inside it.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> netrel.parallel(x, x).to_networkx().number_of_edges()
        2
        """
        self._design.refuse_choices()
        own, terminals = as_graph(under_names(self._design.block))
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
        return Network(Design(block, getattr(block, "name", ""), self.time_unit, uncertain=self._design.uncertain))

    def plot(self, ax: "Axes | None" = None, kind: str = "survival") -> "Axes":
        """Plot a curve of the life.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, new ones.
        kind : {"survival", "failure", "hazard", "capacity"}
            The failure probability is on a log axis. The last is a supply's chance of delivering each level.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import netrel
        >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
        >>> x.plot(kind="hazard").get_ylabel()
        'hazard'
        """
        from netrel.pictures import life_curves, panels

        return panels.drawn(
            ax,
            lambda ax: life_curves.plot(
                ax, {self.name or "network": self._design}, kind, at=self._design.asked_times(None) or ()
            ),
        )

    def __repr__(self) -> str:
        contents = "open choices" if self._design.is_open else amounts(self.units)
        return f"<Network {self.name or label(self._design.block)!r}: {contents}>"

    def _repr_svg_(self) -> str | None:
        from netrel.pictures import block_diagrams, canvas

        if self._design.is_open:
            return None
        return canvas.inline_svg(block_diagrams.figure({self.name: self._design}))


def design_of(network: Any, measure: str | None = None) -> Design:
    """A `measure` overrides that of the network's spec."""
    if not isinstance(network, Network):
        raise BadValue(f"expected a Network, not {network!r:.60}. Make one with netrel.unit, or take one from a spec.")
    design = network._design
    return design if measure is None else replace(design, measure=measure_named(measure))


Networks = Network | Iterable[Network] | Mapping[str, Network]


def designs_of(networks: Networks, measure: str | None = None) -> dict[str, Design]:
    """Each network's design, under a name that no other has."""
    if isinstance(networks, Mapping):
        found = {str(name): design_of(network, measure) for name, network in networks.items()}
    else:
        listed = networks if isinstance(networks, Iterable) else [networks]
        designs = [design_of(network, measure) for network in listed]
        names = [design.name for design in designs]
        if len(set(names) - {""}) < len(names):
            labels = ["first", "second"] if len(names) == 2 else [f"design {i + 1}" for i in range(len(names))]
            names = [f"{name} ({label})" if name else label for name, label in zip(names, labels)]
        found = dict(zip(names, designs))
    if not found:
        raise BadValue("give at least one network.")
    for design in found.values():
        design.refuse_choices()
    return found
