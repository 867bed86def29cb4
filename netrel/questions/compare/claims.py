"""Every claim of a comparison: what it concludes, and how that is known."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from netrel.output.labels import span_words
from netrel.output.time_units import TimeUnit
from netrel.questions.compare import margins, wording
from netrel.questions.compare.lead import down_the_less
from netrel.questions.summary.sentences import never_restored
from netrel.solve.measures import has_only_availabilities, has_pfd
from netrel.verdicts.findings import APART, NO_METHOD, NUMERICAL, Finding

if TYPE_CHECKING:
    from netrel.questions.compare.comparison import Comparison

_IN_FLOATS = "values in floating point, which prove nothing"
_GUARANTEED = "exact or interval arithmetic, or the structures alone"
# A finding's `method` keeps its words for programs. These are the same for a reader.
_METHODS = {
    "ball arithmetic": "interval arithmetic",
    "ball arithmetic over time": "interval arithmetic, over the whole of time",
    "two witnesses, confirmed in ball arithmetic": "a case where each design wins, checked in interval arithmetic",
    "holds for any lifetime law": "it follows from the order for any lifetime distributions",
    "identical reduced forms": "both reduce to one structure",
    NUMERICAL: _IN_FLOATS,
    APART: "guaranteed bounds that do not overlap",
    NO_METHOD: "none applies",
}


class Claim(NamedTuple):
    conclusion: str  # in sentences, which say whether it is proved
    method: str


def _method(finding: Finding) -> str:
    if finding.proved_until and finding.method == NUMERICAL:
        return f"interval arithmetic as far as it is proved; after that, {_IN_FLOATS}"
    return "; ".join(_METHODS.get(method, method) for method in finding.method.split("; "))


def claims(pair: "Comparison", unit: TimeUnit) -> Iterator[Claim]:
    designs = pair._designs
    first, is_pfd = next(iter(designs.values())), any(map(has_pfd, designs.values()))
    # A design of availabilities has no first failure to compare with that of a repaired one.
    has_only_uptime = pair.long_run and any(map(has_only_availabilities, designs.values()))
    if pair.given_lifetimes and not has_only_uptime:
        sentence = wording.for_given_lives(pair.given_lifetimes, designs, unit, brief=False)
        yield Claim(sentence, _method(pair.given_lifetimes))
    for margin in (margin for margin in pair.at if margin.t is not None and not has_only_uptime):
        sentence = margins.sentence(margin, designs).removesuffix(" (proved).").removesuffix(".")
        status = "the order is proved" if margin.proved else "not proved"
        yield Claim(f"{sentence} ({status}).", _GUARANTEED if margin.proved else _IN_FLOATS)
    over = f"On average{span_words(first.mission, first)}"
    long_run = None if never_restored(list(designs.values())) and first.mission else pair.long_run
    for finding, when in ((pair.over_mission, over), (long_run, "In the long run")):
        if finding:
            yield Claim(
                down_the_less(finding, list(designs), when, is_pfd), _GUARANTEED if finding.proved else _IN_FLOATS
            )
    sentences = wording.for_any_lives(pair.any_lifetime, designs, alone=pair.given_lifetimes is None)
    yield Claim(" ".join(sentences), _method(pair.any_lifetime))
