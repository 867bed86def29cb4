"""A design: a block with its labels. It is frozen data, and knows nothing of how it is solved."""

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, fields
from enum import Enum, auto
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from netrel.errors import BadValue, NetrelError
from netrel.laws.availability import has_formula
from netrel.laws.lifetimes import ConstantAvailability, Fixed, Law, Unknown
from netrel.laws.maintenance import Maintenance, ProofTest
from netrel.laws.numbers import exact, show
from netrel.laws.quantities import Clock, Time, as_time, read_times
from netrel.laws.replacement import Replaced
from netrel.lazy import lazy_property
from netrel.model import storage
from netrel.model.blocks import (
    Block,
    Choice,
    CommonCauseBlock,
    CommonCauseGroup,
    Group,
    Mesh,
    Named,
    Pool,
    Subsystem,
    Supply,
    Unit,
    Upkeep,
    parts_of,
)
from netrel.model.core import Core
from netrel.model.inventory import Amount, inventory
from netrel.model.lowering import lower
from netrel.model.table_notes import TableNote
from netrel.numerics.logs import Array
from netrel.running import no_collection

# What a design's reliability depends on: time; q, the probability that a unit of unknown life has failed; or nothing.
Axis = Literal["time", "q", "fixed"]
MEASURES = "reliability", "availability"


class Regime(Enum):
    """What becomes of a design's units when they fail."""

    UNREPAIRED = auto()
    CONSTANT_AVAILABILITY = auto()  # they are given in their steady state, with no course over time
    REPAIRABLE = auto()  # some are repaired or tested over time


class Maintained(NamedTuple):
    """A unit that is repaired or tested."""

    name: str
    life: Law
    maintenance: Maintenance


