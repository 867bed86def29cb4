"""The composite survival function of a reduced form, in floating point."""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from flint import arb

from netrel.errors import LimitError
from netrel.evaluate import balls
from netrel.evaluate.batches import Batch, Leaves, Tables, batch_key
from netrel.laws.numbers import precision
from netrel.laws.sizes import mean_size
from netrel.numerics.logs import Array, Pair
from netrel.reduce.form import Copies, Form, Gate, Leaf, Node, Power, SupplyGate
from netrel.running import check_time


def _gain(node: Node, inputs: list[float]) -> float:
    """A bound on how many times a node can multiply a small probability of one of its units."""
    if isinstance(node, Copies):
        return inputs[0] * float(min(mean_size(node.count), 1e300))
    if isinstance(node, SupplyGate):
        return sum(gain * node.delivery.copies.get(slot, 1) for slot, gain in enumerate(inputs))
    if isinstance(node, Power):
        return inputs[0] * max(float(node.length), 1)
    return sum(map(operator.mul, inputs, node.copies)) if isinstance(node, Gate) else sum(inputs)


def gains(form: Form, order: Sequence[int]) -> dict[int, float]:
    """By how much each node can magnify its units' probabilities. It is at least the number of those units."""
    found: dict[int, float] = {}
    for index in order:
        node = form.nodes[index]
        found[index] = _gain(node, [found[inner] for inner in node.inputs]) if node.inputs else 1.0
    return found


def _run_with_given(batch: Leaves, tables: Tables, given: Mapping[Leaf, Pair], piece: slice) -> None:
    """Fill a batch's rows, with the given values in place of some leaves' own."""
    if tables.hazard is not None or not all(leaf in given for leaf in batch.nodes):
        batch.run(tables)
    for row, leaf in enumerate(batch.nodes, batch.start):
        if leaf in given:
            tables.works[row], tables.fails[row] = (values[piece] for values in given[leaf])


