"""The text of `netrel fit`: the best law, what it says of wear, and a table of them all."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from netrel.formats.tables.amounts import in_yaml
from netrel.output.digits import listing, number, significant
from netrel.output.pages import Page, Table

if TYPE_CHECKING:
    from netrel.questions.fit.fitting import Fits

NAMES = {"weibull": "Weibull", "exponential": "exponential", "lognormal": "lognormal"}
_SHOWN = {"weibull": ("shape", "scale"), "exponential": ("mean",), "lognormal": ("sigma", "median")}
_PLAIN = "shape", "sigma"
_AS_GOOD = 2  # a difference in Akaike's criterion that tells little


def _short(value: float) -> str:
    return significant(value, 4)


def _count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def _conclusion(found: "Fits") -> Iterator[str]:
    (name, best), *others = found.laws.items()
    values = [
        f"{key} {_short(best.parameters[key])} {'' if key in _PLAIN else found.unit}".strip() for key in _SHOWN[name]
    ]
    counts = f"{_count(found.failures, 'failure')} and {_count(found.suspensions, 'suspension')}"
    yield f"To {counts}, the {'best' if others else 'fitted'} law is {NAMES[name]}, with {listing(values)}."
    if close := [NAMES[other] for other, law in others if law.aic - best.aic < _AS_GOOD]:
        yield f"The data hardly tell it from the {listing(close)}."
    if weibull := found.laws.get("weibull"):
        low, high = weibull.intervals["shape"]
        meaning = (
            "the units wear out" if low > 1 else "they fail early" if high < 1 else "a constant rate is not ruled out"
        )
        yield f"The Weibull shape is from {number(low, 3)} to {number(high, 3)}, so {meaning}."


def _table(found: "Fits") -> Table:
    rows, unit = [], f" ({found.unit})" if found.unit else ""
    for name, law in found.laws.items():
        values = {key: law.parameters[key] for key in _SHOWN[name]} | {"b10": law.b10}
        for i, (key, value) in enumerate(values.items()):
            title = key if key in _PLAIN else key.replace("b10", "B10 life") + unit
            scores = ["", ""] if i else [f"{law.log_likelihood:,.2f}", f"{law.aic:,.2f}"]
            rows.append(["" if i else NAMES[name], title, *map(_short, (value, *law.intervals[key])), *scores])
    level = f"{number(100 * found.confidence)}%"
    return Table(["law", "parameter", "estimate", f"{level} from", "to", "log-likelihood", "AIC"], rows, 2)


def page(found: "Fits") -> Page:
    (name, best), file = next(iter(found.laws.items())), found._data.note.file
    oldest = found._data.sample.times[-1]
    lines = [*found.notes]
    if best._fit.life(0.5) > oldest:
        lines.append(f"No unit is older than {f'{_short(oldest)} {found.unit}'.strip()}. Past that, a law is a guess.")
    if file != "<data>":
        lines.append(f"In a spec, write {{{name}: {{data: {in_yaml(file)}}}}}.")
    return [list(_conclusion(found)), _table(found), lines]
