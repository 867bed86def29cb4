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
from netrel.spec.expressions import Expressions, as_text, name_of
from netrel.spec.flags import REFERENCES, Flags, State, least_of

_CERTAIN = {True: "absent", False: "perfect"}  # the block of an event that surely happens, or surely does not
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


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model, self.numbers = model, Expressions(model)
        self.mentions: Counter[Definition] = Counter()

    def formula(self, tag: Tag, gate: Definition, flags: Flags) -> Recursion[Any]:
        if tag.name in REFERENCES:
            self.mentions[found := self.model.find(tag, gate)] += 1
            return name_of(found)
        if tag.name == "constant" or id(tag) in flags.folds:
            return _CERTAIN[self.numbers.truth(tag, gate) if tag.name == "constant" else flags.folds[id(tag)]]
        members = []
        for child in contents(tag):
            members.append((yield self.formula(child, gate, flags)))
        if tag.name != "atleast":
            return {"series" if tag.name == "or" else "parallel": members}
        return {"k_of_n": {"k": str(len(members) - least_of(tag, gate) + 1), "of": members}}

    def basic_events(self, in_groups: dict[Definition, Any]) -> tuple[dict[Definition, Any], dict[Definition, State]]:
        """The law of each, and what is certain of it. One that is certain whatever is set is no unit at all."""
        laws, states = dict(in_groups), dict.fromkeys(in_groups, State())
        for event in self.model.events.values():
            if event.kind == "basic-event" and event not in in_groups:
                law = self.numbers.law(event.only(event.tag, "expression"), event) if contents(event.tag) else "any"
                truth, parameter = self.numbers.certainty(law)
                laws[event] = law if truth is None or parameter else _CERTAIN[truth]
                states[event] = State(truth, frozenset([parameter] if parameter else []))
        return laws, states

    def factors(self, group: Definition, kind: str, first: int) -> list[str]:
        """The factors of a common-cause group, by rising level from the `first`."""
        tag = group.tag
        given = list(tag.within("factor"))
        levels = {f.attributes.get("level", str(level)).strip(): f for level, f in enumerate(given, first)}
        wanted = list(levels) if kind == "beta" else [str(level) for level in range(first, first + len(given))]
        if not given or levels.keys() != set(wanted) or (kind == "beta" and len(given) > 1):
            need = "one <factor>" if kind == "beta" else f"one <factor> for each level from {first} up"
            raise group.error(tag, f"{group.name!r} needs {need}. Correct its factors.")
        factors = [self.numbers.value(group.only(levels[level], "expression"), group) for level in wanted]
        if kind != "alpha" or (total := sum(factor.number for factor in factors)) <= 0:
            return [factor.text for factor in factors]
        if any(factor.formula for factor in factors):  # only the ratios of alpha factors count
            return [f"{factor.term} / ({' + '.join(x.term for x in factors)})" for factor in factors]
        return [as_text(factor.number / total) for factor in factors]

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
        texts = self.factors(group, kind, first)
        law = self.numbers.law(group.only(distributions[0], "expression"), group)
        if "unreliability" not in law:
            problem = (
                f"{group.name!r} depends on time, so its factors share out the failure rate. Open-PSA shares out "
                "the failure probability; the two agree only while that is small."
            )
            warn(group.source.point(tag.line, None, problem))
        return {"of": [name_of(member) for member in group.members], kind: texts[0] if kind == "beta" else texts}, law

    def add_gates(self, bodies: dict[Definition, Any], flags: Flags) -> None:
        """Give a body to each event that has none yet."""
        obstacles = {event: unwind(flags.of_event(event)).obstacle for event in self.model.events.values()}
        self.numbers.in_arithmetic |= flags.fixed
        for event, obstacle in obstacles.items():
            if obstacle and event not in flags.mentioned:
                raise obstacle
            if event not in bodies and not obstacle:  # a gate with an obstacle is switched off wherever it stands
                formulas = contents(event.tag)
                bodies[event] = unwind(self.formula(formulas[0], event, flags)) if formulas else _CERTAIN[False]

    def sections(self) -> dict[str, dict[Definition, Any]]:
        groups, laws = {}, dict[Definition, Any]()
        for group in self.model.groups.values():
            groups[group], law = self.group(group)
            laws |= dict.fromkeys(group.members, law)
        bodies, states = self.basic_events(laws)
        flags = Flags(self.model, states, self.numbers.truth)
        self.add_gates(bodies, flags)
        kept = [parameter for parameter in self.numbers.in_laws if parameter not in self.numbers.in_arithmetic]
        sections: dict[str, dict[Definition, Any]] = {name: {} for name in ("shared", "blocks", "designs")}
        for event in filter(bodies.__contains__, self.model.events.values()):
            body = self.as_fixed(bodies[event])
            is_unit = event.kind == "basic-event" and body not in _CERTAIN.values()
            if is_unit or (event.kind == "gate" and self.mentions[event] > 1):
                is_alias = event.kind == "gate" and isinstance(body, str)
                sections["shared"][event] = {"series": [body]} if is_alias else body
            else:
                is_top = event.kind == "gate" and event not in flags.mentioned
                sections["designs" if is_top else "blocks"][event] = body
        parameters = {parameter: self.numbers.text_of(parameter) for parameter in kept} | self.numbers.uncertain
        return {"parameters": parameters, **sections, "common_causes": groups}

    def as_fixed(self, body: Any) -> Any:
        """A rate of 0 is written as a number if its parameter cannot be set, and no unit has that rate."""
        rate = body.get("rate") if isinstance(body, dict) else None
        is_nil = rate in self.numbers.in_arithmetic and self.numbers.certainty(body)[0] is False
        return {"unreliability": "0"} if is_nil else body

    def flow(self, value: Any) -> Recursion[str]:
        """As one line of YAML."""
        if isinstance(value, Definition):
            value = self.numbers.text_of(value) if value in self.numbers.in_arithmetic else name_of(value)
        if isinstance(value, str):
            return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
        parts = []
        for key, inner in value.items() if isinstance(value, dict) else ((None, inner) for inner in value):
            parts.append((f"{key}: " if key else "") + (yield self.flow(inner)))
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
            lines += [(f"{section}:", None)] if entries else []
            for origin, body in entries.items():
                lines.append((f"  {unwind(writer.flow(name_of(origin)))}: {unwind(writer.flow(body))}", origin))
        return Converted(sources[0][0].name, lines)
