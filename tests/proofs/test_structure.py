import pytest
from support.oracle import SPECS, grid, parallel, series, vote
from support.verdicts import compare

import netrel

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


def test_one_more_link_is_proved_better_in_a_large_mesh():
    more = grid(7)
    more["graph"]["links"].append([8, 16])
    assert [(f.verdict, f.proved) for f in [compare(more, grid(7)).any_lifetime]] == [("first", True)]
    result = netrel.compare(*netrel.load(SPECS / "backbone.yaml").values())
    assert (result.verdict, result.given_lifetimes.proved, result.same_units) == ("second", True, False)
