"""The exact reliability polynomial and the survival signature of a design of fixed size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.designs.design import Design
from netrel.errors import BadValue, LimitError, NetrelError
from netrel.evaluate import polynomials
from netrel.laws.numbers import Number, probability
from netrel.model.blocks import Repeat, Span, bottom_up
from netrel.reduce.form import Form, Leaf


@dataclass(frozen=True, repr=False)
class Polynomial:
    """Reliability as a polynomial in the reliabilities of the kinds of unit. `terms` maps powers to coefficients."""

    kinds: tuple[str, ...]
    terms: Mapping[tuple[int, ...], int]

    def __call__(self, *reliabilities: Number) -> Fraction:
        """The exact value, given one reliability for each kind."""
        if len(reliabilities) != len(self.kinds):
            raise BadValue(f"give one reliability for each of: {', '.join(self.kinds)}.")
        values = [probability(r, "a reliability") for r in reliabilities]
        return Fraction(sum(c * math.prod(map(pow, values, powers)) for powers, c in self.terms.items()))

    def __repr__(self) -> str:
        names = [kind if kind.isidentifier() else f"[{kind}]" for kind in self.kinds]
        text = ""
        for powers, c in self.terms.items():
            factors = [name if n == 1 else f"{name}^{n}" for name, n in zip(names, powers) if n]
            text += (" - " if c < 0 else " + ") + "*".join([str(abs(c))] * (abs(c) != 1 or not factors) + factors)
        return text.removeprefix(" + ") or "0"


def _expanded(design: Design) -> Any:
    if design.has_pools or design.causes:
        raise NetrelError(
            f"{design.title} has dependent units, so it has no reliability polynomial. Evaluate it instead."
        )
    design = design.uptime
    for block in bottom_up(design.block):
        if isinstance(block, Span) or (isinstance(block, Repeat) and not isinstance(block.count, int)):
            what = "links that fail by length" if isinstance(block, Span) else "a block of random size"
            raise NetrelError(f"{design.title} has {what}, so it has no reliability polynomial. Evaluate it instead.")
    if "polynomial" not in design.results:
        form = Form()
        (root,) = form.absorb(design.reduced[0], design.reduced[2:])
        try:
            found = polynomials.expand(form, [root], [form.add(Leaf(unit)) for unit in design.units])
        except LimitError:
            raise LimitError(
                f"the polynomial of {design.title} is too large to write out (the limits are degree "
                f"{polynomials.MAX_DEGREE:,} and {polynomials.MAX_TERMS:,} terms). Evaluate it instead."
            ) from None
        design.results["polynomial"] = found[0][0]
    return design.results["polynomial"]


def polynomial_of(design: Design) -> Polynomial:
    kinds = tuple(unit.name for unit in design.units)
    terms = [(tuple(map(int, powers))[: len(kinds)], int(c.p)) for powers, c in _expanded(design).terms()]
    return Polynomial(kinds, dict(sorted(terms, key=lambda term: sum(term[0]))))


def signature(design: Design) -> dict[tuple[int, ...], Fraction]:
    """For each number of working units of each kind, the probability that the design works."""
    expanded, sizes = _expanded(design), [int(min(n, 10**9)) for n in design.units.values()]
    if math.prod(n + 1 for n in sizes) > 100_000 or max(sizes, default=0) > polynomials.MAX_DEGREE:
        raise LimitError(f"the survival signature of {design.title} is too large to list (the limit is 100,000 rows).")
    ways = polynomials.bernstein_coefficients(expanded, sizes or [0])
    return {
        working[: len(sizes)]: Fraction(n, math.prod(map(math.comb, sizes, working)))
        for working, n in np.ndenumerate(ways)
    }


def signature_if_small(design: Design) -> dict[tuple[int, ...], Fraction] | None:
    try:
        return signature(design)
    except LimitError:
        return None
