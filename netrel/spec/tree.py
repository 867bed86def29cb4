"""YAML as a tree of text, lists and mappings that know their lines.

The tree is built from the parser's events, so nothing is ever constructed or run, YAML's guesses at
types (`no`, `010`, `1:30`) never happen, and depth costs no recursion.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import yaml

from netrel.errors import NetrelWarning, SpecError, ignoring_warnings, warn
from netrel.formats.text import Source
from netrel.laws.numbers import comma_cure, is_grouped

Spot = tuple[int, int]  # line and column
MAX_DEPTH = 900
MAX_ALIASED = 2_000_000
MAX_FAULTS = 100
_TOO_DEEP = f"nesting is past the limit of {MAX_DEPTH} levels. Use named blocks."
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq"))}


@dataclass(slots=True, eq=False)
class Item:
    """`value` is a string, a list of items, or a dict from a key's text to the items `(key, value)`."""

    value: Any
    line: int
    column: int
    size: int = 1  # with every alias written out

    @property
    def spot(self) -> Spot:
        """What to keep of an item once it is read, so that the tree can be freed."""
        return self.line, self.column


class Faults:
    """Collects what is wrong with a file, so that one run reports it all."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.found: dict[str, tuple[int, int]] = {}
        self.count = 0  # with repeats

    def add(self, item: Item, message: str) -> None:
        self.count += 1
        self.found[self.source.point(item.line, item.column, message)] = item.line, item.column
        if len(self.found) >= MAX_FAULTS:
            self.raise_any(f"\nStopped after {MAX_FAULTS} errors.")

    def warn(self, item: Item, message: str) -> None:
        warn(self.source.point(item.line, item.column, message))

    @contextmanager
    def placing_warnings(self, item: Item) -> Iterator[None]:
        """Give the warnings of the library's constructors the line of an item."""
        with ignoring_warnings(NetrelWarning) as messages:
            yield
        for message in dict.fromkeys(messages):
            self.warn(item, message)

    def stop(self, item: Item, message: str) -> None:
        self.add(item, message)
        self.raise_any()

    def raise_any(self, ending: str = "") -> None:
        if self.found:
            messages = sorted(self.found, key=self.found.__getitem__)
            raise SpecError("\n".join(messages) + ending, *self.source.place(self.found[messages[0]][0]))


def _mapping(items: list[Item], faults: Faults) -> dict[str, tuple[Item, Item]]:
    entries: dict[str, tuple[Item, Item]] = {}
    merged: list[Item] = []
    _rejoin_thousands(items)
    for i in range(0, len(items), 2):
        key, value = items[i], items[i + 1]
        if not isinstance(key.value, str):
            faults.add(key, "a key must be a plain name. Look for a missing colon or a doubled brace.")
        elif value.value == "" and i and (number := _split_number(items[i - 1], key)):
            faults.add(items[i - 1], f"YAML splits {number} at the comma. {comma_cure(number)}")
            items[i - 1].value = None
        elif key.value == "<<":
            merged += value.value if isinstance(value.value, list) else [value]
        elif key.value in entries:
            faults.add(key, f"{key.value!r} is given twice, here and on line {entries[key.value][0].line}. Keep one.")
        else:
            entries[key.value] = key, value
    for other in merged:
        if not isinstance(other.value, dict):
            faults.stop(other, "only a mapping can be merged. Write `<<: *anchor`, where the anchor marks a mapping.")
        entries |= {key: entry for key, entry in other.value.items() if key not in entries}
    return entries


def _rejoin_thousands(items: list[Item]) -> None:
    """Between braces, YAML takes 1,200,000 for the value 1 and two keys with no value. Undo that."""
    for i in range(len(items) - 3, 0, -2):
        text, end = items[i].value, i + 1
        while end < len(items) and items[end + 1].value == "" and re.match(r"\d{3}", str(items[end].value)[:3]):
            text, end = f"{text},{items[end].value}", end + 2
        if end > i + 1 and any(map(is_grouped, re.findall(r"[\d,.]+", text))):
            items[i].value = text
            del items[i + 1 : end]


def _split_number(before: Item, key: Item) -> str | None:
    if isinstance(before.value, str) and re.fullmatch(
        r"[-+]?[\d.]+,\d[\d.eE+%-]*[ /]?\w*", text := f"{before.value},{key.value}"
    ):
        return text
    return None


