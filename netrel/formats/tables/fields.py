"""The fields that a column may be, and the titles by which each is known."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from netrel.formats.tables.cells import without_repeat_mark, word
from netrel.formats.tables.measures import Measure, read_measure, split_title, without_each


class Kind(NamedTuple):
    """What sort of number a field is, by its powers of time and of length."""

    words: str
    time: int = 0
    length: int = 0
    example: str = ""  # of a unit

    def takes(self, measure: Measure) -> bool:
        """A mere multiplier suits any kind. A rate may also be per unit of length."""
        lengths = (0, -1) if self.time < 0 else (self.length,)
        return not measure.has_dimension or (measure.time == self.time and measure.length in lengths)


RATE = Kind("a rate", time=-1, example="1/year")
TIME = Kind("a time", time=1, example="h")
SHARE = Kind("a probability", example="%")
LENGTH = Kind("a length", length=1, example="km")
AMOUNT = Kind("a plain number")  # a count or a cost, whose unit is only a label
LABELLED = Kind("an amount", example="MW")  # a capacity or a demand, whose label is kept


@dataclass(frozen=True)
class Field:
    name: str
    titles: tuple[str, ...]  # as `word` gives them, the best first
    kind: Kind | None = None  # None for text
    unit: str = ""  # where nothing gives another
    titles_with_unit: tuple[str, ...] = ()  # these have other meanings too, so they count only with a unit of its kind


def _field(name: str, titles: str, kind: Kind | None = None, unit: str = "", with_unit: str = "") -> Field:
    return Field(name, tuple(titles.split()), kind, unit, tuple(with_unit.split()))


_DESIGNATORS = "reference references refdes ref refs designator designators referencedesignator referencedesignators"
DESIGNATOR_TITLES = _DESIGNATORS.split()
PART_NAME = _field(
    "name", f"name part partname component partnumber partno item {_DESIGNATORS} equipment device tag description"
)
LINK_NAME = _field("name", "name link linkname line linename circuit cable label id")
QUANTITY = _field("quantity", "quantity qty qnty count pcs pieces noofunits numberofunits nooff", AMOUNT)
CIRCUITS = _field("quantity", "numparallel circuits parallel count quantity qty", AMOUNT)
LEVEL = _field("level", "level lvl bomlevel indenture indenturelevel indentlevel assemblylevel")
FITTED = _field("fitted", "fitted populated populate installed mounted")
IN_SERVICE = _field("fitted", "inservice active status brstatus enabled")
NOT_FITTED = _field(
    "not_fitted", "dnp dni dnf donotpopulate donotplace donotfit donotinstall notfitted nopop excludefromboard"
)
BLOCK = _field("block", "block unit")
LINK_TYPE = _field("type", "type")
LINK_LENGTH = _field("length", "length len distance dist linelength", LENGTH)

# How a row fails. A table may give several of the first four side by side, and they must then agree.
RATES_AND_LIVES = (
    _field("fit", "fit fits fitrate", RATE, "FIT"),
    _field("rate", "rate failurerate lambda λ λp", RATE, with_unit="failures faults outages outagerate faultrate fr"),
    _field("mtbf", "mtbf mttf meantimebetweenfailures meantimetofailure", TIME),
    _field("reliability", "reliability", SHARE),
)
SHARES = (
    _field("unreliability", "unreliability failureprobability probabilityoffailure", SHARE),
    _field("availability", "availability", SHARE),
    _field("unavailability", "unavailability forcedoutagerate efor eford", SHARE),
    _field("afr", "afr annualizedfailurerate annualisedfailurerate", SHARE),
)
LAWS = (*RATES_AND_LIVES, *SHARES)
MTTR = _field("mttr", "mttr meantimetorepair repairtime timetorepair", TIME, with_unit="repair outageduration")
COST = _field("cost", "cost", AMOUNT)
CAPACITY = _field("capacity", "capacity ratedcapacity pmax bandwidth", LABELLED)
DEMAND = _field("demand", "demand load", LABELLED)

# Of life data. An age is a time, or some other measure of use.
AGE = _field(
    "time",
    "time age life lifetime ttf timetofailure failuretime timeinservice operatingtime runtime stateendtime duration "
    "hours hrs operatinghours runninghours servicehours poweronhours hourstofailure days months years weeks minutes",
    TIME,
)
USE = _field("time", "cycles cyclestofailure km miles mileage distance starts demands revolutions operations", LABELLED)
STATE = _field("state", "state status fs fors statefors failed failure event censored suspended censoring outcome type")
NUMBER_FAILED = _field("failures", "failed failures failure events event numberfailed nfailed", AMOUNT)
NUMBER_SUSPENDED = _field(
    "suspensions", "suspended suspensions censored survivors surviving survived running numbersuspended", AMOUNT
)
UNITS_IN_STATE = _field("count", "count quantity qty numberinstate numberofunits frequency freq", AMOUNT)

# Those that a spec's `columns` may name.
OF_PARTS = (PART_NAME, QUANTITY, *LAWS, MTTR, COST, LEVEL, FITTED, NOT_FITTED)
OF_LINKS = (*LAWS, MTTR, COST, CIRCUITS, LINK_LENGTH, LINK_NAME, BLOCK, LINK_TYPE, IN_SERVICE, NOT_FITTED)


# Remarks that say how a figure was found, and so are surely not its unit.
_CONDITIONS = re.compile(
    r"(?i)(?:@|at|Ta ?=)?\s*\d+\s*°? ?[CF]|\d+ ?% ?(?:U?CL|confidence)|(?:SN|IEC|MIL|SR|Telcordia|FIDES)\b[\w -]*"
)


_USUAL_LABEL = re.compile(r"(?i)(?P<prefix>[kmgt]?)(?P<base>w|va|bps|bit/s|b/s)|(?:m3|m³|l|t|kg|bbl)/(?:s|min|h|d)|gpm")
_SPELT = {"w": "W", "va": "VA", "bps": "bps", "bit/s": "bit/s"}


def label_in(title: str) -> str:
    """The unit of a capacity or a demand: a usual one anywhere in a title, or else what it has in brackets.

    >>> label_in("p_max_mw"), label_in("Flow (bbl/day)"), label_in("Load (net) [kW]"), label_in("Capacity")
    ('MW', 'bbl/day', 'kW', '')
    """
    stem, remarks = split_title(title)
    for text in [*remarks, *re.split(r"[\s_,]+", stem)[::-1]]:
        if found := _USUAL_LABEL.fullmatch(text):
            is_in_one_case = found["base"] and found["base"].lower() in _SPELT and (text.islower() or text.isupper())
            prefix = (found["prefix"] or "").upper().replace("K", "k")
            return prefix + _SPELT[found["base"].lower()] if is_in_one_case else text
    return remarks[-1] if remarks else ""


class Title(NamedTuple):
    """What a title says of its column."""

    unit: str = ""
    remarks: tuple[str, ...] = ()  # in brackets, and not understood
    is_each: bool = False  # it says that the figure is for one piece
    rank: tuple[int, ...] = ()  # among the columns that could be one field, the least is taken


def _unit_after_name(text: str, field: Field, time_label: str) -> bool:
    """Whether what follows a field's name, with no brackets, is surely its unit. "MTBF A" is not in years."""
    if field.kind is None or field.kind is AMOUNT or field.kind is LABELLED:
        return field.kind is LABELLED and _USUAL_LABEL.fullmatch(text.strip("_ ")) is not None
    measure = read_measure(f"{field.unit} {text}" if text.startswith(("/", "per ")) else text, time_label)
    is_doubtful = (len(text) == 1 and text.lower() not in "hdy%m") or (text.lower() == "min" and field.name == "mtbf")
    if measure is None or is_doubtful or text.isdigit() or (measure.is_percent and field.unit):
        return False
    return field.kind.takes(measure)


