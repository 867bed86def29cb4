"""A design written out as a Boolean function of its positions, and the minimal cut sets of that function."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netrel.errors import LimitError
from netrel.evaluate.fussell_vesely import fussell_vesely
from netrel.evaluate.survival import Survival
from netrel.laws.capacities import Demand
from netrel.model.blocks import Repeat
from netrel.model.core import Component, Copies, Core, Length, Rated, Supply, carrying_blocks, parts_of, rewritten
from netrel.model.design import Design
from netrel.model.positions import write_out
from netrel.model.thresholds import with_supplies_simplified
from netrel.numerics.logs import Array
from netrel.reduce.bdd import WORKING
from netrel.reduce.cut_sets import CutSets
from netrel.reduce.form import BDDGate, Form, Wide
from netrel.reduce.modules import factor_shared
from netrel.reduce.small_cuts import MAX_CUTS, small_cuts, too_many
from netrel.reduce.translate import translate
from netrel.solve.dispatch import needs_bounds
from netrel.solve.workspace import reduction_of

_LARGE_GRAPH = 20_000  # states of a BDD, past which its cut sets of low order are searched for directly
_QUICK_UNITS, _QUICK_WORK = 2000, 10_000  # for Fussell-Vesely; the work is a BDD's states times its inputs


class RandomSize(NamedTuple):
    """A block of random size, and the size that was written out for it: the smallest that can work."""

    block: Copies
    path: str
    size: int


class Found(NamedTuple):
    sets: list[list[int]]  # each by the numbers of its positions
    counts: list[int] | None  # of the sets of order 0, 1, 2, …, if they were counted


def _at_full_rating(root: Core) -> Core:
    """Each supply at its peak demand, with no unit derated."""

    def rewrite(block: Core) -> Core:
        if isinstance(block, Rated):
            return replace(block, table=((block.table[-1][0], Fraction(1)),))
        return replace(block, demand=Demand.fixed(block.demand.peak)) if isinstance(block, Supply) else block

    return rewritten(root, rewrite)


def _has_draws(design: Design) -> bool:
    """Whether a derating or a demand is drawn. Its cut sets then do not tell the whole of its failure."""
    is_derated = any(len(unit.capacity.table) > 1 for unit in design.kinds if unit.capacity)
    return bool(design.supplies) and (is_derated or not all(supply.demand.is_fixed for supply in design.supplies))


class CutLogic:
    """Every copy has a position of its own. The function is right for the cut sets of up to `order` positions."""

    def __init__(self, design: Design, order: float = math.inf) -> None:
        self.design, self.order = design, order
        self.random_sizes: dict[int, RandomSize] = {}  # by the id of the block
        root = with_supplies_simplified(_at_full_rating(design.core)) if design.supplies else design.core
        supplies = (block for block in parts_of(root) if isinstance(block, Supply)) if design.supplies else ()
        self._adding_up = {key for block in supplies for key in carrying_blocks(block.members[0])}
        self.root, self.positions = write_out(root, self._unroll)

    def _unroll(self, block: Copies, path: str) -> tuple[int | None, int]:
        size = block.count
        if id(block) in self._adding_up:
            if not isinstance(size, int):
                raise LimitError(
                    f"{path or self.design.title} has a random size, and what its copies deliver is added to more. "
                    "So it has no cut sets of its own: give it a fixed count."
                )
            return block.k, size
        if not isinstance(size, int):
            size = size.smallest_from(block.k or 1)
            self.random_sizes.setdefault(id(block), RandomSize(block, path, size))
        if block.k is not None and size - block.k >= self.order:
            # It can spare more copies than a cut set has members, so only shared units can stop it.
            return 1, int(self.order) + 1
        return block.k, size

    def constants(self, works: bool) -> list[str]:
        """The kinds of unit that surely work, or that never do. They are in no cut set."""
        units = (x.block.members[0] if isinstance(x.block, Length) else x.block for x in self.positions)
        certain = (x for x in units if isinstance(x, Component) and not x.maintenance and x.life.certain is works)
        return list(dict.fromkeys(unit.name for unit in certain))

    @property
    def has_fallible_switch(self) -> bool:
        """Whether a standby can also end by a change-over that fails, which no cut set shows."""
        return any(pool.rule.switch < 1 for pool in self.design.pools)

    @property
    def has_imperfect_coverage(self) -> bool:
        """Whether a block can also be stopped by a failure that is not covered, which no cut set shows."""
        return any(pool.rule.coverage for pool in self.design.pools)

    @property
    def has_draws(self) -> bool:
        return _has_draws(self.design)

    def why_no_probabilities(self) -> str:
        """Why the probability of a cut set is not the product of its units', if it is not."""
        if self.design.pools:
            return "has units that affect each other, so a cut set has no probability of its own"
        return ""

    def log_failures(self, t: float) -> Array:
        """For each position, the logarithm of the probability that its unit has failed, or is down."""
        form = Form()
        nodes = [translate(form, position.block) for position in self.positions]
        survival = Survival(form, form.gate(True, [(node, 1) for node in nodes]))
        ((_, tables),) = survival.tables(np.array([t]))
        return np.array([-np.inf if node == WORKING else tables.fails[survival.rows[node], 0] for node in nodes])

    def reduced(self, patient: bool) -> tuple[Form, int]:
        form = Form()
        return form, translate(form, self.root, logic=True, patient=patient)

    def cut_sets(self, count: bool, top: int | None, log_failures: Array | None) -> Found:
        """All the sets up to the order; or their counts; or the `top` likeliest, with or without the counts."""
        costs = [] if log_failures is None else np.minimum(-log_failures, 1e9).tolist()
        form, root = self.reduced(patient=self.order == math.inf)
        if self.order < math.inf and _has_a_large_graph(form, root):
            return _by_search(form, root, int(self.order), count, top, costs)
        zdd = CutSets(form, factor_shared(form, root, keep_logic=True))
        if top:
            likeliest = list(itertools.islice(zdd.cheapest(costs, self.order), top))
            return Found(likeliest, zdd.by_order(self.order) if count else None)
        counts = zdd.by_order(self.order)
        if count:
            return Found([], counts)
        if sum(counts) > MAX_CUTS:
            raise too_many()
        return Found(list(zdd.up_to(self.order, len(self.positions))), None)


