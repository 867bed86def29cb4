"""The binary decision diagram (BDD): the one shape that graphs, votes and shared units all end up in."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import numpy as np

from netrel.errors import LimitError
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array
from netrel.running import check_time

FAILED, WORKING = 0, 1
START = 2


class BDD:
    """An ordered binary decision diagram, as one array for each input that it reads.

    A layer has a column for each of its states, and two rows: the state that follows if the input has failed,
    and if it works. The first two columns are always the outcomes, FAILED and WORKING, which lead to themselves.

    Without `starts`, every step leads to the next layer, and a state's number is its column there. With
    `starts`, a step may skip layers, and the states are numbered all through: those of layer i from `starts[i]`.
    Either way, state 2 of the first layer is the START.

    One that is not `monotone` may switch between inputs that stand for one part under different conditions.
    One that is `symmetric` depends only on how many inputs work. One that is `partial` is never taken for a constant:
    it is only a bound on a graph, or has an input that matters without being read.
    """

    def __init__(
        self,
        layers: list[Array],
        monotone: bool = True,
        starts: list[int] | None = None,
        symmetric: bool = False,
        partial: bool = False,
    ) -> None:
        self.layers, self.monotone, self.starts, self.symmetric = layers, monotone, starts, symmetric
        self.partial = partial
        self.states = sum(layer.shape[1] for layer in layers)
        self.widest = starts[-1] if starts else max(layer.shape[1] for layer in layers)  # values held at once

    @lazy_property
    def _digest(self) -> bytes:
        digest = hashlib.blake2b()
        for layer in self.layers:
            digest.update(layer.shape[1].to_bytes(8) + layer.tobytes())
        return digest.digest()

    def __hash__(self) -> int:
        return self.states

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, BDD) and self._digest == other._digest)

    def works(self, inputs: Iterable[bool]) -> bool:
        """The outcome, given whether each input works."""
        state = START
        for i, (layer, works) in enumerate(zip(self.layers, inputs)):
            if self.starts is None:
                state = layer[int(works), state]
            elif self.starts[i] <= state < self.starts[i + 1]:
                state = layer[int(works), state - self.starts[i] + START]
        return state == WORKING

    def given(self, known: dict[int, bool]) -> "BDD":
        """The same BDD, with the inputs at some positions known to work or to have failed."""
        layers = [layer[[int(known[i])] * 2] if i in known else layer for i, layer in enumerate(self.layers)]
        return BDD(layers, self.monotone, self.starts)

    def backward(self, outcomes: Array, step: Callable[[int, Array], Array]) -> Iterator[Array]:
        """Give every state a value, from the last layer to the first, and yield the values known after each.

        `outcomes` holds the values of FAILED and WORKING. `step(i, below)` gives a value for each column of
        layer i, where `below` is indexed by that layer's successors. In the end, row START is the answer.
        """
        known = outcomes
        if self.starts:
            known = np.empty((self.starts[-1], *outcomes.shape[1:]), outcomes.dtype)
            known[:START] = outcomes
        for i in reversed(range(len(self.layers))):
            check_time()
            values = step(i, known)
            if self.starts:
                known[self.starts[i] : self.starts[i + 1]] = values[START:]
            else:
                known = values
                known[:START] = outcomes
            yield known

    def fold(self, outcomes: Array, step: Callable[[int, Array], Array]) -> Array:
        """The value that `backward` gives the start."""
        for known in self.backward(outcomes, step):  # noqa: B007
            pass
        return known[START]


def layer(successors: Array) -> Array:
    """Put the two outcomes in front of the open states' successors."""
    result = np.empty((2, successors.shape[1] + 2), np.int32)
    result[:, :2] = FAILED, WORKING
    result[:, 2:] = successors
    return result


@lru_cache(maxsize=64)
def vote_bdd(k: int, n: int) -> BDD:
    """At least k of n inputs. A state is the number seen working so far."""
    if k * (n - k + 1) > 50_000_000:
        raise LimitError(f"{k} out of {n} different blocks is too large. Use `count` for members that are alike.")
    layers = []
    for i in range(n):
        seen = np.arange(max(0, k - (n - i)), min(i, k - 1) + 1) + np.array([[0], [1]])
        least = k - (n - i - 1)
        layers.append(layer(np.where(seen >= k, WORKING, np.where(seen < least, FAILED, seen - max(0, least) + 2))))
    return BDD(layers, symmetric=True)
