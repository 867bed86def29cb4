"""The words of format version 1. The reader and the JSON Schema both come from these tables."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netrel import counts
from netrel.errors import did_you_mean
from netrel.formats.tables import fields
from netrel.laws import lifetimes
from netrel.laws.quantities import RATE, TIME
from netrel.lazy import lazy_property

VERSION = 1
_SLIP = 0.8  # how alike two words must be, from 0 to 1, for one to be the other mistyped


def keyword(text: str) -> str:
    """Keywords ignore letter case, and take a space or hyphen for an underscore."""
    return text.lower().replace("-", "_").replace(" ", "_")


@dataclass(frozen=True)
class Keys:
    """The keys of one kind of mapping."""

    what: str
    names: tuple[str, ...]
    required: tuple[str, ...] = ()
    synonyms: dict[str, str] = field(default_factory=dict)
    hints: dict[str, str] = field(default_factory=dict)  # for words of the field that are no key, parted by spaces

    @lazy_property
    def spellings(self) -> dict[str, str]:
        return {name: name for name in self.names} | self.synonyms

    def cure(self, text: str) -> str:
        """For a key that is not one of these. Only a slip of the pen is matched: `repair_rate` is no `repair`."""
        for words, hint in self.hints.items():
            if keyword(text) in words.split():
                return hint
        return did_you_mean(keyword(text), self.spellings, _SLIP) or f"Choose from: {', '.join(self.names)}."


def _law(build: Callable[..., Any], /, **synonyms: str) -> tuple[Callable[..., Any], Keys]:
    parameters = inspect.signature(build).parameters
    required = tuple(name for name, parameter in parameters.items() if parameter.default is parameter.empty)
    spelt = {word: name for name, words in synonyms.items() for word in words.split()}
    return build, Keys(build.__name__, tuple(parameters), required, spelt)


# A synonym is listed only where the field gives it one meaning. Weibull's `alpha` and `lambda`,
# gamma's `beta`, and the `mean` of a lognormal or of a truncated count have two, so they are refused.
LAWS = {
    "exponential": _law(lifetimes.exponential, rate="lambda λ failure_rate", mean="mttf mtbf scale"),
    "weibull": _law(lifetimes.weibull, shape="beta β k", scale="eta η", b10="l10", location="loc threshold"),
    "gamma": _law(lifetimes.gamma, shape="k alpha α"),
    "lognormal": _law(lifetimes.lognormal, mu="μ meanlog", sigma="σ sdlog"),
    "normal": _law(lifetimes.normal, mean="mu μ", std="sigma σ sd"),
    "uniform": _law(lifetimes.uniform, low="min", high="max"),
    "availability": _law(lifetimes.availability, mtbf="mttf"),
}
ONE_NUMBER: dict[str, Callable[..., lifetimes.Law]] = {
    "reliability": lifetimes.reliability,
    "unreliability": lifetimes.unreliability,
    "availability": lifetimes.share_up,
    "unavailability": lifetimes.share_down,
    "afr": lifetimes.annual_failure_rate,
    "fit": lifetimes.failures_in_time,
    "rate": lifetimes.exponential,
    "mtbf": lambda mean: lifetimes.exponential(mean=mean),
}
# What kind of quantity a law's parameter is, if it is not a plain number.
KINDS = dict.fromkeys(("mean", "std", "scale", "b10", "location", "median", "low", "high", "mtbf", "mttr"), TIME)
KINDS["rate"] = RATE
COUNTS = {
    "poisson": _law(counts.poisson, mu="lambda λ μ", theta="θ"),
    "binomial": _law(counts.binomial, theta="θ"),
    "logarithmic": _law(counts.logarithmic, theta="θ"),
    "geometric": _law(counts.geometric, theta="θ"),
    "pascal": _law(counts.pascal, theta="θ"),
    "negative_binomial": _law(counts.negative_binomial, theta="θ"),
    "power_series": _law(counts.power_series, theta="θ"),
}

DECLARATIONS = ("units", "shared", "blocks", "designs")
TOP = Keys(
    "a spec",
    ("netrel", "name", "time_unit", "mission", "measure", "parameters", *DECLARATIONS, "common_causes", "$schema"),
    ("designs",),
    hints={"mission_time lifetime life duration horizon": "Give the time that the designs must last as `mission`."},
)
UNIT_LAWS = (*LAWS | ONE_NUMBER, "scipy")
UNIT = Keys(
    "a unit",
    (*UNIT_LAWS, "repair", "tested", "replaced", "upkeep", "failed_at_start", "common_cause", "cost", "capacity"),
    (),
    {"mttr": "repair", "mttf": "mtbf", "log_normal": "lognormal", "exp": "exponential"},
    {
        "repair_rate mu μ": "Give the mean time to repair, which is 1 over that rate, as in `repair: 8 h`.",
        "repair_time mdt mtr mttd downtime": "Give the mean time from a failure until it works again, as `repair`.",
        "failure_rate lambda λ": "Write `rate`, or `fit` for failures in 1e9 hours.",
        "test test_interval proof_test interval ti": "Give the time between proof tests, as in `tested: 1 year`.",
        "probability p q pfd": "Write `unreliability` for the chance that it fails, or `reliability` that it works.",
        "sla uptime": "Give the share of the time that it is up, as in `availability: 99.95%`.",
        "coverage": "That goes with a test, as in tested: {every: 1 year, coverage: 90%}; or inside a parallel.",
        "replace replacement replacement_age pm": "Give the age at which it is made new, as in `replaced: 500 h`.",
        "rating size output power flow bandwidth": "Give what it delivers as `capacity`, as in `capacity: 50 MW`.",
        "fixed": "A fixed time is for a repair, as in repair: {fixed: 24 h}.",
        "count quantity n": "A count belongs to a block, as in {parallel: {count: 2, of: pump}}.",
        "beta β ccf": "For a beta factor write `common_cause: 5%`; for a shape, {weibull: {shape: 2, scale: 900}}.",
    },
)
COUNT = Keys("a random count", (*COUNTS, "table", "choose"))
BLOCK = Keys(
    "a block",
    ("series", "parallel", "k_of_n", "standby", "graph", "supply", "choose"),
    (),
    {"k_out_of_n": "k_of_n"},
    {
        "common_cause crews load": "That goes inside the block, as in {parallel: {count: 2, of: a, …}}.",
        "coverage recovery": "That goes inside the block, as in {parallel: {count: 2, of: a, coverage: 99%}}.",
        "demand": "That goes inside a supply, as in {supply: {demand: 100 MW, of: plant}}.",
        "switch dormant": "That goes inside a standby, as in {standby: {of: [mains, diesel], switch: 0.99}}.",
        "or and": "A block says when it works. Write `series` if all members must, or `parallel` if one will do.",
    },
)
REPEAT = Keys("a repeated block", ("count", "of", "crews", "load", "coverage", "recovery", "common_cause"), ("of",))
TABLE_KEYS = ("sheet", "columns", "hidden_rows", "decimal")
PARTS = Keys("a parts list", ("file", *TABLE_KEYS), ("file",))
VOTE = Keys("k_of_n", ("k", *REPEAT.names), ("k", "of"), {"n": "count"})
STANDBY = Keys(
    "standby",
    ("of", "count", "k", "switch", "dormant", "crews", "common_cause"),
    ("of",),
    {"n": "count"},
    {"coverage recovery": "Write `switch` for the chance that a change-over works."},
)
SUPPLY = Keys("a supply", ("demand", "of"), ("demand", "of"), hints={"load": "Write `demand`."})
AMOUNT_TABLE = Keys("a capacity or a demand that varies", ("table",), ("table",))
DEMAND_FILE = Keys("a demand from a file", ("file", "column", "unit", "sheet", "hidden_rows", "decimal"), ("file",))
TESTED = Keys("tested", ("every", "first", "coverage"), ("every",))
REPAIR = Keys(
    "a time to repair",
    ("fixed", *(law for law in LAWS if law != "availability"), "scipy"),
    (),
    {"log_normal": "lognormal", "exp": "exponential"},
    {"mean mttr rate": "For an exponential time give its mean alone, as in `repair: 8 h`."},
)
UPKEEP = Keys("upkeep", ("repair", "replacement", "test"))
CAUSE = Keys("a common cause", ("beta", "mgl", "alpha"), (), {"β": "beta", "α": "alpha"})
CAUSE_GROUP = Keys("a group with common causes", ("of", *CAUSE.names), ("of",), CAUSE.synonyms)
FILE_KEYS = (*TABLE_KEYS, "merge_opposites", "link_types")
_FIELD_SYNONYMS = {"qty": "quantity", "mttf": "mtbf", "repair": "mttr", "in_service": "fitted", "dnp": "not_fitted"}
PART_COLUMNS = Keys("columns", (*(field.name for field in fields.OF_PARTS), "capacity", "ignore"), (), _FIELD_SYNONYMS)
LINK_COLUMNS = Keys(
    "columns",
    ("source", "target", *(field.name for field in fields.OF_LINKS), "capacity", "ignore"),
    (),
    _FIELD_SYNONYMS,
)
LIFE_COLUMNS = Keys("columns", ("time", "state", "count", "ignore"), (), {"age": "time", "quantity": "count"})
FITTED = Keys(
    "a fitted law",
    ("data", *TABLE_KEYS),
    ("data",),
    hints={
        "shape scale rate mean sigma mu median b10": "The data give all its parameters. Remove this key, or `data`."
    },
)
BELIEFS = {
    "normal": Keys("normal", ("mean", "std"), ("mean", "std"), {"sigma": "std", "sd": "std"}),
    "gamma": Keys("gamma", ("shape", "scale"), ("shape", "scale")),
    "beta": Keys("beta", ("a", "b"), ("a", "b"), {"alpha": "a", "beta": "b"}),
    "histogram": Keys("histogram", ("edges", "weights"), ("edges", "weights")),
}
UNCERTAIN = Keys(
    "an uncertain parameter",
    ("median", "mean", "error_factor", "between", "failures", "exposure", "demands", *BELIEFS),
    (),
    {"ef": "error_factor"},
    {
        "range uniform min max low high": "Write a range as {between: [2%, 10%]}.",
        "lognormal sigma": "Write a lognormal distribution as {median: 120 FIT, error_factor: 3}.",
        "hours time years": "Give the time that all units have run as `exposure`, as in `exposure: 2e6 h`.",
        "data": "Life data belong to a unit, as in `fan: {weibull: {data: fans.csv}}`.",
    },
)
DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
GRAPH = Keys(
    "a graph",
    ("source", "target", "terminals", "links", "file", "link", "nodes", "node", "directed", "crews", *FILE_KEYS),
    (),
    {"edges": "links"},
)
PER = Keys("a link that fails by length", ("per", "of", "unit"), ("per", "of"))
TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def column_keys(field: str) -> Keys:
    """The keys with which `columns` may say more of a field than its title."""
    if field in ("fitted", "not_fitted", "state"):
        return Keys(field, ("column", "values"), ("column",))
    others = fields.CAPACITY, fields.AGE
    has_a_unit = any(x.name == field and x.kind not in (None, fields.AMOUNT) for x in (*fields.OF_LINKS, *others))
    return Keys(field, ("column", "unit", "unit_column") if has_a_unit else ("column",), ("column",))
