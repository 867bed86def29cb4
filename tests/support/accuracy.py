"""What the tests of accuracy have in common."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import strategies as st
from support.oracle import parallel, series, vote
from support.references import COUNTS

X = {"exponential": {"rate": 1}}


def close(value, rel=1e-10):
    return pytest.approx(np.array(value, float), rel=rel, abs=1e-305)


def agree(net, survival, t, digits=900):
    with mp.workdps(digits):
        t, step = mp.mpf(t), mp.mpf(10) ** -40
        s = survival(t)
        density = (survival(t * (1 - step)) - survival(t * (1 + step))) / (2 * t * step)
        expected = [s, 1 - s, density]
        if min(s, 1 - s) > mp.mpf(10) ** (100 - digits):
            expected += [mp.log(s), mp.log(1 - s), density / s]
    methods = (net.sf, net.cdf, net.pdf, net.logsf, net.logcdf, net.hazard)
    assert [method(float(t)) for method, _ in zip(methods, expected)] == close(expected)


@st.composite
def nests(draw):
    block = "x"
    for _ in range(draw(st.integers(1, 3))):
        count = draw(st.sampled_from([3, 40, *(spec for spec, _ in COUNTS.values())]))
        block = draw(
            st.sampled_from(
                [series(count, block), parallel(count, block), vote(2, count, block), vote(3, count, block)]
            )
        )
    return block
