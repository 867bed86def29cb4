"""How many ordinary pairs of repaired and tested designs are proved, and how quickly."""

import statistics
import sys
from pathlib import Path

from measure import header, measure, row

sys.path.insert(0, str(Path(__file__).parents[1]))

LARGE = {
    "two `k_of_n` blocks of 8 unlike units: 93 states each": ("unlike", 8, 5),
    "two `k_of_n` blocks of 12 unlike units: 794 states each": ("unlike", 12, 8),
    "two `k_of_n` blocks of 8 unlike tested units: 93 states each": ("tested", 8, 5),
    "two birth-death chains of about 1,000 states": ("like", 10_000, 9000),
}


def proved(first, second):
    import netrel

    found = netrel.compare(first, second)
    return found.given_lifetimes.proved, bool(found.at) and found.at[0].proved, found.long_run and found.long_run.proved


def ordinary(pair):
    from support.trades import pair_of

    designs = pair_of(*pair)
    return lambda: proved(*designs)


def large(kind, count, k):
    import netrel

    def unit(i):
        if kind == "tested":
            return netrel.unit(f"u{i}", {"fit": 1000 + 370 * i, "tested": 4380 * 2 ** (i % 3)})
        return netrel.unit(f"u{i}", {"mtbf": 1000 + 370 * i, "repair": 5 + 3 * (7 * i % 11)})

    if kind == "like":
        x, y = netrel.unit("x", {"mtbf": 1000, "repair": 10}), netrel.unit("y", {"mtbf": 1100, "repair": 12})
        designs = [netrel.k_of_n(k, x, count=count, crews=150), netrel.k_of_n(k - 100, y, count=count, crews=160)]
    else:
        designs = [netrel.k_of_n(k, *map(unit, range(first, first + count))) for first in (0, 2)]
    return lambda: proved(*designs)


def run():
    from support.trades import PAIRS, SPECS

    results = {pair: measure(ordinary, pair, repeats=1) for pair in PAIRS}
    columns = "Trade", "pairs", "first failure, for all time", "at the mission", "long run", "median time", "longest"
    header("Verdicts that are proved", *columns)
    for trade in [*SPECS, "all"]:
        own = [result for pair, result in results.items() if trade in (pair[0], "all")]
        whole, at_mission, long_runs = zip(*(result.value for result in own))
        long_runs, times = [x for x in long_runs if x is not None], [result.seconds for result in own]
        in_the_long_run = f"{sum(long_runs)} of {len(long_runs)}" if long_runs else "-"
        row(
            trade,
            len(own),
            sum(whole),
            sum(at_mission),
            in_the_long_run,
            *(f"{f(times):.2f} s" for f in (statistics.median, max)),
        )
    header("Verdicts on large chains", "Pair", "proved", "the whole comparison")
    for name, arguments in LARGE.items():
        found = measure(large, *arguments, repeats=3)
        row(name, "yes" if found.value and found.value[0] else "no", found)
