"""An Open-PSA fault tree, written as a spec.

A gate says when things fail, and a block when they work: so `or` is a series, `and` a parallel, and "at least m of
n fail" is "n − m + 1 of n must work". Each basic event is a shared unit, and each top gate a design.
"""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netrel.errors import warn
from netrel.formats.fault_trees import Definition, Model, contents
from netrel.formats.text import Source
from netrel.formats.xml_tree import Tag
from netrel.running import Recursion, no_collection, unwind
from netrel.spec.expressions import Expressions, as_text

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CAUSE_MODELS = {"beta-factor": ("beta", 2), "MGL": ("mgl", 2), "alpha-factor": ("alpha", 1)}  # and their first levels
_PLAIN = re.compile(r"\w[\w./+-]*")


class Converted(Source):
    """The text of a spec, whose messages point to the lines of XML that it came from."""

    def __init__(self, name: str, lines: list[tuple[str, Definition | None]]) -> None:
        super().__init__(name, "".join(f"{line}\n" for line, _ in lines))
        self.origins = {i: (origin.source, origin.tag.line) for i, (_, origin) in enumerate(lines, 1) if origin}

    def point(self, line: int | None, column: int | None, message: str) -> str:
        source, at = self.origins.get(line or 0, (None, None))
        return source.point(at, None, message) if source else f"{self.name}: {message}"

    def place(self, line: int | None) -> tuple[str, int | None]:
        source, at = self.origins.get(line or 0, (self, None))
        return source.name, at


