"""The reduced forms of one design. Each is built when it is first needed, and is never changed afterwards."""

from typing import NamedTuple

from netrel.dynamics.pools import solved_exactly, with_pools_as_leaves, with_wide_pools_unsolved
from netrel.evaluate.survival import Survival
from netrel.lazy import lazy_property
from netrel.model.core import Core
from netrel.reduce.form import Form, Leaf
from netrel.reduce.modules import factor_shared
from netrel.reduce.translate import translate
from netrel.running import no_collection

Rooted = tuple[Form, int]  # a form, and the design's node in it


class Reduced(NamedTuple):
    form: Form
    with_shared: int  # the design's node while its shared parts are still in it, which proofs by structure can use
    root: int  # its node once they are factored out, which the evaluators take


def _as_constant(leaf: Leaf) -> Leaf | bool:
    return leaf if leaf.curve.certain is None else leaf.curve.certain


class Reduction:
    """The leaves have each unit's probability of working: its reliability, or under repair its availability."""

    def __init__(self, core: Core, drops_constants: bool = False) -> None:
        """With `drops_constants`, `survival` leaves out the units that surely work or surely have failed.

        A shared unit of that kind then ties nothing together, which can make a large fault tree small.
        """
        self.core, self.drops_constants = core, drops_constants

    def translated(self, logic: bool = False, patient: bool = False) -> Rooted:
        """A new form, under the memory limit that is in force."""
        form = Form()
        with no_collection():
            return form, translate(form, self.core, logic, patient)

    @lazy_property
    def unfactored(self) -> Rooted:
        """The design with its shared parts, its pools and any wide graph still in it."""
        form, root = self.translated()
        return form, with_wide_pools_unsolved(form, root)

    @lazy_property
    def logic(self) -> Rooted:
        """The same as a Boolean function of the units, which a Markov chain or a coupling needs."""
        return self.translated(logic=True)

    @lazy_property
    def solved_logic(self) -> Rooted:
        """`logic` with no wide graph left."""
        form, root = self.logic
        return self.translated(logic=True, patient=True) if form.holds_wide(root) else (form, root)

    def _with_graphs_solved(self) -> Rooted:
        """`unfactored` with no wide graph left, in a form that the caller may add to."""
        form, root = self.unfactored
        return self.translated(patient=True) if form.holds_wide(root) else (form.copy(), root)

    @lazy_property
    def reduced(self) -> Reduced:
        with no_collection():
            form, with_shared = self._with_graphs_solved()
            root = with_pools_as_leaves(form, factor_shared(form, with_shared))
        return Reduced(form, root if form.has_pools else with_shared, root)

    @lazy_property
    def survival(self) -> Survival:
        with no_collection():
            if not self.drops_constants:
                return Survival(self.reduced.form, self.reduced.root)
            form, root = self._with_graphs_solved()
            return solved_exactly(form, *form.absorb_with(form, [root], _as_constant))
