import itertools
import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import SPECS, States, designs, grid, load, parallel, series, vote
from references import COUNTS, LAWS, reference

import netrel
from netrel.evaluate import polynomials

MIRROR = {"first": "second", "second": "first"}
SIGN = {"first": 1, "second": -1, None: 0}


def compare(a, b, units=None, shared=None, **options):
    return netrel.compare(*load({"A": a, "B": b}, units or {"x": "any"}, shared).values(), **options)


def sign(x):
    return (x > 0) - (x < 0)


def leader_at(finding, x):
    return SIGN[finding.ahead_at_start] * (-1) ** sum(crossing < x for crossing in finding.crossings)


@given(
    st.sampled_from(["x", "x", "xy", "xya"]).flatmap(lambda n: st.tuples(designs(n, True, 9), designs(n, True, 9))),
    st.randoms(use_true_random=True),
)
def test_no_proved_verdict_is_contradicted_by_exact_evaluation_and_swapping_mirrors_it(pair, random):
    units, shared = {"x": "any", "y": "any"}, {"a": "any"}
    found, swapped = (compare(*order, units, shared, budget=3).any_lifetime for order in (pair, pair[::-1]))
    first, second = (States(block, shared) for block in pair)
    if found.proved and swapped.proved:
        assert swapped.verdict == MIRROR.get(found.verdict, found.verdict)
        assert swapped.ahead_at_start == MIRROR.get(found.ahead_at_start)
        assert swapped.crossings == pytest.approx(found.crossings, rel=1e-14)
    assert found.proved or len({*first.names, *second.names} - {None}) > 1
    if found.witnesses and found.proved:
        points = [{kind: Fraction(repr(q)) for kind, q in point.items()} for point in found.witnesses]
        assert [sign(first.exactly(q) - second.exactly(q)) for q in points] == [1, -1]
    elif found.proved:
        kinds = sorted({*first.names, *second.names} - {None})
        for _ in range(6):
            q = {kind: Fraction(random.randrange(1, 10007), 10007) ** random.choice([1, 1, 5]) for kind in kinds}
            q = dict.fromkeys(kinds, q[kinds[0]]) if found.crossings else q  # then only one kind can matter
            assert sign(first.exactly(q) - second.exactly(q)) == leader_at(found, q[kinds[0]] if kinds else 0)


@given(designs("x", True, 9), designs("x", True, 9))
def test_ball_arithmetic_finds_what_the_polynomial_does(a, b):
    exact = compare(a, b).any_lifetime
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(polynomials, "MAX_TERMS", 0)
        balls = compare(a, b, budget=2).any_lifetime
    if balls.proved:
        assert (balls.verdict, balls.ahead_at_start) == (exact.verdict, exact.ahead_at_start)
        assert balls.crossings == pytest.approx(exact.crossings, rel=1e-14)
    else:
        assert exact.verdict == "equal" or exact.touches


@given(designs("xy", True, 6), designs("xy", True, 6), st.permutations([name for name in LAWS if name != "fisk"]))
def test_a_proof_over_time_is_not_contradicted_by_mpmath(a, b, laws):
    found = compare(a, b, {"x": LAWS[laws[0]][0], "y": LAWS[laws[1]][0]}, budget=1).given_lifetimes
    first, second = States(a), States(b)
    near = [t * factor for t in found.crossings if 1e-6 < t < 60 for factor in (1 - 1e-9, 1 + 1e-9)]
    with mp.workdps(150):
        for t in [*np.geomspace(1e-5, 20, 9).tolist(), *near] if found.proved else ():
            q = {kind: 1 - LAWS[law][1](mp.mpf(t)) for kind, law in zip("xy", laws)} | {None: mp.mpf(1) / 4}
            if abs(gap := first.exactly(q) - second.exactly(q)) > 1e-140:
                assert sign(gap) == leader_at(found, t)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("shape", ["sizes", "subnets", "tie", "vote"])