@dataclass(frozen=True, eq=False)
class Provenance:
    """The spec that a design came from, for its report."""

    file: str
    title: str
    text: str
    parameters: dict[str, Fraction]
    is_fault_tree: bool = False
    stored: dict[str, Any] | None = None  # if it has uncertain inputs: what it takes to read it with other values

    @property
    def identity(self) -> Hashable:
        """The same for all the designs of one reading of a spec, even if each was pickled by itself."""
        return self.file, self.text, tuple(self.parameters.items()), tuple(self.stored["set"] if self.stored else ())


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Its properties are facts about its block, each found when it is first read."""

    block: Block
    name: str = ""
    time_unit: str = ""
    spec: Provenance | None = None
    mission: Time | None = None
    measure: str = ""  # the one of `MEASURES` that its reader cares about, if that was said
    uncertain: tuple[str, ...] = ()  # the inputs that it has at their point values

    def __reduce__(self) -> tuple[Any, ...]:
        return from_plain, (self.as_plain(),)

    def as_plain(self) -> dict[str, Any]:
        """Everything that defines the design, as data that names none of netrel's classes."""
        return {
            "format": storage.FORMAT,
            "blocks": storage.to_plain(self.block),
            "name": self.name,
            "time_unit": self.time_unit,
            "spec": self.spec and asdict(self.spec),
            "mission": self.mission and (float(self.mission), self.mission.typed),
            "measure": self.measure,
            "uncertain": self.uncertain,
        }

    @property
    def title(self) -> str:
        """What an error calls it."""
        return repr(self.name) if self.name else "this design"

    @lazy_property
    def parts(self) -> list[Block]:
        return parts_of(self.block)

    @lazy_property
    def is_open(self) -> bool:
        return any(isinstance(part, Choice) for part in self.parts)

    def refuse_choices(self) -> None:
        if self.is_open:
            raise NetrelError(f"{self.title} has open choices. Make them with `netrel optimize`; -o saves the result.")

    @lazy_property
    def core(self) -> Core:
        """The design as the solvers and the simulators see it."""
        self.refuse_choices()
        with no_collection():
            return lower(self.block, self.parts)

    @lazy_property
    def units(self) -> dict[Unit, Amount]:
        """The expected number of each kind of unit."""
        self.refuse_choices()
        units = inventory(self.block, self.parts)
        steady = self._those_with(units, ConstantAvailability)
        ageing = self._those_without(units, (Fixed, Unknown)) if steady else []
        if ageing and not self.maintained:
            raise NetrelError(
                f"{self.title} mixes an availability ({steady[0].name!r}) with a lifetime ({ageing[0].name!r}). "
                "Give both an availability, or both a lifetime."
            )
        return units

    @property
    def unit_counts(self) -> dict[str, float]:
        """The same by name, as plain numbers."""
        return {
            unit.name: float(n) if isinstance(n, float) or n.denominator > 1 else int(n)
            for unit, n in self.units.items()
        }

    @lazy_property
    def unknown(self) -> list[Unit]:
        """The units whose life is `any`."""
        return self._those_with(self.units, Unknown)

    @lazy_property
    def timed(self) -> list[Unit]:
        """The units that have a lifetime distribution."""
        return self._those_without(self.units, (Fixed, Unknown))

    @lazy_property
    def kinds(self) -> list[Unit]:
        """The units that it mentions, uncounted. An open design has those of all its options."""
        return [part for part in self.parts if isinstance(part, Unit) and part.is_hardware]

    @lazy_property
    def _classes(self) -> set[type[Law]]:
        """Those of its units' lives. There are few even in a long parts list, so it is quick to test just these."""
        return {type(unit.life) for unit in self.kinds}

    def _those_with(self, units: Iterable[Unit], life: type[Law]) -> list[Unit]:
        return [unit for unit in units if type(unit.life) is life] if life in self._classes else []

    def _those_without(self, units: Iterable[Unit], lives: tuple[type[Law], ...]) -> list[Unit]:
        others = {kind for kind in self._classes if not issubclass(kind, lives)}
        return [unit for unit in units if type(unit.life) in others]

    @lazy_property
    def maintained(self) -> list[Maintained]:
        return [Maintained(unit.name, unit.life, unit.maintenance) for unit in self.kinds if unit.maintenance]

    @lazy_property
    def never_restored(self) -> list[Unit]:
        """The units that have failures which no repair or test ends. In the long run they have failed."""
        timed = self._those_without(self.kinds, (Fixed, Unknown))
        return [unit for unit in timed if not unit.maintenance or unit.maintenance.misses_failures]

    @property
    def with_only_an_availability(self) -> list[Unit]:
        """The units that are given in their steady state, and have no course over time."""
        return self._those_with(self.kinds, ConstantAvailability)

    @lazy_property
    def by_renewal(self) -> list[Maintained]:
        """The units whose availability has no closed form, and comes from a renewal equation."""
        return [unit for unit in self.maintained if not has_formula(unit.life, unit.maintenance)]

    @lazy_property
    def upkeep(self) -> dict[str, Upkeep]:
        """Of each kind that has any."""
        return {unit.name: unit.upkeep for unit in self.kinds if unit.upkeep}

    @lazy_property
    def replacements(self) -> set[ProofTest]:
        """When each kind that is replaced at an age is made new, for as long as it has not failed."""
        return {
            unit.life.schedule for unit in self._those_with(self.kinds, Replaced) if isinstance(unit.life, Replaced)
        }

    @lazy_property
    def tests(self) -> set[ProofTest]:
        return {test for unit in self.maintained for test in unit.maintenance.tests}

    @lazy_property
    def has_house_events(self) -> bool:
        """Whether a shared unit surely works, or surely has failed, as a fault tree's house events do."""
        return any(unit.shared and not unit.maintenance and unit.life.certain is not None for unit in self.kinds)

    @lazy_property
    def regime(self) -> Regime:
        if self.maintained:
            return Regime.REPAIRABLE
        return Regime.CONSTANT_AVAILABILITY if ConstantAvailability in self._classes else Regime.UNREPAIRED

    @lazy_property
    def pools(self) -> list[Pool]:
        return [part for part in self.parts if isinstance(part, Pool)]

    @lazy_property
    def supplies(self) -> list[Supply]:
        return [part for part in self.parts if isinstance(part, Supply)]

    @property
    def supply(self) -> Supply | None:
        """The whole design, if that is a supply."""
        block = self.block
        while isinstance(block, Named | Subsystem):
            block = block.members[0]
        return block if isinstance(block, Supply) else None

    @lazy_property
    def common_causes(self) -> list[CommonCauseGroup]:
        groups = (part.common_cause for part in self.parts if isinstance(part, Unit | CommonCauseBlock))
        return list(dict.fromkeys(group for group in groups if group))

    @lazy_property
    def tables(self) -> list[TableNote]:
        """How each table that it is made of was read."""
        of_blocks = (x.table for x in self.parts if isinstance(x, Group | Mesh | Supply) and x.table)
        return list(dict.fromkeys([*of_blocks, *(table for unit in self.kinds for table in unit.tables)]))

    @property
    def evaluable(self) -> bool:
        """False if some units run along q, and others along time or in a pool."""
        return not (self.unknown and (self.timed or self.pools))

    @property
    def axis(self) -> Axis:
        if self.unknown and self.timed:
            raise NetrelError(
                f"{self.title} cannot be evaluated: {self.timed[0].name!r} has a lifetime, but "
                f"{self.unknown[0].name!r} is `any`. Give {self.unknown[0].name!r} a distribution too."
            )
        return "q" if self.unknown else "time" if self.timed else "fixed"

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
                f"{self.title} has units of unknown distribution, so it is evaluated at q, "
                "the probability that a unit has "
                f"failed. {show(values[(values < 0) | (values > 1)].flat[0])} is not between 0 and 1."
            )
        return values


def measure_named(word: Any) -> str:
    if (found := str(word).strip().lower()) not in MEASURES:
        raise BadValue(
            f"the measure is {word!r:.60}. Write reliability, for no failure up to a time, as in durability; "
            "or availability, for the share of time up, as in PFDavg.",
            "measure",
        )
    return found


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
        data.get("measure", ""),
        data.get("uncertain", ()),
    )


def _from_blocks(blocks: list[Block], *labels: Any) -> Design:
    """How release 1.0 pickled a design: its own block objects, which lack the fields that were added since."""
    for block in blocks:
        for field in fields(block):
            if not hasattr(block, field.name):
                object.__setattr__(block, field.name, field.default)
    return Design(blocks[-1], *labels)
