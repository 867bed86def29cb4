"""Reading the leaves of a spec: keys, numbers, laws and counts.

Each method records what is wrong and returns None, so that reading goes on to the next fault.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from netrel import counts
from netrel.errors import BadValue, suggest
from netrel.formats.text import Source
from netrel.laws import lifetimes, scipy_laws
from netrel.laws.numbers import exact, whole
from netrel.laws.sizes import Count
from netrel.spec import grammar
from netrel.spec.grammar import Keys, keyword
from netrel.spec.tree import Faults, Item

T = TypeVar("T")


def describe(item: Item) -> str:
    if isinstance(item.value, str):
        return f"{item.value!r:.60}" if item.value else "nothing"
    return "a list" if isinstance(item.value, list) else "a mapping"


class Values:
    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.parameters: dict[str, Fraction | None] = {}
        self.used: set[str] = set()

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
                cure = "Put a space after the colon." if glued else suggest(text, keys.names)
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

    def number(self, item: Item, what: str) -> Fraction | None:
        if (text := self.expect(item, str, f"a number for {what}")) is None:
            return None
        if text in self.parameters:
            self.used.add(text)
            return self.parameters[text]
        if text.isidentifier() and text.lower() not in ("nan", "inf", "infinity"):
            cure = suggest(text, self.parameters)
            self.faults.add(item, f"{what} is {text!r}, which is neither a number nor a parameter. {cure}")
            return None
        return self.checked(item, {}, exact, text, what)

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
            size = self.size(key, "a size")
            if size is not None and size in found:
                self.faults.add(key, f"the size {size} is given twice. Keep one.")
                size = None
            found[size] = self.number(value, what)
        return None if None in found or None in found.values() else found

    def _call(self, item: Item, build: Callable[..., T], keys: Keys) -> T | None:
        if (fields := self.fields(item, keys)) is None:
            return None
        given = {
            name: self._by_size(value, name) if name == "coefficients" else self.number(value, name)
            for name, value in fields.items()
        }
        if any(value is None for value in given.values()):
            return None
        return self.checked(item, fields, lambda: build(**given))

    def size(self, item: Item, what: str) -> int | None:
        number = self.number(item, what)
        return None if number is None else self.checked(item, {}, whole, number, what)

    def count(self, item: Item) -> int | Count | None:
        if not isinstance(item.value, dict):
            return self.size(item, "count")
        name, body = self.choice(item, grammar.COUNT)
        if name is None or body is None:
            return None
        if name != "table":
            return self._call(body, *grammar.COUNTS[name])
        chances = self._by_size(body, "a table")
        return None if chances is None else self.checked(body, {}, counts.table, chances)

    def law(self, item: Item) -> lifetimes.Law | None:
        if not isinstance(item.value, dict):
            word = item.value.lower() if isinstance(item.value, str) else ""
            if word in ("any", "perfect"):
                return lifetimes.ANY if word == "any" else lifetimes.reliability(1)
            return self.expect(item, dict, "a law, such as {exponential: {mean: 1000}}, {reliability: 0.9} or any")
        name, body = self.choice(item, grammar.UNIT)
        if name is None or body is None:
            return None
        if name == "reliability":
            p = self.number(body, name)
            return None if p is None else self.checked(body, {}, lifetimes.reliability, p)
        return self._scipy(body) if name == "scipy" else self._call(body, *grammar.LAWS[name])

    def _scipy(self, item: Item) -> lifetimes.Law | None:
        if (entries := self.expect(item, dict, "a law's name and parameters, like {name: fisk, c: 3}")) is None:
            return None
        lowered = (text.lower() if text.lower() in ("name", "loc", "scale") else text for text in entries)
        names = tuple(dict.fromkeys(["name", *lowered]))
        if (fields := self.fields(item, Keys("scipy", names, ("name",)))) is None:
            return None
        name = self.expect(fields["name"], str, "the name of a scipy.stats law")
        given = {key: scipy_laws.endless(x.value) or self.number(x, key) for key, x in fields.items() if key != "name"}
        if name is None or any(value is None for value in given.values()):
            return None
        return self.checked(item, fields, scipy_laws.named, name, given)


class _Raising(Faults):
    """For what comes from Python, which has no lines to point at."""

    def add(self, item: Item, message: str) -> None:
        raise BadValue(message)


def law_from_mapping(law: Mapping[str, Any]) -> lifetimes.Law:
    """Read a law given in Python as a spec would give it, by the same rules."""

    def item(value: Any, depth: int) -> Item:
        if isinstance(value, Mapping) and depth:
            return Item({str(key): (Item(str(key), 0, 0), item(x, depth - 1)) for key, x in value.items()}, 0, 0)
        return Item(str(value), 0, 0)

    found = Values(_Raising(Source("", ""))).law(item(law, 2))
    assert found is not None
    return found