def test_every_count_is_proved_and_its_crossings_are_right_to_twelve_digits(count, shape):
    n = COUNTS[count][0]
    a, b = {
        "sizes": (series(3, parallel(n, "x")), parallel(3, series(n, "x"))),
        "subnets": (series(n, parallel(3, "x")), parallel(n, series(2, "x"))),
        "tie": (parallel(n, series(2, "x")), series(2, parallel(n, "x"))),
        "vote": (vote(2, n, "x"), "x"),
    }[shape]
    found = compare(a, b).any_lifetime
    assert found.proved
    near = [q + side * 1e-12 * min(q, 1 - q) for q in found.crossings for side in (-1, 1)]
    with mp.workdps(120):
        for q in [1e-12, 1e-4, *np.arange(0.03, 1, 0.07).tolist(), 1 - 1e-9, *near]:
            assert sign(reference(a, 1 - mp.mpf(q)) - reference(b, 1 - mp.mpf(q))) == leader_at(found, q)


def test_a_series_of_parallels_is_never_worse_when_every_size_is_at_least_the_number_of_subnets():
    x, checked = netrel.unit("x"), 0
    for m in (2, 3, 4):
        for sizes in itertools.combinations_with_replacement(range(m, 9), m):
            a = netrel.series(netrel.parallel(x, count=n) for n in sizes)
            b = netrel.parallel(netrel.series(x, count=n) for n in sizes)
            found = netrel.compare(a, b).any_lifetime
            assert (found.verdict, found.proved) == ("first", True), sizes
            checked += 1
    assert checked == 154


@pytest.mark.parametrize(
    ("file", "parameters", "verdict", "crossings"),
    [
        ("fixed-sizes", {}, "crossing", [0.219951567142056, 0.780048432857944]),
        ("fixed-sizes", {"n1": 2}, "second", []),
        ("fixed-sizes", {"n1": 3, "n2": 3, "n3": 3}, "first", []),
        ("two-subnets", {}, "first", []),
        ("two-subnets", {"n1": 2, "n2": 2}, "first", []),
        ("two-subnets", {"n1": 1, "n2": 5}, "second", []),
        ("unit-redundancy", {}, "first", []),
        ("binomial-sizes", {"m": 3, "n": 2, "p": "1/4"}, "second", []),
        ("binomial-sizes", {"m": 3, "n": 3, "p": "1/4"}, "second", []),
        ("binomial-sizes", {"m": 4, "n": 4}, "crossing", [0.316504912709073, 0.683495087290927]),
        ("binomial-sizes", {}, "crossing", [0.00408181093926727, 0.995918189060733]),
        ("binomial-sizes-timed", {}, "crossing", [0.180643959492481, 0.819356040507519]),
        ("pascal-sizes", {}, "first", []),
        ("pascal-sizes", {"p": "3/4"}, "first", []),
    ],
)
def test_the_papers_examples(file, parameters, verdict, crossings):
    found = netrel.compare(*netrel.load(SPECS / "papers" / f"{file}.yaml", parameters).values()).any_lifetime
    assert (found.verdict, found.proved) == (verdict, True)
    assert found.crossings == pytest.approx(crossings, rel=1e-13)


def test_a_crossing_that_cannot_matter_is_listed_and_called_so():
    result = netrel.compare(*netrel.load(SPECS / "papers/binomial-sizes.yaml").values())
    assert str(result).startswith("A is better wherever it matters.")
    assert result.any_lifetime.unreliability_at_crossings[0] == pytest.approx(1.5e-58, rel=0.02, abs=0)
    assert [stretch.leader for stretch in result.any_lifetime.stretches] == ["second", "first", "second"]


def test_the_largest_gap_is_that_of_the_closed_form():
    stretch = compare(vote(2, 3, "x"), "x").any_lifetime.stretches[0]  # the gap is q (1 − q) (1 − 2q)
    assert stretch.largest_gap == pytest.approx(math.sqrt(3) / 18, rel=1e-8)
    assert stretch.at == pytest.approx((3 - math.sqrt(3)) / 6, rel=1e-3)


