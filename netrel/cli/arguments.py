"""The commands and their flags. Nothing heavy is imported here, so `--help` answers at once."""

import argparse
from typing import Any, Literal, NamedTuple

from netrel.version import __version__

_FLAGS: dict[str, dict[str, Any]] = {
    "--at": {
        "nargs": "+",
        "action": "extend",
        "metavar": "T",
        "help": "times such as 720, 5y or 0..10:2; or q where distributions are unknown",
    },
    "--measure": {"metavar": "FIGURE", "help": "the figure that matters: reliability or availability"},
    "--verbose": {"action": "store_true", "help": "add every pair, every figure, and the methods of proof"},
    "--view": {"metavar": "KIND", "help": "blocks, or tree for a fault tree (default: as the design was given)"},
    "--formula": {"action": "store_true", "help": "add the exact polynomial and the survival signature"},
    "--budget": {
        "metavar": "SECONDS",
        "help": "deadline for the whole command (default: each proof 20, others 60)",
    },
    "--runs": {"metavar": "N", "help": "number of runs (default 100000)"},
    "--error": {"metavar": "E", "help": "set the runs so that the mean life is within E"},
    "--confidence": {"metavar": "C", "help": "of the intervals (default 0.95)"},
    "--seed": {"metavar": "S", "help": "one seed gives one answer, on any number of workers"},
    "--draws": {"metavar": "N", "help": "number of draws of the uncertain inputs (default 10000)"},
    "--law": {"metavar": "LAW", "help": "weibull, exponential or lognormal (default: all, the best first)"},
    "--columns": {
        "nargs": "+",
        "action": "extend",
        "metavar": "FIELD=TITLE",
        "help": "the column of time, state or count, or one to ignore; or unit=UNIT, of the times",
    },
    "--sheet": {"metavar": "NAME", "help": "the sheet of a workbook"},
    "--decimal": {"metavar": "MARK", "help": "the table's decimal mark: point or comma"},
    "--over": {
        "action": "append",
        "required": True,
        "metavar": "NAME=VALUES",
        "help": "n=1..20, p=0.1..0.9:0.2 or T=6months,1y",
    },
    "--order": {"metavar": "K", "help": "the most units in a cut set (default 3; all with --count or --top)"},
    "--count": {"action": "store_true", "help": "count the cut sets of each order, and list none"},
    "--top": {"metavar": "N", "help": "the N likeliest cut sets; or rows of importance to print (default 30)"},
    "--by": {"metavar": "MEASURE", "help": "birnbaum (the default), criticality, raw, rrw or fussell_vesely"},
    "--output": {"required": True, "metavar": "FILE", "help": "the file to write"},
    "--limit": {
        "nargs": "+",
        "action": "extend",
        "dest": "limits",
        "metavar": "NAME=MOST",
        "help": "of a cost, or of a kind of unit",
    },
    "--target": {"metavar": "R", "help": "find the cheapest design that reaches this reliability or availability"},
    "--front": {"action": "store_true", "help": "find the best design at every price"},
    "--minimize": {"metavar": "NAME", "help": "the cost for --target and --front (default: cost)"},
    "--save": {"dest": "save", "metavar": "FILE", "help": "write the spec with its choices made"},
    "--plot": {"metavar": "FILE", "help": "write a plot, as PNG, SVG or PDF"},
    "--workers": {"metavar": "N", "help": "use N local processes"},
    "--scheduler": {"metavar": "ADDRESS", "help": "use a Dask cluster"},
    "--memory": {"default": "4", "metavar": "GB", "help": "memory for solving or bounding a graph (default 4)"},
    "--tolerance": {
        "default": "1e-6",
        "metavar": "X",
        "help": "how close the bounds on a wide graph must be (default 1e-6)",
    },
    "--set": {"action": "append", "default": [], "metavar": "NAME=VALUE", "help": "override a parameter"},
    "--json": {"action": "store_true", "help": "print JSON, at full precision"},
    "--csv": {"action": "store_true", "help": "print CSV, at full precision"},
}
_TABLES = "--budget --tolerance --memory --set --json --csv"


