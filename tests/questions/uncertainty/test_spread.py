"""Spreads, odds, shares and break-evens against closed forms and quadrature."""

import json
import math
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import netrel
from netrel.uncertain.propagation import Draws

JOBS = Path(__file__).parents[3] / "specs" / "jobs"
SIGMA = math.log(3) / stats.norm.ppf(0.95)
HANDBOOK = """
mission: 1 year
parameters: {lam: {median: 20000 FIT, error_factor: 3}}
units: {cheap: {rate: lam}, good: {rate: 4000 FIT}}
designs: {pair: {parallel: [cheap, cheap]}, single: good}
"""


def asked(text, **options):
    return netrel.uncertainty(netrel.loads(text), **{"seed": 1} | options)


def test_like_units_share_one_draw():
    found, rates = asked(HANDBOOK), stats.lognorm(SIGMA, scale=2e-5)
    pair, (odds,) = found.designs["pair"], found.pairs
    z, weights = np.polynomial.hermite_e.hermegauss(80)

    def fails(rate):
        return np.expm1(-8760 * rate) ** 2

    expected = {"mean": weights @ fails(2e-5 * np.exp(SIGMA * z)) / weights.sum()}
    expected |= {f"p{level:02}": fails(rates.ppf(level / 100)) for level in (5, 50, 95)}
    for key, value in expected.items():
        assert abs(getattr(pair, key) - value) < 4 * pair.errors[key] < 0.02 * value
    turn = -math.log1p(-math.sqrt(-math.expm1(-8760 * 4e-6))) / 8760
    assert [(x.input, x.value, x.better_below) for x in odds.break_even] == [
        ("lam", pytest.approx(turn, 1e-10), "first")
    ]
    assert odds.first_better == pytest.approx(rates.cdf(turn), abs=1e-3) == pair.best
    assert (pair.drivers[0].low, pair.drivers[0].high) == pytest.approx((expected["p05"], expected["p95"]))
    assert "pair wins while lam is below 23,400 FIT." in str(found)


def test_the_sampling_errors_are_the_scatter_between_seeds():
    text = """
    parameters: {a: {median: 1e-3, error_factor: 3}, b: {median: 1e-3, error_factor: 3}, c: {between: [0, 1e-5]}}
    units: {x: {unreliability: a}, y: {unreliability: b}, z: {unreliability: c}}
    designs: {d: {series: [z, {parallel: [x, y]}]}}"""
    found = [asked(text, draws=400, seed=seed).designs["d"] for seed in range(20)]
    for key in ("mean", "p50", "p95"):
        stated = math.sqrt(np.mean([x.errors[key] ** 2 for x in found]))
        assert 0.5 < np.std([getattr(x, key) for x in found]) / stated < 1.6


def test_shares_of_a_product_leave_out_what_the_inputs_do_together():
    found = asked("""
    parameters: {a: {between: [0, 0.1]}, b: {beta: {a: 2, b: 8}}, idle: {between: [1, 2]}}
    units: {x: {unreliability: a}, y: {unreliability: b, cost: idle}}
    designs: {d: {parallel: [x, y]}}""")
    spreads = {"a": 1 / 3, "b": stats.beta(2, 8).var() / 0.2**2, "idle": 0}  # each variance over its squared mean
    total = math.prod(1 + x for x in spreads.values()) - 1
    shares = {driver.input: driver.share for driver in found.designs["d"].drivers}
    assert shares == pytest.approx({name: x / total for name, x in spreads.items()}, abs=0.015)
    assert "most worth measuring is b" in str(found)


def test_the_input_worth_measuring_is_one_that_moves_the_designs_apart():
    found = asked("""
    parameters: {both: {median: 0.001, error_factor: 3}, own: {between: [0.05, 0.15]}}
    units: {common: {unreliability: both}, x: {unreliability: own}, y: {unreliability: 0.1}}
    designs: {a: {parallel: [common, x]}, b: {parallel: [common, y]}}""")
    assert found.designs["a"].drivers[0].input == "both" and found.pairs[0].drivers[0].input == "own"


def test_a_repaired_code_with_an_uncertain_rebuild():
    found = asked("""
    mission: 1000
    measure: reliability
    parameters: {rebuild: {between: [1, 20]}}
    units: {x: {rate: 1e-4, repair: rebuild}, y: {rate: 2e-7}}
    designs: {pair: {parallel: [x, x]}, one: y}""")

    def loss(rebuild):
        slow, fast = sorted(-np.roots([1, 3e-4 + 1 / rebuild, 2e-8]))
        return 1 - (fast * math.exp(-slow * 1000) - slow * math.exp(-fast * 1000)) / (fast - slow)

    turn = optimize.brentq(lambda x: loss(x) + math.expm1(-2e-4), 1, 20)
    assert found.designs["pair"].p50 == pytest.approx(loss(10.5), rel=2e-3)
    assert found.pairs[0].break_even[0].value == pytest.approx(turn, rel=1e-7)