def near_touch(gap):
    """Designs whose difference is r (r − 1/2) (r − 1/2 − gap) (1 − r), scaled: tables can give any polynomial."""
    a, b = Fraction(1, 2), Fraction(1, 2) + gap
    terms = {1: a * b, 2: -(a + b + a * b), 3: 1 + a + b, 4: Fraction(-1)}
    total = sum(c for c in terms.values() if c > 0)
    return [series({"table": {n: str(c * s / total) for n, c in terms.items() if c * s > 0}}, "x") for s in (1, -1)]


def test_a_touch_is_not_a_crossing():
    found = compare(*near_touch(Fraction(0))).any_lifetime
    assert (found.verdict, found.proved, found.crossings, found.touches) == ("first", True, [], [0.5])


@pytest.mark.parametrize("most_terms", [polynomials.MAX_TERMS, 0])
def test_crossings_a_millionth_apart_are_both_found(most_terms, monkeypatch):
    monkeypatch.setattr(polynomials, "MAX_TERMS", most_terms)
    found = compare(*near_touch(Fraction(1, 10**6))).any_lifetime
    assert found.proved
    assert found.crossings == pytest.approx([0.499999, 0.5], rel=1e-14)


def test_crossings_next_to_either_end_are_found_without_expanding():
    with mp.workdps(50):
        root = mp.findroot(lambda q: (1 - q * q) ** 10**10 - (1 - q), mp.mpf("1.1e-10"))
    early = compare(series(10**10, parallel(2, "x")), "x").any_lifetime
    late = compare(parallel(10**10, series(2, "x")), "x", {"x": {"exponential": {"rate": 1}}})
    assert early.proved and late.any_lifetime.proved and late.given_lifetimes.proved
    assert early.crossings == pytest.approx([float(root)], rel=1e-14, abs=0)
    assert late.given_lifetimes.crossings == pytest.approx([float(-mp.log(root))], rel=1e-13)


def test_a_vote_of_a_million_crosses_one_unit_at_a_half():
    found = compare(vote(500_001, 1_000_001, "x"), "x").any_lifetime
    assert (found.proved, found.crossings) == (True, [0.5])


GEOMETRIC, POISSON = {"geometric": {"p": 0.5}}, {"poisson": {"mu": 2}}
AS_TABLE = {"table": {1: "2/3", 2: "1/3"}}


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (vote(1, 4, "x"), parallel(2, {"parallel": ["x", "x"]})),
        (series(10**9, "x"), series(1000, series(10**6, "x"))),
        (series(GEOMETRIC, series(GEOMETRIC, "x")), series({"geometric": {"p": 0.25}}, "x")),
        (parallel({"pascal": {"k": 2, "p": 0.5}}, "x"), parallel(2, parallel(GEOMETRIC, "x"))),
        (vote(1, POISSON, "x"), parallel({"poisson": {"theta": 2}}, "x")),
        (
            {"series": [parallel(POISSON, series(AS_TABLE, "x")), series(POISSON, series(AS_TABLE, "x"))]},
            {"series": [f(POISSON, series({"binomial": {"n": 2, "p": 0.5}}, "x")) for f in (parallel, series)]},
        ),
    ],
)
def test_two_spellings_of_one_network_are_proved_equal(a, b):
    result = compare(a, b, {"x": {"lognormal": {"mu": 0, "sigma": 1}}})
    assert [(part.verdict, part.proved) for part in (result.any_lifetime, result.given_lifetimes)] == [
        ("equal", True)
    ] * 2


def test_a_small_change_in_a_large_design_is_proved():
    units = {f"u{i}": {"weibull": {"shape": 1 + i / 500, "scale": 1000 + i}} for i in range(500)}
    common = [{"parallel": [name, name]} for name in list(units)[2:]]
    a = {"series": [*common, "u0", {"parallel": ["u0", "u1"]}, "u1"]}
    b = {"series": [*common, {"parallel": [series(2, "u0"), series(2, "u1")]}]}
    result = compare(a, b, units)
    assert (result.verdict, result.any_lifetime.proved, result.given_lifetimes.proved) == ("second", True, True)


