"""The numbers of an Open-PSA model: its arithmetic, and the laws of its basic events."""

import itertools
import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from netrel.errors import BadValue, SpecError, warn
from netrel.formats.fault_trees import Definition, Model, contents
from netrel.formats.xml_tree import Tag
from netrel.laws.availability import curve_of
from netrel.laws.lifetimes import exponential
from netrel.laws.maintenance import maintenance_of, proof_test
from netrel.laws.numbers import exact
from netrel.running import Recursion, unwind
from netrel.spec.deviates import DEVIATES, OPERATORS, Formula, formula_of


def _tested_at(rate: Fraction, *arguments: Fraction) -> float:
    """A <periodic-test> at one given time. Its arguments may start with a rate of repair."""
    *mend, every, first, t = arguments
    if len(mend) > 1 or not all(mend) or t < 0:
        raise ValueError
    if not rate:
        return 0.0
    plan = maintenance_of(life := exponential(rate), exponential(*mend) if mend else None, [proof_test(every, first)])
    return math.exp(curve_of(life, plan).logs_at([float(t)])[1][0])


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(math, name)
        for name in ["acos", "asin", "atan", "cos", "sin", "tan", "cosh", "sinh", "tanh", "exp", "log", "log10", "sqrt"]
    },
    **{name: getattr(math, name) for name in ("ceil", "floor", "pow")},
    **{name: getattr(operator, name) for name in ("abs", "neg", "eq", "lt", "gt")},
    "pi": lambda: math.pi,
    "mod": math.fmod,
    "df": operator.ne,
    "leq": operator.le,
    "geq": operator.ge,
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "ite": lambda test, then, otherwise: then if test else otherwise,
    "add": lambda *values: reduce(operator.add, values),
    "sub": lambda *values: reduce(operator.sub, values),
    "mul": lambda *values: reduce(operator.mul, values),
    "div": lambda *values: reduce(operator.truediv, values),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: sum(values) / len(values),
    "exponential": lambda rate, t: -math.expm1(-rate * t),
    "Weibull": lambda scale, shape, start, t: -math.expm1(-math.pow(max(t - start, 0) / scale, shape)),
    "periodic-test": _tested_at,
    "GLM": lambda gamma, rate, mu, t: (
        gamma * math.exp(-(rate + mu) * t) - rate / (rate + mu) * math.expm1(-(rate + mu) * t)
    ),
}
_ONE_LAW = "With the mission time, an event must be one <exponential>, <Weibull>, <GLM> or <periodic-test>."
_MOST_BITS = 2000  # of an exact fraction; a longer one becomes a float, so that nested products stay cheap


class Value(NamedTuple):
    """A number; or, if it is `timed`, that many times the mission time. One with a `formula` is uncertain."""

    number: Fraction
    timed: bool = False
    formula: str = ""

    @property
    def text(self) -> str:
        return Formula(self.formula) if self.formula else as_text(self.number)

    @property
    def term(self) -> str:
        """As it may stand beside any operator."""
        return self.text if re.fullmatch(r"[\w.]+", self.text) else f"({self.text})"


def as_text(number: Fraction) -> str:
    """Exactly: as a decimal if that is exact, and else as a fraction."""
    return short if Fraction(short := repr(float(number))) == number else str(number)


def _no_value(tag: Tag, within: Definition, arguments: list[Fraction]) -> SpecError:
    given = ", ".join(map(as_text, arguments)) or "nothing"
    return within.error(tag, f"<{tag.name}> of {given} has no value. Correct its arguments.")


def _as_texts(body: Any) -> Any:
    if isinstance(body, dict):
        return {key: _as_texts(inner) for key, inner in body.items()}
    return list(map(as_text, body)) if isinstance(body, list) else as_text(body)


def name_of(definition: Definition) -> str:
    """A spec keeps a few words for itself."""
    name = definition.name
    return f"{name} (event)" if name.lower() in ("perfect", "absent", "any") else name


def product_of(values: list[Value]) -> Value:
    uncertain = [value for value in values if value.formula]
    factor = Value(math.prod((value.number for value in values if not value.formula), start=Fraction(1)))
    number = math.prod((value.number for value in uncertain), start=factor.number)
    terms = [factor] * (factor.number != 1) + uncertain if uncertain and factor.number else []
    return Value(number, formula=terms[0].formula if len(terms) == 1 else " * ".join(x.term for x in terms))


