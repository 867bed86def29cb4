"""Cut sets in sentences and tables."""

from collections import Counter
from typing import TYPE_CHECKING

from netrel.laws.sizes import Count
from netrel.output.columns import numbers
from netrel.output.pages import Page, Table
from netrel.solve.cut_logic import CutLogic, RandomSize

if TYPE_CHECKING:
    from netrel.questions.cuts.cut_sets import Cuts

_MOST_NAMES = 8


def _about_a_random_size(sized: RandomSize, design_name: str) -> str:
    block, path, size = sized
    assert isinstance(block.count, Count)
    more = "each further copy adds the same cut sets" if block.k is None else "more copies make them larger"
    note = (
        f"Random size: {path or design_name or 'the design'} has {block.count} copies of {block.members[0].label}. "
        f"Wherever that block stands, cut sets are listed for size {size}, the smallest that can work; {more}."
    )
    can_be_smaller = size > block.count.smallest and block.k is not None
    return f"{note} It can be smaller, and has then failed." if can_be_smaller else note


def notes(logic: CutLogic, never_works: bool) -> list[str]:
    """What the sets leave out, or take for granted."""
    found = [_about_a_random_size(sized, logic.design.name) for sized in logic.random_sizes.values()]
    for works, words in ((True, "never fail"), (False, "never work")):
        if names := logic.constants(works):
            more = ", ..." if len(names) > _MOST_NAMES else ""
            found.append(f"Units that {words} are in no cut set: {', '.join(names[:_MOST_NAMES])}{more}.")
    if logic.has_fallible_switch:
        found.append("A change-over that does not work also ends its standby; that is not listed.")
    if logic.has_imperfect_coverage:
        found.append("A failure that is not covered also stops its block; that is not listed.")
    if logic.has_draws:
        found.append("The sets are those at the peak demand, with no unit derated.")
    if never_works:
        found.append("The design never works, so its one minimal cut set is empty.")
    return found


def _headline(found: "Cuts") -> str:
    sets = "1 minimal cut set" if found.count == 1 else f"{found.count:,} minimal cut sets"
    if found.order:
        sets += f" up to order {found.order}"
    if found._likeliest and found.by_order is None:
        return f"{found._name}: the likeliest {sets}."
    singles = (found.by_order or Counter(map(len, found.cuts))).get(1, 0)
    points = {0: "no single point", 1: "1 single point"}.get(singles, f"{singles:,} single points")
    return f"{found._name} has {points} of failure, and {sets}."


def table(found: "Cuts", most: int | None = None) -> Table:
    titles, rows = ["order", "positions"], [[str(len(cut)), ", ".join(cut)] for cut in found.cuts[:most]]
    if found.probabilities is not None:
        titles.append(f"probability{found._when}")
        rows = [[*row, chance] for row, chance in zip(rows, numbers(found.probabilities[:most], 4))]
    return Table(titles, rows, 2)


def page(found: "Cuts") -> Page:
    parts: Page = [[_headline(found), *found.notes]]
    if found.by_order:
        parts.append(Table(["order", "cut sets"], [[str(k), f"{n:,}"] for k, n in found.by_order.items() if n]))
    return [*parts, table(found) if found.cuts else ""]
