"""The commands. Each asks its question, writes any plot, and returns what to print."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from netrel.analyses import study
from netrel.analyses.compare import deciding
from netrel.api import questions
from netrel.api.network import design_of
from netrel.api.specs import check
from netrel.cli.progress import showing_progress
from netrel.cli.selection import assignments, load_all, select, times
from netrel.errors import BadValue, warn
from netrel.evaluate.design import Design
from netrel.laws.numbers import whole
from netrel.limits import memory_limit
from netrel.output import answers, files, records
from netrel.output.pages import Page, as_text
from netrel.output.records import Record
from netrel.spec.schema import schema


def run(options: Namespace) -> str:
    if getattr(options, "plot", None) is not None:
        files.checked(options.plot, files.PICTURES)
    with showing_progress(), memory_limit(getattr(options, "memory", "4").upper().removesuffix("B").removesuffix("G")):
        return _COMMANDS[options.command](options)


def _answer(options: Namespace, page: Callable[[], Page], record: Callable[[], Any], rows: Iterable[Record]) -> str:
    if options.json:
        return records.as_json(record())
    return records.as_csv(list(rows)) if options.csv else as_text(page())


def _plot(options: Namespace, panels: Callable[[Any], Sequence[Any]], **layout: Any) -> None:
    """`panels` is given the module `plots`, which is slow to import."""
    if options.plot is not None:
        from netrel.output import canvas, plots

        path, kind = files.checked(options.plot, files.PICTURES)
        files.write(path, canvas.render(plots.figure(panels(plots), **layout), kind))


def _designs(options: Namespace) -> dict[str, Design]:
    return {name: design_of(network) for name, network in select(options)[1].items()}


def _eval(options: Namespace) -> str:
    designs = _designs(options)
    found = study.evaluate(designs, times(options))

    def page() -> Page:
        parts: Page = []
        for name, design in designs.items():
            parts += answers.evaluation(name, design, found.summaries[name])
            parts += answers.formulas(design) if options.formula else []
        return parts

    def record() -> Record:
        result = records.study(found)
        for name, design in designs.items() if options.formula else ():
            result["designs"][name]["formula"] = records.formulas(design)
        return result

    rows = (row for name, summary in found.summaries.items() for row in records.by_time(summary, design=name))
    text = _answer(options, page, record, rows)
    _plot(options, lambda plots: plots.lifetime_panels(designs, None))
    return text


def _compare(options: Namespace) -> str:
    found = study.compare_all(_designs(options), times(options), options.budget)
    _plot(options, lambda plots: plots.lifetime_panels(found.designs, found.finding))
    rows = (
        row
        for pair, findings in found.pairs.items()
        for name in pair
        for row in records.by_time(
            found.summaries[name],
            first=pair[0],
            second=pair[1],
            verdict=findings.verdict,
            proved=deciding(findings).proved,
            crossings=" ".join(map(repr, deciding(findings).crossings)),
            same_units=findings.same_units,
            design=name,
        )
    )
    return _answer(options, lambda: answers.comparison(found), lambda: records.study(found), rows)


def _by_design(options: Namespace, results: dict[str, Any], page: Callable[..., Page], rows: Callable[..., Any]) -> str:
    return _answer(
        options,
        lambda: [part for name, result in results.items() for part in page(name, result)],
        lambda: {"designs": {name: result.to_dict() for name, result in results.items()}},
        (row for name, result in results.items() for row in rows(name, result)),
    )


def _simulate(options: Namespace) -> str:
    from netrel.cli.workers import executor

    networks, results = select(options)[1], {}
    settings = {"error": options.error, "confidence": options.confidence, "seed": options.seed, "at": times(options)}
    with executor(options.workers, options.scheduler) as pool:
        for name, network in networks.items():
            results[name] = questions.simulate(network, options.runs, executor=pool, **settings)
            settings["seed"] = results[name].seed  # so that one seed repeats the whole command
    _plot(
        options,
        lambda plots: [
            partial(plots.simulation, name=name, design=found._design, found=found, density=density)
            for name, found in results.items()
            for density in (False, True)[: 1 if found._design.axis == "fixed" else 2]
        ],
        columns=2,
    )
    return _by_design(
        options,
        results,
        lambda name, found: answers.simulation(name, found._design, found),
        lambda name, found: records.by_time(found.to_dict(), design=name),
    )


def _sweep(options: Namespace) -> str:
    from netrel.cli.workers import executor

    over, (specs, networks) = assignments(options.over, "--over"), select(options)
    if both := sorted(over.keys() & assignments(options.set, "--set")):
        raise BadValue(f"{both[0]!r} is given by both --set and --over. Keep one.")
    spec, *others = specs.values()
    if others:
        raise BadValue("a sweep takes one spec. Put the designs in one file.")
    with executor(options.workers, options.scheduler) as pool:
        names = [network.name for network in networks.values()]
        found = questions.sweep(spec, over, names, at=times(options), budget=options.budget, executor=pool)
    _plot(
        options,
        lambda plots: [
            partial(plots.sweep, designs=found._designs, found=found, measure=m) for m in plots.sweep_measures(found)
        ],
        size=(5.6, 4.6),
    )
    return _answer(options, found._page, found.to_dict, records.sweep_rows(found))


def _importance(options: Namespace) -> str:
    top = whole(options.top, "--top")
    results = {name: questions.importance(network, times(options)) for name, network in select(options)[1].items()}
    _plot(
        options,
        lambda plots: [
            partial(plots.importances, name=name, design=found._design, found=found, column=column)
            for name, found in results.items()
            for column in range(len(found.at))
        ],
        columns=2,
        size=(6.6, 3.6),
    )
    return _by_design(
        options,
        results,
        lambda name, found: answers.importances(name, found._design, found, top),
        lambda name, found: (
            {"design": name, "t": t, **row} for i, t in enumerate(found.at) for row in found.ranked(i)
        ),
    )


def _cuts(options: Namespace) -> str:
    results = {name: questions.cuts(network, options.order) for name, network in select(options)[1].items()}
    for note in [note for found in results.values() for note in found.notes] if options.csv else ():
        warn(note)
    return _by_design(
        options,
        results,
        answers.cut_sets,
        lambda name, found: (
            {"design": name, "order": len(cut), **{f"place {i}": place for i, place in enumerate(cut, 1)}}
            for cut in found.cuts
        ),
    )


def _draw(options: Namespace) -> str:
    questions.draw(select(options)[1], options.output)
    return ""


def _report(options: Namespace) -> str:
    questions.report(select(options)[1], options.output, at=times(options), budget=options.budget)
    return ""


def _check(options: Namespace) -> str:
    specs = load_all(list(dict.fromkeys([options.spec, *options.more])), assignments(options.set, "--set"))
    found = {file: {"designs": list(spec), "warnings": check(spec)} for file, spec in specs.items()}
    for entry in found.values():
        for message in entry["warnings"]:
            warn(message)
    if options.json:
        return records.as_json({"specs": found})
    return as_text([[f"{file}: ok. Designs: {', '.join(spec)}." for file, spec in specs.items()]])


def _schema(options: Namespace) -> str:
    return records.as_json(schema())


_COMMANDS = {
    "eval": _eval,
    "compare": _compare,
    "simulate": _simulate,
    "sweep": _sweep,
    "importance": _importance,
    "cuts": _cuts,
    "draw": _draw,
    "report": _report,
    "check": _check,
    "schema": _schema,
}
