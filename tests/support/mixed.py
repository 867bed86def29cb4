"""A seeded generator of small specs that mix every feature. A new feature belongs here, and in `explicit.py`.

Each spec has two designs, A and B. B is most often A with one thing changed, since that is where verdicts are proved.
"""

import copy
import json
import math
import random
import re
import warnings

import netrel

TIMES = [0.3, 2.5, 7.0]
WITH_CAPACITY = 10**9  # the first seed of `SupplyGenerator`


def loaded(spec):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netrel.NetrelWarning)
        return netrel.loads(json.dumps(spec))


class Generator:
    worlds = ("wear", "wear", "repair", "repair", "repair", "tests", "tests", "fixed", "uptime")

    def __init__(self, seed, needs_a_graph=False):
        self.random = random.Random(seed)
        self.pick, self.needs_a_graph = self.random.choice, needs_a_graph
        self.world = self.pick(self.worlds)
        self.is_stiff = self.world == "repair" and self.chance(0.3)  # repair is then thousands of times the faster
        self.units = {name: self.law() for name in "abc"}
        if self.chance(0.25):
            self.units["c"]["common_cause"] = self.pick([0.1, 0.5, 1])
        self.shared = {"s": self.law(), "t": self.law(), "both": {"parallel": ["a", "s"]}}
        self.groups = {}
        if self.chance(0.25):
            law = self.law()
            self.shared |= dict.fromkeys("stu", law)
            model = self.pick([{"beta": 0.2}, {"mgl": [0.2, 0.5]}, {"alpha": [0.8, 0.15, 0.05]}])
            self.groups["group"] = {"of": list("stu"), **model}
        self.units["e"] = {"rate": self.rate()} | ({"repair": self.repair()} if self.world == "repair" else {})
        self.units["f"] = {"rate": self.rate()}
        self.units["start"] = {"reliability": 0.9}
        for law in self.units.values():
            law["cost"] = self.pick([1, 2, 3.5])

    def chance(self, p):
        return self.random.random() < p

    def rate(self):
        return self.pick([0.02, 0.05, 0.1, 0.1, 0.3])

    def repair(self):
        return self.pick([0.001, 0.004] if self.is_stiff else [0.5, 1, 2])

    def law(self):
        if self.world == "fixed" or self.chance(0.2):
            return {"unreliability": self.pick([0.01, 0.1, 0.1, 0.3, 0.3, 0.7, 0, 1])}
        if self.world == "uptime":
            return {"availability": {"mtbf": self.pick([5, 20, 100]), "mttr": self.repair()}}
        ageing = {"weibull": {"shape": self.pick([2, 3]), "scale": self.pick([4, 10])}}
        if self.world == "wear":
            return ageing if self.chance(0.3) else {"rate": self.rate()}
        if self.chance(0.15):
            return {"rate": self.rate()}
        if self.world == "repair" or self.chance(0.2):
            return (ageing if self.chance(0.05) else {"rate": self.rate()}) | {"repair": self.repair()}
        tested = {"tested": self.pick([1, 2, {"every": 2, "first": 0.5}])}
        if self.chance(0.15):
            return ageing | tested
        return {"rate": self.rate()} | tested | ({"repair": self.repair()} if self.chance(0.3) else {})

    def name(self):
        return self.pick(["a", "a", "b", "b", "c", "c", "s", "s", "t", "both", *"u" * bool(self.groups)])

    def block(self, room):
        """A block of about `room` units."""
        if room < 2:
            return self.pick(["perfect", "absent"]) if self.chance(0.03) else self.name()
        kinds = [self.listed, self.listed, self.copies, self.graph]
        return self.pick(kinds + [self.pool] * (self.world not in ("fixed", "uptime")))(room)

    def listed(self, room):
        size = self.random.randint(2, min(room, 3))
        cuts = [0, *sorted(self.random.sample(range(1, room), size - 1)), room]
        members = [self.block(high - low) for low, high in zip(cuts, cuts[1:])]  # noqa: RUF007
        return self.pick([{"series": members}, {"parallel": members}, {"k_of_n": {"k": 2, "of": members}}])

    def copies(self, room):
        most = self.random.randint(2, min(room, 3))
        body = {"count": most, "of": self.block(room // most)}
        if self.chance(0.3):
            body["count"] = {"table": {self.pick([0, 1]): 0.25, most: 0.75}}
        if self.chance(0.3):
            body["of"] = self.pick(["a", "b", {"series": ["a", "b"]}][: 2 + (room >= 2 * most)])
            body["common_cause"] = self.pick([0.1, 0.3, 1, *[{"mgl": [0.2, 0.5]}] * (body["count"] == 3)])
        return self.pick([{"series": body}, {"parallel": body}, {"parallel": body}, {"k_of_n": {"k": 2, **body}}])

    def pool(self, room):
        size = self.random.randint(2, min(room, 3))
        body = {"k": self.random.randint(1, size - 1), "count": size, "of": self.pick(["e", "e", "e", "c", "a"])}
        if self.world == "repair" and self.chance(0.5):
            body["crews"] = 1
        elif self.chance(0.4):
            members = ["f", "f", "f" if self.world == "repair" else "e", {"series": ["start", "f"]}]
            body = {"k": body["k"], "of": [self.pick(members) for _ in range(size)]}
        elif self.world != "repair" and self.chance(0.2):
            body["count"] = {"table": {1: 0.5, size: 0.5}}
        if "count" in body and body["of"] == "e" and self.chance(0.2):
            body["common_cause"] = 0.2
        if self.chance(0.35):
            return {"k_of_n": body | {"load": self.pick([0, 1, 1.5, 6])}}
        switch = 1 if self.world == "repair" and "count" in body else self.pick([1, 1, 0.9])
        return {"standby": body | {"dormant": self.pick([0, 0, 0.25, 1]), "switch": switch}}

    def graph(self, room):
        ends = [[0, 1], [1, 3], [0, 2], [2, 3], [1, 2], [0, 3]][: max(room, 2) + self.needs_a_graph * 3]
        body = {"links": [[u, v, self.name()] for u, v in ends], "directed": self.chance(0.25)}
        body |= self.pick([{"source": 0, "target": 3}] * 3 + [{"source": [0, 1], "target": 3}])
        if self.chance(0.2):
            body = {"links": body["links"], "terminals": "all"}
        if self.chance(0.3):
            body["link"] = {"per": "km", "of": self.pick("ab")}
            body["links"][0][2] = {"km": self.pick([0.5, 1.5, 2])}
        if self.chance(0.2):
            body["nodes"] = {"1": self.name()}
        return {"graph": body}

    def changed(self, block):
        """The block with one thing in it changed."""
        if isinstance(block, str) or self.chance(0.15):
            other = self.name()
            return self.pick([other, {"series": [block, other]}, {"parallel": [block, other]}])
        ((kind, body),) = copy.deepcopy(block).items()
        if kind == "graph":
            body["links"].append([*self.pick([(0, 3), (0, 1), (1, 3)]), self.name()])
            return {kind: body}
        members = body if isinstance(body, list) else body["of"]
        if isinstance(body, dict) and (kind == "standby" or body.keys() & {"load", "crews"}):
            return self.changed_pool(kind, body)
        if isinstance(members, list):
            at = self.random.randrange(len(members))
            members[at] = self.changed(members[at])
        elif "common_cause" in body:
            del body["common_cause"]
        else:
            body["count"] = self.pick([2, 3])
        return {kind: body}

    def changed_pool(self, kind, body):
        change = self.pick(["longer", "longer", "rule", "plain", "crews", "split"])
        if change == "longer" and isinstance(body["of"], list):
            body["of"].append("f")
        elif change == "longer":
            body["count"] = body["count"] + 1 if isinstance(body["count"], int) else 3
        elif change == "rule":
            body |= {"dormant": 0.5} if kind == "standby" else {"load": 0.5}
        elif change == "crews" and "crews" in body:
            body["crews"] = 2
        elif change == "split" and "count" in body:
            return {"parallel": {"count": 2, "of": {kind: body | {"k": 1, "count": 2}}}}
        else:
            return {"k_of_n": {key: body[key] for key in ("k", "count", "of") if key in body}}
        return {kind: body}

    def spec(self):
        room = self.random.randint(2, 3 if self.is_stiff else 5)
        first = self.block(room)
        if self.needs_a_graph:
            graph = self.graph(room)
            first = self.pick([graph, {self.pick(["series", "parallel"]): [graph, self.block(2)]}])
        second = self.changed(first) if self.chance(0.7) else self.block(room)
        pair = [first, second][:: self.pick([1, -1])]
        sections = {"units": self.units, "shared": self.shared, "common_causes": self.groups}
        return {name: body for name, body in sections.items() if body} | {"designs": dict(zip("AB", pair))}


class MaintenanceGenerator(Generator):
    """The same with wear and repair in stages, replacement, partial tests, coverage, and pools of any members.

    A gamma distribution of shape 2 needs netrel's renewal equations, and is still a Markov chain to the oracle.
    """

    worlds = ("wear", "repair", "repair", "repair", "tests")

    def __init__(self, seed, needs_a_graph=False):
        super().__init__(seed, needs_a_graph)
        is_repaired = self.world != "wear"
        for name in "ghk":  # the members of the pools below
            life = self.staged_life() if name == "k" and self.chance(0.4) else {"rate": self.rate()}
            repair = {"repair": self.staged_repair() if name == "k" and self.chance(0.3) else self.repair()}
            self.units[name] = life | (repair if is_repaired and (name == "g" or self.chance(0.85)) else {})
            self.units[name]["cost"] = 1
        tested = [{"tested": 1}, {"tested": {"every": 2, "first": 0.5}, "repair": 1}, {"tested": 2, "repair": 0.5}]
        begun = {"repair": 0.5, "failed_at_start": 0.3} if is_repaired else {}
        self.units["m"] = {"rate": self.rate(), "cost": 1} | (self.pick(tested) if self.world == "tests" else begun)
        self.shared["own"] = {"rate": self.rate()} | ({"repair": 1} if is_repaired else {})  # of one block with crews

    def repair(self):
        return self.pick([0.5, 1, 2])

    def staged_life(self):
        return {"gamma": {"shape": 2, "scale": self.pick([2, 5])}}

    def staged_repair(self):
        return {"gamma": {"shape": 2, "scale": self.pick([0.25, 1])}}

    def law(self):
        self.is_stiff = False
        if self.chance(0.4):
            return super().law()
        replaced = {"weibull": {"shape": self.pick([2, 3]), "scale": 4}, "replaced": self.pick([1, 2])}
        life = self.staged_life() if self.chance(0.35) else {"rate": self.rate()}
        if self.world == "wear":
            return replaced
        if self.world == "repair":
            begun = {"rate": self.rate(), "repair": self.repair(), "failed_at_start": 0.2}
            staged = life | {"repair": self.staged_repair()}
            return self.pick([staged, staged, self.staged_life() | {"repair": 1}, begun, replaced | {"repair": 1}])
        yearly, staggered = {"every": 2, "coverage": self.pick([0.9, 1])}, {"every": 2, "first": 0.5}
        tests = self.pick(
            [[yearly], [{"every": 0.5, "coverage": 0.6}, yearly], [staggered | {"coverage": 0.5}, yearly]]
        )
        if "gamma" in life:
            tests = self.pick([[2], [staggered, 1]])
        return life | {"tested": tests} | self.pick([{}, {}, {"repair": 0.5}, {"repair": self.staged_repair()}])

    def block(self, room):
        return self.pool(room) if room >= 2 and self.chance(0.3) else super().block(room)

    def pool(self, room):
        size = self.random.randint(2, min(room, 3))
        members = ["g", "g", "h", "k", {"series": ["g", "h"]}, {"parallel": ["g", "h"]}, {"series": ["start", "g"]}]
        members = ["m", "m", *members, {"parallel": {"count": 2, "of": "g", "common_cause": 0.2}}]
        members += [{"series": {"count": {"table": {1: 0.5, 2: 0.5}}, "of": "g"}}, {"parallel": ["perfect", "g"]}]
        members = members[:6] if size > 2 and self.chance(0.7) else members
        if self.world != "wear" and self.chance(0.15):
            return self.crews_over_all()
        body = {"k": self.random.randint(1, size - 1)}
        body |= (
            {"count": size, "of": self.pick(members)}
            if self.chance(0.5)
            else {"of": self.random.choices(members, k=size)}
        )
        if self.world != "wear" and self.chance(0.4):
            body["crews"] = self.pick([1, 1, 2])
        if body.get("count") and body["of"] == "g" and self.chance(0.3):
            body["common_cause"] = 0.2
        if "count" in body and self.chance(0.15):
            body["count"] = {"table": {self.pick([0, 1]): 0.25, size: 0.75}}
        if self.chance(0.35):
            return {"standby": body | {"dormant": self.pick([0, 0, 0.25, 1]), "switch": self.pick([1, 0.9, 0.9])}}
        if "crews" in body and self.chance(0.2):
            return {"series": {key: value for key, value in body.items() if key != "k"}}
        if "crews" not in body or self.chance(0.4):
            body["coverage"] = self.pick([0.9, 0.9, 0, [1, 0.8][-(size - body["k"]) :]])
            body |= {"recovery": self.pick([0.02, 0.3])} if self.world != "wear" and self.chance(0.7) else {}
        return {"k_of_n": body | ({"load": 1} if self.chance(0.15) else {})}

    def crews_over_all(self):
        """Over a shared unit, which may not matter; or over a graph with a dead end."""
        other = self.pick("ghm")
        blocks = [
            ("parallel", {"count": 2, "of": {"series": ["own", "g"]}}),
            ("parallel", {"of": [{"series": ["own", "g"]}, "own", other]}),
            ("k_of_n", {"k": 2, "count": 3, "of": "g", "common_cause": 0.2}),
            ("graph", {"links": [[0, 1, "g"], [1, 3, other], [1, 2, "g"]], "source": 0, "target": 3}),
            ("graph", {"links": [[0, 1, "own"], [1, 3, "g"], [0, 3, "own"]], "terminals": "all"}),
        ]
        kind, body = self.pick(blocks)
        return {kind: body | {"crews": 1}}

    def changed(self, block):
        ((kind, body),) = copy.deepcopy(block).items() if isinstance(block, dict) else [(None, None)]
        if isinstance(body, dict) and "coverage" in body and self.chance(0.7):
            return {kind: body | self.pick([{"coverage": 0.95}, {"coverage": 1}, {"recovery": 0.1}, {"crews": 1}])}
        if isinstance(body, dict) and kind == "standby" and self.chance(0.5):
            return {kind: body | self.pick([{"switch": 0.95}, {"crews": 1}, {"dormant": 0.5}])}
        return super().changed(block)


class SupplyGenerator(MaintenanceGenerator):
    """The same with capacities, and with supplies around the design or inside it.

    The members of pools have no capacity here, since the oracle's components are only up or down.
    """

    worlds = ("wear", "repair", "repair", "tests", "fixed", "uptime")

    def __init__(self, seed, needs_a_graph=False):
        super().__init__(seed, needs_a_graph)
        for name in "abc"[: self.pick([2, 3])]:
            self.units[name]["capacity"] = self.pick([1, 1, 2, 2.5])
        if self.chance(0.25):
            self.units["b"]["capacity"] = {"table": self.pick([{2: 0.75, 1: 0.25}, {2.5: 0.5, 1: 0.25, 0: 0.25}])}
        if self.chance(0.5):
            self.shared["t"]["capacity"] = 2

    def law(self):
        return Generator.law(self) if self.world in ("fixed", "uptime") or self.chance(0.6) else super().law()

    def name(self):
        return self.pick("ab") if self.chance(0.3) else super().name()

    def demand(self):
        return self.pick([1, 1.5, 2, 2, 3, 4.5, {"table": {1: 0.5, 3: 0.5}}, {"table": {0: 0.25, 2: 0.75}}])

    def supply(self, block):
        return {"supply": {"demand": self.demand(), "of": block}}

    def block(self, room):
        found = Generator.block(self, room)
        return self.supply(found) if self.chance(0.07) else found

    def pool(self, room):
        return super().pool(2) if self.chance(0.3) else self.listed(room)

    def changed(self, block):
        if isinstance(block, dict) and "supply" in block:
            inside = block["supply"]["of"]
            return (
                self.supply(inside) if self.chance(0.3) else {"supply": block["supply"] | {"of": self.changed(inside)}}
            )
        return super().changed(block)

    def spec(self):
        spec, demand, where = super().spec(), self.demand(), self.pick(["top"] * 5 + ["inside", "under a crew"])
        for name, block in spec["designs"].items():
            block = {"supply": {"demand": demand, "of": block}}
            if where == "inside":
                block = {"parallel": [{"series": [block, "s"]}, "t"]}
            elif where == "under a crew":
                block = {"series": {"of": [block, "g"], "crews": 1}}
            spec["designs"][name], demand = block, demand if self.chance(0.8) else self.demand()
        return spec


def mixed_spec(seed, needs_a_graph=False):
    """The first valid spec that a seed gives. The others must be refused with a `NetrelError`.

    Seeds below zero have the features of `MaintenanceGenerator` too, and those from `WITH_CAPACITY` on have supplies.
    """
    generator = MaintenanceGenerator if seed < 0 else Generator if seed < WITH_CAPACITY else SupplyGenerator
    for attempt in range(100):
        spec = generator(seed * 100 + attempt, needs_a_graph).spec()
        try:
            if all(network.units is not None for network in loaded(spec).values()):
                return spec
        except netrel.NetrelError:
            pass
    raise AssertionError(f"the seed {seed} gives no valid spec")


def _tuned(law, pick):
    """A unit with one figure changed: by much, by a thousandth, or by a billionth."""
    law, factor = copy.deepcopy(law), pick([0.5, 0.5, 2, 1.001, 0.999999999])
    key = pick([key for key in law if key not in ("cost", "common_cause")])
    if key == "capacity":
        law[key] = pick([1, 2, 3])
    elif key == "tested":
        law[key] = pick([0.5, 1, 2, {"every": 2, "first": 0.5}, {"every": 1, "first": 0.5}])
    elif key == "replaced" or isinstance(law.get("repair"), dict) and key == "repair":  # noqa: RUF021
        law[key] = pick([0.5, 1, 2])
    elif key in ("weibull", "gamma", "availability"):
        inner = pick(["mtbf", "mttr"] if key == "availability" else ["scale"])
        law[key][inner] = round(law[key][inner] * factor, 14)
    else:
        law[key] = min(round(law[key] * factor, 14), 1 if key == "unreliability" else math.inf)
    if pick(range(12)) == 0:
        law.pop(pick(["repair", "tested"]), None)
    return law


def _renamed(block, names):
    if isinstance(block, dict):
        return {key: _renamed(value, names) for key, value in block.items()}
    return [_renamed(x, names) for x in block] if isinstance(block, list) else names.get(block, block)


def rival_spec(seed):
    """A mixed spec in which B has other units: better, worse, some of each, or nearly the same.

    Half the time it has A's structure. That is where couplings apply, and where designs nearly tie.
    """
    for attempt in range(100):
        spec, pick = mixed_spec(seed * 100 + attempt), random.Random(seed * 100 + attempt).choice
        designs, names = spec["designs"], {}
        designs["B"] = designs[pick("AB")]
        text = json.dumps(designs["B"])
        used = [x for x in "abcefghkm" + "st" * ("common_causes" not in spec) if re.search(f'"{x}"(?!:)', text)]
        for name in {pick(used) for _ in range(pick([1, 1, 2, 3]))} if used else ():
            names[name] = f"{name}2"
        for name in sorted(names):
            section = spec["shared" if name in "st" else "units"]
            section[names[name]] = _tuned(section[name], pick)
        designs["B"] = _renamed(designs["B"], names)
        try:
            if (
                names
                and re.search("repair|tested|standby|load|replaced|coverage|supply", str(spec))
                and all(x.units for x in loaded(spec).values())
            ):
                return spec
        except netrel.NetrelError:
            pass
    raise AssertionError(f"the seed {seed} gives no valid spec")


def masked_spec(seed):
    """A mixed or a rival spec in which one unit surely works or surely has failed. That may hide all that differs."""
    pick = random.Random(seed).choice
    spec = pick([mixed_spec, mixed_spec, rival_spec])(seed)
    spec[pick(["shared", "shared", "units"])]["sure"] = {"reliability": pick([0, 1])}
    gate, outer = pick(["series", "parallel"]), pick([None, "series", "parallel"])
    for name, block in spec["designs"].items():
        masked = {gate: ["sure", block]}
        spec["designs"][name] = {outer: [masked, "a"]} if outer else masked
    return spec


def shifted_spec(seed):
    """A mixed spec in which B is A with its proof tests moved. Often neither then gains from period to period."""
    pick = random.Random(seed).choice
    for attempt in range(1000):
        spec, shift = mixed_spec(seed * 1000 + attempt), pick([0.25, 0.5, 1.5])
        text = json.dumps(first := spec["designs"][pick("AB")])
        tested = [name for name in "abc" if "tested" in spec["units"][name] and f'"{name}"' in text]
        if any(isinstance(spec["units"][name]["tested"], list) for name in tested):
            continue
        if not tested or ("repair" in str(spec["units"]) and pick([True, False])):
            continue
        for name in tested:
            test = spec["units"][name]["tested"]
            every, start = (test["every"], test["first"]) if isinstance(test, dict) else (test, test)
            moved = {"every": every, "first": (start + shift) % every or every}
            spec["units"][f"{name}2"] = spec["units"][name] | {"tested": moved}
        second = _renamed(first, {name: f"{name}2" for name in tested})
        spec["units"]["nearly"] = {"unreliability": pick([0.1, 0.001, 1e-9])}
        spec["designs"] = {"A": first, "B": pick([second, second, {"series": [second, "nearly"]}])}
        if "availability" not in str(spec):
            return spec
    raise AssertionError(f"the seed {seed} gives no valid spec")


_CHANCES = "unreliability", "common_cause", "beta", "switch", "dormant", "coverage"
_UNCERTAIN_KEYS = *_CHANCES, "rate", "repair", "scale", "mtbf", "mttr", "recovery", "load"


def _numbers_in(body):
    for key, value in body.items() if isinstance(body, dict) else enumerate(body) if isinstance(body, list) else ():
        if key in _UNCERTAIN_KEYS and isinstance(value, int | float) and 0 < value != (key in _CHANCES):
            yield body, key
        yield from _numbers_in(value)


def uncertain_spec(seed, only_ranges=False):
    """A mixed or a rival spec, in which a few numbers of any kind are uncertain. Equal ones are often one input."""
    random_ = random.Random(seed)
    pick = random_.choice
    for attempt in range(100):
        spec = (mixed_spec if attempt or seed % 3 else rival_spec)(seed if attempt == 0 else seed * 100 + attempt)
        spec = _renamed(spec, {}) | {"mission": TIMES[1], "measure": pick(["reliability", "availability"])}
        places, parameters = list(_numbers_in(spec)), {}
        for key, value in dict.fromkeys((key, body[key]) for body, key in random_.choices(places, k=pick([2, 4, 6]))):
            name, spread = f"p{len(parameters)}", pick([1.1, 1.5, 3])
            if key in _CHANCES:
                forms = [
                    {"between": [value / spread, min(value * spread, 1)]},
                    {"failures": round(20 * value), "demands": 20},
                ]
            else:
                forms = [{"between": [value / spread, value * spread]}, {"median": value, "error_factor": spread}]
            parameters[name] = forms[0] if only_ranges else pick(forms)
            for body, other in places:
                if other == key and body[key] == value and (random_.random() < 0.8 or "common_causes" in spec):
                    body[key] = name
        spec["parameters"] = parameters
        try:
            if any(network._design.uncertain for network in loaded(spec).values()):
                return spec
        except netrel.NetrelError:
            pass
    raise AssertionError(f"the seed {seed} gives no valid spec")


def with_values(spec, values):
    """The same spec with a number for each parameter, as the oracle needs it."""
    plain = {key: body for key, body in spec.items() if key not in ("parameters", "mission", "measure")}
    return _renamed(plain, {name: float(value) for name, value in values.items()})