@pytest.mark.parametrize(
    ("top", "unit", "design", "figure"),
    [
        ("mission: 2", "{rate: 1e-6, tested: p}", "x", lambda p: 1e-6 * (2 // p * p * p + (2 % p) ** 2) / 4),
        ("mission: 8", "{rate: p / 1e6, tested: 1}", "x", lambda p: p / 2e6),
        ("", "{rate: p / 1e6, tested: 1}", "x", lambda p: p / 2e6),
        ("mission: p", "{rate: 1}", "x", lambda p: -np.expm1(-p)),
        ("mission: 0.5", "{weibull: {shape: p, scale: 1}}", "x", lambda p: -np.expm1(-(0.5**p))),
        (
            "",
            "{reliability: 0.5}",
            "{parallel: {count: {poisson: {mu: p, zero: true}}, of: x}}",
            lambda p: np.exp(-p / 2),
        ),
        (
            "",
            "{reliability: 0.5, capacity: 1}",
            "{supply: {demand: p, of: {parallel: [x, x]}}}",
            lambda p: 0.25 + (p > 1) / 2,
        ),
    ],
)
def test_any_parameter_may_be_uncertain(top, unit, design, figure):
    found = asked(
        f"{top}\nparameters: {{p: {{between: [0.5, 1.5]}}}}\nunits: {{x: {unit}}}\ndesigns: {{d: {design}}}", draws=128
    )
    assert found.designs["d"].mean == pytest.approx(figure(np.linspace(0.5, 1.5, 100_000)).mean(), rel=3e-3)


def test_designs_closer_than_the_polynomials_are_still_told_apart():
    found = asked("""
    parameters: {mu: {between: [1, 9]}}
    units: {x: {reliability: 0.5}, speck: {unreliability: 1e-9}}
    blocks: {bank: {parallel: {count: {poisson: {mu: mu}}, of: x}}}
    designs: {with: {series: [bank, speck]}, without: bank, again: bank}""")
    assert [(x.first_better, x.second_better, x.break_even) for x in found.pairs] == [
        (0, 1, []),
        (0, 1, []),
        (0, 0, []),
    ]
    assert [x.best for x in found.designs.values()] == [0, 0.5, 0.5]


def test_a_probability_above_one_is_never_clipped_in_silence():
    text = "parameters: {q: %s}\nunits: {x: {unreliability: q}}\ndesigns: {d: x}"
    with pytest.warns(netrel.NetrelWarning, match="q is above 1 with probability 0.05,"):
        found = asked(text % "{median: 0.1, error_factor: 10}")
    law = stats.lognorm(math.log(10) / stats.norm.ppf(0.95), scale=0.1)
    assert found.designs["d"].p95 == pytest.approx(law.ppf(0.95**2), rel=5e-3) and "cut off" in found.notes[0]
    for too_wide in ("{between: [0.5, 1.01]}", "{median: 0.8, error_factor: 3}"):
        with pytest.raises(netrel.NetrelError, match=r"(?s)'q' can well have.*<text>:2.*must be a probability"):
            asked(text % too_wide)


def test_draws_that_are_not_valid_together_are_left_out_and_counted():
    with pytest.warns(netrel.NetrelWarning, match="not valid"):
        found = asked(
            """
            parameters: {a: {between: [0, 0.6]}, b: {between: [0, 0.6]}}
            units: {x: {unreliability: a + b}}
            designs: {d: x}""",
            draws=512,
        )
    assert found.draws / 512 == pytest.approx(1 - 0.02 / 0.36, abs=0.015)


def test_a_fitted_law_keeps_the_dependence_of_its_parameters(run):
    """All ages are about 100. The share failed by then is well known, though neither parameter is."""
    files = {"d.csv": "time,state,count\n60,F,10\n90,F,10\n100,S,1980"}
    files["s.yaml"] = "units: {x: {weibull: {data: d.csv}}, y: {weibull: {data: d.csv}}}\ndesigns: {a: x, b: y}"
    found = json.loads(run("uncertainty", "s.yaml", "--at", 100, "--seed", 1, "--json", files=files)[1])
    a, (pair,) = found["designs"]["a"], found["pairs"]
    assert [a["p05"], a["p95"]] == pytest.approx(stats.beta(20, 1980).ppf([0.05, 0.95]), rel=0.015)
    assert pair["first_better"] == pair["second_better"] == 0 and a["drivers"][0]["input"] == "x"


def test_a_design_with_only_a_bound_or_a_simulation_says_so(monkeypatch):
    """Gamma lives of shape 1.000001 are exponential ones that no chain is tried for."""
    monkeypatch.setattr("netrel.solve.estimates._WORK", 1e5)
    text = """
    mission: 10
    measure: reliability
    parameters: {m: {between: [0.9, 1.1]}}
    units:
      rare: {gamma: {shape: %s, scale: 100 * m}, repair: 0.1}
      often: {gamma: {shape: %s, scale: 4 * m}, repair: 1}
    designs: {a: {parallel: [rare, rare]}, b: {parallel: [often, often]}}"""
    found, exact = (asked(text % (shape, shape), draws=200) for shape in (1.000001, 1))
    assert [x.method for x in found.designs.values()] == ["upper bound", "simulated"]
    assert [x.p95 for x in found.designs.values()] == pytest.approx([x.p95 for x in exact.designs.values()], rel=0.04)
    assert "its upper bound stands" in str(found) and "simulated at some values" in str(found)


def test_memory_grows_only_by_the_results(monkeypatch):
    names, peaks = [f"p{i}" for i in range(150)], []
    spec = {"parameters": {x: {"median": 1e-4, "error_factor": 2} for x in names}, "designs": {"d": {"series": names}}}

    def traced(*arguments):
        tracemalloc.start()
        drawn = Draws(*arguments)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        return drawn

    monkeypatch.setattr("netrel.questions.uncertainty.spread.Draws", traced)
    for draws in (15_000, 45_000):
        asked(json.dumps(spec | {"units": {x: {"unreliability": x} for x in names}}), draws=draws)
    assert peaks[1] - peaks[0] < 30_000 * 100  # the inputs of one draw would take 1,200 bytes


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--draws", 10], "from 100"),
        (["--at", 1, 2], "one time"),
        (["--set", "lam=1 FIT"], "no uncertain input"),
        (["--budget", 0], "Raise --budget"),
    ],
)
def test_refusals(run, flags, words):
    status, _, error = run("uncertainty", "s.yaml", *flags, files={"s.yaml": HANDBOOK})
    assert status == 2 and words in error


