"""A design, with the results that are worth keeping: its reduced form and its survival function."""

from dataclasses import asdict, dataclass, fields
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from netrel.designs import storage
from netrel.designs.enclosure import Enclosure
from netrel.dynamics.first_failure import first_failure
from netrel.dynamics.pools import solved_exactly, with_pool_laws
from netrel.errors import BadValue, LimitError, NetrelError
from netrel.evaluate.survival import Survival
from netrel.laws.lifetimes import ConstantAvailability, Fixed, Unknown
from netrel.laws.numbers import exact, show
from netrel.laws.quantities import Clock, Time, as_time, read_times
from netrel.laws.repair import Renewed
from netrel.lazy import lazy_property
from netrel.model.blocks import Block, Choice, CommonCauseBlock, CommonCauseGroup, Group, Mesh, Pool, Unit, bottom_up
from netrel.model.common_causes import expanded
from netrel.model.inventory import Amount, inventory
from netrel.model.table_notes import TableNote
from netrel.numerics.logs import Array
from netrel.reduce.form import Form, Leaf, Node
from netrel.reduce.form import Pool as PoolNode
from netrel.reduce.modules import factor_shared
from netrel.reduce.translate import translate
from netrel.running import gigabytes, no_collection

# What a design's reliability depends on: time, q (when laws are unknown), or nothing.
Axis = Literal["time", "q", "fixed"]


@dataclass(frozen=True, eq=False)
class Provenance:
    """The spec that a design came from, for its report."""

    file: str
    title: str
    text: str
    parameters: dict[str, Fraction]


