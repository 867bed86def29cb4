"""One self-contained HTML file to hand to a colleague."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from netrel import budget
from netrel.api.network import Network, Networks, designs_of
from netrel.designs.design import Design, Provenance
from netrel.errors import LimitError
from netrel.laws.numbers import Number, show
from netrel.limits import within_budget
from netrel.model.blocks import Block, Group, Mesh, Pool, Repeat, Span, bottom_up
from netrel.output import files
from netrel.output.digits import listing, number
from netrel.output.labels import in_units, time_words
from netrel.output.pages import Page, Table, as_html, escaped
from netrel.questions.compare.ranking import Ranking, compare_all
from netrel.questions.importance.importances import importance
from netrel.questions.result import tables_of
from netrel.questions.summary import headline, marked_times, side_by_side, size_notes, summaries_of
from netrel.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 72rem; margin: 0 auto;
       padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ddd }
#verdict p { border-left: 4px solid #0072B2; background: #f2f7fb; padding: .7rem 1rem }
table { border-collapse: collapse; margin: .6rem 0 1rem; font-size: .92rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #e4e4e4; overflow-wrap: normal }
td[style*=right] { white-space: nowrap }
th { border-bottom-color: #222 }
.row { display: flex; flex-wrap: wrap; gap: 1rem; align-items: flex-start }
figure { margin: 0; max-width: 100% } svg { max-width: 100%; height: auto }
.plots figure { flex: 1 1 19rem; max-width: min(100%, 34rem) } .plots svg { width: 100% }
pre { background: #f6f6f6; padding: 1rem; white-space: pre-wrap; font-size: .82rem }
footer { color: #555; font-size: .85rem; margin: 2rem 0 }
@media (max-width: 34rem) { table { font-size: .78rem } th, td { padding: .2rem .3rem } }
@media print { body { font-size: 10pt; max-width: none } figure, tr, #verdict p { break-inside: avoid }
               h2 { break-after: avoid } .plots figure { max-width: 48% } }
"""
_MOST_INPUTS = 1000
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def _figures(svgs: Sequence[tuple[str, str]], extra: str = "") -> str:
    items = "".join(f'<figure role="img" aria-label="{escaped(name)}">{svg}</figure>' for name, svg in svgs)
    return f'<div class="row {extra}">{items}</div>'


def _weakest(name: str, design: Design, at: Sequence[float]) -> Page:
    try:
        return replace(importance(Network(design), list(at[:1]) or None, by="criticality", top=8), _name=name)._page()[
            :3
        ]
    except LimitError as error:
        return [f"{name}: {error}"]


def _is_redundant(block: Block) -> bool:
    return isinstance(block, Mesh | Pool) or (isinstance(block, Group | Repeat) and block.k is not None)


def _assumptions(designs: Sequence[Design]) -> Page:
    blocks = bottom_up(*(design.block for design in designs))
    dependent, renewed = any(d.has_pools or d.causes for d in designs), any(d.renewed for d in designs)
    timed = any(d.timed for d in designs)
    bare = [d.name or "the design" for d in designs if not d.causes and any(map(_is_redundant, d.parts))]
    facts = {
        "Each unit either works or has failed.": True,
        "Units fail independently, but for the common causes, spares and shared loads that are shown.": dependent,
        "Units fail independently.": not dependent,
        f"No common cause is assumed in {listing(bare)}. That flatters any redundancy.": bare,
        "Redundant units age from the start; nothing waits on standby.": timed
        and not any(d.has_pools for d in designs),
        "Nothing is repaired.": timed and not renewed,
        "Units start new, and are as new after each repair or test. Times to repair are exponential.": renewed,
        "Repair and wear go on while the design is down. Its life is the time to its first failure.": renewed,
        "A unit with an availability is repaired independently, and is in its long-run state.": any(
            d.repaired for d in designs
        ),
        "Each mention of a unit is a new copy, unless it is marked as shared.": True,
        "Each copy of a block of random size draws its own size, and unit counts are averages.": any(
            isinstance(block, Repeat) and not isinstance(block.count, int) for block in blocks
        ),
        "A link that fails by length counts as that many units.": any(isinstance(block, Span) for block in blocks),
        "Units of unknown law are all evaluated at one chance of failure, q.": any(d.unknown for d in designs),
    }
    notes = dict.fromkeys(f"{d.name}: {note}" if d.name else note for d in designs for note in size_notes(d))
    return [[*(fact for fact, holds in facts.items() if holds), *notes]]


