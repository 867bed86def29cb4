"""Floating-point rules for each kind of node, applied to many like nodes at once.

Values live in tables with a row for each node and a column for each time: log S, log F and,
when it is wanted, the logarithm of the hazard.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, assert_never

import numpy as np

from netrel.evaluate import passes, supplies
from netrel.laws import binomial
from netrel.numerics.logs import TINY, Array, complement, leave_one_out, log_sum, power, times
from netrel.reduce.form import BDDGate, Constant, Copies, Gate, Leaf, Power, Solvable, SupplyGate


@dataclass
class Tables:
    """The logarithms of every node's S, F and perhaps hazard. Rows are nodes, the design last; columns are times."""

    t: Array
    works: Array
    fails: Array
    hazard: Array | None
    doubtful: Array  # the times at which floating point could not find the hazard
    deep: bool  # whether values below 1e-300 are needed
    steady_state: bool = False  # whether the units are in their long-run state
    since: Array | None = None  # in the long run, the instants of the test cycle from which the times count


class Batch(ABC):
    """Nodes of one kind that do not depend on each other. They own consecutive rows, from `start`."""

    def __init__(self, nodes: list[Any], start: int, rows: dict[int, int]) -> None:
        self.nodes, self.start = nodes, start
        self.inputs = np.array([[rows[index] for index in node.inputs] for node in nodes], np.intp).T

    def run(self, tables: Tables) -> None:
        """Fill this batch's rows, in pieces that stay in the processor's cache."""
        step = max(1, 2**15 // (len(tables.t) * max(1, len(self.inputs))))
        for first in range(0, len(self.nodes), step):
            piece = slice(first, min(first + step, len(self.nodes)))
            rows = slice(self.start + piece.start, self.start + piece.stop)
            tables.works[rows], tables.fails[rows], hazard = self.values(tables, piece)
            if tables.hazard is not None:
                tables.hazard[rows] = hazard

    @abstractmethod
    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]: ...


class Constants(Batch):
    """Nodes that always work, or never do."""

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        works = np.array([[node.works] for node in self.nodes[piece]], float)
        return np.log(works), np.log(1 - works), -np.inf


class Leaves(Batch):
    """Units of one family of laws, whose parameters stand in columns."""

    def __init__(self, nodes: list[Leaf], start: int, rows: dict[int, int]) -> None:
        super().__init__(nodes, start, rows)
        self.curve = nodes[0].curve
        self.columns = self.curve.columns([node.curve for node in nodes])

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        columns = self.columns[:, piece]
        if tables.since is not None:
            return self.curve.in_cycle(tables.since, tables.t, *columns)
        if tables.steady_state:
            return self.curve.steady_state(tables.t, *columns)
        if tables.hazard is None:
            return *self.curve.logs(tables.t, *columns), None
        return self.curve.with_hazard(tables.t, *columns)


class Gates(Batch):
    """Series, or parallels, of one width. A series multiplies its inputs' S, and a parallel their F.

    The other tail follows from that product without subtracting, or where that underflows, from the sum of the
    inputs' own.
    """

    def __init__(self, nodes: list[Gate], start: int, rows: dict[int, int]) -> None:
        super().__init__(nodes, start, rows)
        self.series = nodes[0].series
        self.copies = np.array([node.copies for node in nodes], float).T[:, :, None]
        self.single = bool((self.copies == 1).all())

    def others(self, tables: Tables, piece: slice) -> Array:
        """log ∂S/∂Sᵢ for one copy of each input: the product over everything else."""
        factors = (tables.works if self.series else tables.fails)[self.inputs[:, piece]]
        copies = self.copies[:, piece]
        return leave_one_out(factors * copies) + times(copies - 1, factors)

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        inputs, copies = self.inputs[:, piece], self.copies[:, piece]
        factors, rests = (tables.works, tables.fails) if self.series else (tables.fails, tables.works)
        # The logarithm of the product is a sum. The other tail is its complement.
        product = factors.take(inputs, axis=0)
        product = (product if self.single else product * copies).sum(axis=0)
        rest = complement(product)
        tiny = product > -TINY
        # Where that underflows, it is the sum of the inputs' own, to first order.
        if tables.deep and tiny.any():
            rest = np.where(tiny, log_sum(rests[inputs] + np.log(copies)), rest)
            product = np.where(tiny, -np.exp(rest), product)
        works, fails = (product, rest) if self.series else (rest, product)
        if tables.hazard is None:
            return works, fails, None
        # In series, hazards add. In parallel, each counts by the share of the time that its input is the last one
        # working.
        terms = tables.hazard[inputs] + np.log(copies)
        if not self.series:
            # Far in the tail, only the differences between the inputs' logarithms carry digits.
            own = rests[inputs]
            shifted = own - np.where(tiny, own.max(axis=0), 0)
            share = shifted - np.where(tiny, log_sum(shifted + np.log(copies)), works)
            terms = np.where(own == -np.inf, -np.inf, terms + share + self.others(tables, piece))
        return works, fails, log_sum(terms)


