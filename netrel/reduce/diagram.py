"""A layered decision diagram: the one shape that meshes, votes and shared units all end up in."""

import hashlib
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from netrel.errors import LimitError
from netrel.laws.logs import Array

FAILED, WORKING = 0, 1


class Diagram:
    """One layer for each input, in order.

    A layer has two rows: for each state, the state of the next layer that follows if the input
    has failed, and if it works. States 0 and 1 of every layer are the outcomes FAILED and
    WORKING, and lead to themselves. State 2 of the first layer is the start.

    One that is not `monotone` may switch between inputs that stand for one part under different conditions.
    """

    def __init__(self, layers: list[Array], monotone: bool = True) -> None:
        self.layers, self.monotone = layers, monotone
        self.states = sum(layer.shape[1] for layer in layers)
        self.widest = max(layer.shape[1] for layer in layers)

    @cached_property
    def _digest(self) -> bytes:
        digest = hashlib.blake2b()
        for layer in self.layers:
            digest.update(layer.shape[1].to_bytes(8) + layer.tobytes())
        return digest.digest()

    def __hash__(self) -> int:
        return self.states

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Diagram) and self._digest == other._digest)

    def works(self, inputs: Iterable[bool]) -> bool:
        state = 2
        for layer, works in zip(self.layers, inputs):
            state = layer[int(works), state]
        return state == WORKING


def layer(successors: Array) -> Array:
    """Put the two outcomes in front of the open states' successors."""
    result = np.empty((2, successors.shape[1] + 2), np.int32)
    result[:, :2] = FAILED, WORKING
    result[:, 2:] = successors
    return result


@lru_cache(maxsize=64)
def vote(k: int, n: int) -> Diagram:
    """At least k of n inputs. A state is the number seen working so far."""
    if k * (n - k + 1) > 50_000_000:
        raise LimitError(f"{k} out of {n} different blocks is too large. Use `count` for members that are alike.")
    layers = []
    for i in range(n):
        seen = np.arange(max(0, k - (n - i)), min(i, k - 1) + 1) + np.array([[0], [1]])
        least = k - (n - i - 1)
        layers.append(layer(np.where(seen >= k, WORKING, np.where(seen < least, FAILED, seen - max(0, least) + 2))))
    return Diagram(layers)
