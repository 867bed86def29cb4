"""The text of `netrel uncertainty`: how sure the verdict is, what would turn it, and what to measure."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from netrel.model.design import Design
from netrel.output.columns import Column, table_of
from netrel.output.digits import first_few, number, significant
from netrel.output.labels import at_words, span_words, timed_one
from netrel.output.pages import Page, Table
from netrel.output.terms import common_terms
from netrel.questions.uncertainty.records import Driver, Odds, Spread
from netrel.solve.measures import has_pfd
from netrel.uncertain.figures import Figure, Kind, Method
from netrel.uncertain.study import Shown

if TYPE_CHECKING:
    from netrel.questions.uncertainty.spread import Uncertainty

_MOST_INPUTS, _MOST_TURNS = 8, 4
_T = 2.365  # Student's, for a 95% interval from eight scramblings
_ROUGH = 0.05  # the sampling error of a mean
_WORTH_SAYING = 2e-4  # the error of each draw's figure


def value_words(shown: Shown, digits: int = 3) -> str:
    """
    >>> value_words(Shown("lam", 2.343e-5, "FIT", 1e-9)), value_words(Shown("beta", 0.05, "%", 0.01))
    ('23,400 FIT', '5%')
    """
    return f"{significant(shown.value / shown.size, digits)} {shown.unit}".replace(" %", "%").strip()


def subject(found: "Uncertainty") -> str:
    return figure_words(found._figure, list(found._designs.values()))


def figure_words(figure: Figure, designs: list[Design]) -> str:
    design, terms = timed_one(designs), common_terms(designs)
    t = figure.time_of(design)
    if figure.kind is Kind.LONG_RUN:
        return terms.long_run if design.axis != "fixed" else terms.fails
    if figure.kind is Kind.DOWN_AT:
        return f"unavailability{at_words(t, design)}"
    mean = "PFDavg" if any(map(has_pfd, designs)) else "mean unavailability"
    span = " over the mission" if figure.has_uncertain_mission and figure.t is None and t else span_words(t, design)
    return (terms.fails if figure.kind is Kind.FAILED_BY else mean) + span


def _percent(chance: float) -> str:
    """Never 0% or 100%, unless it is that."""
    return f"{chance:.0%}" if 0.015 <= chance <= 0.985 or chance in (0, 1) else f"{min(max(chance, 1e-4), 0.9999):.2%}"


def lost_draws(lost: int, draws: int) -> str:
    return f"For {lost:,} of {draws:,} draws, the spec is not valid or a design has no figure."


def _verdict(pair: Odds, draws: int) -> str:
    ours, theirs = pair.first_better or 0.0, pair.second_better or 0.0
    (chance, winner), (rest, loser) = sorted([(ours, pair.first), (theirs, pair.second)], key=lambda x: -x[0])
    if not chance:
        return f"{winner} and {loser} are equal in all {draws:,} draws."
    if chance == 1:
        return f"{winner} is better than {loser} in all {draws:,} draws."
    tied = f"; they are equal with {_percent(1 - chance - rest)}" if chance + rest < 0.995 else ""
    return f"{winner} is better than {loser} with a probability of {_percent(chance)}{tied}."


def _turns(pair: Odds) -> Iterator[str]:
    """Told of the likelier winner, and for the inputs that matter most first."""
    side = "first" if (pair.first_better or 0) >= (pair.second_better or 0) else "second"
    ranks = {driver.input: rank for rank, driver in enumerate(pair.drivers)}
    by_input: dict[str, list[str]] = {}
    for even in sorted(
        pair.break_even, key=lambda x: (ranks.get(x.input, ranks.get(x.input.rpartition(".")[0], 0)), x.value)
    ):
        words = f"{'below' if even.better_below == side else 'above'} {value_words(even._turn.at)}"
        by_input.setdefault(even.input, []).append(words)
    for name, ends in list(by_input.items())[:_MOST_TURNS]:
        joined = ends[0] + "".join(f" {'and' if end.startswith('below') else 'or'} {end}" for end in ends[1:])
        remark = next(even._turn.at.remark for even in pair.break_even if even.input == name)
        yield f"{getattr(pair, side)} wins while {name} is {joined}{remark}."
    if len(by_input) > _MOST_TURNS:
        yield f"It turns on {first_few(list(by_input)[_MOST_TURNS:])} too; --json has the values."


def _worth_measuring(drivers: list[Driver], what: str) -> list[str]:
    if len(drivers) < 2 or (share := f"{drivers[0].share:.0%}") == "0%":
        return []
    return [f"The input most worth measuring is {drivers[0].input}: it makes {share} of the variance of {what}."]


def conclusion(found: "Uncertainty") -> list[str]:
    known = {name: spread for name, spread in found.designs.items() if spread.mean is not None}
    (name, best), *others = sorted(known.items(), key=lambda entry: (-(entry[1].best or 0), entry[1].mean))
    if not others:
        low, mean, high = (significant(x or 0.0, 3) for x in (best.p05, best.mean, best.p95))
        line = f"For {name}, the {subject(found)} has a mean of {mean}, and a 90% interval from {low} to {high}."
        return [line, *_worth_measuring(best.drivers, "that figure")]
    pair = next(pair for pair in found.pairs if {pair.first, pair.second} == {name, others[0][0]})
    lines = [f"{name} is the best of the {len(known)} with a probability of {_percent(best.best or 0)}."] * (
        len(known) > 2
    )
    lines += [_verdict(pair, found.draws), *_turns(pair)]
    return lines + _worth_measuring(pair.drivers, "the ratio of the two")


def spread_table(found: "Uncertainty") -> Table:
    titles = {"point": "at point values", "mean": "mean", "p05": "5%", "p50": "median", "p95": "95%"}
    spreads = list(found.designs.values())
    style = ".2e" if any(0 < x.p05 < 1e-3 for x in spreads if x.p05) else "#.3g"
    values = {title: [getattr(spread, key) for spread in spreads] for key, title in titles.items()}
    columns = [Column(title, [format(x, style) if x else number(x) for x in own]) for title, own in values.items()]
    chances = Column("is the best", ["-" if x.best is None or len(spreads) < 2 else _percent(x.best) for x in spreads])
    return table_of([Column(subject(found), list(found.designs)), *columns, chances])


def _share_words(driver: Driver | None) -> str:
    if driver is None:
        return "-"
    return f"{driver.share:.0%}" + (f" ± {_T * driver.error:.0%}" if _T * driver.error >= 0.015 else "")


def share_table(found: "Uncertainty") -> Table | str:
    drivers = {name: {x.input: x for x in spread.drivers} for name, spread in found.designs.items()}
    every = sorted((x for own in drivers.values() for x in own.values()), key=lambda driver: -driver.share)
    if len(inputs := list(dict.fromkeys(driver.input for driver in every))) < 2:
        return ""
    shown, more = inputs[:_MOST_INPUTS], [f"{len(inputs) - _MOST_INPUTS:,} more"] * (len(inputs) > _MOST_INPUTS)
    columns = [
        Column(name, [_share_words(own.get(x)) for x in shown] + [""] * len(more)) for name, own in drivers.items()
    ]
    return table_of([Column("share of the variance", shown + more), *columns])


def _other_pairs(found: "Uncertainty") -> Table | str:
    if len(found.pairs) < 2:
        return ""
    rows = [[x.first, x.second, "-" if x.first_better is None else _percent(x.first_better)] for x in found.pairs]
    return Table(["first", "second", "first is better"], rows, 2)


def rough_means(spreads: dict[str, Spread]) -> list[str]:
    rough = (name for name, x in spreads.items() if x.mean and _T * x.errors["mean"] > _ROUGH * x.mean)
    return [
        f"The mean and the shares of {x} rest on a few extreme draws. More --draws would steady them." for x in rough
    ]


def _method_words(name: str, spread: Spread) -> Iterator[str]:
    error = significant(100 * (spread.model_error or 0), 1)
    if spread.method == Method.UPPER_BOUND.value:
        yield f"{name} has no exact figure, so its upper bound stands for that, in the odds too."
    if spread.method == Method.SIMULATED.value:
        yield f"{name} has no exact figure. It is simulated at some values and smoothed, to about {error}%."
    elif (spread.model_error or 0) > _WORTH_SAYING:
        yield f"Each draw's figure for {name} is within about {error}%."


def small_print(found: "Uncertainty") -> list[str]:
    def largest(keys: tuple[str, ...]) -> str:
        pairs = ((x.errors[key], getattr(x, key)) for x in found.designs.values() for key in keys if x.errors)
        return f"{significant(100 * _T * max((e / value for e, value in pairs if value), default=0), 2)}%"

    errors = [f"{largest(('mean',))} of a mean", f"{largest(('p05', 'p50', 'p95'))} of a percentile"]
    if worst := max((pair.error or 0 for pair in found.pairs), default=0):
        errors.append(f"{significant(_T * worst, 1)} in a probability")
    line = (
        f"{found.draws:,} draws, seed {found.seed}. With 95% confidence, sampling errs by at most {first_few(errors)}."
    )
    return [line, *(x for name, spread in found.designs.items() for x in _method_words(name, spread)), *found.notes]


def page(found: "Uncertainty") -> Page:
    return [conclusion(found), spread_table(found), share_table(found), _other_pairs(found), small_print(found)]
