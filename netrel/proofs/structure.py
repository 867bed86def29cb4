"""What the shapes of two designs say, before any arithmetic: their common parts, and plain inclusions.

Every design is coherent: no unit's repair can stop it (Barlow and Proschan 1975, chapter 1). So if the units of
two designs can be paired off so that one works whenever the other does, it is never the less reliable.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from netrel.laws.availability import Repairable, TwoStateMarkov
from netrel.laws.curves import Curve
from netrel.laws.pools import PoolRule
from netrel.laws.sizes import Count
from netrel.lazy import lazy_property
from netrel.markov.pool_transitions import is_birth_death
from netrel.reduce.bdd import FAILED, WORKING
from netrel.reduce.form import BDDGate, Copies, Form, Gate, Leaf, Node, Origin, Pool, Power, Shared, SupplyGate
from netrel.reduce.supplies.recipes import PoolSource
from netrel.running import Recursion, check_time, unwind


def factors(form: Form, root: int, series: bool) -> Counter[int]:
    """A node as one flat series, or one flat parallel: the copies, or the length, of each part."""
    amounts: Any = Counter({root: 1})
    heap = [-root]
    while heap:
        node = form.nodes[index := -heapq.heappop(heap)]
        if isinstance(node, Gate) and node.series == series:
            parts: Any = zip(node.inputs, node.copies)
        elif isinstance(node, Power) and series:
            parts = [(node.inputs[0], node.length)]
        else:
            continue
        amount = amounts.pop(index)
        for inner, n in parts:
            if inner not in amounts:
                heapq.heappush(heap, -inner)
            amounts[inner] += amount * n
    amounts.pop(WORKING if series else FAILED, None)
    return amounts


def _assemble(form: Form, series: bool, amounts: dict[int, Any]) -> int:
    parts = [(i, int(n)) if n.denominator == 1 else (form.power(n, i), 1) for i, n in amounts.items()]
    return form.gate(series, parts)


def strip(form: Form, a: int, b: int) -> tuple[int, int]:
    """Take out what two designs have in common. Which is the better, at any probabilities, stays the same."""
    while a != b and min(a, b) > WORKING:
        check_time()
        x, y = form.nodes[a], form.nodes[b]
        if isinstance(x, Copies) and isinstance(y, Copies) and (x.k, x.count) == (y.k, y.count):
            a, b = x.inputs[0], y.inputs[0]
            continue
        for series in (True, False):
            ours, theirs = factors(form, a, series), factors(form, b, series)
            common = ours & theirs
            ours, theirs = ours - common, theirs - common
            amounts: list[Any] = [*ours.values(), *theirs.values()]
            root = math.gcd(*(n.numerator for n in amounts)) or 1  # both are this many copies of something
            if (common or root > 1) and all(n / Fraction(root) < 10**90 for n in amounts):
                a, b = (
                    _assemble(form, series, {i: Fraction(n, root) for i, n in side.items()}) for side in (ours, theirs)
                )
                break
        else:
            break
    return a, b


def never_worse(form: Form, a: int, b: int, is_no_worse: Callable[[Curve, Curve], bool] | None = None) -> bool:
    """Whether the units of a and b can be paired off so that a works whenever b does. False means not shown.

    A unit is paired with its like; or with any other, if `is_no_worse` says so of their curves.
    """
    return unwind(_Pairing(form, (a, b), is_no_worse).covers(a, b))


class _Pairing:
    """A search, of bounded effort, for a pairing of units under which a works whenever b does.

    Each rule is a sufficient condition. So True is a proof, and False only means that none was found.
    """

    def __init__(self, form: Form, roots: tuple[int, int], is_no_worse: Callable[[Curve, Curve], bool] | None) -> None:
        self.form, self.roots, self.is_no_worse, self.effort = form, roots, is_no_worse, 50_000.0
        self.known: dict[tuple[int, int], bool] = {}

    def covers(self, a: int, b: int) -> Recursion[bool]:
        """Whether a is shown to work whenever b does."""
        if a in (b, WORKING) or b == FAILED:
            return True
        self.effort -= 1
        if (a, b) not in self.known:
            check_time()
            self.known[a, b] = False
            x, y = self.form.nodes[a], self.form.nodes[b]
            if isinstance(x, Leaf) and isinstance(y, Leaf) and self.is_no_worse:
                self.known[a, b] = self.is_no_worse(x.curve, y.curve)
                return self.known[a, b]
            for rule in (self.graphs, self.gates, self.votes, self.bdd_gates, self.redundancy, self.pools, self.shared):
                if self.effort > 0 and (yield rule(a, b)):
                    self.known[a, b] = True
                    break
        return self.known[a, b]

    def matched(self, better: Counter[int], worse: Counter[int], use_all_better: bool) -> Recursion[bool]:
        """Pair off parts, each with one that it covers, until one side has none left."""
        common = better & worse
        better, worse = better - common, worse - common
        for x in better:
            for y in worse:
                if self.effort < 0:
                    return False
                self.effort -= 0.01
                if (n := min(better[x], worse[y])) and (yield self.covers(x, y)):
                    better[x] -= n
                    worse[y] -= n
        return not any((better if use_all_better else worse).values())

    def gates(self, a: int, b: int) -> Recursion[bool]:
        """A series is better with fewer parts, and a parallel with more."""
        for series in (True, False):
            if (yield self.matched(factors(self.form, a, series), factors(self.form, b, series), series)):
                return True
        return False

    def graphs(self, a: int, b: int) -> Recursion[bool]:
        """A graph is better with more links, and with fewer nodes that fail."""
        x, y = self.form.origins.get(a), self.form.origins.get(b)
        if x is None or y is None or x.terminals != y.terminals:
            return False
        ours, theirs = _by_site(x), _by_site(y)
        for site in ours | theirs:
            is_node = isinstance(site, tuple) and len(site) == 1
            if not (yield self.matched(ours.get(site, Counter()), theirs.get(site, Counter()), is_node)):
                return False
        return True

    def votes(self, a: int, b: int) -> Recursion[bool]:
        """A vote is better when it needs fewer copies and can spare more."""
        x, y = self.form.nodes[a], self.form.nodes[b]
        # A parallel is no worse than one of its copies, and a series is no better.
        if isinstance(x, Copies) and x.k == 1 and _never_empty(x) and (yield self.covers(x.inputs[0], b)):
            return True
        if isinstance(y, Copies) and y.k is None and _never_empty(y) and (yield self.covers(a, y.inputs[0])):
            return True
        x, y = _as_copies(x), _as_copies(y)
        if not isinstance(x, Copies) or not isinstance(y, Copies):
            return False
        return _is_no_harder(x, y) and (yield self.covers(x.inputs[0], y.inputs[0]))

    def bdd_gates(self, a: int, b: int) -> Recursion[bool]:
        """Of two gates with the same logic, the one with the better inputs is the better."""
        x, y = self.form.nodes[a], self.form.nodes[b]
        if not _have_one_logic(x, y):
            return False
        for pair in zip(x.inputs, y.inputs):
            if not (yield self.covers(*pair)):
                return False
        return True

    def pools(self, a: int, b: int) -> Recursion[bool]:
        """A pool is better with more spares, a better switch, less ageing and load, and more crews."""
        x, y = self.form.nodes[a], self.form.nodes[b]
        if isinstance(y, Pool) and y.rule.has_independent_members and (yield self.covers(a, as_vote(self.form, y))):
            return True
        if (
            isinstance(x, Pool)
            and isinstance(y, Pool)
            and x.inputs == y.inputs
            and is_only_better_covered(x.rule, y.rule)
        ):
            return True
        if _may_gain_by_a_failure(self.form, x) or _may_gain_by_a_failure(self.form, y):
            return False
        for floor in _never_better_than(self.form, x) if isinstance(x, Pool) else ():
            if (yield self.covers(floor, b)):
                return True
        # Members that all age at full speed are at best independent.
        if isinstance(y, Pool) and y.rule.dormant == 1 and (yield self.covers(a, as_vote(self.form, y))):
            return True
        return isinstance(x, Pool) and isinstance(y, Pool) and _has_no_fewer(x, y) and is_no_harsher(x.rule, y.rule)

    @lazy_property
    def namesakes(self) -> list[Counter[Hashable]]:
        """How many shared parts of each name there are in each design."""
        below = ((self.form.nodes[index] for index in self.form.below(root)) for root in self.roots)
        return [Counter(node.name for node in nodes if isinstance(node, Shared)) for nodes in below]

    def shared(self, a: int, b: int) -> Recursion[bool]:
        """A shared part must have one partner wherever it stands, so it is paired only with its namesake."""
        x, y = self.form.nodes[a], self.form.nodes[b]
        if not (self.is_no_worse and isinstance(x, Shared) and isinstance(y, Shared) and x.name == y.name):
            return False
        return all(names[x.name] == 1 for names in self.namesakes) and (yield self.covers(x.inputs[0], y.inputs[0]))

    def redundancy(self, a: int, b: int) -> Recursion[bool]:
        """Repeating each part of a chain is no worse than repeating the chain."""
        y = self.form.nodes[b]
        if not isinstance(y, Gate) or y.series or len(y.inputs) > 1:
            return False
        chain = self.form.nodes[y.inputs[0]]
        if not isinstance(chain, Gate) or not chain.series:
            return False
        banks = [(self.form.gate(False, [(part, y.copies[0])]), n) for part, n in zip(chain.inputs, chain.copies)]
        return (yield self.covers(a, self.form.gate(True, banks)))


def _have_one_logic(x: Node, y: Node) -> bool:
    """The inputs that stand for the levels of one pool are not independent, so they cannot be paired one by one."""
    if isinstance(x, SupplyGate) and isinstance(y, SupplyGate):
        has_pools = any(isinstance(ingredient, PoolSource) for ingredient in x.delivery.recipe.ingredients)
        return (x.delivery, x.demand) == (y.delivery, y.demand) and not has_pools
    return isinstance(x, BDDGate) and isinstance(y, BDDGate) and x.bdd == y.bdd


def _may_gain_by_a_failure(form: Form, node: Node) -> bool:
    """Whether this is a repaired pool that is no birth-death chain.

    A unit that ages is new again sooner if it fails sooner. An earlier failure also has an earlier place in the queue,
    and a member that is down makes no call on a switch or a coverage.
    """
    if not isinstance(node, Pool):
        return False
    curves = [leaf.curve for inner in node.inputs for leaf in form.leaves(inner) if isinstance(leaf.curve, Repairable)]
    return bool(curves) and not (is_birth_death(form, node) and isinstance(curves[0], TwoStateMarkov))


def _never_better_than(form: Form, pool: Pool) -> list[int]:
    """Simpler nodes that a standby is at least as good as: its members in a plain vote, and its first member alone."""
    if pool.rule.load or pool.rule.crews or pool.rule.coverage:
        return []
    floors = [as_vote(form, pool)] if pool.rule.switch == 1 else []
    return [*floors, pool.inputs[0]] if pool.rule.k == 1 and _has_one(pool) else floors


def _has_no_fewer(x: Pool, y: Pool) -> bool:
    """Whether x has y's members in y's order, and any further ones can only help."""
    ours, theirs = x.rule, y.rule
    if x.inputs[: len(y.inputs)] != y.inputs:
        return False
    # The last of more members are strained the more, and more members have more failures to cover.
    if (ours.load or ours.coverage) and len(x.inputs) > len(y.inputs):
        return False
    if ours.count == theirs.count:
        return True
    has_more = isinstance(ours.count, int) and isinstance(theirs.count, int) and ours.count > theirs.count
    return has_more and ours.standby and not ours.crews and not ours.dormant


def is_no_harsher(ours: PoolRule, theirs: PoolRule) -> bool:
    """Whether the same members, in the same number, are never worse under our rule."""
    # A spare that is still alive risks a change-over, so ageing is compared only where that is safe.
    ageing = ours.dormant == theirs.dormant or (ours.dormant < theirs.dormant and ours.switch == 1)
    crews = (ours.crews or math.inf) >= (theirs.crews or math.inf)
    holds = ours.switch >= theirs.switch and _is_no_less_covered(ours, theirs)
    return ours.k == theirs.k and holds and ours.load <= theirs.load and ageing and crews


def _is_no_less_covered(ours: PoolRule, theirs: PoolRule) -> bool:
    downs = range(1, len(ours.coverage) + 1)
    recovers = not ours.coverage or (ours.recovery or math.inf) <= (theirs.recovery or math.inf)
    return recovers and all(ours.covered(down) >= theirs.covered(down) for down in downs)


def is_only_better_covered(ours: PoolRule, theirs: PoolRule) -> bool:
    """Whether the rules differ at most in a coverage, which changes nothing in what the members do."""
    return replace(ours, coverage=theirs.coverage, recovery=theirs.recovery) == theirs and _is_no_less_covered(
        ours, theirs
    )


def _has_one(pool: Pool) -> bool:
    return not isinstance(pool.rule.count, Count) or pool.rule.count.smallest > 0


def as_vote(form: Form, pool: Pool) -> int:
    """The same members, were they independent."""
    rule = pool.rule
    return form.vote(rule.k, pool.inputs) if rule.count is None else form.copies(rule.k, rule.count, pool.inputs[0])


def _is_no_harder(x: Copies, y: Copies) -> bool:
    """Whether x needs no more of its copies than y does, and can spare no fewer."""
    if x.k is None or y.k is None:
        return (x.k, x.count) == (y.k, y.count)
    if isinstance(x.count, int) and isinstance(y.count, int):
        return x.k <= y.k and x.count - x.k >= y.count - y.k
    return x.k <= y.k and x.count == y.count


def _never_empty(node: Copies) -> bool:
    return isinstance(node.count, int) or node.count.smallest > 0


def _as_copies(node: Any) -> Any:
    if isinstance(node, Gate) and len(node.inputs) == 1:
        return Copies(node.copies[0] if node.series else 1, node.copies[0], (node.inputs[0],))
    return node


def _by_site(origin: Origin) -> dict[Any, Counter[int]]:
    sites: dict[Any, Counter[int]] = {}
    for site, index in origin.carried:
        sites.setdefault(site, Counter())[index] += 1
    return sites