def test_a_report_has_the_spread_and_the_tornado_even_from_a_pickle():
    networks = pickle.loads(pickle.dumps(dict(netrel.load(JOBS / "fans.yaml"))))
    page = netrel.report(networks)
    assert all(x in page for x in ("The spread of each design", "What moves fans", "is better than", "point values"))


def test_a_mean_and_shares_that_lie_in_a_far_tail():
    """The figure is a² b. Its variance is so far out that 10,000 plain draws would hardly see it."""
    found = asked("""
    parameters: {a: {mean: 1e-5, error_factor: 5}, b: {mean: 1e-3, error_factor: 2}}
    units: {x: {unreliability: a}, y: {unreliability: b}}
    designs: {d: {parallel: [x, x, y]}}""").designs["d"]
    first, second = (math.expm1((math.log(factor) / stats.norm.ppf(0.95)) ** 2) for factor in (25, 2))
    assert abs(found.mean - 1e-13 * (1 + first) ** 0.25) < 4 * found.errors["mean"] < 0.01 * found.mean
    assert found.drivers[0].share == pytest.approx(first / ((1 + first) * (1 + second) - 1), abs=0.04)


@pytest.mark.parametrize(
    ("factors", "second", "figure"),
    [
        ((10, 3), "[y, y, y]", lambda x, y: x**3 + y**3),
        ((20, 1.5), "[y, y]", lambda x, y: x**3 + y**2),
        ((10, 10), "[x, y]", lambda x, y: x**3 + x * y),
    ],
)
def test_tails_that_hardly_show_at_the_point_values(factors, second, figure):
    found = asked(f"""
    mission: 1
    parameters: {{a: {{median: 1e-5, error_factor: {factors[0]}}}, b: {{median: 1e-4, error_factor: {factors[1]}}}}}
    units: {{x: {{rate: a}}, y: {{rate: b}}}}
    designs: {{d: {{series: [{{parallel: [x, x, x]}}, {{parallel: {second}}}]}}}}""").designs["d"]
    z = np.arange(-5.995, 6, 0.01)
    weights = stats.norm.pdf(z) / 100
    x, y = (-np.expm1(-median * f ** (z / stats.norm.ppf(0.95))) for median, f in zip((1e-5, 1e-4), factors))
    mean = weights @ (grid := figure(x[:, None], y)) @ weights
    variance = weights @ (grid - mean) ** 2 @ weights
    shares = {name: weights @ (own @ weights - mean) ** 2 / variance for name, own in (("a", grid), ("b", grid.T))}
    assert found.mean == pytest.approx(mean, rel=0.003, abs=0)
    assert {driver.input: driver.share for driver in found.drivers} == pytest.approx(shares, abs=0.01)


def test_a_break_even_where_no_value_is_drawn():
    found = asked("""
    parameters: {q: {histogram: {edges: [0, 4e-3, 2e-1, 3e-1], weights: [1, 0, 1]}}}
    units: {x: {unreliability: q}, y: {unreliability: 0.01}}
    designs: {a: x, b: y}""")
    assert "while q is" in str(found) and " 0.01." in str(found)
