"""The reduced form in interval arithmetic: enclosures of S and F, and of their Taylor coefficients.

An interval is kept as a ball, which is a midpoint and a radius. Every operation of Arb's (Johansson 2017) returns a
ball that holds the true value. Where 1 − x would lose a small tail, the result is cut down by a mean-value bound that
does not subtract.

Throughout, s and f are the probabilities that a block works and has failed, and D_j is as in `laws.sizes`. Callers set
the precision.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, assert_never

from flint import arb, arb_series, ctx

from netrel.evaluate.passes import exact_expectation
from netrel.evaluate.supplies import exact_tails
from netrel.laws.numbers import ball, raised
from netrel.laws.sizes import Count, certain
from netrel.reduce.bdd import BDD
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Power, SupplyGate
from netrel.running import check_time

Chances = tuple[arb, arb]  # works, fails
Rule = Callable[..., tuple[Any, Any]]
PRECISIONS = (128, 512, 2048, 8192, 32768)


def exp(log_x: float) -> arb:
    """An exact number next to exp(log_x)."""
    return arb(float(log_x)).exp().mid() if log_x > -1e30 else arb(0)


def from_logs(log_s: float, log_f: float) -> Chances:
    small = exp(min(log_s, log_f))
    return (small, 1 - small) if log_s < log_f else (1 - small, small)


def tighten(value: arb, bound: Callable[[], arb]) -> arb:
    if value.rel_accuracy_bits() > 64:
        return value
    other = bound()
    return value.intersection(other) if value.is_finite() and other.is_finite() else other


def term_between(count: Count, j: int, low: Chances, high: Chances) -> arb:
    """Enclose D_j between two values of (z, 1 − z). It rises with z."""
    return arb(count.term(j, *low, ball)).union(count.term(j, *high, ball))


class Vote(NamedTuple):
    """A block that works when k of its copies do; or, if it is `dual`, that fails when k of them do."""

    count: Count  # type: ignore[assignment]
    k: int
    dual: bool


def as_vote(node: Copies) -> Vote:
    """Whichever way of seeing a block has the smaller k, and so the fewer terms."""
    if isinstance(node.count, Count):
        return Vote(node.count, node.k or 1, node.k is None)
    assert node.k is not None
    dual = node.count - node.k + 1
    return Vote(certain(node.count), min(node.k, dual), dual < node.k)


def fewer_than(k: int, count: Count, s: Any, f: Any, number: Any, first: int = 0) -> Any:
    """P(from `first` to k − 1 copies work), in any arithmetic."""
    total, share = s * 0, raised(s, first)
    for j in range(first, k):
        check_time()
        total += share * count.term(j, f, s, number)
        share *= s
    return total


def _binomial_tail(n: int, k: int, s: arb, f: arb) -> arb:
    """P(at least k of n work), for k past the mode. Once the terms are negligible, a geometric series bounds them."""
    if s.is_zero():
        return s
    total = term = raised(s, k) * certain(n).term(k, f, s, ball)
    odds, negligible = s / f, abs(term).upper() * arb(2) ** -ctx.prec
    for j in range(k, n):
        ratio = odds * (n - j) / (j + 1)
        if j % 16 == 0:
            check_time()
            if not term > negligible and ratio < 1:
                return total + (term * ratio / (1 - ratio)).union(0)
        term *= ratio
        total += term
    return total


def none_work(count: Count, s: arb, f: arb) -> arb:
    value = count.term(0, f, s, ball)
    if count.smallest != 1:  # only the laws that start at one copy find G by subtracting
        return value
    return tighten(value, lambda: f * term_between(count, 1, (arb(0), arb(1)), (f, s)))


def _vote(count: Count, k: int, s: arb, f: arb) -> Chances:
    if (n := count.smallest) == count.largest:
        if s.mid() * (n + 1) < k:
            return (works := _binomial_tail(n, k, s, f)), 1 - works
        return 1 - (fails := _binomial_tail(n, n - k + 1, f, s)), fails
    fails = none_work(count, s, f) + fewer_than(k, count, s, f, ball, first=1)
    return tighten(1 - fails, lambda: raised(s, k) * term_between(count, k, (f, s), (arb(1), arb(0)))), fails


def in_series(members: list[tuple[Chances, Any]]) -> Chances:
    """So many copies, or such a length, of each member."""
    works = math.prod((raised(s, n) if not s.is_zero() else s for (s, _), n in members), start=arb(1))
    # The sum of the failure probabilities is right to first order.
    spread = works.union(math.prod((1 / s for (s, _), n in members if n < 1), start=arb(1)))
    return works, tighten(1 - works, lambda: sum((f * ball(n) for (_, f), n in members), arb(0)) * spread)


def _bdd_gate(bdd: BDD, inputs: list[Chances]) -> Chances:
    fails = exact_expectation(bdd, inputs, arb(1), arb(0))
    return 1 - fails if fails < 0.75 else exact_expectation(bdd, inputs, arb(0), arb(1)), fails


def propagate(
    form: Form,
    order: Sequence[int],
    leaves: Mapping[Leaf, Any],
    one: Any,
    series: Rule,
    vote: Rule,
    bdd_gate: Rule,
    known: Mapping[int, Any] | None = None,
) -> dict[int, Any]:
    """`(works, fails)` of each node, in any kind of enclosure. A parallel is a series with the two exchanged."""
    found: dict[int, Any] = dict(known or {})
    for index in order:
        if index in found:
            continue
        check_time()
        node = form.solvable(index)
        inputs = [found[inner] for inner in node.inputs]
        match node:
            case Constant():
                found[index] = one * int(node.works), one * int(not node.works)
            case Leaf():
                found[index] = leaves[node]
            case Power():
                found[index] = series([(inputs[0], node.length)])
            case Gate():
                step = 1 if node.series else -1
                found[index] = series([(pair[::step], n) for pair, n in zip(inputs, node.copies)])[::step]
            case Copies():
                count, k, dual = as_vote(node)
                found[index] = vote(count, k, *inputs[0][::-1])[::-1] if dual else vote(count, k, *inputs[0])
            case BDDGate():
                found[index] = bdd_gate(node.bdd, inputs)
            case SupplyGate():
                found[index] = exact_tails(node, inputs, lambda p: one * (ball(p) if p.denominator > 1 else int(p)))
            case _:
                assert_never(node)
    return found


def values(
    form: Form, order: Sequence[int], units: Mapping[Leaf, Chances], known: Mapping[int, Chances] | None = None
) -> dict[int, Chances]:
    """S and F of each node in `order`. Those that are `known` are taken as they are."""
    return propagate(form, order, units, arb(1), in_series, _vote, _bdd_gate, known)


def between(early: Mapping[int, Chances], late: Mapping[int, Chances]) -> dict[int, Chances]:
    """Enclose each node between two times. Every node only gets worse."""
    return {index: (s.union(late[index][0]), f.union(late[index][1])) for index, (s, f) in early.items()}


def slope(node: Copies, s: Any, f: Any) -> Any:
    """dS/ds for a block of copies that each work with probability s."""
    count, k, dual = as_vote(node)
    if dual:
        s, f = f, s
    return raised(s, k - 1) * count.term(k, f, s, ball) * k


def expansions(
    form: Form, order: Sequence[int], known: Mapping[int, Chances], units: Mapping[Leaf, list[arb]]
) -> dict[int, list[arb]]:
    """The Taylor coefficients of each node's F after the constant, from the units' own.

    `known` gives the constants. If they enclose each node over an interval, so do the results.
    """
    length = max(map(len, units.values()), default=1)
    found: dict[int, list[arb]] = {}

    def series(index: int) -> tuple[arb_series, arb_series]:
        (s, f), tail = known[index], found[index]
        return arb_series([s, *(-x for x in tail)], prec=length + 1), arb_series([f, *tail], prec=length + 1)

    for index in order:
        check_time()
        node = form.solvable(index)
        if isinstance(node, Leaf):
            found[index] = units[node]
        elif isinstance(node, Constant) or all(x.is_zero() for inner in node.inputs for x in found[inner]):
            found[index] = [arb(0)] * length
        else:
            result = _failure_series(node, [series(inner) for inner in node.inputs], known[index], length)
            assert result.prec > length, "the series were cut short"
            found[index] = [result[j] for j in range(1, length + 1)]
    return found


def _failure_series(
    node: Gate | Power | Copies | BDDGate | SupplyGate,
    inputs: list[tuple[arb_series, arb_series]],
    own: Chances,
    length: int,
) -> Any:
    """A node's F as a power series, but for its constant term, from the series of its inputs' S and F."""
    match node:
        case Gate():
            product: Any = math.prod(raised(pair[not node.series], n) for pair, n in zip(inputs, node.copies))
            return -product if node.series else product
        case Power():
            return -raised(inputs[0][0], node.length)
        case Copies():
            return (slope(node, *inputs[0]) * inputs[0][1].derivative()).integral()
        case BDDGate():  # summed over the smaller tail, which loses less
            zero = arb_series([], prec=length + 1)
            outcomes = (zero + 1, zero) if own[1].mid() < 0.5 else (zero, zero - 1)
            return exact_expectation(node.bdd, inputs, *outcomes)
        case SupplyGate():
            works, fails = exact_tails(node, inputs, lambda p: arb_series([ball(p)], prec=length + 1))
            return fails if own[1].mid() < 0.5 else -works
        case _:
            assert_never(node)
