import math

import numpy as np
import pytest
from support.structures import chain


def test_what_underflows_in_a_unit_comes_back_among_enough_copies():
    net = chain(2000, lambda i: "{parallel: [%(last)s, %(last)s]}")  # the longest of 2^2000 lives follows Gumbel's law
    centre = 2000 * math.log(2)
    assert net.cdf(centre + 1) == pytest.approx(math.exp(-math.exp(-1)), rel=1e-10)
    assert net.mean() == pytest.approx(centre + np.euler_gamma, rel=1e-10)