def _has_a_large_graph(form: Form, root: int) -> bool:
    for node in (form.nodes[index] for index in form.below(root)):
        is_swept = isinstance(node, BDDGate) and node.bdd.starts is None and node.bdd.states > _LARGE_GRAPH
        if is_swept or isinstance(node, Wide):
            return True
    return False


def _by_search(form: Form, root: int, order: int, count: bool, top: int | None, costs: list[float]) -> Found:
    sets = [sorted(cut) for cut in small_cuts(form, root, order)]
    counts = np.bincount([len(cut) for cut in sets]).tolist() if sets else []
    if top:
        sets = sorted(sets, key=lambda cut: (sum(costs[i] for i in cut), cut))[:top]
    return Found(sets if top or not count else [], counts if count else None)


def _has_a_large_supply(design: Design) -> bool:
    return bool(design.supplies and reduction_of(design).survival.supplies)


def fussell_vesely_of(design: Design, t: Array, steady_state: bool, patient: bool) -> Array | None:
    """A row for each position, and a column for each time. Unless it is `patient`, None where that would be slow."""
    has_a_random_size = any(isinstance(part, Repeat) and not isinstance(part.count, int) for part in design.parts)
    if design.pools or has_a_random_size or _has_draws(design):
        if not patient:
            return None
        raise LimitError(
            f"{design.title} has a random size, derating or demand, or units that affect each other, so it has no "
            "fixed cut sets of independent units. Rank by criticality."
        )
    if not patient and (
        sum(design.units.values()) > _QUICK_UNITS or needs_bounds(design) or _has_a_large_supply(design)
    ):
        return None
    logic = CutLogic(design)
    form, root = logic.reduced(patient)
    if not patient:
        gates = (node for node in reduction_of(design).survival.form.nodes if isinstance(node, BDDGate))
        if Wide in map(type, form.nodes) or sum(gate.bdd.states * len(gate.inputs) for gate in gates) > _QUICK_WORK:
            return None
    survival = Survival(form, factor_shared(form, root, keep_logic=True))
    found = fussell_vesely(survival, len(logic.positions), t, steady_state)
    return found[[not position.is_later_copy for position in logic.positions]]  # one copy stands for all