class Design:
    """A block with its labels. What is costly to find is found once, when first asked for; the block never changes."""

    def __init__(
        self,
        block: Block,
        name: str = "",
        time_unit: str = "",
        spec: Provenance | None = None,
        mission: Time | None = None,
    ) -> None:
        self.block, self.name, self.time_unit, self.spec, self.mission = block, name, time_unit, spec, mission
        self.results: dict[str, Any] = {}  # for analyses to keep what they have found

    def __reduce__(self) -> tuple[Any, ...]:
        return from_plain, (self.as_plain(),)

    def as_plain(self) -> dict[str, Any]:
        """Everything that defines the design, as data that names none of netrel's classes."""
        labels: dict[str, Any] = {
            "name": self.name,
            "time_unit": self.time_unit,
            "spec": self.spec and asdict(self.spec),
        }
        labels["mission"] = self.mission and (float(self.mission), self.mission.typed)
        return {"format": storage.FORMAT, "blocks": storage.to_plain(self.block), **labels}

    @property
    def title(self) -> str:
        return repr(self.name) if self.name else "this design"

    @lazy_property
    def is_open(self) -> bool:
        return any(isinstance(part, Choice) for part in self.parts)

    def refuse_choices(self) -> None:
        if self.is_open:
            raise NetrelError(f"{self.title} has open choices. Make them with `netrel optimize`; -o saves the result.")

    @lazy_property
    def units(self) -> dict[Unit, Amount]:
        self.refuse_choices()
        units = inventory(self.block)
        repaired = [unit for unit in units if isinstance(unit.law, ConstantAvailability)]
        ageing = [unit for unit in units if not isinstance(unit.law, Fixed | Unknown)]
        if repaired and ageing and not any(isinstance(unit.law, Renewed) for unit in ageing):
            raise NetrelError(
                f"{self.title} mixes an availability ({repaired[0].name!r}) with a lifetime ({ageing[0].name!r}). "
                "Give both an availability, or both a lifetime."
            )
        return units

    @property
    def unit_counts(self) -> dict[str, float]:
        """The expected number of each kind, by name, as plain numbers."""
        return {
            unit.name: float(n) if isinstance(n, float) or n.denominator > 1 else int(n)
            for unit, n in self.units.items()
        }

    @property
    def evaluable(self) -> bool:
        """False if some units run along q, and others along time or in a pool."""
        return not (self.unknown and (self.timed or self.has_pools))

    @lazy_property
    def unknown(self) -> list[Unit]:
        return [unit for unit in self.units if isinstance(unit.law, Unknown)]

    @lazy_property
    def timed(self) -> list[Unit]:
        return [unit for unit in self.units if not isinstance(unit.law, Fixed | Unknown)]

    @property
    def repaired(self) -> bool:
        """Whether its one figure is an availability, which its units give directly."""
        return not self.renewed and any(isinstance(unit.law, ConstantAvailability) for unit in self.units)

    @lazy_property
    def renewed(self) -> bool:
        """Whether some unit is repaired or tested over time. Its life is then the time to its first failure."""
        return any(isinstance(unit.law, Renewed) for unit in self.units)

    @lazy_property
    def parts(self) -> list[Block]:
        return bottom_up(self.block)

    @lazy_property
    def tables(self) -> list[TableNote]:
        """How each table that it is made of was read."""
        return list(dict.fromkeys(x.table for x in self.parts if isinstance(x, Group | Mesh) and x.table))

    @lazy_property
    def has_flags(self) -> bool:
        """Whether a shared unit surely works, or surely has failed. It then ties nothing together."""
        return any(isinstance(part, Unit) and part.shared and part.law.certain is not None for part in self.parts)

    @lazy_property
    def has_pools(self) -> bool:
        return any(isinstance(part, Pool) for part in self.parts)

    @lazy_property
    def causes(self) -> list[CommonCauseGroup]:
        return list(
            dict.fromkeys(
                part.causes for part in self.parts if isinstance(part, Unit | CommonCauseBlock) and part.causes
            )
        )

    @lazy_property
    def expanded(self) -> Block:
        """The block, with its common causes as shared units."""
        self.refuse_choices()
        return expanded(self.block) if self.causes else self.block

    @lazy_property
    def uptime(self) -> "Design":
        """The design whose survival is this one's availability."""
        return Uptime(self.block, self.name, self.time_unit, self.spec, self.mission) if self.renewed else self

    @lazy_property
    def logic(self) -> tuple[Form, int]:
        """A form and a node that is the design's own function of its units, shared parts and pools."""
        with no_collection():
            return (form := Form()), translate(form, self.expanded, logic=True)

    @property
    def leaves(self) -> list[Unit]:
        """The units that its life is a function of. A pool, or a repaired part, is one."""
        return [unit for unit, _ in self.survival.leaves()]

    @property
    def axis(self) -> Axis:
        if self.unknown and self.timed:
            raise NetrelError(
                f"{self.title} cannot be evaluated: {self.timed[0].name!r} has a lifetime, but "
                f"{self.unknown[0].name!r} is `any`. Give {self.unknown[0].name!r} a law too."
            )
        return "q" if self.unknown else "time" if self.timed else "fixed"

    @lazy_property
    def reduced(self) -> tuple[Form, int, int]:
        """The form, the design's node with its shared units still in it, and its node without."""
        with no_collection():
            if self.renewed:
                return self._first_failure()
            form, tied = self._patiently_tied()
            root = with_pool_laws(form, factor_shared(form, tied))
            return form, root if form.has_pools else tied, root

    def _patiently_tied(self) -> tuple[Form, int]:
        """`tied`, with every graph solved, in a form that the caller may add to."""
        form, tied = self.tied
        if form.holds_wide(tied):
            return (form := Form()), translate(form, self.expanded, patient=True)
        return form.copy(), tied

    @lazy_property
    def tied(self) -> tuple[Form, int]:
        """A form and the design's node, with its shared parts, its pools and any wide graph still in it."""
        with no_collection():
            return (form := Form()), translate(form, self.expanded)

    @property
    def enclosure(self) -> Enclosure | None:
        """The bounds that stand for the design, if it has a graph that is not solved exactly."""
        found = self.results.get("enclosure", self._first_enclosure)
        if found and not found.is_exact and found.gigabytes < gigabytes.get():  # with more memory it may be solved
            found = self.results["enclosure"] = self._enclose(form := Form(), translate(form, self.expanded))
        return found

    @lazy_property
    def _first_enclosure(self) -> Enclosure | None:
        return None if self.renewed else self._enclose(*self.tied)

    def _enclose(self, form: Form, root: int) -> Enclosure | None:
        if not form.holds_wide(root):
            return None
        if any(isinstance(form.nodes[i], PoolNode) and form.holds_wide(i) for i in form.below(root)):
            return None  # a pool needs the whole life of its members, and neither case is a life
        enclosure = Enclosure(form, root, self.title, lambda: self._exact)
        # A whole life needs late times too, at which bounds are loose; so it is solved exactly if it can be.
        needs_a_life = self.axis != "fixed" and not isinstance(self, Uptime)
        return None if needs_a_life and enclosure.solve_if_affordable() else enclosure

    @property
    def is_enclosed(self) -> bool:
        """Whether the figures found so far are from bounds."""
        return self.enclosure is not None and not self.enclosure.is_exact

    @property
    def has_life(self) -> bool:
        """False for a repaired design whose first failure has no exact law."""
        try:
            return not self.renewed or bool(self.reduced)
        except LimitError:
            return False

    def _first_failure(self) -> tuple[Form, int, int]:
        if "no life" not in self.results:
            try:
                root = first_failure(form := self.logic[0].copy(), self.logic[1])
                Survival(form, root).logs(np.zeros(1))  # which explores the chains
                return form, root, root
            except LimitError as error:
                reason = str(error).removesuffix(". Use `netrel simulate`.")
                self.results["no life"] = (
                    f"the first failure of {self.title} has no exact law: {reason}. Use `netrel simulate`."
                )
        raise LimitError(self.results["no life"])

    @lazy_property
    def _exact(self) -> Survival:
        with no_collection():
            if self.has_flags and not self.renewed:
                form, tied = self._patiently_tied()
                (tied,) = form.absorb(form, [tied], _as_constant)
                return solved_exactly(form, tied)
            form, _, root = self.reduced
            return Survival(form, root)

    @property
    def survival(self) -> Any:
        """A `Survival`; or an `Enclosure`, which gives the same figures within the tolerance, or refuses."""
        return self.enclosure or self._exact

    def asked_times(self, at: Any) -> list[float] | None:
        """The times of a question: those given, which may be text with units; else the mission; else None."""
        if at is None:
            return [self.mission] if self.mission and not self.unknown else None
        found: list[float] = []
        for entry in at if isinstance(at, list | tuple) else [at]:
            if isinstance(entry, str):
                found += read_times(entry, Clock("q" if self.unknown else self.time_unit))
            else:
                found += [entry] if isinstance(entry, Time) else floats(entry, "a time").ravel().tolist()
        return found

    def times(self, t: Any) -> Array:
        """Check the argument of `sf` and its kin, and return it as an array."""
        if t is None and self.axis == "time":
            t = self.mission
        if t is None and self.axis != "fixed":
            raise BadValue(f"{self.title} needs {'a time' if self.axis == 'time' else 'q'}, as in sf(0.1).")
        if isinstance(t, str) or (isinstance(t, list | tuple) and any(isinstance(x, str) for x in t)):
            found = self.asked_times(t) or []
            t = found[0] if isinstance(t, str) and len(found) == 1 else found
        values = floats(0.0 if t is None else t, "a time")
        if self.axis == "q" and ((values < 0) | (values > 1)).any():
            raise BadValue(
                f"{self.title} has units of unknown law, so it is evaluated at q, the probability that a unit has "
                f"failed. {show(values[(values < 0) | (values > 1)].flat[0])} is not between 0 and 1."
            )
        return values


