"""Reading the leaves of a spec: keys, numbers, laws and counts.

Each method records what is wrong and returns None, so that reading goes on to the next fault.
"""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from fractions import Fraction
from typing import Any, TypeVar

from netrel import counts
from netrel.errors import BadValue
from netrel.laws.numbers import whole
from netrel.laws.quantities import PLAIN, Clock, Quantity, of_kind, quantity
from netrel.laws.sizes import Count
from netrel.model import choices
from netrel.model.choices import Counts
from netrel.model.common_causes import Model
from netrel.spec import grammar
from netrel.spec.grammar import Keys, keyword
from netrel.spec.mentions import Mentions
from netrel.spec.tree import Faults, Item

T = TypeVar("T")
_ONLY_UNCERTAIN = {"between", "error_factor", "failures"}


def describe(item: Item) -> str:
    if isinstance(item.value, str):
        return f"{item.value!r:.60}" if item.value else "nothing"
    return "a list" if isinstance(item.value, list) else "a mapping"


class Parameters(dict[str, Quantity]):
    """A spec's parameters. It notes which are `used`; one that is `faulty` has had its fault reported."""

    def __init__(self, clock: Clock, mentions: Mentions) -> None:
        self.clock, self.mentions = clock, mentions
        self.used: set[str] = set()
        self.faulty: set[str] = set()
        self.labels: dict[str, str] = {}  # of those that are capacities or demands, such as MW

    def __getitem__(self, name: str) -> Quantity:
        self.used.add(name)
        self.mentions.note(self.mentions.of_parameters.get(name, ()))
        if name in self.faulty:
            raise _Reported
        self.clock.conversions += bool((found := super().__getitem__(name)).power)
        return found


class _Reported(Exception):
    pass


