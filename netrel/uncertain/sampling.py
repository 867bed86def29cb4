"""Draws of the variables, by scrambled Sobol points.

There are several independent scramblings, and the scatter among them gives every figure its sampling error.
"""

from collections.abc import Iterator

import numpy as np

from netrel.errors import LimitError, ignoring_warnings
from netrel.numerics.logs import Array
from netrel.uncertain.domain import Domain

REPLICATES = 8
MOST_VARIABLES = 20_000
_CELLS, _MOST_AT_ONCE = 2**20, 2**13  # variables times draws, and draws, in one round
_FIRST_SLOW, _MOST_SLOW = 16, 128  # draws of each scrambling in one round, where each is solved by itself


def rounds(domain: Domain, draws: int, seed: int, is_slow: bool) -> Iterator[Array]:
    """The normal scores of a few draws at a time. Draw i belongs to the scrambling i mod `REPLICATES`."""
    from scipy.stats import qmc

    if (variables := len(domain.low)) > MOST_VARIABLES:
        raise LimitError(
            f"the spec is past the limit of {MOST_VARIABLES:,} uncertain inputs. Let like units share one."
        )
    streams = np.random.SeedSequence(seed).spawn(REPLICATES)
    engines = [qmc.Sobol(max(variables, 1), rng=np.random.default_rng(stream)) for stream in streams]
    done, most = 0, max(1, min(_CELLS // max(variables, 1), _MOST_AT_ONCE) // REPLICATES)
    while done < draws:
        size = min(max(_FIRST_SLOW, done // REPLICATES), _MOST_SLOW) if is_slow else most
        size = min(size, -((done - draws) // REPLICATES))
        with ignoring_warnings(UserWarning, "The balance"):  # of a count that is no power of 2
            uniform = np.stack([engine.random(size).T for engine in engines], axis=2)
        yield domain.scores(uniform.reshape(len(uniform), -1)[:variables, : draws - done])
        done += size * REPLICATES