def _name(event: Definition) -> str:
    """A spec keeps a few words for itself."""
    return f"{event.name} (event)" if event.name.lower() in ("perfect", "absent", "any") else event.name


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model, self.numbers = model, Expressions(model)
        self.mentions: Counter[Definition] = Counter()

    def formula(self, tag: Tag, gate: Definition) -> Recursion[Any]:
        if tag.name in _REFERENCES:
            self.mentions[found := self.model.find(tag, gate)] += 1
            return _name(found)
        if tag.name == "constant":
            return "absent" if self.numbers.truth(tag, gate) else "perfect"
        if tag.name not in ("and", "or", "atleast"):
            raise gate.unsupported(tag, "netrel solves coherent trees: use and, or and atleast.")
        members = []
        for child in contents(tag):
            members.append((yield self.formula(child, gate)))
        if not members:
            raise gate.error(tag, f"<{tag.name}> in {gate.name!r} is empty. List its events.")
        if tag.name != "atleast":
            return {"series" if tag.name == "or" else "parallel": members}
        least = gate.attribute(tag, "min")
        if not re.fullmatch(r"[0-9]{1,9}", least) or not 0 < int(least) <= len(members):
            raise gate.error(tag, f"min is {least!r}. Make it a whole number from 1 to {len(members)}.")
        return {"k_of_n": {"k": str(len(members) - int(least) + 1), "of": members}}

    def body(self, event: Definition) -> Any:
        if event.kind == "basic-event":
            return self.numbers.law(event.only(event.tag, "expression"), event) if contents(event.tag) else "any"
        if event.kind == "house-event" and not contents(event.tag):
            return "perfect"
        if (tag := event.only(event.tag, "formula")).name != "constant" and event.kind == "house-event":
            raise event.unsupported(tag, 'A house event is <constant value="true"/>, or false.')
        return unwind(self.formula(tag, event))

    def group(self, group: Definition) -> tuple[dict[str, Any], dict[str, Any]]:
        """A common-cause group's entry, and the law of its members."""
        tag = group.tag
        if (model := group.attribute(tag, "model")) not in _CAUSE_MODELS:
            raise group.error(tag, f"the model {model!r} is not supported. Use one of {', '.join(_CAUSE_MODELS)}.")
        for child in contents(tag):
            if child.name not in ("members", "distribution", "factor", "factors"):
                raise group.unsupported(child, "Remove it.")
        if len(distributions := tag.named("distribution")) != 1:
            raise group.error(tag, f"{group.name!r} needs one <distribution>: the chance that a member fails.")
        kind, first = _CAUSE_MODELS[model]
        given = list(tag.within("factor"))
        levels = {f.attributes.get("level", str(level)).strip(): f for level, f in enumerate(given, first)}
        wanted = list(levels) if kind == "beta" else [str(level) for level in range(first, first + len(given))]
        if not given or levels.keys() != set(wanted) or (kind == "beta" and len(given) > 1):
            need = "one <factor>" if kind == "beta" else f"one <factor> for each level from {first} up"
            raise group.error(tag, f"{group.name!r} needs {need}. Correct its factors.")
        factors = [self.numbers.number(group.only(levels[level], "expression"), group) for level in wanted]
        if kind == "alpha" and sum(factors) > 0:  # only their ratios count
            factors = [factor / sum(factors) for factor in factors]
        law = self.numbers.law(group.only(distributions[0], "expression"), group)
        if "unreliability" not in law:
            problem = (
                f"{group.name!r} depends on time, so its factors share out the failure rate. Open-PSA shares out "
                "the failure probability; the two agree only while that is small."
            )
            warn(group.source.point(tag.line, None, problem))
        texts = [as_text(factor) for factor in factors]
        return {"of": [_name(member) for member in group.members], kind: texts[0] if kind == "beta" else texts}, law

    def sections(self) -> dict[str, dict[Definition, Any]]:
        groups, laws = {}, dict[Definition, Any]()
        for group in self.model.groups.values():
            groups[group], law = self.group(group)
            laws |= dict.fromkeys(group.members, law)
        bodies = {event: laws.get(event) or self.body(event) for event in self.model.events.values()}
        kept = [parameter for parameter in self.numbers.in_laws if parameter not in self.numbers.in_arithmetic]
        sections: dict[str, dict[Definition, Any]] = {name: {} for name in ("shared", "blocks", "designs")}
        for event, body in bodies.items():
            if event.kind == "basic-event" or (event.kind == "gate" and self.mentions[event] > 1):
                is_alias = event.kind == "gate" and isinstance(body, str)
                sections["shared"][event] = {"series": [body]} if is_alias else body
            else:
                sections["designs" if event.kind == "gate" and not self.mentions[event] else "blocks"][event] = body
        return {"parameters": {p: self.numbers.text_of(p) for p in kept}, **sections, "common_causes": groups}

    def flow(self, value: Any) -> Recursion[str]:
        """As one line of YAML."""
        if isinstance(value, Definition):
            value = self.numbers.text_of(value) if value in self.numbers.in_arithmetic else _name(value)
        if isinstance(value, str):
            return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
        parts = []
        for key, inner in value.items() if isinstance(value, dict) else ((None, inner) for inner in value):
            parts.append(f"{key}: " * bool(key) + (yield self.flow(inner)))
        return ("{%s}" if isinstance(value, dict) else "[%s]") % ", ".join(parts)


def as_spec(sources: Sequence[tuple[Source, Path]]) -> Source:
    """The spec of a model. Each of its files comes with the folder of those that it includes."""
    with no_collection():
        writer = _Writer(model := Model(sources))
        sections = writer.sections()
        if not sections["designs"]:
            if gate := next((event for event in model.events.values() if event.kind == "gate"), None):
                raise gate.error(gate.tag, "every gate is inside another, so one contains itself. Break the circle.")
            raise sources[0][0].error(1, None, "this model has no gate. Name the file with its fault tree too.")
        lines: list[tuple[str, Definition | None]] = [("netrel: 1", None)]
        for section, entries in sections.items():
            lines += [(f"{section}:", None)] * bool(entries)
            for origin, body in entries.items():
                lines.append((f"  {unwind(writer.flow(_name(origin)))}: {unwind(writer.flow(body))}", origin))
        return Converted(sources[0][0].name, lines)
