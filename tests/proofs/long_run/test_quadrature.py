"""PFDavg by Gauss's rule in floats with counted roundings, against the explicit chain and against closed forms."""

import itertools
from contextlib import suppress

import mpmath as mp
import numpy as np
import pytest
from support.explicit import Oracle
from support.mixed import loaded, mixed_spec
from support.verdicts import compare

import netrel
from netrel.laws.numbers import precision
from netrel.proofs.findings import NoProof
from netrel.proofs.long_run import quadrature
from netrel.solve.workspace import reduction_of


def enclosure(network):
    form, _, root = reduction_of(network._design).reduced
    with precision(192):
        found = quadrature.average(form, root, False)
        return float(found.lower()), float(found.upper())


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
def test_the_interval_is_narrow_and_holds_the_average_of_the_explicit_chain():
    checked = 0
    for spec in (spec for spec in map(mixed_spec, range(150)) if loaded(spec)["A"]._design.tests):
        with suppress(NoProof):
            low, high = enclosure(loaded(spec)["A"])
            if expected := Oracle(spec, "A").long_run()[0]:
                assert low * (1 - 1e-15) <= expected <= high * (1 + 1e-15) and high < low * (1 + 1e-7)
                checked += 1
    assert checked > 10


def down_terms(rate, every, repair):
    """A tested unit's unavailability at each age, as pairs of c and r for Σ c exp(−r × age)."""
    fail, mend = mp.mpf(rate), 1 / mp.mpf(repair)
    share, fails = mend / (mend - fail), -mp.expm1(-fail * every)
    found = fails / (fails + share * (mp.exp(-fail * every) - mp.exp(-mend * every)))
    return [(1, 0), (found - 1 - found * share, fail), (found * share, mend)]


def test_weekly_and_yearly_tests_with_quick_repairs_have_the_closed_form():
    units = [("3e-5", 168, 9), ("3e-6", 8760, "0.01")]
    edges = sorted({t for _, every, _ in units for t in range(0, 61320 + 1, every)})
    with mp.workdps(40):
        area = 0
        for (c, r), (d, s) in itertools.product(*(down_terms(*unit) for unit in units)):
            for start, end in itertools.pairwise(edges):
                span = -mp.expm1(-(r + s) * (end - start)) / (r + s) if r + s else end - start
                area += c * d * mp.exp(-r * (start % 168) - s * (start % 8760)) * span
    network = netrel.parallel(*(netrel.unit(f"u{x[1]}", dict(zip(("rate", "tested", "repair"), x))) for x in units))
    low, high = enclosure(network)
    assert low < area / 61320 < high < low * (1 + 1e-9)


def test_schedules_that_repeat_only_after_a_thousand_tests_are_ordered():
    units = {
        "a": {"rate": 1e-4, "repair": 50},
        "c": {"rate": 2e-5, "tested": 730, "repair": 8},
        "nearly": {"rate": 2.00002e-5, "tested": 730, "repair": 7.9},
        "d": {"rate": 3e-5, "tested": 1176, "repair": 9},
    }
    found = compare(*({"k_of_n": {"k": 3, "of": ["a", "a", name, "d"]}} for name in ("c", "nearly")), units).long_run
    assert (found.verdict, found.proved, found.reason) == ("second", True, None) and 0.999 < found.ratio < 1


def test_the_exponential_is_well_within_its_allowance():
    x = np.r_[0, np.geomspace(1e-30, 128, 2000)]
    with mp.workdps(40):
        assert all(abs(value - mp.expm1(own)) <= 2e-12 * value for own, value in zip(x, quadrature._expm1(x)))


def test_a_long_run_that_is_not_proved_says_why():
    units = {
        name: {"scipy": {"name": "fisk", "c": 3, "scale": scale}, "repair": 1} for name, scale in (("x", 9), ("y", 7))
    }
    found = compare({"series": ["x", "x"]}, "y", units, budget=1)
    assert not found.long_run.proved and f"(not proved: {found.long_run.reason})" in str(found)
    assert "no mean" in found.long_run.reason
