"""What a supply is made of, in whole multiples of one amount. Each ingredient follows those that it uses.

An ingredient that is used twice is two independent copies. A slot is one input of the supply's node.
"""

from fractions import Fraction
from typing import NamedTuple

from netrel.laws.sizes import Count
from netrel.reduce.frontier import Plan


class Source(NamedTuple):
    """A part that works or fails. While it works, it delivers one of these amounts, each with its probability."""

    slot: int
    table: tuple[tuple[int, Fraction], ...]


class PoolSource(NamedTuple):
    """A part with several levels of its own. Each slot says whether it delivers at least the amount beside it."""

    slots: tuple[int, ...]
    amounts: tuple[int, ...]


class Joined(NamedTuple):
    """The least of the members if `k` is None. Else their sum, if k deliver anything; or that of the first k."""

    k: int | None
    members: tuple[int, ...]
    runs_only_k: bool = False


class Repeated(NamedTuple):
    """The same of so many copies. Importance tells the first copy from the later ones."""

    k: int | None
    members: tuple[int, int]
    size: int | Count


class Flow(NamedTuple):
    """The maximum flow across an irreducible subgraph. It has a member for each step of its plan."""

    plan: Plan
    members: tuple[int, ...]


Ingredient = Source | PoolSource | Joined | Repeated | Flow


class Recipe(NamedTuple):
    """The last ingredient is the whole. An amount of `top` meets every demand, so no higher one is told apart."""

    ingredients: tuple[Ingredient, ...]
    grid: Fraction
    top: int