def _in_brackets(remarks: list[str], field: Field, time_label: str) -> tuple[str, tuple[str, ...], bool]:
    """Sort a title's remarks: its unit, those that are not understood, and whether one says `each`."""
    unit, unclear, is_each = "", [], False
    for remark in remarks:
        remark, says_each = without_each(remark)
        is_each |= says_each
        if not unit and remark.strip("-–") and not remark.isdigit() and read_measure(remark, time_label) is not None:
            unit = remark
        elif word(remark) and word(remark) not in field.titles and not _CONDITIONS.fullmatch(remark):
            unclear.append(remark)
    return unit, tuple(unclear), is_each


def _cuts(stem: str) -> list[int]:
    """Where a name may end within a title, from the right."""
    inner = re.finditer(r"(?<=[^\W\d])(?=[\W\d])|(?<=[a-z])(?=[A-Z])", stem)
    return [len(stem), *reversed([found.start() for found in inner])]


def _with_unit_last(stem: str, unit: str) -> tuple[str, str]:
    """The title of a rate that has its unit in its name, such as "FPMH" or "annual failure rate", as a usual one."""
    if word(stem) == "fpmh":
        return "rate", "FPMH"
    if yearly := re.match(r"(?i)(?:annual|yearly)\s+(.+)", stem):
        return yearly[1] if re.search(r"/\s*(?:y|a\b)|per (?:y|a)", unit) else f"{yearly[1]} per year", unit
    return stem, unit


