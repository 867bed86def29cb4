"""The definitions of an Open-PSA model, gathered from its files, and found again by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from netrel.errors import SpecError, suggest
from netrel.formats import text, xml_tree
from netrel.formats.text import Source
from netrel.formats.xml_tree import Tag

_EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_ROOTS = ("opsa-mef", "open-psa")  # the second is XFTA's
_CONTAINERS = ("define-fault-tree", "define-component")


@dataclass(eq=False)
class Definition:
    """A gate, event, parameter or common-cause group. A private one's `name` has its containers in front."""

    kind: str
    name: str
    tag: Tag
    source: Source
    scope: str
    members: list["Definition"] = field(default_factory=list)  # of a common-cause group

    def error(self, tag: Tag, message: str) -> SpecError:
        return self.source.error(tag.line, None, message)

    def unsupported(self, tag: Tag, cure: str) -> SpecError:
        return self.error(tag, f"<{tag.name}> in {self.name!r} is not supported. {cure}")

    def attribute(self, tag: Tag, name: str) -> str:
        if not (value := tag.attributes.get(name, "").strip()):
            raise self.error(tag, f'<{tag.name}> has no {name}. Add {name}="...".')
        return value

    def only(self, tag: Tag, what: str) -> Tag:
        """The one thing that an element holds."""
        if len(found := contents(tag)) != 1:
            raise self.error(tag, f"<{tag.name}> must hold one {what}, and holds {len(found)}. Correct {self.name!r}.")
        return found[0]


def contents(tag: Tag) -> list[Tag]:
    """An element's children, without those that only describe it."""
    return [child for child in tag.children if child.name not in ("label", "attributes")]


class Model:
    """Every definition of some files and of those that they include. No name is defined twice."""

    def __init__(self, sources: Sequence[tuple[Source, Path]]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.groups: dict[str, Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._files = list(sources)
        self._included = {Path(source.name).resolve() for source, _ in sources}
        for source, folder in self._files:  # which grows with each file included
            if (root := xml_tree.parse(source)).name not in _ROOTS:
                cure = "For a graph, write a spec with `graph: {file: ...}`."
                raise source.error(
                    root.line, None, f"an Open-PSA file starts with <opsa-mef>, not <{root.name}>. {cure}"
                )
            self._gather(Definition("model", source.name, root, source, ""), folder)

    def _gather(self, file: Definition, folder: Path) -> None:
        stack = [(tag, "", False) for tag in reversed(contents(file.tag))]
        while stack:
            tag, scope, private = stack.pop()
            private = tag.attributes.get("role", "private" if private else "public") == "private"
            if tag.name in _CONTAINERS or tag.name == "model-data":
                inner = f"{scope}{file.attribute(tag, 'name')}." if tag.name in _CONTAINERS else scope
                stack += [(child, inner, private) for child in reversed(contents(tag))]
            elif tag.name == "include":
                self._include(file, tag, folder / file.attribute(tag, "href" if "href" in tag.attributes else "file"))
            elif tag.name in _EVENTS:
                self._define(self.events, _EVENTS[tag.name], tag, file, scope, private)
            elif tag.name == "define-parameter":
                self._define(self.parameters, "parameter", tag, file, scope, private)
            elif tag.name == "define-CCF-group":
                group = self._define(self.groups, "group", tag, file, scope, private)
                for member in (member for listed in tag.named("members") for member in contents(listed)):
                    group.members.append(self._define(self.events, "basic-event", member, file, scope, private))
            else:
                raise file.unsupported(tag, "netrel reads fault trees and their data. Remove it.")

    def _include(self, file: Definition, tag: Tag, path: Path) -> None:
        if not tag.attributes.keys() <= {"href", "file", "parse"}:
            raise file.error(tag, "only a whole file can be included. Remove the pointer.")
        if path.resolve() not in self._included:
            self._included.add(path.resolve())
            try:
                self._files.append((text.read(path), path.parent))
            except SpecError as error:
                raise file.error(tag, f"in the included file, {error}") from None

    def _define(
        self, table: dict[str, Definition], kind: str, tag: Tag, file: Definition, scope: str, private: bool
    ) -> Definition:
        path = scope + (name := file.attribute(tag, "name"))
        new = Definition(kind, path if private else name, tag, file.source, scope)
        if (first := table.setdefault(new.name, new)) is not new:
            where = f"{first.source.name}:{first.tag.line}"
            raise file.error(tag, f"{new.name!r} is defined twice, here and at {where}. Keep one.")
        if kind != "group":
            self._by_path[kind == "parameter", path] = new
        return new

    def find(self, mention: Tag, within: Definition) -> Definition:
        """What a reference means: a name of its own container first, then a public one or a whole path."""
        name, is_parameter = within.attribute(mention, "name"), mention.name == "parameter"
        table = self.parameters if is_parameter else self.events
        found = self._by_path.get((is_parameter, within.scope + name)) or table.get(name)
        if (found := found or self._by_path.get((is_parameter, name))) is None:
            cure = f"If another file defines it, name that file too. {suggest(name, table)}"
            raise within.error(mention, f"the {mention.name} {name!r} is not defined. {cure}")
        if (kind := mention.attributes.get("type", mention.name)) not in ("event", found.kind):
            raise within.error(mention, f"{name!r} is a {found.kind}, not a {kind}. Correct one of them.")
        return found
