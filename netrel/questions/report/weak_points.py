"""Where a design is weak: its single points of failure, its likeliest cut sets, and its units' shares of the risk."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from netrel.api.network import Network
from netrel.errors import NetrelError
from netrel.model.design import Design
from netrel.output.digits import first_few
from netrel.output.pages import Page
from netrel.questions.cuts import wording as cut_wording
from netrel.questions.cuts.cut_sets import Cuts, cuts
from netrel.questions.importance import wording as importance_wording
from netrel.questions.importance.importances import importance
from netrel.running import OutOfTime, time_budget
from netrel.solve.dispatch import needs_bounds
from netrel.solve.measures import Measure, has_pfd, measures_of
from netrel.solve.time_scales import telling_time

_MOST_SINGLES, _MOST_SETS, _MOST_POSITIONS = 20, 10, 8
_SECONDS = 10  # for the cut sets of one design, which may be countless


def _single_points(name: str, network: Network) -> list[str]:
    found = cuts(network, 1)
    singles = [cut[0] for cut in found.cuts if cut]
    if not singles:
        return [f"{name} has no single point of failure.", *found.notes]
    copies = defaultdict(list)
    for place in singles:
        copies[re.sub(r"#\d+$", "", place)].append(place)
    names = [own[0] if len(own) == 1 else f"{len(own):,} × {place}" for place, own in copies.items()]
    count = "one single point" if len(singles) == 1 else f"{len(singles):,} single points"
    return [f"{name} has {count} of failure: {first_few(names, _MOST_SINGLES)}.", *found.notes]


def _top_cut_sets(network: Network, times: Sequence[float]) -> tuple[str, Cuts]:
    """The likeliest; or where the sets have no probabilities, the smallest."""
    design = network._design
    with suppress(NetrelError):
        at = telling_time(design, times)
        return "likeliest", cuts(network, 2 if needs_bounds(design) else None, top=_MOST_SETS, at=at)
    return "smallest", cuts(network)


def _caption(which: str, found: Cuts, design: Design) -> str:
    sets = f"Its {_MOST_SETS} {which}" if len(found.cuts) >= _MOST_SETS else f"Its {which}"
    words = f"{sets} minimal cut sets follow. Each is a group of units that stops it by failing together."
    if found.probabilities is not None and Measure.AVAILABILITY in measures_of(design):
        words += " The probability is that of their all being down at one instant"
        words += ", and is no average over the tests." if has_pfd(design) else "."
    return words


def weak_points(name: str, design: Design, times: Sequence[float]) -> Page:
    """What cannot be found for a design, or not in reasonable time, is left out."""
    network = Network(design)
    page: Page = []
    with suppress(NetrelError, OutOfTime), time_budget(_SECONDS):
        page.append(_single_points(name, network))
        if sum(design.units.values()) == 1:  # there is nothing to rank
            return page
        which, found = _top_cut_sets(network, times)
        if found.cuts and all(found.cuts):
            page.append(_caption(which, found, design))
            page.append(cut_wording.table(found, _MOST_SETS))
    with suppress(NetrelError):
        ranked = importance(network, None if design.mission in times[:1] else times[:1] or None, by="criticality")
        ranked = ranked.averaged or ranked
        ranked._name, ranked._top = name, _MOST_POSITIONS
        page += [*importance_wording.one_time(ranked, 0)[:2], ranked.notes]
    return page