def _as_yaml(text: str) -> str:
    """JSON is YAML, but for its tabs and its escapes for characters beyond 16 bits."""
    if text.lstrip().startswith("{") and ("\t" in text or "\\ud" in text.lower()):
        try:
            json.loads(text, parse_int=str)
        except (ValueError, RecursionError):
            return text
        pair = r"\\\\|\\ud[89ab]..\\ud[c-f].."
        return re.sub(pair, lambda m: m[0] if len(m[0]) == 2 else json.loads(f'"{m[0]}"'), text, flags=re.I).expandtabs(
            1
        )
    return text


def parse(source: Source, faults: Faults) -> Item:
    """The file's one document."""
    text = _as_yaml(source.text).replace("\xa0", " ")  # text pasted from a web page has no-break spaces
    if odd := re.search("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", text):
        message = f"the control character U+{ord(odd[0]):04X} cannot stand in a spec. Delete it."
        raise source.error(source.line_of(odd.start()), None, message)
    if _LOADER is yaml.SafeLoader:  # PyYAML without libyaml takes no tab, even between values or at a line's end
        text = re.sub(r"(?m)(?<=\S)[ \t]+|[ \t]+$", lambda gap: gap[0].replace("\t", " "), text)
    loader = _LOADER(text)
    try:
        documents = _build(loader, faults)
    except yaml.MarkedYAMLError as error:
        faults.stop(*_syntax(error, source))
    except (OverflowError, ValueError):  # how it meets an escape that is no character
        faults.stop(
            Item("", getattr(loader, "line", 0) + 1, 1),
            "this is not valid YAML: an escape is no character. Correct it.",
        )
    finally:
        loader.dispose()
    documents = [document for document in documents if document.value != ""]
    if not documents:
        faults.stop(Item("", 1, 1), "the file is empty. A spec needs `units:` and `designs:`.")
    if len(documents) > 1:
        faults.stop(documents[1], "a second YAML document starts here. Remove the `---`, or use two files.")
    return documents[0]


def _build(loader: Any, faults: Faults) -> list[Item]:
    anchors: dict[str | None, Item] = {}
    stack: list[tuple[Item, str | None]] = [(Item([], 1, 1), None)]
    parent, aliased = stack[0][0], 0
    while (event := loader.get_event()) is not None:
        kind, anchor = type(event), None
        if kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            item, anchor = stack.pop()
            parent = stack[-1][0]
            if kind is yaml.MappingEndEvent:
                item.value = _mapping(item.value, faults)
        elif isinstance(event, yaml.NodeEvent):
            mark: Any = event.start_mark
            item = Item("", mark.line + 1, mark.column + 1)
            if kind is yaml.AliasEvent:
                if event.anchor not in anchors:
                    faults.stop(item, f"*{event.anchor} has no finished &{event.anchor} before it. Define that first.")
                if (aliased := aliased + anchors[event.anchor].size) > MAX_ALIASED:
                    faults.stop(item, f"aliases expand past the limit of {MAX_ALIASED:,} values. Use named blocks.")
                item = anchors[event.anchor]
            else:
                if event.tag not in _PLAIN_TAGS:  # type: ignore[attr-defined]
                    faults.stop(item, (f"the tag {event.tag!r} is not allowed: a spec holds only data. Remove it."))  # type: ignore[attr-defined]
                if kind is not yaml.ScalarEvent:
                    if len(stack) > MAX_DEPTH:
                        faults.stop(item, _TOO_DEEP)
                    item.value, parent = [], item
                    stack.append((item, event.anchor))
                    continue
                item.value, anchor = event.value.strip(), event.anchor  # type: ignore[attr-defined]
        else:
            continue
        if anchor:
            anchors[anchor] = item
        parent.value.append(item)
        parent.size += item.size
    return parent.value


def _syntax(error: yaml.MarkedYAMLError, source: Source) -> tuple[Item, str]:
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
    if line <= len(source.lines) and re.match(r" *\t", source.lines[line - 1]):
        return Item("", line, column), "this line is indented with a tab, which YAML forbids. Indent with spaces."
    if "nesting" in str(error.problem):  # the parser looks ahead, and has a limit of its own
        return Item("", line, column), _TOO_DEEP
    start = error.context_mark
    problem = str(error.problem)
    if problem.startswith(("expected <block end>", "did not find expected key")):
        problem = "this line does not line up with the keys above it"
    context = f" ({error.context} on line {start.line + 1})" if start and start.line + 1 != line else ""
    cure = "Check the brackets, the indentation and the space after each colon; quote a name that has punctuation."
    return Item("", line, column), f"this is not valid YAML: {problem}{context}. {cure}"