class Repeats(Batch):
    """Votes and random sizes. The hazard is the input's times the elasticity, d log S / d log s."""

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        inputs, k, count = self.inputs[0, piece], self.nodes[0].k, self.nodes[0].count
        log_s, log_f = tables.works[inputs].ravel(), tables.fails[inputs].ravel()
        if isinstance(count, int):
            found = binomial.at_least(k, count, log_s, log_f)
        elif k is None:
            found = *count.log_pgf(log_s, log_f), count.log_elasticity(log_s, log_f)
        else:
            found = count.at_least(k, log_s, log_f)
        works, fails, elasticity = (values.reshape(len(inputs), -1) for values in found)
        return works, fails, None if tables.hazard is None else tables.hazard[inputs] + elasticity


class Powers(Batch):
    """Lengths of a unit: S is raised to the length, and the hazard is multiplied by it."""

    def __init__(self, nodes: list[Power], start: int, rows: dict[int, int]) -> None:
        super().__init__(nodes, start, rows)
        self.lengths = np.array([[float(node.length)] for node in nodes])

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        inputs, lengths = self.inputs[0, piece], self.lengths[piece]
        hazard = None if tables.hazard is None else tables.hazard[inputs] + np.log(lengths)
        return *power(lengths, tables.works[inputs], tables.fails[inputs]), hazard


class BDDGates(Batch):
    """Uses of one decision diagram. The density is Σ ∂S/∂Sᵢ × fᵢ; where that cancels, the time is marked doubtful."""

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        bdd, inputs = self.nodes[0].bdd, self.inputs[:, piece]
        shape = inputs.shape[1], len(tables.t)
        log_s, log_f = tables.works[inputs].reshape(len(inputs), -1), tables.fails[inputs].reshape(len(inputs), -1)
        works, fails = passes.bdd_logs(bdd, log_s, log_f, tables.deep)
        hazard = None
        if tables.hazard is not None:
            densities = np.where(log_s == -np.inf, 0, np.exp(tables.hazard[inputs].reshape(log_s.shape) + log_s))
            slopes, sizes = passes.bdd_slopes(bdd, log_s, log_f, fails < works)
            density, small = (slopes * densities).sum(axis=0), np.minimum(works, fails)
            doubtful = density < passes.CANCELLED * (sizes * densities).sum(axis=0)
            doubtful |= (small < np.log(passes.UNDERFLOW)) & (small > -np.inf)
            tables.doubtful |= doubtful.reshape(shape).any(axis=0)
            hazard = (np.log(density) - works).reshape(shape)
        return works.reshape(shape), fails.reshape(shape), hazard


class SupplyGates(Batch):
    """Uses of one supply. The density is Σ ∂S/∂Sᵢ × fᵢ here too."""

    def slopes(self, tables: Tables, piece: slice, by_failure: Array) -> Array:
        inputs = self.inputs[:, piece]
        log_s, log_f = (table[inputs].reshape(len(inputs), -1) for table in (tables.works, tables.fails))
        return supplies.supply_slopes(self.nodes[0], log_s, log_f, by_failure.ravel()).reshape(*inputs.shape, -1)

    def values(self, tables: Tables, piece: slice) -> tuple[Any, Any, Any]:
        inputs = self.inputs[:, piece]
        log_s, log_f = (table[inputs].reshape(len(inputs), -1) for table in (tables.works, tables.fails))
        works, fails = (tail.reshape(inputs.shape[1], -1) for tail in supplies.supply_logs(self.nodes[0], log_s, log_f))
        if tables.hazard is None:
            return works, fails, None
        densities = np.where(tables.works[inputs] == -np.inf, 0, np.exp(tables.hazard[inputs] + tables.works[inputs]))
        if not (densities != 0).any():
            return works, fails, -np.inf
        if np.isnan(densities).any(axis=0).all():  # as for units that have only an availability
            return works, fails, np.nan
        return works, fails, np.log((self.slopes(tables, piece, fails < works) * densities).sum(axis=0)) - works


def batch_key(node: Solvable) -> tuple[type[Batch], Hashable]:
    """Nodes with one key can be evaluated together."""
    match node:
        case Leaf():
            return Leaves, node.curve.family
        case Gate():
            return Gates, (node.series, len(node.inputs))
        case Copies():
            return Repeats, (node.k, node.count)
        case BDDGate():
            return BDDGates, node.bdd
        case SupplyGate():
            return SupplyGates, (node.delivery, node.demand)
        case Power():
            return Powers, None
        case Constant():
            return Constants, None
        case _:
            assert_never(node)
