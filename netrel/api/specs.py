"""Loading a spec."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import netrel
from netrel.api.network import Network
from netrel.errors import BadValue, NetrelError, NetrelWarning, SpecError, ignoring_warnings, suggest
from netrel.formats import text
from netrel.laws.lifetimes import ConstantAvailability
from netrel.laws.numbers import Number
from netrel.model.blocks import Block
from netrel.model.design import Design, Provenance
from netrel.output import files
from netrel.output.files import File
from netrel.spec.reader import Document

Parameters = Mapping[str, Number] | None


class UnknownDesign(NetrelError, KeyError):
    __str__ = NetrelError.__str__


class Spec(Mapping[str, Network]):
    """The designs of one spec, by name."""

    def __init__(self, document: Document, parameters: Parameters) -> None:
        if not isinstance(parameters, Mapping | None):
            raise BadValue(f"parameters must map names to numbers, like {{'n': 4}}, not {parameters!r:.60}.")
        self._document, self._set = document, dict(parameters or {})
        self._contents = contents = document.read(self._set)
        source = document.source
        stored = self._as_plain() if contents.uncertain or contents.fitted else None
        self._origin = Provenance(
            source.name, contents.name, source.text, contents.parameters, document.is_fault_tree, stored
        )
        self._networks = {name: self._network(name, block) for name, block in contents.designs.items()}
        if any(isinstance(unit.life, ConstantAvailability) for unit in contents.units):
            self._refuse_mixtures()

    def _network(self, name: str, block: Block) -> Network:
        contents = self._contents
        labels = contents.time_unit, self._origin, contents.mission, contents.measure, contents.inputs_of(block)
        return Network(Design(block, name, *labels))

    def block(self, name: str) -> Network:
        """A design, block or unit of the spec, by its name."""
        return self._network(name, self._contents.parts[name]) if name in self._contents.parts else self[name]

    @property
    def mission(self) -> float | None:
        return self._contents.mission

    def _refuse_mixtures(self) -> None:
        faults = []
        for name, network in self._networks.items():
            try:
                network._design.is_open or network.units  # noqa: B018
            except NetrelError as error:
                faults.append(self._document.source.error(*self._contents.declared[name], str(error)))
        if faults:
            raise SpecError("\n".join(map(str, faults)), faults[0].file, faults[0].line)

    def _as_plain(self) -> dict[str, Any]:
        return {"document": self._document.as_plain(), "set": self._set}

    def __reduce__(self) -> tuple[object, ...]:
        return netrel._unpickle, ("Spec", self._as_plain())

    @staticmethod
    def _from_plain(data: dict[str, Any]) -> "Spec":
        return Spec(Document.from_plain(data["document"]), data["set"])

    @staticmethod
    def _read_again(stored: dict[str, Any]) -> "Spec":
        """From a design's `Provenance`. Its warnings have been given."""
        with ignoring_warnings(NetrelWarning):
            return Spec._from_plain(stored)

    def _with(self, parameters: Mapping[str, Any]) -> "Spec":
        """The same spec with some more parameters overridden. Its files are not read again."""
        return Spec(self._document, self._set | dict(parameters))

    def _save_chosen(self, chosen: Mapping[str, Network], path: Path) -> None:
        """Write the spec with these designs in place of its open ones."""
        from netrel.spec.writer import with_choices_made

        blocks = {name: network._design.block for name, network in chosen.items()}
        measure = next((network._design.measure for network in chosen.values()), "")  # which a flag may have set
        written = with_choices_made(
            self._document, replace(self._contents, measure=measure), self._set, blocks, path.parent
        )
        Document(text.Source(str(path), written), path.parent).read({})  # what cannot be read back is not written
        files.write(path, written.encode())

    @property
    def name(self) -> str:
        return self._contents.name

    @property
    def time_unit(self) -> str:
        return self._contents.time_unit

    @property
    def parameters(self) -> dict[str, Fraction]:
        return dict(self._contents.parameters)

    def __getitem__(self, name: str) -> Network:
        if name not in self._networks:
            raise UnknownDesign(
                f"{self._document.source.name}: no design is named {name!r}. {suggest(str(name), self)}"
            )
        return self._networks[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._networks)

    def __len__(self) -> int:
        return len(self._networks)

    def __repr__(self) -> str:
        return f"<Spec {self.name or self._document.source.name!r}: {', '.join(self)}>"


def _document(sources: list[tuple[text.Source, Path]]) -> Document:
    if sources[0][0].text.lstrip().startswith("<") and not sources[0][0].text.lstrip().startswith("<<"):
        from netrel.spec.open_psa import as_spec

        return Document(as_spec(sources), sources[0][1], is_fault_tree=True)
    if len(sources) > 1:
        raise BadValue(f"{sources[0][0].name}: only an Open-PSA model can be in several files. Load each by itself.")
    return Document(*sources[0])


def load(path: File | Sequence[File], parameters: Parameters = None) -> Spec:
    """Read a spec file.

    Parameters
    ----------
    path : str, path or list of them
        A YAML or JSON file; or the files of an Open-PSA fault tree. The files that it names are relative to it.
    parameters : mapping, optional
        Values that override the spec's own.

    Returns
    -------
    Spec
        Its designs, by name.

    Examples
    --------
    >>> list(load("specs/pumping-station.yaml", {"n": 2}))
    ['trains', 'banks']
    """
    paths: Sequence[Any] = path if isinstance(path, list | tuple) else [path]
    if not paths or not all(isinstance(file, str | os.PathLike) for file in paths):
        raise BadValue(f"expected the name of a spec file, not {path!r:.60}. For text, use netrel.loads.")
    return Spec(_document([(text.read(Path(file)), Path(file).parent) for file in paths]), parameters)


def loads(spec: str, parameters: Parameters = None) -> Spec:
    """Read a spec from text.

    Parameters
    ----------
    spec : str
        YAML, JSON or Open-PSA XML. The files that it names are relative to the current folder.
    parameters : mapping, optional
        Values that override the spec's own.

    Returns
    -------
    Spec
        Its designs, by name.

    Examples
    --------
    >>> loads("{units: {x: any}, designs: {pair: {parallel: [x, x]}}}")["pair"]
    <Network 'pair': 2 × x>
    """
    if not isinstance(spec, str):
        raise BadValue(f"expected the text of a spec, not {spec!r:.60}. For a file, use netrel.load.")
    return Spec(_document([(text.Source("<text>", spec), Path())]), parameters)
