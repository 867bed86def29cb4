"""Dynamic programming over Pareto fronts: each independent part of a design is folded into one slot.

That is exact because a design's reliability rises with that of each independent part. It is not so for a part that
shares a unit or a cause with the rest, nor for a member of a pool, whose whole life matters. Those stay open.
Inside a supply, a part is more than its reliability; `search.supply_fronts` folds those.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import partial

import numpy as np

from netrel import budget
from netrel.laws.lifetimes import Fixed
from netrel.laws.sizes import mean_size
from netrel.model import choices
from netrel.model.blocks import (
    Block,
    Choice,
    Chosen,
    Group,
    Named,
    Pool,
    Repeat,
    Subsystem,
    Supply,
    Unit,
    count_of,
    is_shared,
    parts_of,
    with_members,
)
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.search.objectives import Objective
from netrel.search.pareto import Joined, ParetoFront, Sieve
from netrel.search.skeletons import Skeleton, Slot
from netrel.search.supply_fronts import supply_front

_MOST_SOLVED = 400  # designs of a part that are each solved by themselves
_MOST_FILLINGS, _MOST_WORK = 200_000, 10**8  # of a skeleton that is tried in every way
Ties = Counter[str]  # how often each shared part, and each cause, is met


class Undecided(Exception):
    """A choice that cannot be folded, so that the search must branch on it."""

    def __init__(self, branch: Block, path: choices.Path) -> None:
        self.branch, self.path = branch, path


def least_costs(root: Block, objective: Objective) -> dict[int, Array]:
    """For each block, a cost that none of its designs is under. Shared parts that must be there count at the root."""
    least: dict[int, Array] = {}
    sure: dict[int, dict[str, Array]] = {}
    for block in parts_of(root):
        inner = [least[id(member)] for member in block.members]
        if isinstance(block, Choice):
            own, shared = np.min(inner, axis=0), {}
        else:
            count = count_of(block)
            own = (
                sum(inner) * float(getattr(block, "length", 1 if count is None else mean_size(count)))
                if inner
                else objective.cost(block)
            )
            shared = {name: cost for member in block.members for name, cost in sure[id(member)].items()}
        if is_shared(block):
            own, shared = 0 * own, shared | {block.name: own}  # type: ignore[union-attr]
        least[id(block)], sure[id(block)] = own, shared
    least[id(root)] = sum(sure[id(root)].values(), least[id(root)])
    return least


class Folder:
    """Folds one design, and others that are made from it. A part's front is found once, however often it stands."""

    def __init__(self, root: Block, objective: Objective) -> None:
        self.objective = objective
        self.known: dict[int, tuple[Block, bool, Ties]] = {}  # whether each block is open, and its ties
        self.fronts: dict[int, ParetoFront | None] = {}
        self.powers: dict[tuple[int, bool], list[Joined | None]] = {}
        self.slots: list[Slot] = []
        self.subsystems: dict[str, Block] = {}
        self.names, self.whole = itertools.count(), root
        self._survey(root)
        sizes = (count_of(block) for block, is_open, _ in self.known.values() if is_open)
        if any(size is not None and mean_size(size) < 1 for size in sizes):  # then a part may cost more than the whole
            self.sieve = Sieve(objective.limits + math.inf, objective.limits + math.inf)
        else:
            self.sieve = Sieve(
                objective.limits, objective.limits - least_costs(root, objective)[id(root)] * (1 - 1e-13)
            )

    def _survey(self, root: Block) -> None:
        for block in parts_of(root):
            if id(block) not in self.known:
                inner = [self.known[id(member)] for member in block.members]
                ties, copies = Ties(), 1 if count_of(block) in (None, 1) else 2
                for _, _, own in inner * copies:
                    ties.update(own)
                if isinstance(block, Unit) and block.common_cause:
                    ties[f"cause {block.common_cause.name}"] += 1
                if isinstance(block, Unit | Subsystem) and is_shared(block):
                    ties[f"part {block.name}"] += 1
                self.known[id(block)] = block, isinstance(block, Choice) or any(entry[1] for entry in inner), ties

    def skeleton(self, root: Block) -> Skeleton:
        self._survey(root)
        if self.objective.is_an_average:
            raise Undecided(*choices.first_open(root))
        self.slots, self.subsystems, self.whole = [], {}, choices.unnamed(root)
        return Skeleton(self._folded(root, self.known[id(root)][2]), self.slots, self.objective)

    def _unit(self, reliability: Fraction = Fraction(1, 2)) -> Unit:
        return Unit(f"\0slot {next(self.names)}", Fixed(reliability))

    def _slot(self, front: ParetoFront, beside: tuple[Unit, ...] = ()) -> Unit:
        self.slots.append(Slot(self._unit(), front, beside))
        return self.slots[-1].unit

    def _is_independent(self, block: Block, context: Ties) -> bool:
        return all(context[name] == n for name, n in self.known[id(block)][2].items())

    def _folded(self, block: Block, context: Ties) -> Block:
        """The block with slots in it. `context` has the ties of the independent part that it is in."""
        if not self.known[id(block)][1]:
            return block
        if self._is_independent(block, context) and (front := self._front(block)) is not None:
            return self._slot(front)
        return self._opened(block, context)

    def _may_fold_into(self, block: Block) -> bool:
        """Whether the objective of a block follows from that of its members."""
        is_a_series = isinstance(block, Group | Repeat) and block.k is None
        return is_a_series or isinstance(block, Named | Chosen) or not self.objective.folds_only_series

    def _opened(self, block: Block, context: Ties) -> Block:
        """The block itself is kept, and its members are folded."""
        is_tied_branch = choices.is_branch(block) and self.known[id(block)][2]
        if isinstance(block, Choice | Pool | Supply) or is_tied_branch or not self._may_fold_into(block):
            raise Undecided(*choices.first_open(block))
        if isinstance(block, Subsystem) and block.name in self.subsystems:
            return self.subsystems[block.name]
        block = choices.unrolled(block)
        members = list(block.members)
        together = self._siblings(block, members, context)
        for at, member in enumerate(block.members):
            try:
                members[at] = members[at] if at in together else self._folded(member, context)
            except Undecided as undecided:
                undecided.path.append((block, at))
                raise
        new = with_members(block, members)
        return self.subsystems.setdefault(block.name, new) if isinstance(block, Subsystem) else new

    def _siblings(self, block: Block, members: list[Block], context: Ties) -> set[int]:
        """Put the independent open members of a series or parallel in one slot, and return their positions."""
        if not isinstance(block, Group) or block.k not in (None, 1):
            return set()
        fronts = {
            at: front
            for at, member in enumerate(members)
            if self.known[id(member)][1] and self._is_independent(member, context) and (front := self._front(member))
        }
        if len(fronts) < 2 or (joined := self._joined(list(fronts.values()), block.k is None)) is None:
            return set()
        beside = tuple(self._unit(Fraction(block.k is None)) for _ in range(len(fronts) - 1))
        first = self._slot(joined.front(list(fronts.values()), lambda parts: Group(None, tuple(parts))), beside)
        for at, unit in zip(fronts, (first, *beside)):
            members[at] = unit
        return set(fronts)

    def _front(self, block: Block) -> ParetoFront | None:
        """The front of an independent part; None if it has too many designs for that."""
        if id(block) not in self.fronts:
            check_time()
            outer = self.slots, self.subsystems
            self.slots, self.subsystems = [], {}
            try:
                front = self._by_members(block) or self._by_fillings(block)
            except Undecided:
                front = self._by_designs(block)
            finally:
                self.slots, self.subsystems = outer
            self.fronts[id(block)] = front
        return self.fronts[id(block)]

    def _cum_hazard(self, block: Block) -> float:
        """If this part's bounds need more than a share of the time, the search tries the designs one by one."""
        check_time()
        with budget.share(0.3):
            return self.objective.cum_hazard(block)

    def _joined(self, parts: list[ParetoFront], series: bool) -> Joined | None:
        joined: Joined | None = Joined.of_nothing(len(self.objective.limits), series)
        for part in parts:
            joined = joined and joined.joined(part, self.sieve)
        return joined

    def _by_members(self, block: Block) -> ParetoFront | None:
        """Where the members are independent too, and their fronts can be merged."""
        if not self.known[id(block)][1]:
            return ParetoFront(self.objective.cost(block)[None], np.array([self._cum_hazard(block)]), lambda _: block)
        if isinstance(block, Supply):
            may_fold = not (self.known[id(block)][2] or self.objective.folds_only_series)
            return supply_front(block, self.objective, self.sieve) if may_fold else None
        if not isinstance(block, Choice | Named | Chosen) and not self._joins_independent_members(block):
            return None
        parts = [front for member in block.members if (front := self._front(member))]
        if len(parts) < len(block.members):
            return None
        if isinstance(block, Choice):
            return self._union(block, parts)
        if isinstance(block, Group | Repeat):
            return self._product(block, parts)
        return parts[0]._replace(build=lambda row: with_members(block, [parts[0].build(row)]))

    def _joins_independent_members(self, block: Block) -> bool:
        """Whether a block is a series or parallel of fixed size, whose members share nothing with each other."""
        is_plain = (
            isinstance(block, Group | Repeat) and block.k in (None, 1) and isinstance(count_of(block), int | None)
        )
        context = self.known[id(block)][2]
        return is_plain and self._may_fold_into(block) and all(self._is_independent(x, context) for x in block.members)

    def _union(self, block: Choice, options: list[ParetoFront]) -> ParetoFront:
        rows = [(at, row) for at, option in enumerate(options) for row in range(len(option.cum_hazards))]
        return self.sieve.front(
            np.concatenate([option.costs for option in options]),
            np.concatenate([option.cum_hazards for option in options]),
            lambda i: choices.chosen(block, rows[i][0], options[rows[i][0]].build(rows[i][1])),
        )

    def _product(self, block: Group | Repeat, parts: list[ParetoFront]) -> ParetoFront | None:
        listed, series = choices.unrolled(block), block.k is None
        if isinstance(block, Repeat):  # n copies are n − 1 and one more, which serves every count of a choice
            powers = self.powers.setdefault((id(block.members[0]), series), [self._joined([], series)])
            while len(powers) <= len(listed.members):
                powers.append(powers[-1] and powers[-1].joined(parts[0], self.sieve))
            joined, parts = powers[len(listed.members)], parts * len(listed.members)
        else:
            joined = self._joined(parts, series)
        return joined and joined.front(parts, partial(with_members, listed))

    def _by_fillings(self, block: Block) -> ParetoFront | None:
        """Where the members fold into slots, and there are few enough ways to fill those."""
        skeleton = Skeleton(self._opened(block, self.known[id(block)][2]), self.slots, self.objective)
        sizes = [len(slot.front.cum_hazards) for slot in self.slots]
        alike = isinstance(block, Repeat) and block.count == len(sizes) > 1 and self.fronts.get(id(block.members[0]))
        ways = math.comb(sizes[0] + len(sizes) - 1, len(sizes)) if alike else math.prod(sizes)
        if ways > _MOST_FILLINGS:
            return None
        rows = (
            itertools.combinations_with_replacement(range(sizes[0]), len(sizes))
            if alike
            else itertools.product(*map(range, sizes))
        )
        picks = np.array(list(rows), np.intp).reshape(ways, len(sizes))
        picks = picks[self.sieve.allows(skeleton.cost(picks))]
        if len(picks) * skeleton.work > _MOST_WORK:
            return None
        return self.sieve.front(
            skeleton.cost(picks), skeleton.cum_hazards(picks)[0], lambda i: skeleton.filled(picks[i])
        )

    def _by_designs(self, block: Block) -> ParetoFront | None:
        """Where the members depend on each other, and there are few enough designs to solve each."""
        if choices.unnamed(block) is self.whole:  # the search does that, and can rule many out
            return None
        if len(designs := list(itertools.islice(choices.all_designs(block), _MOST_SOLVED + 1))) > _MOST_SOLVED:
            return None
        costs = np.array([self.objective.cost(design) for design in designs])
        rows = self.sieve.allows(costs)
        cum_hazards = np.array([self._cum_hazard(designs[row]) for row in rows])
        return self.sieve.front(costs[rows], cum_hazards, lambda i: designs[rows[i]])