class Values:
    def __init__(self, faults: Faults, clock: Clock) -> None:
        self.faults, self.clock, self.mentions = faults, clock, Mentions()
        self.parameters = Parameters(clock, self.mentions)
        self.has_supply = False  # whether the spec has one

    def expect(self, item: Item, kind: type, wanted: str) -> Any:
        if isinstance(item.value, kind) and item.value != "":
            return item.value
        if item.value is not None:  # None marks a value whose fault is already reported
            self.faults.add(item, f"expected {wanted}, but found {describe(item)}.")
        return None

    def fields(self, item: Item, keys: Keys, partial: bool = False) -> dict[str, Item] | None:
        """A mapping's values under their proper names. With `partial`, faults in some keys do not void the rest."""
        if not isinstance(item.value, dict):
            return self.expect(item, dict, f"{keys.what}, a mapping with keys from: {', '.join(keys.names)}")
        found: dict[str, Item] = {}
        spelt: dict[str, str] = {}
        sound = True
        for text, (key, value) in item.value.items():
            name = keys.spellings.get(text) or keys.spellings.get(keyword(text))
            if name is None:
                glued = ":" in text and value.value == ""
                cure = "Put a space after the colon." if glued else keys.cure(text)
                if keyword(text) in _ONLY_UNCERTAIN:
                    cure = "Declare an uncertain number under `parameters`, and use its name here."
                self.faults.add(key, f"{keys.what} has no key {text!r}. {cure}")
            elif name in found:
                self.faults.add(key, f"{spelt[name]!r} and {text!r} give {name} twice. Keep one of them.")
            else:
                found[name], spelt[name] = value, text
                continue
            sound = False
        missing = [name for name in keys.required if name not in found]
        if missing and sound:
            self.faults.add(item, f"{keys.what} needs {' and '.join(missing)}. Add `{missing[0]}:`.")
        return found if partial or (sound and not missing) else None

    def choice(self, item: Item, keys: Keys) -> tuple[str, Item] | tuple[None, None]:
        """The only key of a mapping, and its value."""
        found = self.fields(item, keys)
        if found is not None and len(found) != 1:
            given = " and ".join(found) or "none"
            self.faults.add(item, f"{keys.what} takes exactly one of {', '.join(keys.names)}; this has {given}.")
        return next(iter(found.items())) if found and len(found) == 1 else (None, None)

    def checked(self, item: Item, fields: Mapping[str, Item], build: Callable[..., T], /, *args: Any) -> T | None:
        """Call one of the library's constructors, and point its complaint at the right field."""
        try:
            return build(*args)
        except BadValue as error:
            self.faults.add(fields.get(error.key, item), str(error))
            return None

    def quantity(self, item: Item, what: str) -> Quantity | None:
        return self._read(item, what, lambda text: quantity(text, what, self.clock, self.parameters))

    def number(self, item: Item, what: str, kind: int = PLAIN) -> Fraction | None:
        return self._read(item, what, lambda text: of_kind(text, what, kind, self.clock, self.parameters))

    def _read(self, item: Item, what: str, read: Callable[[str], T]) -> T | None:
        if isinstance(item.value, dict) and not _ONLY_UNCERTAIN.isdisjoint(map(keyword, item.value)):
            self.faults.add(
                item, f"an uncertain {what} needs a name. Declare it under `parameters`, and use that here."
            )
            return None
        if (text := self.expect(item, str, f"a number for {what}")) is None:
            return None
        try:
            with self.mentions.together() if self.mentions.of_parameters else nullcontext():
                return self.checked(item, {}, read, text)
        except _Reported:
            return None

    def truth(self, item: Item, what: str) -> bool | None:
        if not isinstance(item.value, str) or item.value.lower() not in grammar.TRUTH:
            self.faults.add(item, f"{what} must be true or false.")
            return None
        return grammar.TRUTH[item.value.lower()]

    def _by_size(self, item: Item, what: str) -> dict[int, Fraction] | None:
        if (entries := self.expect(item, dict, f"{what}, like {{2: 0.25, 3: 0.75}}")) is None:
            return None
        found: dict[Any, Any] = {}
        for key, value in entries.values():
            size = self.size(key, "a size", least=0)
            if size is not None and size in found:
                self.faults.add(key, f"the size {size} is given twice. Keep one.")
                size = None
            found[size] = self.number(value, what)
        return None if None in found or None in found.values() else found

    def call(self, item: Item, build: Callable[..., T], keys: Keys, kinds: Mapping[str, int]) -> T | None:
        """Build a law from its parameters. `kinds` says which are times or rates."""
        if (fields := self.fields(item, keys)) is None:
            return None
        readers: dict[str, Any] = {"coefficients": self._by_size, "zero": self.truth}
        given = {
            name: readers[name](value, name) if name in readers else self.number(value, name, kinds.get(name, PLAIN))
            for name, value in fields.items()
        }
        if any(value is None for value in given.values()):
            return None
        return self.checked(item, fields, lambda: build(**given))

    def size(self, item: Item, what: str, least: int = 1) -> int | None:
        number = self.number(item, what)
        return None if number is None else self.checked(item, {}, whole, number, what, least)

    def _counts(self, item: Item) -> Counts | None:
        """A list of counts, any of which may be a range such as 1..8, or 2..n:2."""
        sizes: list[int] = []
        for entry in item.value if isinstance(item.value, list) else [item]:
            if (text := self.expect(entry, str, "a count, or a range such as 1..8")) is None:
                return None
            span, _, step = text.partition(":")
            low, dots, high = span.partition("..")
            words = (low, high, step or "1") if dots else (text, text, "1")
            first, last, stride = (
                self.size(Item(word.strip(), *entry.spot), "a count", least) for word, least in zip(words, (0, 0, 1))
            )
            if first is None or last is None or stride is None:
                return None
            if (found := self.checked(entry, {}, choices.counts, range(first, last + 1, stride))) is None:
                return None
            sizes += found.sizes
        return self.checked(item, {}, choices.counts, sizes)

    def count(self, item: Item) -> int | Count | Counts | None:
        if not isinstance(item.value, dict):
            return self.size(item, "count")
        name, body = self.choice(item, grammar.COUNT)
        if name is None or body is None:
            return None
        if name == "choose":
            return self._counts(body)
        if name != "table":
            return self.call(body, *grammar.COUNTS[name], {})
        chances = self._by_size(body, "a table")
        return None if chances is None else self.checked(body, {}, counts.table, chances)

    def cause_model(self, item: Item, fields: dict[str, Item] | None = None) -> Model | None:
        """A beta factor alone, or one of the models by name. `fields` are the item's, if they have been read."""
        if not isinstance(item.value, dict):
            fields = {"beta": item}
        elif fields is None and (fields := self.fields(item, grammar.CAUSE)) is None:
            return None
        if len(kinds := [key for key in fields if key in grammar.CAUSE.names]) != 1:
            self.faults.add(item, "a common cause takes exactly one of beta, mgl and alpha.")
            return None
        body = fields[kinds[0]]
        items = [body] if kinds == ["beta"] else self.expect(body, list, "a list of factors, like [0.1, 0.3]")
        with self.mentions.together():
            factors: list[Any] = [self.number(factor, kinds[0]) for factor in items or ()]
        return None if items is None or None in factors else (kinds[0], factors)
