"""Random small designs, and their answers by listing every state. Nothing here uses netrel's arithmetic."""

import itertools
import json
import math
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import netrel

SPECS = Path(__file__).parents[2] / "specs"
MOST_UNITS = 14


def load(designs, units, shared=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netrel.NetrelWarning)
        return netrel.loads(json.dumps({"units": units, "shared": shared or {}, "designs": designs}))


def one(design, **units):
    return load({"net": design}, units or {"x": "any"})["net"]


def series(count, of):
    return {"series": {"count": count, "of": of}}


def parallel(count, of):
    return {"parallel": {"count": count, "of": of}}


def vote(k, count, of):
    return {"k_of_n": {"k": k, "count": count, "of": of}}


def grid(n, link="x"):
    links = [[i, i + 1] for i in range(n * n) if (i + 1) % n] + [[i, i + n] for i in range(n * n - n)]
    return {"graph": {"source": 0, "target": n * n - 1, "link": link, "links": links}}


def _block(random, room, names, random_sizes, depth=0):
    """A block with at most `room` things that can fail."""
    kind = random.choice(["list", "list", "repeat", "graph", "graph"])
    if room < 2 or depth > 4 or (depth and random.random() < 0.15):
        return "perfect" if random.random() < 0.04 else random.choice(names)

    def inner(room):
        return _block(random, room, names, random_sizes, depth + 1)

    def shares(n):
        cuts = sorted(random.sample(range(1, room), n - 1))
        return [b - a for a, b in itertools.pairwise([0, *cuts, room])]

    if kind == "graph" and room >= 3:
        sizes = shares(random.randint(max(3, room - 4), room))
        n = random.randint(2, 2 + len(sizes) // 3)
        failing = random.sample(range(n), min(n, len(sizes) - 2, random.choice([0, 0, 1, 3])))
        graph = {"nodes": {v: inner(sizes.pop()) for v in failing}, "directed": random.random() < 0.35}
        pairs = [*itertools.permutations(range(n), 2), (0, 0)]
        graph["links"] = [[*ends, inner(size)] for ends, size in zip(random.sample(pairs * 5, len(sizes)), sizes)]
        nodes = sorted({v for link in graph["links"] for v in link[:2]})
        if len(nodes) < 2:
            return random.choice(names)
        graph["nodes"] = {v: block for v, block in graph["nodes"].items() if v in nodes}
        graph["source"], *others = random.sample(nodes, len(nodes))
        ends = random.choice([{"target": others[0]}] * 2 + [{"terminals": others[:2]}, {"terminals": "all"}])
        return {"graph": graph | ends}
    n = random.randint(2, min(4, room))
    k = random.choice([None, 1, random.randint(1, n)])
    if kind != "repeat":
        members = [inner(size) for size in shares(n)]
        return {"k_of_n": {"k": k, "of": members}} if k and k > 1 else {"parallel" if k else "series": members}
    count = n
    if random_sizes and room > n and random.random() < 0.5:
        count, room = {"table": {random.randint(1, n - 1): "1/4", n: "3/4"}}, room - 1
    return vote(k, count, inner(room // n)) if k else series(count, inner(room // n))


def designs(names, random_sizes=False, most=MOST_UNITS):
    return st.builds(
        lambda random, room: _block(random, room, names, random_sizes),
        st.randoms(use_true_random=True),
        st.sampled_from([4, most // 2 + 1, most, most]),
    )


class States:
    """A design's truth table. `names[i]` is the unit that variable i stands for, or None if it picks a size."""

    def __init__(self, block, shared=()):
        self.names, self.shared, self.first = [], dict.fromkeys(shared), []
        self.bits = np.arange(2**MOST_UNITS)
        self.works = self._works(block, True)[: 2 ** len(self.names)]
        self.up = np.array([self.bits[: len(self.works)] >> i & 1 for i in range(len(self.names))], bool)
        self.up = self.up.reshape(len(self.names), len(self.works))

    def _variable(self, name, first):
        self.names.append(name)
        self.first.append(first or name in self.shared)
        return self.bits >> (len(self.names) - 1) & 1 == 1

    def _works(self, block, first):
        if block == "perfect":
            return self.bits >= 0
        if isinstance(block, str):
            if block not in self.shared:
                return self._variable(block, first)
            if self.shared[block] is None:
                self.shared[block] = self._variable(block, first)
            return self.shared[block]
        ((kind, body),) = block.items()
        if kind == "graph":
            return self._connected(body, first)
        body = body if isinstance(body, dict) else {"of": body}
        if "count" not in body:
            members = [self._works(member, first) for member in body["of"]]
            size = len(members)
        else:
            size = most = body["count"]
            if isinstance(size, dict):
                least, most = size["table"]
                size = np.where(self._variable(None, False), most, least)
            members = [self._works(body["of"], first and i == 0) & (i < size) for i in range(most)]
        return np.sum(members, axis=0) >= {"series": size, "parallel": 1, "k_of_n": body.get("k")}[kind]

    def _connected(self, graph, first):
        arcs = [(u, v, self._works(block, first)) for u, v, block in graph["links"]]
        nodes = {v: self._works(graph["nodes"].get(v, "perfect"), first) for v in {v for arc in arcs for v in arc[:2]}}
        arcs += [] if graph["directed"] else [(v, u, works) for u, v, works in arcs]
        reached = {v: works & (v == graph["source"]) for v, works in nodes.items()}
        for _, (u, v, works) in itertools.product(nodes, arcs):
            reached[v] = reached[v] | (reached[u] & works & nodes[v])
        ends = graph.get("terminals", [graph.get("target")])
        return np.all([reached[v] for v in (nodes if ends == "all" else ends)], axis=0)

    def weights(self, chances, skip=None):
        """Each state's probability, from `(works, fails)` for each name."""
        result = np.ones(len(self.works))
        for i, name in enumerate(self.names):
            if i != skip:
                result *= np.where(self.up[i], *chances.get(name, (0.75, 0.25)))
        return result

    def chances(self, chances):
        weights = self.weights(chances)
        return weights[self.works].sum(), weights[~self.works].sum()

    def conditioned(self, chances, i):
        """The chance that variable i decides, and that the design fails though it works."""
        weights, without = self.weights(chances, skip=i), self.works[self.bits[: len(self.works)] & ~(1 << i)]
        return weights[self.up[i] & self.works & ~without].sum(), weights[self.up[i] & ~self.works].sum()

    def exactly(self, failed):
        """The reliability as a fraction, from each name's chance of failure."""
        kinds = list(dict.fromkeys(self.names))
        rows = [[name == kind for name in self.names] for kind in kinds]
        counts = np.array(rows, int).reshape(len(kinds), len(self.names)) @ self.up[:, self.works]
        total = Fraction(0)
        for working, ways in zip(*np.unique(counts.T, axis=0, return_counts=True)):
            qs = [failed.get(kind, Fraction(1, 4)) for kind in kinds]
            parts = zip(qs, working.tolist(), map(self.names.count, kinds))
            total += int(ways) * math.prod((1 - q) ** up * q ** (n - up) for q, up, n in parts)
        return total

    def minimal_cuts(self):
        minimal = ~self.works
        for i in range(len(self.names)):
            minimal = minimal & (self.up[i] | self.works[self.bits[: len(self.works)] | 1 << i])
        return [[name for name, up in zip(self.names, state) if not up] for state in self.up.T[minimal]]