class Expressions:
    """Works out a model's expressions. A parameter that only laws mention stays a parameter of the spec."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.values: dict[Definition, Value | None] = {}  # None while it is being worked out
        self.in_arithmetic: set[Definition] = set()
        self.in_laws: dict[Definition, None] = {}
        self.uncertain: dict[Definition, Any] = {}  # the deviates, and the parameters made of them, each after its own
        self._deviates: dict[int, Value] = {}  # by the identity of their tags
        self._names = set(model.parameters)

    def truth(self, tag: Tag, within: Definition) -> bool:
        if (word := within.attribute(tag, "value").lower()) not in ("true", "false", "1", "0"):
            raise within.error(tag, f'{word!r} is not a truth value. Write "true" or "false".')
        return word in ("true", "1")

    def _parameter(self, tag: Tag, within: Definition) -> Recursion[Value]:
        if (found := self.model.find(tag, within)) not in self.values:
            self.values[found] = None
            if (unit := found.tag.attributes.get("unit")) in ("years", "years-1", "fit"):
                problem = f"{found.name!r} is in {unit}. Open-PSA converts nothing, so give all times in one unit."
                warn(found.source.point(found.tag.line, None, problem))
            own = yield self._value(found.only(found.tag, "expression"), found)
            if own.formula:
                self.uncertain.setdefault(found, own.text)
            self.values[found] = own._replace(formula=name_of(found)) if own.formula else own
        if (value := self.values[found]) is None:
            raise within.error(tag, f"the parameter {found.name!r} is defined by itself. Break the circle.")
        return value

    def _deviate(self, tag: Tag, within: Definition) -> Recursion[Value]:
        """It is the parameter that it defines; or else a new one, named for where it stands."""
        arguments = []
        for child in (x for part in contents(tag) for x in (contents(part) if part.name == "bin" else [part])):
            if (value := (yield self._value(child, within))).formula or value.timed:
                raise within.unsupported(child, "Give a deviate plain numbers.")
            arguments.append(value.number)
        try:
            body, mean = DEVIATES[tag.name](*arguments)
        except (ArithmeticError, TypeError, ValueError):
            raise _no_value(tag, within, arguments) from None
        parameter = within
        if within.kind != "parameter" or contents(within.tag)[0] is not tag:
            names = (f"{within.name}_{i}" if i > 1 else within.name for i in itertools.count(1))
            self._names.add(name := next(name for name in names if name not in self._names))
            parameter = Definition("parameter", name, tag, within.source, within.scope)
        self.uncertain[parameter] = _as_texts(body)
        return Value(mean, formula=name_of(parameter))

    def _value(self, tag: Tag, within: Definition) -> Recursion[Value]:
        if tag.name in ("system-mission-time", "mission-time"):
            return Value(Fraction(1), True)
        if tag.name == "parameter":
            self.in_arithmetic.add(self.model.find(tag, within))
            return (yield self._parameter(tag, within))
        if tag.name == "bool":
            return Value(Fraction(self.truth(tag, within)))
        if tag.name in ("float", "int"):
            try:
                return Value(exact(within.attribute(tag, "value"), "a value"))
            except BadValue as error:
                raise within.error(tag, str(error)) from None
        if tag.name in DEVIATES:
            if id(tag) not in self._deviates:
                self._deviates[id(tag)] = yield self._deviate(tag, within)
            return self._deviates[id(tag)]
        if tag.name not in _FUNCTIONS:
            raise within.unsupported(tag, "Give a number, arithmetic or a built-in law in its place.")
        inputs: list[Value] = []
        for child in contents(tag):
            inputs.append((yield self._value(child, within)))
        return self._applied(tag, within, inputs)

    @staticmethod
    def _applied(tag: Tag, within: Definition, inputs: list[Value]) -> Value:
        """One operator. The mission time may only be scaled, so that the result stays in proportion to it."""
        timed = [i for i, value in enumerate(inputs) if value.timed]
        if timed and not ((tag.name in ("mul", "neg") and len(timed) == 1) or (tag.name == "div" and timed == [0])):
            raise within.unsupported(tag, _ONE_LAW)
        try:
            number = Fraction(_FUNCTIONS[tag.name](*(value.number for value in inputs)))
            rounded = Fraction(repr(float(number)))
        except (ArithmeticError, TypeError, ValueError, BadValue):
            raise _no_value(tag, within, [value.number for value in inputs]) from None
        formula = ""
        if any(value.formula for value in inputs):
            if tag.name not in OPERATORS:
                raise within.error(tag, f"<{tag.name}> of a deviate is not supported. Use {', '.join(OPERATORS)}.")
            formula = formula_of(tag.name, [value.term for value in inputs])
        exactly = tag.name in ("add", "sub", "mul", "div", "mean") and number.denominator.bit_length() < _MOST_BITS
        return Value(number if exactly else rounded, bool(timed), formula)

    def value(self, tag: Tag, within: Definition) -> Value:
        """Of an expression that may not depend on the mission time."""
        value: Value = unwind(self._value(tag, within))
        if value.timed:
            raise within.unsupported(tag, _ONE_LAW)
        return value

    def _argument(self, tag: Tag, within: Definition, factor: Fraction = Fraction(1)) -> str | Definition:
        """A law's argument: a number or a formula as text, or the parameter that it is."""
        if tag.name == "parameter" and factor == 1:
            own = unwind(self._parameter(tag, within))
            if not own.timed and not own.formula:
                self.in_laws[found := self.model.find(tag, within)] = None
                return found
        value = product_of([Value(factor), self.value(tag, within)])
        if value.number and not 1e-300 <= abs(value.number) <= 1e300:
            raise within.error(tag, f"a number in {within.name!r} comes to beyond 1e±300. Use another unit of time.")
        return value.text

    def _pace(self, tag: Tag, within: Definition) -> Fraction | None:
        """How many times the mission time a law's time is, if it is that."""
        pace, timed, formula = unwind(self._value(tag, within))
        if timed and formula:
            raise within.error(tag, f"the time in {within.name!r} is uncertain. Put the deviate on its rate instead.")
        return pace if timed and pace > 0 else None

    def _behind_parameters(self, tag: Tag, within: Definition) -> tuple[Tag, Definition]:
        seen = set()
        while tag.name == "parameter" and (found := self.model.find(tag, within)) not in seen:
            seen.add(within := found)
            tag = found.only(found.tag, "expression")
        return tag, within

    def _constant_rate(self, rate: Tag, within: Definition, pace: Fraction) -> dict[str, Any]:
        found = self._argument(rate, within, pace)
        return {"unreliability": "0"} if found == "0.0" else {"rate": found}

    def _factors(self, power: Tag, owner: Definition) -> tuple[int, list[tuple[Tag, Value]]]:
        """The sign of an exponent that is a product, and each of its factors with its value."""
        factors, sign, stack = [], 1, contents(power)
        while stack:
            factor = stack.pop()
            if factor.name == "mul" or (factor.name == "neg" and len(contents(factor)) == 1):
                sign *= -1 if factor.name == "neg" else 1
                stack += contents(factor)
            else:
                work_out = self._parameter if factor.name == "parameter" else self._value  # which would fix a parameter
                factors.append((factor, unwind(work_out(factor, owner))))
        return sign, factors

    def _written_out(self, tag: Tag, within: Definition) -> dict[str, Any] | None:
        """The law of 1 − exp(−λ t), however the product is ordered and wherever its sign stands."""
        if tag.name != "sub" or len(terms := contents(tag)) != 2:
            return None
        power, owner = self._behind_parameters(terms[1], within)
        if power.name != "exp" or len(contents(power)) != 1 or self.value(terms[0], within) != (1, False, ""):
            return None
        sign, factors = self._factors(power, owner)
        pace = Fraction(-sign)
        untimed = [factor for factor, value in factors if not value.timed]
        if len(factors) - len(untimed) != 1 or pace * math.prod(value.number for _, value in factors) < 0:
            return None
        if any(value.formula for _, value in factors):
            if any(value.timed and value.formula for _, value in factors):
                return None
            return {"rate": product_of([Value(pace), *(value for _, value in factors)]).text}
        rate = next((factor for factor in untimed if factor.name == "parameter"), untimed[0] if untimed else None)
        pace *= math.prod(unwind(self._value(factor, owner)).number for factor, _ in factors if factor is not rate)
        return {"rate": as_text(pace)} if rate is None else self._constant_rate(rate, owner, pace)

    def _repair(self, mend: Tag, within: Definition, pace: Fraction) -> dict[str, Any]:
        """Nothing, if the rate of repair is zero."""
        if mend.name == "parameter" and pace == 1:
            rate = unwind(self._parameter(mend, within)).number
        else:
            rate = self.value(mend, within).number
        return {"repair": {"exponential": {"rate": self._argument(mend, within, pace)}}} if rate else {}

    def _repaired(self, arguments: list[Tag], within: Definition, pace: Fraction) -> dict[str, Any]:
        """A <GLM> is a unit with constant rates of failure and repair, which may have failed at the start."""
        failed, rate, mend = arguments
        if "rate" not in (law := self._constant_rate(rate, within, pace)):
            raise within.error(rate, f"the rate of failure in {within.name!r} is 0. Give a <GLM> one above zero.")
        at_start = self._argument(failed, within)
        return law | self._repair(mend, within, pace) | ({} if at_start == "0.0" else {"failed_at_start": at_start})

    def _tested(self, arguments: list[Tag], within: Definition, pace: Fraction) -> dict[str, Any]:
        """A <periodic-test> is a unit with a constant rate whose failure is hidden until a test."""
        rate, *mend, every, first = arguments
        law, repair = self._constant_rate(rate, within, pace), self._repair(mend[0], within, pace) if mend else {}
        if "rate" not in law or (mend and not repair):  # it never fails, or no repair ever ends
            return law
        tests = {"every": self._argument(every, within, 1 / pace), "first": self._argument(first, within, 1 / pace)}
        return law | {"tested": tests} | repair

    def law(self, tag: Tag, within: Definition) -> dict[str, Any]:
        """A basic event's expression, as the law of a unit."""
        inner, owner = self._behind_parameters(tag, within)
        arguments = contents(inner)
        if (inner.name, len(arguments)) in (("exponential", 2), ("Weibull", 4)):
            pace = self._pace(arguments[-1], owner)
            if pace and inner.name == "exponential":
                return self._constant_rate(arguments[0], owner, pace)
            if pace:
                factors = {"scale": 1 / pace, "shape": Fraction(1), "location": 1 / pace}
                law = {key: self._argument(x, owner, factor) for (key, factor), x in zip(factors.items(), arguments)}
                return {"weibull": {key: value for key, value in law.items() if (key, value) != ("location", "0.0")}}
        if inner.name == "periodic-test" and len(arguments) == 11:
            raise owner.unsupported(
                inner,
                "A test that takes time, or that may cause or miss a failure, is not modelled. Keep λ, μ, τ, θ and "
                "the time; or write the unit in a spec, where a test may have a `coverage`.",
            )
        is_maintained = (inner.name, len(arguments)) in (("GLM", 4), ("periodic-test", 4), ("periodic-test", 5))
        if is_maintained and (pace := self._pace(arguments[-1], owner)):
            return (self._repaired if inner.name == "GLM" else self._tested)(arguments[:-1], owner, pace)
        return self._written_out(inner, owner) or {"unreliability": self._argument(tag, within)}

    def certainty(self, law: Any) -> tuple[bool | None, Definition | None]:
        """Whether an event with this law surely happens or surely does not; and the parameter that makes it so."""
        for key, certain in (("unreliability", (0, 1)), ("rate", (0,))):
            given = law.get(key) if isinstance(law, dict) and "failed_at_start" not in law else None
            if given is not None and not isinstance(given, Formula):
                parameter = given if isinstance(given, Definition) else None
                if (number := Fraction(self.text_of(parameter) if parameter else given)) in certain:
                    return bool(number), parameter
        return None, None

    def text_of(self, parameter: Definition) -> str:
        value = self.values[parameter]
        assert value is not None
        return as_text(value.number)