def match_title(title: str, field: Field, time_label: str = "") -> Title | None:
    """What a title says, if it is one of this field's and all that follows is a unit."""
    stem, remarks = split_title(without_repeat_mark(title))
    stem, is_each = without_each(stem)
    if field.kind is not None:
        stem, says_unit = re.subn(r"(?i)^unit\s+", "", stem)
        is_each |= says_unit > 0
    unit, unclear, says_each = _in_brackets(remarks, field, time_label)
    if field.name == "rate":
        stem, unit = _with_unit_last(stem, unit)
    names = (*field.titles, *field.titles_with_unit)
    for cut in _cuts(stem[:100]):
        name, rest = word(stem[:cut]), stem[cut:].strip(" ,:.-")
        if name not in names or "%" in stem[:cut]:
            continue
        if word(rest) or "%" in rest:
            whole = f"{unit} {rest}" if rest.startswith(("/", "per ")) else f"{rest} {unit}"
            if not _unit_after_name(whole.strip(), field, time_label):
                continue
            unit = whole.strip()
        measure = read_measure(unit, time_label)
        has_its_unit = field.kind and measure and measure.has_dimension and field.kind.takes(measure)
        if name in field.titles or has_its_unit:
            is_each |= says_each
            is_in_doubt = bool(unclear) and field.kind is not None
            return Title(unit, unclear, is_each, (not is_each, is_in_doubt, names.index(name)))
    return None


def read_chosen_title(title: str, field: Field, time_label: str = "") -> Title:
    """What a title says, once a spec has said which field it is. Its name may then be anything."""
    if found := match_title(title, field, time_label):
        return found
    stem, remarks = split_title(title)
    unit, unclear, is_each = _in_brackets(remarks, field, time_label)
    stem, says_each = without_each(stem)
    for cut in () if unit else [0, *reversed(_cuts(stem[:100])[1:])]:
        rest = stem[cut:].strip(" ,:.-")
        if word(rest) not in ("", "f", "failures") and _unit_after_name(rest, field, time_label):
            return Title(rest, unclear, is_each or says_each)
    # A unit may stand anywhere in a title, as in "Days to repair". More than one such word needs the spec to explain.
    hints = [text for text in re.findall(r"[^\W\d]{3,}|\d{3,}", stem) if _hints_at_a_unit(text)]
    if hints and not unit and field.kind is not None and field.kind.time:
        if len(hints) == 1 and _unit_after_name(hints[0], field, time_label):
            return Title(hints[0], unclear, is_each or says_each)
        unclear = (*unclear, stem)
    elif not unit and (tail := re.search(r"(?:,|/| in )\s*(.+)", stem)):  # where a unit would stand
        unclear = (*unclear, tail[1])
    return Title(unit, unclear, is_each or says_each)


def _hints_at_a_unit(text: str) -> bool:
    measure = read_measure(text)
    return text.lower() in ("per", "daily", "monthly", "hourly") or (measure is not None and measure != Measure())
