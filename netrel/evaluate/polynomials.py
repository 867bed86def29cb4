"""The reduced form in exact arithmetic: S as a polynomial, or a ratio of two, in the units' reliabilities."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, assert_never

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from netrel.errors import LimitError
from netrel.evaluate.balls import as_vote, fewer_than
from netrel.evaluate.passes import exact_expectation
from netrel.evaluate.supplies import exact_tails
from netrel.laws.lifetimes import Fixed
from netrel.laws.numbers import raised, rational
from netrel.laws.sizes import Count
from netrel.numerics.logs import Array
from netrel.reduce.form import BDDGate, Constant, Copies, Form, Gate, Leaf, Power, Solvable, SupplyGate
from netrel.running import check_time

MAX_DEGREE = 1500
MAX_TERMS = 300_000
MAX_COEFFICIENTS = 1_000_000
_MOST_COPIES = 300


class Ratio:
    """A quotient of flint polynomials in lowest terms, which python-flint has no type for."""

    def __init__(self, top: Any, bottom: Any) -> None:
        check_time()
        common = top.gcd(bottom)
        self.top, self.bottom = top / common, bottom / common

    def _parts(self, other: Any) -> tuple[Any, Any]:
        return (other.top, other.bottom) if isinstance(other, Ratio) else (other, 1)

    def __add__(self, other: Any) -> "Ratio":
        top, bottom = self._parts(other)
        return Ratio(self.top * bottom + top * self.bottom, self.bottom * bottom)

    def __mul__(self, other: Any) -> "Ratio":
        top, bottom = self._parts(other)
        return Ratio(self.top * top, self.bottom * bottom)

    def __sub__(self, other: Any) -> "Ratio":
        return self + other * -1

    def __rsub__(self, other: Any) -> "Ratio":
        return self * -1 + other

    def __rtruediv__(self, other: Any) -> "Ratio":
        return Ratio(self.bottom * other, self.top)

    __radd__, __rmul__ = __add__, __mul__


def reliabilities(
    form: Form,
    order: Sequence[int],
    variables: Mapping[int, Any],
    one: Any,
    as_ring: Callable[[Count], Any] = lambda count: count,
) -> dict[int, Any]:
    """S of each node, in the ring of `one`. A unit that is not a variable has a fixed reliability."""
    found = dict(variables)
    for index in order:
        check_time()
        if index not in found:
            node = form.solvable(index)
            found[index] = _reliability(node, [found[inner] for inner in node.inputs], one, as_ring)
    return found


def _reliability(node: Solvable, inputs: list[Any], one: Any, as_ring: Callable[[Count], Any]) -> Any:
    match node:
        case Constant():
            return one * int(node.works)
        case Leaf():
            assert isinstance(node.curve, Fixed)
            return one * rational(node.curve.p)
        case Power():
            return raised(inputs[0], node.length) if node.length.denominator == 1 else inputs[0] ** node.length
        case Gate():
            product = one
            for s, n in zip(inputs, node.copies):
                check_time()
                product = product * raised(s if node.series else 1 - s, n)
            return product if node.series else 1 - product
        case Copies():
            count, k, dual = as_vote(node)
            s = 1 - inputs[0] if dual else inputs[0]
            short = fewer_than(k, as_ring(count), s, 1 - s, rational)
            return short if dual else 1 - short
        case BDDGate():
            return exact_expectation(node.bdd, [(s, 1 - s) for s in inputs], one * 0, one)
        case SupplyGate():
            return exact_tails(node, [(s, 1 - s) for s in inputs], lambda p: one * rational(p))[0]
        case _:
            assert_never(node)


def has_too_many_copies(form: Form, order: Sequence[int]) -> bool:
    """Whether some block's count can be too large for `reliabilities` to expand it in sums of exponentials."""
    counts = (node.count for index in order if isinstance(node := form.nodes[index], Copies))
    return any((count if isinstance(count, int) else count.largest) > _MOST_COPIES for count in counts)


def own_degree(node: Any) -> float:
    """By how much a node multiplies the degree of its input; infinite if it is not algebraic."""
    if isinstance(node, Copies):
        return node.count if isinstance(node.count, int) else node.count.degree
    if isinstance(node, SupplyGate) and (node.delivery.refusal or not node.delivery.steps.has_exact_chances):
        return math.inf
    if isinstance(node, Power):
        return float(node.length) if node.length.denominator == 1 else math.inf
    return 1


