"""Each rule for pairing a unit with a worse one, against exact chains; and the rules that must stay out."""

import itertools

import pytest
from support.explicit import Oracle
from support.verdicts import compare

import netrel
from netrel.laws.availability import curve_of
from netrel.proofs.better_units import is_no_worse

UPKEEPS = [
    {},
    {"repair": 0.1},
    {"repair": 1.5},
    *(
        {"tested": plan} | more
        for plan in (1, 2, {"every": 2, "first": 0.5})
        for more in ({}, {"repair": 0.1}, {"repair": 1.5})
    ),
]
UNITS = [{"rate": rate} | upkeep for rate in (0.8, 0.81) for upkeep in UPKEEPS]
TIMES = 0.6, 1.05, 1.95, 2.1, 3.9


def curve(law):
    unit = netrel.unit("x", law)._design.block
    return curve_of(unit.life, unit.maintenance)


def figures(law):
    """Its unavailability, and the first failure of a pair with a partner that is quickly repaired."""
    spec = {
        "units": {"x": law, "y": {"rate": 2, "repair": 0.2}},
        "designs": {"one": "x", "pair": {"parallel": ["x", "y"]}},
    }
    one, pair = Oracle(spec, "one"), Oracle(spec, "pair")
    return [(t, figure(t)) for t in TIMES for figure in (one.down_at, pair.failed_by)]


def test_a_unit_that_is_called_no_worse_is_never_down_more_and_never_lets_a_pair_fail_sooner():
    known, accepted = [(curve(law), figures(law)) for law in UNITS], 0
    for (ours, our_figures), (theirs, their_figures) in itertools.permutations(known, 2):
        for until in (1, 2, 3, float("inf")):
            if is_no_worse(ours, theirs, until):
                accepted += 1
                assert all(a - b < 1e-24 for (t, a), (_, b) in zip(our_figures, their_figures) if t <= until)
    assert accepted > 300


def test_a_tested_unit_that_is_repaired_faster_is_sometimes_down_more():
    fast, slow = ({"rate": 0.8, "tested": 2, "repair": time} for time in (0.01, 0.2))
    assert netrel.unit("x", fast).unavailability(3.9) > netrel.unit("x", slow).unavailability(3.9)
    assert not is_no_worse(curve(fast), curve(slow))


@pytest.mark.parametrize(("shape", "verdict"), [(2, "first"), (0.5, "second")])
def test_more_tests_harm_a_unit_whose_hazard_falls(shape, verdict):
    life = {"weibull": {"shape": shape, "scale": 10}}
    found = compare("often", "seldom", {"often": life | {"tested": 1}, "seldom": life | {"tested": 2}}).given_lifetimes
    assert found.verdict == verdict and found.method.startswith("coupling") == (shape > 1)
