"""The library's twin of each command."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from numpy.typing import ArrayLike

from netrel.analyses import compare as comparing
from netrel.analyses import cuts as cutting
from netrel.analyses import importance as ranking
from netrel.analyses import simulate as simulating
from netrel.analyses import study
from netrel.analyses import sweep as sweeping
from netrel.analyses.quantiles import typical_time
from netrel.api.network import Network, design_of
from netrel.api.results import Comparison, Cuts, Importance, Simulation, Sweep
from netrel.api.specs import Spec
from netrel.errors import BadValue, NetrelWarning, SpecError, ignoring_warnings
from netrel.evaluate.design import Design, floats
from netrel.laws.numbers import Number, show
from netrel.output import files

Networks = Network | Iterable[Network] | Mapping[str, Network]


def _times(at: ArrayLike | None) -> list[float] | None:
    return None if at is None else floats(at, "a time").ravel().tolist()


def _by_name(networks: Networks) -> dict[str, Design]:
    if isinstance(networks, Mapping):
        found = {str(name): design_of(network) for name, network in networks.items()}
    else:
        designs = [design_of(network) for network in (networks if isinstance(networks, Iterable) else [networks])]
        names = [design.name for design in designs]
        if len(set(names) - {""}) < len(names):
            labels = ["first", "second"] if len(names) == 2 else [f"design {i + 1}" for i in range(len(names))]
            names = [f"{name} ({label})" if name else label for name, label in zip(names, labels)]
        found = dict(zip(names, designs))
    if not found:
        raise BadValue("give at least one network.")
    return found


def compare(first: Network, second: Network, *, budget: Number = comparing.BUDGET) -> Comparison:
    """Say which is the more reliable, and when. The search for proofs stops after `budget` seconds.

    >>> import netrel
    >>> x = netrel.unit("x")
    >>> found = netrel.compare(netrel.k_of_n(2, x, count=3), x).any_lifetime
    >>> found.verdict, found.ahead_at_start, found.crossings, found.proved
    ('crossing', 'first', [0.5], True)
    """
    designs = _by_name([first, second])
    return Comparison(**vars(comparing.compare(design_of(first), design_of(second), budget)), _designs=designs)


def simulate(
    network: Network,
    runs: Number | None = None,
    *,
    error: Number | None = None,
    confidence: Number = 0.95,
    seed: Number | None = None,
    at: ArrayLike | None = None,
    executor: Executor | None = None,
) -> Simulation:
    """Draw every size and lifetime, `runs` times (100,000), or as often as it takes to find the mean within `error`."""
    design = design_of(network)
    found = simulating.simulate(design, runs, error, confidence, seed, _times(at), executor)
    return Simulation(**vars(found), _design=design)


def sweep(
    spec: Spec,
    over: Mapping[str, Any],
    designs: Iterable[str] | None = None,
    *,
    at: ArrayLike | None = None,
    budget: Number = comparing.BUDGET,
    executor: Executor | None = None,
) -> Sweep:
    """Evaluate designs of a spec for every combination of the values in `over`. Two designs are compared too."""
    if not isinstance(spec, Spec):
        raise BadValue(f"a sweep takes a spec from netrel.load, not {spec!r:.60}.")
    names = [designs] if isinstance(designs, str) else list(designs or spec)
    chosen = {name: design_of(spec[name]) for name in names}

    def build(setting: dict[str, Fraction]) -> dict[str, Design]:
        with ignoring_warnings(NetrelWarning):  # they were given when the spec was loaded
            try:
                variant = Spec(spec._document, spec._set | setting)
            except SpecError as error:
                values = ", ".join(f"{name} = {show(value)}" for name, value in setting.items())
                raise SpecError(f"{error}\nThe sweep was at {values}.", error.file, error.line) from None
        return {name: design_of(variant[name]) for name in names}

    return Sweep(sweeping.sweep(build, over, _times(at), budget, executor).rows, chosen)


def importance(network: Network, at: ArrayLike | None = None) -> Importance:
    """Rank the places where units stand. Without `at`, at a round time near the B10 life."""
    design, times = design_of(network), _times(at)
    return Importance(
        **vars(ranking.importance(design, [typical_time(design)] if times is None else times)), _design=design
    )


def cuts(network: Network, order: Number = cutting.ORDER) -> Cuts:
    """The minimal cut sets of up to `order` units, single points of failure first."""
    return Cuts(**vars(cutting.cuts(design_of(network), order)), _name=network.name or "network")


def draw(networks: Networks, file: files.File | None = None) -> Any:
    """Draw block diagrams, write them to a PNG, SVG or PDF file if one is given, and return the matplotlib figure."""
    from netrel.output import canvas, diagrams

    target = None if file is None else files.checked(file, files.PICTURES)
    figure = diagrams.figure({networks.name: networks._design} if isinstance(networks, Network) else _by_name(networks))
    if target:
        files.write(target[0], canvas.render(figure, target[1]))
    return figure


def report(
    networks: Networks,
    file: files.File | None = None,
    *,
    at: ArrayLike | None = None,
    budget: Number = comparing.BUDGET,
) -> str:
    """Make a self-contained HTML report, write it to a file if one is given, and return its text."""
    from netrel.output.report import report as page

    target = None if file is None else files.checked(file, ("html", "htm"))
    designs, times = _by_name(networks), _times(at)
    text = page(study.compare_all(designs, times, budget) if len(designs) > 1 else study.evaluate(designs, times))
    if target:
        files.write(target[0], text.encode())
    return text
