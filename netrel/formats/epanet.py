"""An EPANET input file: junctions, reservoirs and tanks are the nodes, and pipes, pumps and valves the links.

The sections are those of the EPANET 2.2 manual. No hydraulics are run: a link only lets water pass, one way or both.
"""

import re
from collections import defaultdict

from netrel.formats.topology import Layout, Topology

Lines = list[tuple[int, list[str]]]
_METRIC_FLOWS = {"LPS", "LPM", "MLD", "CMH", "CMD", "CMS"}  # with any other unit of flow, lengths are in feet
_ONE_WAY_VALVES = {"PRV", "PSV"}  # these close against a reverse flow, unless they are fixed open
_EXAMPLES = {"PIPES": "P1 J1 J2 1200 12 120", "PUMPS": "PU1 J1 J2 HEAD C1", "VALVES": "V1 J1 J2 12 PRV 50"}


def _sections(topology: Topology) -> dict[str, Lines]:
    sections: dict[str, Lines] = defaultdict(list)
    current = ""
    for line, text in enumerate(topology.source.lines, 1):
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', text.partition(";")[0])]
        if words and words[0].startswith("["):
            if (current := words[0].strip("[]").upper()) == "END":
                break
        elif words:
            sections[current].append((line, words))
    return sections


def _is_closed(setting: str, is_pump: bool) -> bool:
    """A pump at a speed of 0 is closed too."""
    return setting.upper() == "CLOSED" or (is_pump and re.fullmatch(r"0*\.?0*", setting or "1") is not None)


def _opened_later(sections: dict[str, Lines], pumps: set[str]) -> set[str]:
    """The links that a control or a rule opens at some time."""
    controls = (words for _, words in sections["CONTROLS"] if len(words) > 2 and words[-1].upper() != "DISABLED")
    actions = [(words[1], words[2]) for words in controls]
    is_action, first_of_rule = False, 0
    for _, words in sections["RULES"]:
        if (keyword := words[0].upper()) != "AND":
            is_action = keyword in ("THEN", "ELSE")
        if keyword == "RULE":
            first_of_rule = len(actions)
        elif keyword == "DISABLED":
            del actions[first_of_rule:]
        elif is_action and len(words) > 4:
            actions.append((words[2], words[-1]))
    return {link for link, setting in actions if not _is_closed(setting, link in pumps)}


def _own_setting(section: str, words: list[str]) -> str:
    """What a link's own line says of its status."""
    if section == "PIPES":
        return next((word.upper() for word in words[6:] if word.upper() in ("CLOSED", "CV")), "")
    properties = dict(zip((word.upper() for word in words[3::2]), words[4::2]))
    return properties.get("SPEED", "") if section == "PUMPS" and "PATTERN" not in properties else ""


def read_epanet(topology: Topology) -> None:
    sections = _sections(topology)
    if not sections["JUNCTIONS"]:
        raise topology.error(None, "there is no section [JUNCTIONS]. An .inp file must be an EPANET network.")
    coordinates = {words[0]: dict(zip("xy", words[1:])) for _, words in sections["COORDINATES"]}
    for line, words in sorted(sections["JUNCTIONS"] + sections["RESERVOIRS"] + sections["TANKS"]):
        topology.add_node(words[0], coordinates.get(words[0], {}), line)
    closed = _add_links(topology, sections)
    topology.layout = Layout(noun="links", left_out=Layout.frozen({"closed": closed} if closed else {}))
    topology.opposites_are_parallel = topology.has_plant = True


def _length_unit(sections: dict[str, Lines]) -> str:
    """It follows from the unit of flow."""
    flow = next((words[-1].upper() for _, words in sections["OPTIONS"] if words[0].upper() == "UNITS"), "GPM")
    return "m" if flow in _METRIC_FLOWS else "ft"


def _statuses(topology: Topology, sections: dict[str, Lines]) -> dict[str, str]:
    if ranges := [line for line, words in sections["STATUS"] if len(words) != 2]:
        raise topology.error(ranges[0], "expected one link and its status, like: P1 Closed")
    return {words[0]: words[1].upper() for _, words in sections["STATUS"]}


def _add_links(topology: Topology, sections: dict[str, Lines]) -> list[int | None]:
    """Add the pipes, pumps and valves that are ever open, and give the lines of the others."""
    unit, settings = _length_unit(sections), _statuses(topology, sections)
    opened = _opened_later(sections, {words[0] for _, words in sections["PUMPS"]})
    closed: list[int | None] = []
    for section, example in _EXAMPLES.items():
        for line, words in sections[section]:
            if len(words) < (5 if section == "VALVES" else 4):
                raise topology.error(line, f"expected a link with its two nodes and its data, like: {example}")
            (name, start, end), own = words[:3], _own_setting(section, words)
            setting, is_pump = settings.get(name, own), section == "PUMPS"
            has_a_schedule = is_pump and "PATTERN" in map(str.upper, words[3::2])
            if _is_closed(setting, is_pump) and name not in opened and not has_a_schedule:
                closed.append(line)
                continue
            regulates = section == "VALVES" and words[4].upper() in _ONE_WAY_VALVES and setting != "OPEN"
            attributes = {"id": name, "type": section[:-1].lower()}
            if section == "PIPES":
                attributes["length"] = f"{words[3]} {unit}"
            topology.add_link(start, end, attributes, line, is_pump or regulates or own == "CV")
    return closed