class Uptime(Design):
    """A repaired design, seen at one instant: each unit's "survival" is its chance of being up."""

    renewed = False

    @property
    def repaired(self) -> bool:
        return True


def _as_constant(node: Node) -> int | None:
    return int(node.unit.law.certain) if isinstance(node, Leaf) and node.unit.law.certain is not None else None


def floats(values: Any, what: str) -> Array:
    try:
        result = np.asarray(exact(values, what) if isinstance(values, str) else values)
        if result.dtype.kind in "cmM":
            raise TypeError
        result = result.astype(float) + 0.0  # also turns −0 into 0
    except (TypeError, ValueError, OverflowError):
        raise BadValue(f"{what} must be a number or an array of numbers, not {values!r:.60}.") from None
    if np.isnan(result).any():
        raise BadValue(f"{what} is NaN. Give a number.")
    return np.asarray(result)


def from_plain(data: dict[str, Any]) -> Design:
    block = storage.from_plain(data["format"], data["blocks"])
    return Design(
        block,
        data["name"],
        data["time_unit"],
        data["spec"] and Provenance(**data["spec"]),
        data["mission"] and as_time(*data["mission"]),
    )


def _from_blocks(blocks: list[Block], *labels: Any) -> Design:
    """How release 1.0 pickled a design: its own block objects, which lack the fields that were added since."""
    for block in blocks:
        for field in fields(block):
            if not hasattr(block, field.name):
                object.__setattr__(block, field.name, field.default)
    return Design(blocks[-1], *labels)
