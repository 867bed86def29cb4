"""From the words on a command line to networks."""

import os
import re
from argparse import Namespace
from pathlib import Path

from netrel.api.network import Network
from netrel.api.specs import Spec, load
from netrel.errors import BadValue, NetrelError
from netrel.formats import text
from netrel.formats.fault_trees import Model
from netrel.laws.quantities import hours_in
from netrel.laws.typed_text import multiplier


def assignments(words: list[str], flag: str) -> dict[str, str]:
    found = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise BadValue(f"{flag} takes NAME=VALUE, not {word!r}. Write it like: {flag} n=4")
        if name in found:
            raise BadValue(f"{flag} gives {name!r} twice. Keep one.")
        found[name] = value
    return found


def columns(words: list[str]) -> dict[str, object]:
    """The words after `--columns`, as a spec's `columns`."""
    ignored = [word.partition("=")[2] for word in words if word.startswith("ignore=")]
    given = assignments([word for word in words if not word.startswith("ignore=")], "--columns")
    found: dict[str, object] = {**given, "ignore": ignored}
    if found.pop("unit", None):
        if "time" not in given:
            raise BadValue("a unit goes with its column. Write it like: --columns time=Age unit=days")
        found["time"] = {"column": given["time"], "unit": given["unit"]}
    return found


def times(words: list[str]) -> list[str]:
    """The words after `--at`, with a unit that the shell split off put back: `--at 15 years`."""
    found: list[str] = []
    for word in words:
        if not word[:1].isalpha():
            found.append(word)
        elif found and re.search(r"\d\s*(k|M|thousand|million)?$", found[-1]) and (hours_in(word) or multiplier(word)):
            found[-1] += f" {word}"
        else:
            raise BadValue(f"--at takes finite numbers, not {word!r}. If that is a design, name it before --at.")
    return found


def _models(files: list[str]) -> dict[str, list[str]]:
    """The files of each spec, under the first of them.

    Open-PSA files that define no name twice are one model. Otherwise each that has gates is a model, as a tree is
    before and after a change, and those without gates are data for them all.
    """
    trees = [file for file in files if text.ending(Path(file)) == ".xml"]
    models = {file: [file] for file in files}
    if len(trees) > 1:
        events = {file: Model([(text.read(Path(file)), Path(file).parent)]).events for file in trees}
        data = [file for file in trees if all(event.kind != "gate" for event in events[file].values())]
        if len({name for names in events.values() for name in names}) == sum(map(len, events.values())):
            data = trees[1:]
        if data != trees:
            models = {file: [file, *data * (file in trees)] for file in files if file not in data}
    return models


def load_all(files: list[str], settings: dict[str, str]) -> dict[str, Spec]:
    """With several files, each takes the settings that it has a parameter for. All their faults are told at once."""
    specs, faults = {}, []
    for file, parts in (models := _models(files)).items():
        try:
            specs[file] = load(parts, settings if len(models) == 1 else None)
        except NetrelError as error:
            faults.append(str(error))
    if faults:
        raise NetrelError("\n".join(faults))
    if len(models) > 1 and settings:
        unknown = {
            name: value for name, value in settings.items() if all(name not in s.parameters for s in specs.values())
        }
        for file, spec in specs.items():
            specs[file] = spec._with(unknown | {k: v for k, v in settings.items() if k in spec.parameters})
    return specs


def _is_file(word: str) -> bool:
    return "::" in word or word.lower().endswith((".yaml", ".yml", ".json", ".xml", ".xml.gz"))


def _split(word: str) -> tuple[str, str]:
    """A file and a design. Either may have `::` in it, so the file is the longest start that exists."""
    parts = word.split("::")
    end = next((end for end in range(len(parts), 0, -1) if os.path.isfile("::".join(parts[:end]))), 1)
    return "::".join(parts[:end]), "::".join(parts[end:])


def _by_file(words: list[str]) -> list[tuple[str, list[str]]]:
    """Each file on the command line, with the names of designs that follow it."""
    wanted: list[tuple[str, list[str]]] = []
    for word in words:
        if wanted and not _is_file(word):
            wanted[-1][1].append(word)
        else:
            file, name = _split(word)
            wanted.append((file, [name] if name else []))
    return wanted


def select(options: Namespace) -> tuple[dict[str, Spec], dict[str, Network]]:
    """The specs, and the networks by name. A bare name is a design of the file before it."""
    wanted = _by_file([options.spec, *options.more])
    specs = load_all(list(dict.fromkeys(file for file, _ in wanted)), assignments(options.set, "--set"))
    for i, (file, names) in enumerate(wanted):
        if file not in specs:  # it is part of a model, and the names after it are that model's
            owner = next((entry for entry in reversed(wanted[:i]) if entry[0] in specs), None)
            (owner or next(entry for entry in wanted if entry[0] in specs))[1].extend(names)
    picked = [(file, name) for file, names in wanted if file in specs for name in names or specs[file]]
    clash = len({name for _, name in picked}) < len(set(picked))
    networks: dict[str, Network] = {}
    for file, name in picked:
        label = f"{file}::{name}" if clash else name
        networks[label + (" (again)" if label in networks else "")] = specs[file].block(name)
    return specs, networks
