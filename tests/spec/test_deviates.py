import math

import numpy as np
import pytest
from scipy import stats

import netrel

Z = stats.norm.ppf


def tag(name, *inputs):
    return f"<{name}>{''.join(x if isinstance(x, str) else f'<float value={str(x)!r}/>' for x in inputs)}</{name}>"


def tree(expression, more=""):
    gate = '<define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>'
    events = (
        f'<define-basic-event name="{name}">{x}</define-basic-event>'
        for name, x in zip("ab", (expression, tag("add", 0, 0)))
    )
    return f'<opsa-mef><define-fault-tree name="T">{gate}{"".join(events)}{more}</define-fault-tree></opsa-mef>'


def by_mean(mean, sigma):
    return stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))


RATE, TIME = tag("uniform-deviate", 0.001, 0.003), "<system-mission-time/>"
RATES = stats.uniform(0.001, 0.002)


@pytest.mark.parametrize(
    ("expression", "law", "figure"),
    [
        (tag("normal-deviate", 0.3, 0.02), stats.norm(0.3, 0.02), float),
        (tag("lognormal-deviate", 1e-3, 3, 0.95), by_mean(1e-3, math.log(3) / Z(0.95)), float),
        (tag("lognormal-deviate", 1e-3, 3, 0.99), by_mean(1e-3, math.log(3) / Z(0.99)), float),
        (tag("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=math.exp(-7)), float),
        (tag("gamma-deviate", 2, 0.001), stats.gamma(2, scale=0.001), float),
        (tag("beta-deviate", 2, 30), stats.beta(2, 30), float),
        (
            tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)),
            stats.rv_histogram(([3, 1], [0, 0.1, 0.5]), density=False),
            float,
        ),
        (tag("exponential", RATE, tag("mul", 20, TIME)), RATES, lambda x: -math.expm1(-200 * x)),
        (tag("exponential", RATE, 50), RATES, lambda x: -math.expm1(-50 * x)),
        (tag("sub", 1, tag("exp", tag("mul", -2, RATE, TIME))), RATES, lambda x: -math.expm1(-20 * x)),
        (tag("div", tag("pow", RATE, 1.5), tag("sqrt", 4)), RATES, lambda x: x**1.5 / 2),
        (tag("Weibull", tag("div", 1, RATE), 2, 10, 110), RATES, lambda x: -math.expm1(-((100 * x) ** 2))),
        (tag("GLM", 0, RATE, 0.1, 5), RATES, lambda x: x / (x + 0.1) * -math.expm1(-5 * (x + 0.1))),
    ],
)
def test_a_deviate_has_its_mean_as_its_point_and_its_own_quantiles(expression, law, figure):
    spec = netrel.loads(netrel.convert(netrel.loads(tree(expression))))
    found = netrel.uncertainty(spec, at=10, draws=4096, seed=1).designs["top"]
    assert found.point == pytest.approx(figure(law.mean()), rel=1e-9)
    assert [found.p50, found.p95] == pytest.approx(list(map(figure, law.ppf([0.5, 0.95]))), rel=0.01)


def test_a_parameter_is_drawn_once_for_all_its_mentions():
    parameters = f'<define-parameter name="p">{tag("uniform-deviate", 0, 0.5)}</define-parameter>'
    parameters += '<define-parameter name="q"><parameter name="p"/></define-parameter>'
    text = tree(tag("mul", '<parameter name="p"/>', '<parameter name="q"/>'), parameters)
    assert netrel.uncertainty(netrel.loads(text), seed=1).designs["top"].mean == pytest.approx(0.25 / 3, rel=1e-3)


def test_a_common_cause_factor_may_be_a_deviate():
    group = (
        '<define-CCF-group name="g" model="beta-factor">'
        '<members><basic-event name="x"/><basic-event name="y"/></members>'
        f"{tag('distribution', 0.01)}{tag('factor', tag('uniform-deviate', 0.05, 0.15))}</define-CCF-group>"
    )
    gate = '<define-gate name="top"><and><basic-event name="x"/><basic-event name="y"/></and></define-gate>'
    spec = netrel.loads(f'<opsa-mef><define-fault-tree name="T">{gate}{group}</define-fault-tree></opsa-mef>')
    beta = np.linspace(0.05, 0.15, 10_001)
    expected = np.mean(1 - (1 - 0.01 * beta) * (1 - (0.01 * (1 - beta)) ** 2))
    assert netrel.uncertainty(spec, seed=1).designs["top"].mean == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (tag("min", RATE, 1), "of a deviate is not supported"),
        (tag("normal-deviate", RATE, 1), "plain numbers"),
        (tag("exponential", 1, tag("mul", RATE, TIME)), "is uncertain"),
        (tag("lognormal-deviate", 1e-3, 0.5, 0.95), "error_factor"),
        (tag("uniform-deviate", 0.2, 0.1), "reversed"),
    ],
)
def test_what_would_lose_its_uncertainty_is_refused(expression, words):
    with pytest.raises(netrel.NetrelError, match=words) as refusal:
        netrel.loads(tree(expression))
    assert refusal.value.line == 1