def _inputs(designs: dict[str, Design]) -> Page:
    """Every kind of unit: as it was typed, as it was understood, and how many each design has."""
    units = list(dict.fromkeys(unit for design in designs.values() for unit in design.units))
    counts = [design.units for design in designs.values()]
    rows = [
        [
            unit.name + " (shared)" * unit.shared,
            unit.typed,
            str(unit.law) + (f"; {unit.causes}" if unit.causes else ""),
            *(number(float(own.get(unit, 0))) for own in counts),
        ]
        for unit in units[:_MOST_INPUTS]
    ]
    first = next(iter(designs.values()))
    more = f"{len(units) - _MOST_INPUTS:,} more kinds are not listed." if len(units) > _MOST_INPUTS else ""
    mission = f"The mission is {time_words(first.mission, first)}." if first.mission else ""
    tables = list(map(str, tables_of(designs.values())))
    return [mission, tables, Table(["unit", "as given", in_units("as understood", first), *designs], rows, 3), more]


def _methods(compared: Ranking) -> Table:
    rows = [
        [" against ".join(found._designs), scope, "proved" if part.proved else "not proved", part.method]
        for found in compared.pairs
        for scope, part in (
            (
                "any lifetime law" + ", were nothing repaired" * any(d.renewed for d in found._designs.values()),
                found.any_lifetime,
            ),
            ("the given laws", found.given_lifetimes),
        )
        if part
    ]
    return Table(["pair", "for", "status", "method"], rows, 4)


def _origin(spec: Provenance) -> str:
    values = ", ".join(f"{name} = {show(value)}" for name, value in spec.parameters.items())
    text = "\n".join(map(escaped, spec.text.split("\n")))
    return as_html([spec.file + (f", with {values}:" if values else ":")]) + f"<pre>{text}</pre>"


def _document(designs: dict[str, Design], at: ArrayLike | None) -> str:
    from netrel.pictures import block_diagrams, life_curves, panels
    from netrel.pictures.canvas import inline_svg

    networks = {name: Network(design) for name, design in designs.items()}
    with budget.share(0.5):
        compared = compare_all(networks, at) if len(designs) > 1 else None
        summaries = compared.designs if compared else summaries_of(designs, at)
    figures = compared._table() if compared else side_by_side(designs, summaries)
    times = marked_times(designs, summaries, at is not None)
    specs = dict.fromkeys(design.spec for design in designs.values() if design.spec)
    title = " and ".join(dict.fromkeys(spec.title for spec in specs if spec.title)) or ", ".join(designs)
    usable = {name: design for name, design in designs.items() if design.evaluable}
    sections = {}
    if compared:
        sections["Verdict"] = f'<div id="verdict">{as_html(compared._conclusions())}</div>' + as_html(
            [_methods(compared)]
        )
    else:
        ((name, design),) = designs.items()
        sections["Verdict"] = (
            f'<div id="verdict">{as_html([headline(name, design, summaries[name], bool(times))])}</div>'
        )
    sections["Designs"] = _figures(
        [(f"Diagram of {n}", inline_svg(block_diagrams.figure({n: d}))) for n, d in designs.items()]
    )
    if usable and len({design.axis for design in usable.values()} - {"fixed"}) < 2:
        with budget.share(0.5):
            plots = compared._panels() if compared and usable == designs else life_curves.panels(usable, at=times)
            svgs = [("Plot", inline_svg(panels.figure([panel]))) for panel in plots]
        sections["Plots"] = _figures(svgs, "plots") if svgs else ""
    sections["Figures"] = as_html([figures])
    sections["Weakest units"] = ""
    for i, (name, design) in enumerate(usable.items()):
        with budget.turn(i, len(usable)):
            sections["Weakest units"] += as_html(_weakest(name, design, times))
    sections["Inputs"] = as_html(_inputs(designs))
    sections["Assumptions"] = as_html(_assumptions(list(designs.values())))
    sections["Spec"] = "".join(map(_origin, specs))
    body = "\n".join(f"<h2>{heading}</h2>\n{content}" for heading, content in sections.items() if content)
    return (
        f'<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n<link rel="icon" href="data:,">\n'
        f"<title>{escaped(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{escaped(title)}</h1>\n"
        f"{body}\n<footer>Made by netrel {__version__}.</footer>\n</body>\n</html>\n"
    )


def report(
    networks: Networks, file: files.File | None = None, *, at: ArrayLike | None = None, budget: Number | None = None
) -> str:
    """Make one self-contained HTML page to hand to a reviewer.

    Parameters
    ----------
    networks : Network, list of them, or mapping such as a Spec
        The designs.
    file : str or path, optional
        An HTML file to write.
    at : number, text or list of them, optional
        The times, or values of q where a law is unknown. By default, round ones that span the life.
    budget : number, optional
        Seconds for the whole call; what is not proved by then is numerical, and says so. By default, 20 for each pair.

    Returns
    -------
    str
        The page.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> "Assumptions" in netrel.report(x)
    True
    """
    target = None if file is None else files.checked(file, ("html", "htm"))
    with within_budget(budget):
        text = _document(designs_of(networks), at)
    if target:
        files.write(target[0], text.encode())
    return text
