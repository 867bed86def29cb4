from fractions import Fraction

import pytest
from support.oracle import load

from netrel.laws.numbers import precision
from netrel.proofs.lives.choice import Lives
from netrel.solve.dispatch import reduced_life

UNITS = {"w": {"weibull": {"shape": 2, "scale": 3}}, "u": {"uniform": {"low": 1, "high": 4}}, "p": {"reliability": 0.8}}


@pytest.mark.parametrize("dormant", [0, "1/3", 1])
@pytest.mark.parametrize("switch", [0.5, 0.99])
@pytest.mark.parametrize(
    "members",
    [{"of": ["u", {"series": ["p", "w"]}, "u"]}, {"of": {"series": ["p", "w"]}, "count": {"table": {0: 0.1, 3: 0.9}}}],
)
def test_riemann_sums_enclose_the_convolution(dormant, switch, members):
    network = load({"net": {"standby": members | {"dormant": dormant, "switch": switch}}}, UNITS)["net"]
    form, _, root = reduced_life(network._design)
    life = Lives().of(form.nodes[root].curve)
    for t in (1.5, 5):
        with precision(128):
            fails = life.chances(Fraction(t))[1]
        assert fails.lower() <= network.cdf(t) <= fails.upper() < fails.lower() * 1.1
