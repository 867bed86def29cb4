"""That two long runs are exactly equal, which no interval can show. Half the rate and half the time between tests are.

Each design's availability between two tests is expanded in exact terms. A unit of constant rate that a test renews at
once is an exponential, which can be integrated. Any other is a symbol, named by what its curve depends on when time is
measured in that stretch's length. If all terms cancel, the averages are equal.
"""

import itertools
from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from netrel.evaluate.polynomials import has_too_many_copies, reliabilities
from netrel.laws.availability import ProofTested, Repairable, Untested
from netrel.laws.curves import Curve
from netrel.laws.lifetimes import ANY, Gamma, Weibull, constant_rate
from netrel.laws.maintenance import instants_of
from netrel.laws.means import rational_mean
from netrel.laws.numbers import rational
from netrel.proofs.findings import NoProof
from netrel.proofs.long_run.leaves import exact_share
from netrel.proofs.term_sums import Symbols, TermSum, product_of
from netrel.reduce.form import Form, Leaf

_TOO_LONG = "the long runs agree to many digits, and have too many terms to compare exactly"


class _Symbol(NamedTuple):
    name: Hashable
    varies: bool  # over the stretch


class _Term(NamedTuple):
    """exp(−offset − slope × u) times some symbols, where u goes from 0 to 1 over the stretch."""

    offset: Fraction = Fraction(0)
    slope: Fraction = Fraction(0)
    symbols: Symbols = frozenset()

    def times(self, other: "_Term") -> "_Term":
        return _Term(self.offset + other.offset, self.slope + other.slope, product_of(self.symbols, other.symbols))


class _Sum(TermSum):
    """An availability over one stretch."""

    ONE, TOO_LONG = _Term(), _TOO_LONG

    def __pow__(self, length: Fraction) -> "_Sum":
        if (term := self.sole_term()) is None or term.symbols:
            return _symbol((frozenset(self.terms.items()), length), varies=any(map(_varies, self.terms)))
        return _Sum([(_Term(term.offset * length, term.slope * length), fmpq(1))])


def _varies(term: _Term) -> bool:
    return bool(term.slope) or any(symbol.varies for symbol, _ in term.symbols)


def _symbol(name: Hashable, varies: bool) -> _Sum:
    return _Sum([(_Term(symbols=frozenset([(_Symbol(name, varies), 1)])), fmpq(1))])


def _in_own_scale(unit: Repairable, *times: Fraction) -> Hashable:
    """A life and some times. If the life has a scale, only their ratios to it matter."""
    life = unit.life
    if isinstance(life, Weibull | Gamma):
        return type(life), life.shape, *(t / life.scale for t in times)
    return life, *times


def _availability(curve: Curve, start: Fraction, length: Fraction) -> _Sum:
    if (share := exact_share(curve)) is not None:
        return _Sum.of(rational(share))
    if not isinstance(curve, ProofTested):
        if isinstance(curve, Untested) and (mean_repair := rational_mean(curve.repair)):
            return _symbol(_in_own_scale(curve, mean_repair), False)
        return _symbol(curve, False)
    age, mttr = (start - curve.test.first) % curve.test.every, curve.mttr
    if (rate := constant_rate(curve.life)) and not mttr:
        return _Sum([(_Term(rate * age, rate * length), fmpq(1))])
    return _symbol(_in_own_scale(curve, age, length, mttr, curve.test.every if mttr else mttr), True)


def _averaged(term: _Term, c: fmpq) -> list[tuple[_Term, fmpq]]:
    """The mean of a term over its stretch. One with a symbol that varies stands for its own mean."""
    if not term.slope or any(symbol.varies for symbol, _ in term.symbols):
        return [(term, c)]
    ends = (term.offset, 1), (term.offset + term.slope, -1)
    return [(_Term(offset, symbols=term.symbols), sign * c / rational(term.slope)) for offset, sign in ends]


def _mean_availability(form: Form, root: int) -> _Sum:
    order = form.below(root)
    if has_too_many_copies(form, order):
        raise NoProof(_TOO_LONG)
    curves = {index: node.curve for index in order if isinstance(node := form.nodes[index], Leaf)}
    tests = {curve.test for curve in curves.values() if isinstance(curve, ProofTested)}
    *_, period = instants = instants_of(tests) or [Fraction(1)]
    # The period is taken from its first test, so that a shift of all tests gives the same stretches.
    instants = [t for t in instants if any(test.falls_at(t) for test in tests)] or instants
    terms = []
    for start, end in itertools.pairwise([*instants, instants[0] + period]):
        units = {index: _availability(curve, start, end - start) for index, curve in curves.items()}
        for term, c in reliabilities(form, order, units, _Sum.of(1))[root].terms.items():
            terms += _averaged(term, c * rational((end - start) / period))
    return _Sum(terms)


def are_alike(form: Form, a: int, b: int) -> bool:
    """Whether the designs are one, once time is measured in each one's period. That needs nothing expanded."""
    common, names = Form(), dict[Hashable, str]()

    def rescaled(root: int) -> int:
        tests = {unit.curve.test for unit in form.leaves(root) if isinstance(unit.curve, ProofTested)}
        instants = instants_of(tests) or [Fraction(1)]

        def recast(unit: Leaf) -> Leaf:
            name = frozenset(_availability(unit.curve, instants[0], instants[-1]).terms.items())
            share = unit.curve.test.every / instants[-1] if isinstance(unit.curve, ProofTested) else None
            return Leaf(names.setdefault((name, share), str(len(names))), ANY)

        return common.absorb_with(form, [root], recast)[0]

    return rescaled(a) == rescaled(b)


def are_equal(form: Form, a: int, b: int) -> bool:
    """Whether two long runs are shown to be equal. False means not shown."""
    return (_mean_availability(form, a) - _mean_availability(form, b)).is_zero()