class Survival:
    """Evaluates one node of a form. Times are a flat array, and none is negative.

    The nodes below it are sorted by depth, and like nodes of one depth form a batch. `rows` gives each node's row
    in the `Tables`, which the batches fill in order.
    """

    def __init__(self, form: Form, root: int) -> None:
        self.form, self.root, self.order = form, root, form.below(root)
        # Group the nodes by depth and kind. Each group is then one batch, with consecutive rows.
        level: dict[int, int] = {}
        groups: dict[Any, list[int]] = {}
        for index in self.order:
            node = form.solvable(index)
            level[index] = 1 + max(map(level.__getitem__, node.inputs), default=0)
            groups.setdefault((level[index], *batch_key(node)), []).append(index)
        self.magnifies = gains(form, self.order)[root] > 1e12  # then what underflows can come back into sight
        self.rows: dict[int, int] = {}
        self.batches: list[Batch] = []
        for (_, kind, _), members in sorted(groups.items(), key=lambda group: group[0][0]):
            start = len(self.rows)
            self.batches.append(kind([form.nodes[index] for index in members], start, self.rows))
            self.rows.update(zip(members, range(start, start + len(members))))

    def tables(
        self,
        t: Array,
        *,
        deep: bool = True,
        hazard: bool = False,
        steady_state: bool = False,
        since: Array | None = None,
        given: Mapping[Leaf, Pair] | None = None,
        only_units: bool = False,
    ) -> Iterator[tuple[slice, Tables]]:
        """Every node's values, for a few times at once. `given` replaces the curves of some leaves."""
        batches = [batch for batch in self.batches if isinstance(batch, Leaves) or not only_units]
        width = self._times_at_once(len(t))
        store = np.empty((3 if hazard else 2, len(self.rows) * width))
        for start in range(0, len(t), width):
            piece = slice(start, start + width)
            size = len(t[piece])
            works, fails, *rest = (row[: len(self.rows) * size].reshape(-1, size) for row in store)
            hazards, doubtful = rest[0] if hazard else None, np.zeros(size, bool)
            tables = Tables(t[piece], works, fails, hazards, doubtful, deep or self.magnifies, steady_state)
            tables.since = None if since is None else since[piece]
            with np.errstate(all="ignore"):
                for batch in batches:
                    check_time()
                    if given and isinstance(batch, Leaves):
                        _run_with_given(batch, tables, given, piece)
                    else:
                        batch.run(tables)
            yield piece, tables

    def _times_at_once(self, times: int) -> int:
        """Small tables stay in the cache; but a deep form pays for each batch, so it gets more times at once."""
        cells = min(2**23, max(2**20, 2**15 * len(self.batches)))
        return max(1, min(times, 2**14, max(8, cells // len(self.rows))))

    def logs(
        self,
        t: Array,
        *,
        deep: bool = True,
        steady_state: bool = False,
        since: Array | None = None,
        given: Mapping[Leaf, Pair] | None = None,
    ) -> Pair:
        """log S and log F. Without `deep`, values below 1e-300 may be rounded to zero."""
        result = np.empty((2, len(t)))
        for piece, tables in self.tables(t, deep=deep, steady_state=steady_state, since=since, given=given):
            result[:, piece] = tables.works[-1], tables.fails[-1]
        if np.isnan(result).any():
            when = t[np.isnan(result).any(axis=0)][0]
            raise LimitError(
                f"a unit's distribution cannot be evaluated at t = {when:g}. Check its parameters, "
                "or choose another distribution."
            )
        return result[0], result[1]

    def with_hazard(
        self, t: Array, steady_state: bool = False, since: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """log S, log F and the log hazard, which is NaN once S is 0."""
        result = np.empty((3, len(t)))
        for piece, tables in self.tables(t, hazard=True, steady_state=steady_state, since=since):
            assert tables.hazard is not None
            # Where floating point cancelled too much, the hazard is found again in interval arithmetic.
            for at in np.flatnonzero(tables.doubtful & (tables.works[-1] > -np.inf)).tolist():
                tables.hazard[-1, at] = self._careful_hazard(tables, at)
            result[:, piece] = tables.works[-1], tables.fails[-1], tables.hazard[-1]
        works, fails, hazard = result
        if not steady_state and (unsettled := (t == 0) & np.isnan(hazard) & (works > -np.inf)).any():
            # Zero times infinity: near 0 the hazard is a power of t, so two points show its limit.
            near, nearer = self.with_hazard(np.array([1e-270, 1e-290]))[2].tolist()
            hazard[unsettled] = nearer if abs(near - nearer) < 1e-9 else np.inf if nearer > near else -np.inf
        return works, fails, np.where(works == -np.inf, np.nan, hazard)

    def log_density(self, t: Array, steady_state: bool = False) -> Array:
        """Under repair, it is the rate at which the design goes down."""
        works, _, hazard = self.with_hazard(t, steady_state)
        return np.where(works == -np.inf, -np.inf, works + hazard)

    @property
    def supplies(self) -> list[int]:
        return [index for index in self.order if isinstance(self.form.nodes[index], SupplyGate)]

    def leaves(self) -> Iterator[tuple[Leaf, int]]:
        """Each unit, and its row."""
        for index in self.order:
            if isinstance(node := self.form.nodes[index], Leaf):
                yield node, self.rows[index]

    def ball_values(self, tables: Tables, at: int, kept: Iterable[int] = ()) -> dict[int, balls.Chances]:
        """Every node again in ball arithmetic. The floats of units, supplies and `kept` nodes are taken as exact."""
        kept = [*kept, *self.supplies]

        def as_found(row: int) -> balls.Chances:
            return balls.from_logs(tables.works[row, at], tables.fails[row, at])

        given = {unit: as_found(row) for unit, row in self.leaves()}
        return balls.values(self.form, self.order, given, {index: as_found(self.rows[index]) for index in kept})

    def _careful_hazard(self, tables: Tables, at: int) -> float:
        """The log hazard at one time, as the density over S, with as many bits as it takes."""
        assert tables.hazard is not None
        rates = {}
        for unit, row in self.leaves():
            log_s, log_h = tables.works[row, at], tables.hazard[row, at]
            if log_s > -np.inf and not log_h < np.inf:
                return np.nan
            rates[unit] = log_h if log_s > -np.inf else -np.inf
        for bits in balls.PRECISIONS:
            with precision(bits):
                values = self.ball_values(tables, at)
                densities = {unit: [balls.exp(rate) * values[self.form.add(unit)][0]] for unit, rate in rates.items()}
                hazard: arb = balls.expansions(self.form, self.order, values, densities)[self.root][0]
                hazard /= values[self.root][0]
                if hazard.rel_accuracy_bits() > 50 and hazard > 0:
                    return float(hazard.log())
                if abs(hazard) < arb(2) ** -1100:
                    return -np.inf
        raise LimitError(f"the hazard at t = {tables.t[at]:g} is beyond the reach of {bits}-bit arithmetic.")
