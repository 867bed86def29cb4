"""`solve` gives an exact solution, bounds or a reason, as the design, the measure and the settings call for."""

import gc
import math
import weakref
from dataclasses import FrozenInstanceError, replace

import networkx as nx
import numpy as np
import pytest
from support.wide import as_if_wide

import netrel
from netrel.laws.availability import curve_of
from netrel.laws.lifetimes import Law
from netrel.settings import Settings
from netrel.solve.dispatch import solve
from netrel.solve.enclosure import NotTight
from netrel.solve.long_run import long_run
from netrel.solve.measures import Measure
from netrel.solve.solutions import Bounded, Exact, Unsolved

WEARING = {"weibull": {"shape": 2, "scale": 100}}
LAWS = {
    "plain": {"mtbf": 100},
    "repaired": {"mtbf": 100, "repair": 1},
    "wearing and repaired": WEARING | {"repair": 1},
    "wearing and tested": WEARING | {"tested": 10},
    "wearing, tested and repaired": WEARING | {"tested": 10, "repair": 1},
}


def grid(law):
    return netrel.from_networkx(nx.grid_2d_graph(3, 3), (0, 0), (2, 2), netrel.unit("x", law))


@pytest.mark.parametrize(
    ("law", "is_wide", "kinds"),
    [
        ("plain", False, [Exact, Exact, Exact]),
        ("plain", True, [Bounded, Bounded, Bounded]),
        ("repaired", False, [Exact, Exact, Exact]),
        ("repaired", True, [Unsolved, Bounded, Bounded]),
        ("wearing and repaired", False, [Unsolved, Exact, Exact]),
        ("wearing and repaired", True, [Unsolved, Bounded, Bounded]),
        ("wearing and tested", False, [Unsolved, Exact, Exact]),
        ("wearing, tested and repaired", False, [Unsolved, Exact, Exact]),
    ],
)
def test_each_measure_gets_the_method_that_the_design_allows(law, is_wide, kinds):
    with as_if_wide(100 if is_wide else None):
        design = grid(LAWS[law])._design
        found = [solve(design, measure) for measure in (Measure.RELIABILITY, Measure.AVAILABILITY, Measure.LONG_RUN)]
    assert list(map(type, found)) == kinds
    for refusal in (x for x in found if isinstance(x, Unsolved)):
        assert "simulate" in refusal.remedy and "simulate" not in refusal.reason


def test_a_pool_with_no_method_is_unsolved_before_it_is_evaluated():
    pool = netrel.parallel(netrel.unit("x", WEARING), count=3, load=1)
    assert "not exponential" in solve(pool._design, Measure.RELIABILITY).reason


def test_a_solution_keeps_the_tolerance_that_it_was_asked_with():
    t, exact = np.array([1.0]), grid(LAWS["plain"]).cdf(1)
    with as_if_wide(8):
        design = grid(LAWS["plain"])._design
        loose, tight = (
            solve(design, Measure.RELIABILITY, replace(Settings.in_force(), tolerance=x)) for x in (0.5, 1e-9)
        )
        assert math.exp(loose.logs(t)[1][0]) == pytest.approx(exact, rel=0.5)
        with pytest.raises(NotTight, match="1e-09"), netrel.tolerance(0.5):
            tight.logs(t)


def test_an_availability_is_no_lifetime_and_its_long_run_needs_only_the_means():
    belt = netrel.unit("belt", LAWS["wearing and repaired"])._design
    curve = curve_of(belt.block.life, belt.block.maintenance)
    assert not isinstance(curve, Law)
    mean = 100 * math.gamma(1.5)
    assert long_run(solve(belt, Measure.LONG_RUN)).unavailability == pytest.approx(1 / (1 + mean), rel=1e-12)


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.parametrize("law", ["plain", "repaired"])
def test_the_work_that_is_kept_for_a_design_goes_with_the_design(law, is_wide):
    with as_if_wide(100 if is_wide else None):
        network = netrel.parallel(grid(LAWS[law]), netrel.unit("y", LAWS[law]))
        assert netrel.summarize(network, 1).designs and netrel.importance(network, 1).places
    design = weakref.ref(network._design)
    del network
    gc.collect()
    assert design() is None


def test_a_design_is_frozen():
    with pytest.raises(FrozenInstanceError):
        grid(LAWS["plain"])._design.name = "other"