@pytest.mark.parametrize("law", [LAWS["weibull"][0], LAWS["fisk"][0]])
def test_dominance_with_a_tie_on_the_diagonal_is_proved_and_inherited(law):
    mixed, matched = parallel(2, {"series": ["x", "y"]}), {"parallel": [series(2, "x"), series(2, "y")]}
    result = compare(mixed, matched, {"x": law, "y": LAWS["gamma"][0]})
    assert [(part.verdict, part.proved) for part in (result.any_lifetime, result.given_lifetimes)] == [
        ("second", True)
    ] * 2
    assert compare(mixed, matched, {"x": law, "y": law}).given_lifetimes.verdict == "equal"


def test_dominance_is_not_inherited_where_the_laws_make_the_designs_equal():
    result = compare(
        {"parallel": ["x", "y"]},
        "x",
        {"x": {"uniform": {"low": 2, "high": 3}}, "y": {"uniform": {"low": 0, "high": 1}}},
    )
    assert (result.any_lifetime.verdict, result.verdict, result.given_lifetimes.proved) == ("first", "equal", True)


def test_a_crossing_after_a_common_part_has_surely_failed_is_not_reported():
    units = {"x": {"exponential": {"rate": 1}}, "fuse": {"uniform": {"low": 0, "high": 0.5}}}
    result = compare({"series": ["fuse", vote(2, 3, "x")]}, {"series": ["fuse", "x"]}, units)
    assert (result.any_lifetime.verdict, result.verdict, result.given_lifetimes.proved) == ("crossing", "first", True)


def test_two_weibull_units_cross_where_the_closed_form_says():
    units = {"x": {"weibull": {"shape": 2, "scale": 10}}, "y": {"weibull": {"shape": 3, "scale": 20}}}
    found = compare("x", "y", units).given_lifetimes
    assert (found.proved, found.ahead_at_start, found.crossings) == (True, "second", [pytest.approx(80, rel=1e-14)])


def test_one_more_link_is_proved_better_in_a_large_mesh():
    more = grid(7)
    more["graph"]["links"].append([8, 16])
    assert [(f.verdict, f.proved) for f in [compare(more, grid(7)).any_lifetime]] == [("first", True)]
    result = netrel.compare(*netrel.load(SPECS / "backbone.yaml").values())
    assert (result.verdict, result.given_lifetimes.proved, result.same_units) == ("second", True, False)


def test_without_a_proof_the_numerical_answer_comes_with_its_reason():
    units = {"x": {"exponential": {"mean": 1}}}
    spent = compare(vote(2, 3, "x"), "x", units, budget=0).given_lifetimes
    assert (spent.verdict, spent.proved, spent.crossings) == ("crossing", False, [pytest.approx(math.log(2))])
    assert "budget" in spent.reason
    foreign = compare("x", "y", units | {"y": LAWS["fisk"][0]}).given_lifetimes
    assert not foreign.proved and "fisk" in foreign.reason
    assert compare(vote(1, 4, "x"), parallel(4, "x"), budget=0).verdict in ("equal", "undecided")


def test_one_name_with_two_laws_is_not_the_same_unit():
    old, new = (netrel.parallel(netrel.unit("x", p), count=2) for p in (0.9, 0.95))
    result = netrel.compare(old, new)
    assert (result.same_units, result.different_laws, result.verdict) == (False, ["x"], "second")
    assert "not built from the same units" in str(result)


def test_a_crossing_later_than_any_float_is_still_listed():
    units = {"x": {"weibull": {"shape": 0.001, "scale": 1}}}  # it reaches the crossing, 1 − q = 1e-10, at t = 23^1000
    found = compare(parallel(10**10, series(2, "x")), "x", units).given_lifetimes
    assert (found.verdict, found.proved, found.crossings) == ("crossing", True, [math.inf])


def test_the_time_of_the_largest_gap_is_right_to_ten_digits():
    spec = load({"a": parallel(2, "x"), "b": vote(2, 3, "x")}, {"x": {"exponential": {"rate": 3e-7}}})
    (stretch,) = netrel.compare(*spec.values()).given_lifetimes.stretches
    assert (stretch.at, stretch.largest_gap) == pytest.approx((math.log(3) / 3e-7, 8 / 27), rel=1e-10)
