"""The exact reliability polynomial and the survival signature of a design of fixed size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netrel.errors import BadValue, LimitError, NetrelError
from netrel.evaluate import polynomials
from netrel.laws.numbers import Number, probability
from netrel.model.blocks import Repeat, Span
from netrel.model.core import Component, Core, rewritten
from netrel.model.design import Design
from netrel.reduce.form import Form, Leaf
from netrel.solve.reduction import Reduction
from netrel.solve.workspace import workspace_of

MAX_SIGNATURE_ROWS = 100_000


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
        terms: list[str] = []
        for powers, c in self.terms.items():
            factors = [name if n == 1 else f"{name}^{n}" for name, n in zip(names, powers) if n]
            if abs(c) != 1 or not factors:
                factors.insert(0, str(abs(c)))
            sign = " - " if c < 0 else " + " if terms else ""
            terms.append(sign + "*".join(factors))
        return "".join(terms) or "0"


def _unmaintained(block: Core) -> Core:
    return block._replace(maintenance=None) if isinstance(block, Component) else block


def _expanded(design: Design) -> Any:
    """The polynomial, as FLINT has it."""
    cannot = "so it has no reliability polynomial. Evaluate it instead."
    if design.pools or design.common_causes:
        raise NetrelError(f"{design.title} has dependent units, {cannot}")
    for block in design.parts:
        if isinstance(block, Span):
            raise NetrelError(f"{design.title} has links that fail by length, {cannot}")
        if isinstance(block, Repeat) and not isinstance(block.count, int):
            raise NetrelError(f"{design.title} has a block of random size, {cannot}")
    workspace = workspace_of(design)
    if "polynomial" not in workspace.views:
        # A unit whose tests miss some failures is several leaves of the design's own form.
        reduction = Reduction(rewritten(design.core, _unmaintained)) if design.maintained else workspace.reduction
        form, reduced = Form(), reduction.reduced
        (root,) = form.absorb(reduced.form, [reduced.root])
        variables = [form.add(Leaf(unit.name, unit.life)) for unit in design.units]
        try:
            ((workspace.views["polynomial"], _),) = polynomials.expand(form, [root], variables)
        except LimitError:
            raise LimitError(
                f"the polynomial of {design.title} is too large to write out (the limits are degree "
                f"{polynomials.MAX_DEGREE:,} and {polynomials.MAX_TERMS:,} terms). Evaluate it instead."
            ) from None
    return workspace.views["polynomial"]


def polynomial_of(design: Design) -> Polynomial:
    kinds = tuple(unit.name for unit in design.units)
    terms = [(tuple(map(int, powers))[: len(kinds)], int(c.p)) for powers, c in _expanded(design).terms()]
    return Polynomial(kinds, dict(sorted(terms, key=lambda term: sum(term[0]))))


def signature(design: Design) -> dict[tuple[int, ...], Fraction]:
    """For each number of working units of each kind, the probability that the design works."""
    expanded, sizes = _expanded(design), [int(min(n, 10**9)) for n in design.units.values()]
    if math.prod(n + 1 for n in sizes) > MAX_SIGNATURE_ROWS or max(sizes, default=0) > polynomials.MAX_DEGREE:
        raise LimitError(
            f"the survival signature of {design.title} is too large to list (the limit is {MAX_SIGNATURE_ROWS:,} rows)."
        )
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