class Command(NamedTuple):
    """A command is the library's function of the same job. Each flag is that function's keyword of the same name."""

    function: str
    takes: Literal["each design", "all designs", "a spec", "a file", "data", "files", "nothing"]
    summary: str
    flags: str


COMMANDS = {
    "eval": Command(
        "summarize",
        "all designs",
        "the reliability, MTTF, availability or PFDavg of each design",
        f"--at --measure --formula --plot {_TABLES}",
    ),
    "compare": Command(
        "compare_all",
        "all designs",
        "which design is better, from when to when, with a proof",
        f"--at --measure --verbose --plot {_TABLES}",
    ),
    "simulate": Command(
        "simulate",
        "each design",
        "Monte Carlo estimates, beside the exact values",
        f"--runs --error --confidence --seed --at --plot --workers --scheduler {_TABLES}",
    ),
    "sweep": Command(
        "sweep",
        "a spec",
        "designs over ranges of their parameters",
        f"--over --at --measure --plot --workers --scheduler {_TABLES}",
    ),
    "uncertainty": Command(
        "uncertainty",
        "a spec",
        "how sure each figure and verdict is, given uncertain inputs",
        f"--at --measure --draws --seed --plot --workers --scheduler {_TABLES}",
    ),
    "fit": Command(
        "fit",
        "data",
        "a lifetime distribution from failures and suspensions",
        "--law --confidence --plot --columns --sheet --decimal --json --csv",
    ),
    "importance": Command(
        "importance", "each design", "which units matter most", f"--at --measure --by --top --plot {_TABLES}"
    ),
    "cuts": Command(
        "cuts",
        "each design",
        "minimal cut sets, single points of failure first",
        f"--order --count --top --at {_TABLES}",
    ),
    "optimize": Command(
        "optimize",
        "each design",
        "make a design's open choices in the best way, with a proof",
        f"--limit --target --front --minimize --at --measure --plot --save {_TABLES}",
    ),
    "draw": Command(
        "draw", "all designs", "a block diagram or a fault tree, as PNG, SVG or PDF", "--output --view --set"
    ),
    "report": Command(
        "report",
        "all designs",
        "one self-contained HTML report",
        "--output --at --measure --budget --tolerance --memory --set",
    ),
    "convert": Command("convert", "a file", "write an Open-PSA fault tree as a spec", "--output"),
    "check": Command("check", "files", "find the faults in specs, and what they leave unused", "--set --json"),
    "schema": Command("schema", "nothing", "print the JSON Schema of a spec, for editors", "--json"),
}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="netrel",
        description="Exact lifetime reliability of networks, with proofs of which design is better.",
        epilog="Start with: netrel compare SPEC.yaml. For a command's flags: netrel COMMAND --help.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"netrel {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (_, takes, summary, flags) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        if takes == "data":
            command.add_argument("spec", metavar="DATA", help="a table of time, state (F or S) and count")
        elif takes != "nothing":
            command.add_argument(
                "spec",
                metavar="SPEC",
                help="a YAML or Open-PSA file" + (", or FILE::DESIGN" if name != "check" else ""),
            )
            what = "more specs" if name == "check" else "designs to take (default: all), or more specs"
            command.add_argument(
                "more", nargs="*", default=[], metavar="SPEC" if name == "check" else "DESIGN", help=what
            )
        for flag in flags.split():
            command.add_argument(*(["-o", "--output"] if flag in ("--output", "--save") else [flag]), **_FLAGS[flag])
    return top


def parse(arguments: list[str]) -> argparse.Namespace:
    top = parser()
    options, rest = top.parse_known_args(arguments)
    if rest and (not hasattr(options, "more") or any(word.startswith("-") for word in rest)):
        top.error(f"unrecognized arguments: {' '.join(rest)}. See: netrel {options.command} --help")
    if rest:  # designs named after a flag
        options.more = [*options.more, *rest]
    for one, other in (("json", "csv"), ("workers", "scheduler"), ("formula", "csv")):
        if getattr(options, one, None) and getattr(options, other, None):
            top.error(f"--{one} and --{other} cannot be used together")
    return options
