import numpy as np
import pytest
from scipy import linalg

from netrel.markov import steady_state as module
from netrel.markov.ctmc import CTMC
from netrel.markov.steady_state import steady_state


def chain_of(rates, start):
    source, target = np.nonzero(rates)
    return CTMC(source, target, rates[source, target], np.zeros(len(start)), start, 0.0, np.ones(len(start), bool))


@pytest.mark.parametrize("most_reduced", [1, 700], ids=["iteration", "state reduction"])
@pytest.mark.parametrize("seed", range(20))
def test_it_is_where_the_matrix_exponential_ends_even_with_several_closed_classes(seed, most_reduced, monkeypatch):
    monkeypatch.setattr(module, "_MOST_REDUCED", most_reduced)
    rng = np.random.default_rng(seed)
    rates = rng.uniform(0.5, 2, (9, 9)) * (rng.random((9, 9)) < 0.2) * (1 - np.eye(9))
    start = np.r_[rng.dirichlet(np.ones(4)), np.zeros(5)]
    expected = start @ linalg.expm((rates - np.diag(rates.sum(axis=1))) * 5000)
    assert steady_state(chain_of(rates, start)) == pytest.approx(expected, abs=1e-9)


def test_a_probability_far_below_the_rounding_of_one_keeps_its_digits():
    rates = np.diag([1e-9] * 20, 1) + np.diag([1.0] * 20, -1)
    assert steady_state(chain_of(rates, np.eye(21)[0]))[-1] == pytest.approx(1e-180 * (1 - 1e-9), rel=1e-12, abs=0)
