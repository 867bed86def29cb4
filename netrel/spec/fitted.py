"""Reading a law that is fitted to life data: `{weibull: {data: fans.csv}}`."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import NamedTuple

from netrel.errors import BadValue, SpecError
from netrel.formats.life_data import LifeData
from netrel.laws import lifetimes
from netrel.laws.inference.fitting import FITS
from netrel.laws.lifetimes import Law, Lognormal, Weibull
from netrel.laws.numbers import logarithm
from netrel.laws.quantities import Clock, hours_in
from netrel.spec import grammar
from netrel.spec.named_files import NamedFiles
from netrel.spec.table_options import read_options
from netrel.spec.tree import Item
from netrel.spec.values import Values


class Fitted(NamedTuple):
    """A law that is an uncertain input. The unit of its data is `size` times the spec's."""

    data: LifeData
    law: str
    size: Fraction


def has_data(body: Item) -> bool:
    return isinstance(body.value, dict) and "data" in map(grammar.keyword, body.value)


def _size_of_unit(data: LifeData, clock: Clock) -> Fraction:
    if data.hours is not None:
        return clock.from_hours(data.hours, data.unit)
    if data.unit and (hours_in(clock.label) or data.unit.lower().rstrip("s") != clock.label.lower().rstrip("s")):
        raise BadValue(f"these ages are in {data.unit}, and the spec's times are not. Add `time_unit: {data.unit}`.")
    return Fraction(1)


def _stretched(law: Law, size: Fraction) -> Law:
    if isinstance(law, Lognormal):
        return lifetimes.lognormal(law.sigma, law.mu + logarithm(size))
    assert isinstance(law, Weibull)
    return lifetimes.weibull(law.shape, law.scale * size)


class FitReader:
    """Each fit is named for the first unit that has it. `drawn` has laws to use in place of some, by those names."""

    def __init__(self, values: Values, files: NamedFiles, drawn: Mapping[str, Law]) -> None:
        self.values, self.files, self.drawn = values, files, drawn
        self.fitted: dict[str, Fitted] = {}
        self._names: dict[Hashable, str] = {}

    def read(self, owner: str, kind: str, body: Item) -> Law | None:
        values = self.values
        if kind not in FITS:
            values.faults.add(body, f"{kind} is not fitted to data. Choose from: {', '.join(FITS)}.")
            return None
        if (fields := values.fields(body, grammar.FITTED)) is None:
            return None
        file = values.expect(fields["data"], str, "the name of a file of failures and suspensions")
        if (options := read_options(values, fields, grammar.LIFE_COLUMNS)) is None or file is None:
            return None
        try:
            data = self.files.life_data(file, options, values.clock.label)
            name = self._name(owner, (id(data), kind))
            self.fitted[name] = Fitted(data, kind, size := _size_of_unit(data, values.clock))
            values.mentions.note([name])
            return _stretched(self.drawn.get(name) or data.fit(kind).law, size)
        except (SpecError, BadValue) as error:
            values.faults.add(fields["data"], f"in the life data, {error}")
            return None

    def _name(self, owner: str, key: Hashable) -> str:
        while key not in self._names and (owner in self.fitted or owner in self.values.parameters):
            owner += "'"
        return self._names.setdefault(key, owner)
