"""Running a command: its flags become keywords of the library's function, and the result is printed."""

import re
import secrets
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import netrel
from netrel import budget
from netrel.api.network import Network
from netrel.api.specs import Spec
from netrel.cli.arguments import COMMANDS
from netrel.cli.progress import showing_progress
from netrel.cli.selection import assignments, columns, load_all, select, times
from netrel.errors import BadValue, warn
from netrel.limits import within_budget
from netrel.output import files
from netrel.output.exports import as_json
from netrel.output.pages import as_text
from netrel.questions.result import ByDesign, OfOneDesign, Result, tables_of

_OWN_FLAGS = {
    "command",
    "spec",
    "more",
    "set",
    "json",
    "csv",
    "plot",
    "save",
    "memory",
    "tolerance",
    "budget",
    "workers",
    "scheduler",
}


def run(options: Namespace) -> str:
    """What to print."""
    command = COMMANDS[options.command]
    function = getattr(netrel, command.function)
    if command.takes == "nothing":
        return as_json(function())
    if command.takes == "files":
        return _check(options)
    if command.takes == "a file":
        function(netrel.load([options.spec, *options.more]), options.output)
        return ""
    if (plot := getattr(options, "plot", None)) is not None:  # files to write are checked before any work is done
        files.checked(plot, files.PICTURES)
    if command.takes == "data":
        return _deliver(function(options.spec, **_keywords(options)), options)
    return _answer(options, function, command.takes)


@contextmanager
def _limits(options: Namespace) -> Iterator[None]:
    gigabytes = re.sub(r"(?i)G?B?$", "", getattr(options, "memory", "4"))
    with (
        showing_progress(),
        netrel.memory_limit(gigabytes),
        netrel.tolerance(getattr(options, "tolerance", "1e-6")),
        within_budget(getattr(options, "budget", None)),
    ):
        yield


def _answer(options: Namespace, function: Callable[..., Any], takes: str) -> str:
    """Ask a question of some designs."""
    save = getattr(options, "save", None) and files.checked(options.save, ("yaml", "yml"))[0]
    with _limits(options), ExitStack() as workers:
        keywords, (specs, networks) = _keywords(options), select(options)
        if options.command == "optimize":  # a design with no choice stands in the spec to be compared with
            networks = {name: net for name, net in networks.items() if net._design.is_open} or networks
        if (takes == "a spec" or save) and len(specs) > 1:
            raise BadValue(f"{options.command}{' -o' if save else ''} takes one spec. Put the designs in one file.")
        if hasattr(options, "workers"):
            from netrel.cli.workers import executor

            keywords["executor"] = workers.enter_context(executor(options.workers, options.scheduler))
        spec = next(iter(specs.values()))
        with budget.share(0.6 if getattr(options, "plot", None) else 1):
            result = _ask(partial(function, **keywords), takes, spec, networks)
        text = _deliver(result, options)
        if save:
            spec._save_chosen({best.network.name: best.network for best in result.results.values()}, save)
        return text


def _ask(question: Callable[..., Any], takes: str, spec: Spec, networks: Mapping[str, Network]) -> Any:
    if takes == "each design":
        return _for_each(networks, question)
    if takes == "a spec":
        return question(spec, designs=[network.name for network in networks.values()])
    return question(networks)


def _deliver(result: Any, options: Namespace) -> str:
    """Write the plot, if it was asked for; and give the text to print."""
    if not isinstance(result, Result):  # its answer is the file that it wrote
        return ""
    text = as_json(result.to_dict()) if options.json else result.to_csv() if options.csv else str(result)
    if (plot := getattr(options, "plot", None)) is not None:
        result.save_plot(plot)
    return text


def _for_each(networks: Mapping[str, Network], ask: Callable[[Network], OfOneDesign]) -> ByDesign:
    results = {}
    for i, (name, network) in enumerate(networks.items()):
        with budget.turn(i, len(networks)):
            results[name] = ask(network)
    return ByDesign(results)


def _keywords(options: Namespace) -> dict[str, Any]:
    keywords = {flag: value for flag, value in vars(options).items() if flag not in _OWN_FLAGS and value is not None}
    if "output" in keywords:
        keywords["file"] = keywords.pop("output")
    if "at" in keywords:
        keywords["at"] = times(options.at)
    if hasattr(options, "seed"):  # one for all the designs, so that it repeats the whole command
        keywords.setdefault("seed", secrets.randbits(32))
    if "columns" in keywords:
        keywords["columns"] = columns(options.columns)
    if "limits" in keywords:
        keywords["limits"] = assignments(options.limits, "--limit")
    if "over" in keywords:
        keywords["over"] = assignments(options.over, "--over")
        if both := sorted(keywords["over"].keys() & assignments(options.set, "--set")):
            raise BadValue(f"{both[0]!r} is given by both --set and --over. Keep one.")
    return keywords


def _check(options: Namespace) -> str:
    specs = load_all(list(dict.fromkeys([options.spec, *options.more])), assignments(options.set, "--set"))
    found = {file: {"designs": list(spec), "warnings": netrel.check(spec)} for file, spec in specs.items()}
    for entry in found.values():
        for message in entry["warnings"]:
            warn(message)
    tables = tables_of(network._design for spec in specs.values() for network in spec.values())
    if options.json:
        return as_json({"specs": found} | ({"tables": [table.record() for table in tables]} if tables else {}))
    return as_text(
        [[f"{file}: ok. Designs: {', '.join(spec)}." for file, spec in specs.items()], list(map(str, tables))]
    )
