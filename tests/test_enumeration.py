"""Every kind of block, mixed at random, against listing all the states."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.oracle import States, designs, load

import netrel
from netrel.reduce import module_bdds as sharing

RATES = {"x": 1.0, "y": 0.3, "a": 0.5, "b": 2.0}
UNITS = {name: {"exponential": {"rate": RATES[name]}} for name in "xy"} | {"z": {"reliability": 0.9}}
SHARED = {name: {"exponential": {"rate": RATES[name]}} for name in "ab"} | {"c": {"reliability": 0.99}}
MIXED = st.sampled_from(["x", "xyz", "xyzabc", "xabc"]).flatmap(lambda names: designs(names, random_sizes=True))
FIXED_SIZES = st.sampled_from(["xy", "xyabc"]).flatmap(designs)
TIMES = st.sampled_from([1e-15, 1e-5, 0.4, 3.0, 15.0])


def network(block):
    return load({"net": block}, UNITS, SHARED)["net"]


def chances(t):
    timed = {name: (math.exp(-rate * t), -math.expm1(-rate * t)) for name, rate in RATES.items()}
    return timed | {"z": (0.9, 0.1), "c": (0.99, 0.01)}


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=1e-300)


@given(MIXED, TIMES)
def test_both_tails_and_the_density_agree_with_enumerating_every_state(block, t):
    net, states, at = network(block), States(block, SHARED), chances(t)
    assert (net.sf(t), net.cdf(t)) == close(states.chances(at))
    timed = [(i, name) for i, name in enumerate(states.names) if name in RATES]
    assert net.pdf(t) == close(sum(states.conditioned(at, i)[0] * RATES[name] * at[name][0] for i, name in timed))


@given(MIXED, TIMES)
def test_importance_agrees_with_conditioning_on_each_first_copy(block, t):
    states, at = States(block, SHARED), chances(t)
    found, risk = netrel.importance(network(block), t), states.chances(at)[1]
    expected, totals = [], {}
    for i, name in enumerate(states.names):
        if name is not None:
            slope, floor = states.conditioned(at, i)
            totals[name] = totals.get(name, 0) + slope
            if states.first[i]:
                ratios = (
                    [slope * at[name][1] / risk, (floor + slope) / risk, risk / floor if floor else "inf"]
                    if risk
                    else [None] * 3
                )
                expected.append([name, slope, *ratios])
    answer = found.to_dict()["at"][0]
    rows = [[row[key] for key in ("unit", "birnbaum", "criticality", "raw", "rrw")] for row in answer["importance"]]
    for row in expected:
        wanted = [close(value) if isinstance(value, float) else value for value in row]
        rows.remove(min((other for other in rows if other == wanted), key=lambda other: abs(other[1] - row[1])))
    assert rows == []
    assert {row["unit"]: row["birnbaum"] for row in answer["totals"]} == close(totals)


@given(FIXED_SIZES, st.integers(1, 6))
def test_cut_sets_agree_with_enumerating_every_state(block, order):
    found = netrel.cuts(network(block), order).cuts
    kinds = sorted(sorted(place.split("/")[-1].split("#")[0] for place in cut) for cut in found)
    expected = [cut for cut in States(block, SHARED).minimal_cuts() if len(cut) <= order]
    assert sorted(map(len, found)) == [len(cut) for cut in found] == sorted(map(len, expected))
    assert kinds == sorted(map(sorted, expected))
    assert len(set(map(tuple, found))) == len(found)


@given(FIXED_SIZES)
def test_polynomial_and_signature_agree_with_enumerating_every_state(block):
    net, states = network(block), States(block, SHARED)
    failed = {kind: Fraction(1, 3 + i) for i, kind in enumerate(net.units)}
    assert net.polynomial()(*(1 - q for q in failed.values())) == states.exactly(failed)
    working = [states.up[[name == kind for name in states.names]].sum(axis=0) for kind in net.units]
    for key, share in itertools.islice(net.signature().items(), 0, None, 3):
        chosen = np.all([states.works | True, *(row == n for row, n in zip(working, key))], axis=0)
        assert share == Fraction(int(states.works[chosen].sum()), int(chosen.sum()))


@given(MIXED)
def test_sampled_lives_agree_with_enumerating_every_state(block):
    lives, (works, fails) = network(block).rvs(4000, random_state=1), States(block, SHARED).chances(chances(0.4))
    assert abs((lives > 0.4).mean() - works) <= 5 * math.sqrt(works * fails / 4000) + 1e-3


@given(MIXED)
def test_a_round_trip_through_networkx_changes_nothing(block):
    net = network(block)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("netrel.api.builders.warn", lambda message: None)
        assert netrel.from_networkx(net.to_networkx()).cdf(0.3) == close(net.cdf(0.3))


@pytest.mark.parametrize("condition", [True, False])
@given(block=designs("xabc", random_sizes=True))
def test_either_way_of_solving_shared_units_gives_the_same_answer(condition, block):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sharing, "_CONDITION_ABOVE", 0 if condition else 1e9)
        assert network(block).cdf(0.01) == close(States(block, SHARED).chances(chances(0.01))[1])


def test_cut_sets_stay_minimal_beside_a_link_that_never_works():
    never = {"graph": {"source": 1, "target": 0, "directed": True, "links": [[0, 1, "x"]]}}
    links = [[0, 1, "x"], [0, 2, "x"], [1, 2, never], [1, 3, "x"], [2, 3, "x"]]
    found = netrel.cuts(network({"graph": {"source": 0, "target": 3, "links": links}}), 4).cuts
    assert sorted(found) == [["0-1/x", "0-2/x"], ["0-1/x", "2-3/x"], ["0-2/x", "1-3/x"], ["1-3/x", "2-3/x"]]