def input_degrees(node: Any) -> Sequence[float]:
    """The degree of a node in each of its inputs."""
    if isinstance(node, SupplyGate):
        return [node.delivery.copies.get(slot, 1) for slot in range(len(node.inputs))]
    return node.copies if isinstance(node, Gate) else [own_degree(node)] * len(node.inputs)


def _check_size(form: Form, order: Sequence[int], variables: Sequence[int]) -> None:
    """Refuse before multiplying: one product of flint's cannot be interrupted."""
    degrees: dict[int, dict[int, float]] = {index: {index: 1} for index in variables}
    terms = dict.fromkeys(variables, 0.0)  # the logarithm of a bound on their number
    for index in order:
        node = form.nodes[index]
        if index in degrees:
            continue
        check_time()
        if own_degree(node) == math.inf:
            raise LimitError("the reliability is not a polynomial")
        copies = input_degrees(node)
        own = degrees[index] = {-1: 1.0} if isinstance(node, Leaf) else {}  # fixed units lengthen the coefficients
        for inner, n in zip(node.inputs, copies):
            for variable, degree in degrees[inner].items():
                own[variable] = own.get(variable, 0) + n * degree
        # Two bounds on the number of terms: from the inputs' own numbers, and from the degrees. Take the smaller.
        extra = 0 if isinstance(node, Gate) and node.series else 1
        sparse = sum(n * math.log(math.exp(terms[inner]) + extra) for inner, n in zip(node.inputs, copies))
        terms[index] = min(sparse, sum(math.log1p(degree) for variable, degree in own.items() if variable >= 0))
        total, size = sum(own.values()), math.exp(min(terms[index], 100))
        widest = node.bdd.widest if isinstance(node, BDDGate) else 1
        widest = node.delivery.steps.widest if isinstance(node, SupplyGate) else widest
        if total > MAX_DEGREE or size > MAX_TERMS or size * (1 + total / 64) * widest > 4e7:
            raise LimitError("the polynomial is too large to expand")


def expand(form: Form, roots: Sequence[int], variables: Sequence[int]) -> list[tuple[fmpq_mpoly, fmpq_mpoly]]:
    """Each root's S as a numerator and a denominator, in the reliabilities of the nodes `variables`."""
    order = form.below(*roots, stop=set(variables).__contains__)
    _check_size(form, order, variables)
    ring = fmpq_mpoly_ctx.get(("r", max(1, len(variables))), "lex")
    one = ring.constant(1)
    nodes = (form.nodes[index] for index in order if index not in variables)
    if not any(isinstance(n, Copies) and isinstance(n.count, Count) and n.count.largest == math.inf for n in nodes):
        found = reliabilities(form, order, dict(zip(variables, ring.gens())), one)
        return [(found[root], one) for root in roots]
    found = reliabilities(form, order, {i: Ratio(r, one) for i, r in zip(variables, ring.gens())}, Ratio(one, one))
    return [(found[root].top, found[root].bottom) for root in roots]


def difference(form: Form, a: int, b: int, variables: Sequence[int]) -> fmpq_mpoly:
    """A polynomial that has the sign of S_a − S_b wherever the variables are probabilities."""
    (top_a, bottom_a), (top_b, bottom_b) = expand(form, (a, b), variables)
    bottom = bottom_a * bottom_b
    return (top_a * bottom_b - top_b * bottom_a) * (1 if bottom(*[fmpq(1, 2)] * bottom.context().nvars()) > 0 else -1)


def shift_by_one(tensor: Array, axis: int) -> Array:
    """Put u + 1 for u along one axis."""
    rows = np.moveaxis(tensor, axis, 0).copy()
    for done in range(len(rows) - 1):
        check_time()
        rows[done:] = np.cumsum(rows[done:][::-1], axis=0)[::-1]
    return np.moveaxis(rows, 0, axis)


def bernstein_coefficients(polynomial: fmpq_mpoly, degrees: Sequence[int]) -> Array:
    """The coefficients of Π rᵢ^jᵢ (1 − rᵢ)^(nᵢ − jᵢ), scaled by the one number that makes them whole."""
    if math.prod(n + 1 for n in degrees) > MAX_COEFFICIENTS or len(degrees) > 60:
        raise LimitError("the survival signature is too large")
    tensor = np.zeros([n + 1 for n in degrees], object)
    scale = math.lcm(*(int(c.q) for c in polynomial.coeffs()))
    for powers, c in polynomial.terms():
        tensor[tuple(map(int, powers))] = int((c * scale).p)
    for axis in range(tensor.ndim):
        tensor = np.flip(shift_by_one(np.flip(tensor, axis), axis), axis)
    return tensor
