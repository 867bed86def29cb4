"""The oracle for `mixed.py`: a spec read straight into components, with every state listed, in mpmath.

Nothing here uses netrel. Copies are told apart, a random size is a mixture of fixed ones, and a gamma distribution is
stages in a row. A figure that this
plain method cannot reach, for too many states or a rate that is not constant, is None.
"""

import itertools
import json
import math
import re
from collections import defaultdict
from functools import cache

import mpmath as mp

DIGITS, MOST_STATES, MOST_DENSE = 30, 150, 14
BITS = 400  # after the point; a weight of exp(−150) still has over 50 digits
LATE = 2**40  # a whole number of every period of tests, by which all else has settled


def real(x):
    return mp.mpf(str(x))


def fixed(x):
    """Whole numbers are far quicker than mpmath's."""
    return int(mp.ldexp(x, BITS))


class Chain:
    """Named states, their `start` chances, and rates between them. `jumps` says where a test at an instant leads."""

    def __init__(self, start, moves, jump=None, instants=()):
        self.states, self.instants, self.after_tests = list(start), instants, {}
        self.number = {state: i for i, state in enumerate(self.states)}
        self.moves, self.jumps = [], {instant: [] for instant in instants}
        for i, state in enumerate(self.states):
            self.moves += [(i, self.find(after), rate) for rate, after in moves(state) if rate]
            for instant, targets in self.jumps.items():
                targets.append(self.find(jump(state, instant)))
            if len(self.states) > MOST_STATES:
                raise OverflowError
        self.start = [start.get(state, 0) for state in self.states]

    def find(self, state):
        if state not in self.number:
            self.number[state] = len(self.states)
            self.states.append(state)
        return self.number[state]

    def generator(self, extra=0):
        if len(self.states) > MOST_DENSE + 4:
            raise OverflowError
        matrix = mp.zeros(len(self.states) + extra)
        for i, j, rate in self.moves:
            matrix[i, j] += rate
            matrix[i, i] -= rate
        return matrix

    @cache  # noqa: B019
    def steps(self):
        """The highest rate of leaving a state; and each move's share of it, in fixed point."""
        leaving = [0] * len(self.states)
        for i, _, rate in self.moves:
            leaving[i] += rate
        pace = max(leaving)
        moves = [*self.moves, *((i, i, pace - out) for i, out in enumerate(leaving))]
        return pace, [(i, j, fixed(rate / pace)) for i, j, rate in moves if rate]

    def flow(self, chances, t):
        """Uniformisation; or if that would take too many steps, the matrix exponential."""
        pace, steps = self.steps()
        if pace * t > 150:
            return list(mp.matrix([chances]) * mp.expm(self.generator() * t))
        weight, mean, chances = fixed(mp.exp(-pace * t)), fixed(pace * t), list(map(fixed, chances))
        total, least = [weight * p for p in chances], fixed(1e-30)
        for n in itertools.count(1):
            if weight < least and n << BITS > mean:
                return [mp.ldexp(p, -2 * BITS) for p in total]
            after = [0] * len(chances)
            for i, j, share in steps:
                after[j] += chances[i] * share
            chances, weight = [p >> BITS for p in after], (weight * mean >> BITS) // n
            total = [p + weight * q for p, q in zip(total, chances)]

    def tested(self, chances, instant):
        after = [0] * len(chances)
        for p, target in zip(chances, self.jumps[instant]):
            after[target] += p
        return after

    def at(self, t, start=None):
        chances, now, start = start or self.start, 0, tuple(start or ())
        for period in itertools.count() if self.instants else ():
            for instant in self.instants:
                if (test := period * self.instants[-1] + instant) >= t:
                    return self.flow(chances, t - now)
                known = self.after_tests.setdefault(start, {})
                if test not in known:
                    known[test] = self.tested(self.flow(chances, test - now), instant)
                chances, now = known[test], test
        return self.flow(chances, t)

    def one_period(self, counted=()):
        """The matrix of a period. Its last column is the mean time spent in the `counted` states."""
        size = len(self.states)
        generator, whole = self.generator(1), mp.eye(size + 1)
        for i in counted:
            generator[i, size] = 1
        for before, instant in itertools.pairwise([0, *self.instants]):
            jump = mp.zeros(size + 1)
            for i, target in enumerate([*self.jumps[instant], size]):
                jump[i, target] = 1
            whole = whole * mp.expm(generator * (instant - before)) * jump
        return whole

    def mean_time_before(self, end):
        """Infinite if it can reach a state from which `end` is out of reach."""
        steps = [move[:2] for move in self.moves] + [pair for to in self.jumps.values() for pair in enumerate(to)]
        leads_there = {self.number[end]} if end in self.number else set()
        while more := {i for i, j in steps if j in leads_there} - leads_there:
            leads_there |= more
        if len(leads_there) < len(self.states):
            return mp.inf
        if not (rest := [i for i, state in enumerate(self.states) if state != end]):
            return 0
        if len(rest) > (MOST_DENSE if self.instants else 40):
            raise OverflowError
        system, place = mp.zeros(len(rest)), {state: i for i, state in enumerate(rest)}
        if self.instants:
            period = self.one_period(rest)
            system = mp.eye(len(rest)) - mp.matrix([[period[i, j] for j in rest] for i in rest])
        for i, j, rate in () if self.instants else self.moves:
            system[place[i], place[i]] += rate
            if j in place:
                system[place[i], place[j]] -= rate
        spent = mp.matrix([period[i, len(self.states)] if self.instants else 1 for i in rest])
        return mp.fdot([self.start[i] for i in rest], mp.lu_solve(system, spent))


class Component:
    """Something that fails independently of all else. By default it is read off its own small chain."""

    instants, is_renewed, has_chain, needs_a_crew = (), False, True, True

    def jump(self, state, instant):
        return state

    @cache  # noqa: B019
    def chain(self):
        return Chain(self.start, self.moves, self.jump, self.instants)

    @cache  # noqa: B019
    def settled(self):
        chain = self.chain()
        if not self.instants:
            return chain.at(LATE)
        return list(mp.matrix([[*chain.start, 0]]) * chain.one_period() ** LATE)[:-1]

    @cache  # noqa: B019
    def reading(self, t, late=False):
        """The chance of being down, and the frequency of going down. If `late`, t counts from a late period's start."""
        chain = self.chain()
        chances = chain.at(t if self.instants else 0, self.settled()) if late else chain.at(t)
        up = [self.works(state) for state in chain.states]
        frequency = sum(chances[i] * rate for i, j, rate in chain.moves if up[i] and not up[j])
        return sum(p for p, works in zip(chances, up) if not works), frequency


class Single(Component):
    """A unit, or a share of one's failures. `as_length` makes that a length, which differs for a fixed chance."""

    def __init__(self, law, share=1, as_length=False):
        self.law, self.share, self.rate, down = law, share, share * real(law.get("rate", 0)), 0
        # Under repair, a common cause takes a share of the failures, and a length a share of the hazard.
        self.counts, self.hazard = (share, 1) if "repair" in law and not as_length else (1, share)
        self.mend = 1 / real(law["repair"]) if "repair" in law else 0
        if "unreliability" in law or "reliability" in law:
            q = real(law["unreliability"]) if "unreliability" in law else 1 - real(law["reliability"])
            down = 1 - (1 - q) ** share if as_length else share * q
        if uptime := law.get("availability"):
            self.rate, self.mend = share / real(uptime["mtbf"]), 1 / real(uptime["mttr"])
            down = self.rate / (self.rate + self.mend)
            if as_length:
                down = 1 - (self.mend / (self.mend + self.rate / share)) ** share
                self.mend = self.rate * (1 - down) / down
        if plan := law.get("tested"):
            plan = plan if isinstance(plan, dict) else {"every": plan, "first": plan}
            self.every, self.first = real(plan["every"]), real(plan["first"])
            self.instants = sorted({mp.mpf(2)} | {self.first + n * self.every for n in range(int(2 / self.every))})
        self.start = {state: p for state, p in (("up", 1 - down), ("down", down)) if p}
        self.is_renewed, self.has_chain = bool(self.mend or plan), "weibull" not in law
        self.is_certain = len(self.start) == 1 and not self.rate and self.has_chain

    def moves(self, state):
        if state == "up":
            return [(self.rate, "hidden" if self.instants else "down")]
        return [(self.mend, "up")] if state == "down" else []

    def jump(self, state, instant):
        is_found = state == "hidden" and (instant - self.first) % self.every == 0
        return ("down" if self.mend else "up") if is_found else state

    def works(self, state):
        return state == "up"

    def reading(self, t, late=False):
        if self.has_chain:
            return super().reading(t, late)
        shape, scale = map(real, self.law["weibull"].values())
        if self.mend and not late:
            raise OverflowError
        if self.mend:
            mean = scale * self.hazard ** (-1 / shape) * mp.gamma(1 + 1 / shape) / self.counts
            return 1 / (1 + mean * self.mend), 1 / (mean + 1 / self.mend)
        age = t + LATE * late
        if self.instants and age > self.first:
            age = (age - self.first) % self.every or self.every
        up = mp.exp(-self.share * (age / scale) ** shape)
        return 1 - up, up * self.share * shape / scale * (age / scale) ** (shape - 1)


def stages_of(time):
    """The number of exponential stages in a life or a repair, and the rate of each."""
    if not isinstance(time, dict):
        return 1, 1 / real(time)
    return time["gamma"]["shape"], 1 / real(time["gamma"]["scale"])


def schedules_of(law):
    """Each as its interval, its first instant and its coverage."""
    plans = law.get("tested", [])
    plans = (x if isinstance(x, dict) else {"every": x} for x in (plans if isinstance(plans, list) else [plans]))
    return [(real(x["every"]), real(x.get("first", x["every"])), real(x.get("coverage", 1))) for x in plans]


class Staged(Component):
    """A unit whose life and repair are each some exponential stages, as a gamma distribution of whole shape is.

    A state is what it is doing, and in which stage.
    """

    is_certain = False

    def __init__(self, law, share=1, schedules=(), as_length=False):
        if "weibull" in law or ("gamma" in law and share != 1 and (as_length or schedules or "repair" not in law)):
            raise OverflowError
        self.counts = share if "gamma" in law else 1  # the chance that the end of a life is a failure
        self.law, self.schedules = law, [schedule[:2] for schedule in schedules]
        self.life = stages_of(law) if "gamma" in law else (1, share * real(law.get("rate", 0)))
        self.repair = stages_of(law["repair"]) if "repair" in law else None
        down = real(law.get("failed_at_start", law.get("unreliability", 1 - real(law.get("reliability", 1)))))
        self.start = {state: p for state, p in ((("up", 0), 1 - down), (("down", 0), down)) if p}
        tests = {first + n * every for every, first in self.schedules for n in range(int(2 / every))}
        self.instants, self.is_renewed = sorted(tests | {mp.mpf(2)}) if tests else (), bool(self.repair or tests)

    def moves(self, state):
        doing, stage = state
        if doing == "hidden" or (doing == "down" and not self.repair):
            return []
        stages, rate = self.life if doing == "up" else self.repair
        after = "up" if doing == "down" else "hidden" if self.instants else "down"
        if stage + 1 < stages:
            return [(rate, (doing, stage + 1))]
        counts = self.counts if doing == "up" else 1
        return [(rate * counts, (after, 0)), (rate * (1 - counts), ("up", 0))]

    def jump(self, state, instant):
        if state[0] == "down" or not any((instant - first) % every == 0 for every, first in self.schedules):
            return state
        return "down" if state[0] == "hidden" and self.repair else "up", 0

    def works(self, state):
        return state[0] == "up"


class Replaced(Single):
    """A Weibull unit that is replaced at an age. If it is repaired too, only its long run is known here."""

    def reading(self, t, late=False):
        (shape, scale), age = map(real, self.law["weibull"].values()), real(self.law["replaced"])

        def survival(x):
            return mp.exp(-self.hazard * (x / scale) ** shape)

        if self.mend and not late:
            raise OverflowError
        if self.mend:
            mean = mp.quad(survival, [0, age]) / (1 - survival(age)) / self.counts
            return 1 / (1 + mean * self.mend), 1 / (mean + 1 / self.mend)
        up = 0 if late else survival(age) ** mp.floor(t / age) * survival(t % age)
        return 1 - up, up * self.share * shape / scale * (t % age / scale) ** (shape - 1)


class ServicedPool(Component):
    """Members with any rule, each some `Staged` units and a function of those that are up.

    A state has each unit's own; those that are down and need a crew, in the order in which that was seen; those that
    have failed unseen, in the order of that; and whether a change-over that failed, or a failure that was not covered,
    keeps the block down.
    """

    def __init__(self, members, body, kind):
        self.units = [unit for _, units in members for unit in units]
        ends = list(itertools.accumulate(len(units) for _, units in members))
        self.members = [(works, range(end - len(units), end)) for (works, units), end in zip(members, ends)]
        self.k, self.standby = len(members) if kind == "series" else body.get("k", 1), kind == "standby"
        self.switch, self.dormant = real(body.get("switch", 1)), real(body.get("dormant", 0 if self.standby else 1))
        self.load, self.crews = real(body.get("load", 0)), body.get("crews", len(self.units))
        coverage = body.get("coverage", 1)
        self.coverage = list(map(real, coverage if isinstance(coverage, list) else [coverage] * len(members)))
        repairs = [unit.repair for unit in self.units if unit.repair]
        self.is_renewed, self.start = any(unit.is_renewed for unit in self.units), defaultdict(int)
        self.instants = sorted({instant for unit in self.units for instant in unit.instants})
        self.recovery = self.is_renewed and "coverage" in body
        self.recovery = self.recovery and real(
            body.get("recovery") or (repairs[0][0] / repairs[0][1] if repairs else 1)
        )
        for picks in itertools.product(*(unit.start.items() for unit in self.units)):
            up = self.up(own := tuple(state for state, _ in picks))
            holds = self.switch ** min(up[: self.k].count(False), sum(up[self.k :]))
            holds *= mp.fprod(self.coverage[: max(min(up.count(False), len(up) - self.k), 0)])
            queues = list(itertools.permutations(i for i, (doing, _) in enumerate(own) if doing == "down"))
            for queue, (is_held, p) in itertools.product(queues, ((False, holds), (True, 1 - holds))):
                if p:
                    state = own, self.joined((), *queue), (), is_held
                    self.start[state] += p * mp.fprod(chance for _, chance in picks) / len(queues)

    def up(self, own):
        working = {unit for unit, (doing, _) in zip(self.units, own) if doing == "up"}
        return [works(working) for works, _ in self.members]

    def joined(self, queue, *newly_down):
        queue = (*queue, *(i for i in newly_down if self.units[i].repair and self.units[i].needs_a_crew))
        return queue if self.crews < len(self.units) else tuple(sorted(queue))

    def moves(self, state):
        own, queue, hidden, is_held = state
        up = self.up(own)
        running = [i for i, works in enumerate(up) if works][: self.k - is_held if self.standby else None]
        found = [(1 / self.recovery, (own, queue, hidden, False))] if is_held and self.recovery else []
        for member, i in ((member, i) for member, (_, units) in enumerate(self.members) for i in units):
            for rate, after in self.units[i].moves(own[i]):
                changed = (*own[:i], after, *own[i + 1 :])
                if own[i][0] == "down" and i not in queue[self.crews :]:
                    rest = tuple(j for j in queue if j != i or after[0] == "down")
                    found.append((rate, (changed, rest, hidden, is_held and not (self.standby and after[0] == "up"))))
                elif own[i][0] == "up":
                    rate *= (mp.mpf(len(up)) / sum(up)) ** self.load if member in running else self.dormant
                    lists = self.joined(queue, *[i] * (after[0] == "down")), hidden + (i,) * (after[0] == "hidden")
                    left = sum(self.up(changed))
                    is_called = member in running and self.k <= left < sum(up)
                    holds = self.switch * self.coverage[len(up) - left - 1] if is_called else 1
                    found += [(rate * holds, (changed, *lists, is_held)), (rate * (1 - holds), (changed, *lists, True))]
        return found

    def jump(self, state, instant):
        own, queue, hidden, is_held = state
        after = tuple(unit.jump(before, instant) for unit, before in zip(self.units, own))
        queue = self.joined(queue, *(i for i in hidden if after[i][0] == "down"))
        is_held &= not (self.standby and any(after[i][0] == "up" for i in hidden))
        return after, queue, tuple(i for i in hidden if after[i][0] == "hidden"), is_held

    def works(self, state):
        return not state[-1] and sum(self.up(state[0])) >= self.k


def is_staged(law):
    is_renewal = "gamma" in law or isinstance(law.get("repair"), dict) or "failed_at_start" in law
    return is_renewal or isinstance(law.get("tested"), list)


class Pool(Component):
    """Members that affect each other, each a series of units. A state says which work, or is None if stuck."""

    def __init__(self, members, body, standby):
        if not all(unit.has_chain and not unit.instants for member in members for unit in member):
            raise OverflowError
        self.k, self.standby, self.size = body.get("k", 1), standby, len(members)
        self.switch, self.dormant = real(body.get("switch", 1)), real(body.get("dormant", 0))
        self.load, self.crews = real(body.get("load", 0)), body.get("crews", len(members))
        self.rates = [sum(unit.rate for unit in member) for member in members]
        self.mend = members[0][0].mend if members else 0
        self.is_renewed, self.start = bool(self.mend), defaultdict(int)
        starts = [math.prod(unit.start.get("up", 0) for unit in member) for member in members]
        for state in itertools.product((True, False), repeat=self.size):
            chance = math.prod(p if works else 1 - p for p, works in zip(starts, state))
            switched = self.switch ** state[: self.k].count(False)
            for end, p in ((state, chance * switched), (None, chance * (1 - switched))):
                if p:
                    self.start[end] += p

    def moves(self, state):
        if state is None or not (self.mend or self.works(state)):
            return []
        alive, dead = ([i for i, works in enumerate(state) if works == side] for side in (True, False))
        found = [(self.mend, (*state[:i], True, *state[i + 1 :])) for i in dead[: self.crews]]
        for place, i in enumerate(alive):
            after = (*state[:i], False, *state[i + 1 :])
            if self.standby and place >= self.k:
                found.append((self.rates[i] * self.dormant, after))
            else:
                rate = self.rates[i] * (mp.mpf(self.size) / len(alive)) ** self.load
                found += [(rate * self.switch, after), (rate * (1 - self.switch), None)]
        return found

    def works(self, state):
        return state is not None and sum(state) >= self.k


def at_least(k, parts):
    return lambda up: sum(part(up) for part in parts) >= k


def all_of(parts):
    return at_least(len(parts), parts)


class InASupply(frozenset):
    """The components that are up. Asked with this, a block with capacities answers with the amount that it delivers."""


def amount(part, up):
    """What only works or fails delivers whatever is asked, or nothing."""
    found = part(up)
    return math.inf if found is True else found


def joined(kind, k, parts):
    def answer(up):
        if not isinstance(up, InASupply):
            return sum(part(up) for part in parts) >= k
        amounts = [amount(part, up) for part in parts]
        return min(amounts, default=math.inf) if kind == "series" else sum(amounts) * 1.0 if is_enough(amounts) else 0

    def is_enough(amounts):
        return sum(x > 0 for x in amounts) >= k

    return answer


def least_cut(arcs, nodes, sources, target, up):
    """The maximum flow, as the cheapest of all the ways to put each node before a cut, behind it, or in it."""
    ends = sorted({end for arc in arcs for end in arc[:2]})
    sides = [["before"] * (end != target) + ["behind"] * (end not in sources) + ["in"] * (end in nodes) for end in ends]
    arcs, costs = [(u, v, amount(link, up)) for u, v, link in arcs], []
    for side in (dict(zip(ends, way)) for way in itertools.product(*sides)):
        links = sum(x for u, v, x in arcs if (side[u], side[v]) == ("before", "behind"))
        costs.append(links + sum(amount(nodes[end], up) for end in nodes if side.get(end) == "in"))
    return min(costs)


def shares_by_size(model, size):
    """The share of a unit's failures that goes to each one set of 1, 2, … units (NUREG/CR-5485)."""
    if not isinstance(model, dict) or "beta" in model:
        beta = real(model["beta"] if isinstance(model, dict) else model)
        return {1: 1 - beta, "all": beta}
    if "mgl" in model:
        beta, gamma = map(real, model["mgl"])
        totals = [1 - beta, beta * (1 - gamma), beta * gamma]
    else:
        weights = [k * real(alpha) for k, alpha in enumerate(model["alpha"], 1)]
        totals = [weight / sum(weights) for weight in weights]
    return {k: total / math.comb(size - 1, k - 1) for k, total in enumerate(totals, 1)}


class Instance:
    """A design at one size for each of its random blocks, which `draw` gives. `works` takes the set that are up."""

    def __init__(self, spec, name, draw):
        self.spec, self.draw, self.components, self.known = spec, draw, [], {}
        self.is_in_a_pool = False
        self.works = self.block(spec["designs"][name])

    def add(self, component):
        self.components.append(component)
        return lambda up: component in up

    def cause(self, law, share):
        first = len(self.components)
        works = self.share(law, share)
        for component in self.components[first:]:
            component.needs_a_crew = False
        return works

    def share(self, law, share, as_length=False):
        if not share:
            return lambda _: True
        if not is_staged(law) and not self.is_in_a_pool:
            return self.add((Replaced if "replaced" in law else Single)(law, share, as_length))
        if not (schedules := schedules_of(law)):
            return self.add(Staged(law, share, as_length=as_length))
        # Each slice of the rate between two coverages is found by all the tests that reach the higher.
        parts, levels = [], sorted({0, 1, *(coverage for _, _, coverage in schedules)})
        for low, high in itertools.pairwise(levels):
            finders = [schedule for schedule in schedules if schedule[2] >= high]
            own = law if finders else {key: value for key, value in law.items() if key != "repair"}
            parts.append(self.add(Staged(own, share * (high - low), finders)))
        return all_of(parts)

    def drawn(self, value):
        return self.draw(value["table"]) if isinstance(value, dict) else value

    def rated(self, law, works):
        if "capacity" not in law:
            return works
        capacity = self.drawn(law["capacity"])
        return lambda up: float(capacity) * works(up) if isinstance(up, InASupply) else works(up)

    def supply(self, body):
        inside, demand = self.block(body["of"]), self.drawn(body["demand"])
        return lambda up: amount(inside, InASupply(up)) >= demand

    def once(self, key, build):
        if key not in self.known:
            self.known[key] = build()
        return self.known[key]

    def under_causes(self, laws, model, size):
        """For each of so many copies of a series of units: the causes that stop it. Also the share left to each."""
        shares, hits = shares_by_size(model, size), [[] for _ in range(size)]
        for k, share in shares.items():
            for group in [range(size)] if k == "all" else itertools.combinations(range(size), k) if k > 1 else ():
                causes = [self.cause(law, share) for law in laws]
                for i in group:
                    hits[i] += causes
        return hits, shares[1]

    def named(self, name):
        if name in ("perfect", "absent"):
            return lambda _: name == "perfect"
        if law := self.spec["units"].get(name):
            beta = real(law.get("common_cause", 0))
            own, cause = self.share(law, 1 - beta), self.once(("cause", name), lambda: self.cause(law, beta))
            return self.rated(law, all_of([own, cause]))
        return self.once(name, lambda: self.shared(name, self.spec["shared"][name]))

    def shared(self, name, body):
        if "parallel" in body:
            return self.block(body)
        if (group := self.spec.get("common_causes", {}).get("group")) and name in group["of"]:
            hits, own = self.once("group", lambda: self.under_causes([body], group, len(group["of"])))
            return self.rated(body, all_of([self.share(body, own), *hits[group["of"].index(name)]]))
        return self.rated(body, self.share(body, 1))

    def block(self, block):
        if isinstance(block, str):
            return self.named(block)
        ((kind, body),) = block.items()
        if kind == "supply":
            return self.supply(body)
        if kind == "graph" and "crews" in body:
            return self.serviced_pool([{kind: {k: v for k, v in body.items() if k != "crews"}}], body, "series")
        if kind == "graph":
            return self.graph(body)
        body = {"of": body} if isinstance(body, list) else body
        count = self.drawn(body.get("count"))
        members = body["of"] if count is None else [body["of"]] * count
        k = len(members) if kind == "series" else body.get("k", 1)
        is_pool = kind == "standby" or body.get("load") or body.get("crews")
        if is_pool and self.is_in_a_pool:
            raise OverflowError
        if "coverage" in body or (is_pool and re.search('"[ghkm]2?"', json.dumps(body["of"]))):
            return self.serviced_pool(members, body, kind) if members else at_least(k, [])
        if not is_pool and "common_cause" not in body:
            return joined(kind, k, [self.block(member) for member in members])
        names = [[member] if isinstance(member, str) else member["series"] for member in members]
        laws = [[self.spec["units"][name] for name in chain] for chain in names]
        hits, own = [[] for _ in members], 1
        if "common_cause" in body and members:
            hits, own = self.under_causes(laws[0], body["common_cause"], len(members))
        if not is_pool:
            trains = ([self.rated(x, self.share(x, own)) for x in chain] + hit for chain, hit in zip(laws, hits))
            return joined(kind, k, [joined("series", len(train), train) for train in trains])
        if members and (beta := real(laws[0][0].get("common_cause", 0))):
            hits, own = [[self.once(("cause", names[0][0]), lambda: self.share(laws[0][0], beta))]], 1 - beta
        pool = Pool([[Single(law, own) for law in chain] for chain in laws], body, kind == "standby")
        return all_of([self.add(pool), *(hits[0] if hits else ())])

    def serviced_pool(self, members, body, kind):
        """Its members are read as any blocks are, and their components then become the pool's own."""
        if self.is_in_a_pool:
            raise OverflowError
        causes, first, own = [], members[0], None
        if "common_cause" in body:
            laws = [self.spec["units"][x] for x in ([first] if isinstance(first, str) else first["series"])]
            (causes, *_), own = self.under_causes(laws, body["common_cause"], 1)
        outside, read, self.is_in_a_pool = self.components, [], True
        for member in members:
            self.components = []
            works = self.block(member) if own is None else all_of([self.share(law, own) for law in laws])
            read.append((works, self.components))
        self.components, self.is_in_a_pool = outside, False
        return all_of([self.add(ServicedPool(read, body, kind)), *causes])

    def length(self, law, length):
        if "repair" not in law and (is_staged(law) or "replaced" in law or self.is_in_a_pool):
            return self.share(law, length, as_length=True)
        if "repair" not in law:
            return self.add(Single(law, length, as_length=True))
        return all_of([self.share(law, piece, as_length=True) for piece in [1] * int(length) + [length % 1]])

    def graph(self, body):
        law = self.spec["units"][body["link"]["of"]] if "link" in body else None
        links = [
            (u, v, self.rated(law, self.length(law, real(x["km"]))) if "km" in x else self.block(x))
            for u, v, x in body["links"]
        ]
        nodes = {int(node): self.block(x) for node, x in body.get("nodes", {}).items()}
        arcs = links + [(v, u, link) for u, v, link in links if not body.get("directed")]
        sources = body["source"] if isinstance(body.get("source"), list) else [body.get("source", 0)]
        targets = {body["target"]} if "target" in body else {end for link in links for end in link[:2]}

        def works(up):
            if isinstance(up, InASupply) and "target" in body:
                return least_cut(arcs, nodes, sources, body["target"], up)
            alive = {end for arc in arcs for end in arc[:2] if end not in nodes or nodes[end](up)}
            reached = alive.intersection(sources)
            while more := {v for u, v, link in arcs if u in reached and v in alive - reached and link(up)}:
                reached |= more
            return targets <= reached

        return works

    @cache  # noqa: B019
    def table(self):
        """Whether it works, for each way that its components can be up or down."""
        if len(self.components) > 11:
            raise OverflowError
        ways = itertools.product((False, True), repeat=len(self.components))
        return {way: self.works(set(itertools.compress(self.components, way))) for way in ways}

    @cache  # noqa: B019
    def reading(self, t, late=False, with_frequency=False):
        """As for a component. It goes down when it is up, and a component fails that it cannot do without."""
        table, readings = self.table(), [component.reading(t, late) for component in self.components]
        down = frequency = 0
        chances = [(q, 1 - q) for q, _ in readings]
        for way, works in table.items():
            factors = [own[up] for up, own in zip(way, chances)]
            down += 0 if works else mp.fprod(factors)
            for i in range(len(way)) if works and (late or with_frequency) else ():
                if way[i] and not table[(*way[:i], False, *way[i + 1 :])]:
                    frequency += mp.fprod(factors[:i] + factors[i + 1 :]) * readings[i][1]
        return down, frequency

    @cache  # noqa: B019
    def first_failure(self):
        """The chain of all components together, which stops when the design is first down."""
        parts, table = self.components, self.table()
        if not all(part.has_chain for part in parts):
            raise OverflowError

        def unless_down(state):
            return state if table[tuple(part.works(own) for part, own in zip(parts, state))] else "failed"

        def moves(state):
            for i, part in enumerate(parts) if state != "failed" else ():
                for rate, after in part.moves(state[i]):
                    yield rate, unless_down((*state[:i], after, *state[i + 1 :]))

        def jump(state, instant):
            return state if state == "failed" else tuple(part.jump(own, instant) for part, own in zip(parts, state))

        start = defaultdict(int)
        for picks in itertools.product(*(part.start.items() for part in parts)):
            start[unless_down(tuple(state for state, _ in picks))] += math.prod(p for _, p in picks)
        return Chain(start, moves, jump, sorted({instant for part in parts for instant in part.instants}))

    @cache  # noqa: B019
    def failed_by(self, t):
        if not any(part.is_renewed and not getattr(part, "law", {}).get("availability") for part in self.components):
            return self.reading(t)[0]
        chain = self.first_failure()
        return chain.at(t)[chain.number["failed"]] if "failed" in chain.number else 0

    def long_run(self):
        """The mean chance of being down and frequency of going down, by Gauss's rule between the tests."""
        instants = sorted({instant for part in self.components for instant in part.instants})
        if not instants:
            return self.reading(0, late=True)
        rule = mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 100)
        points = [
            (low + (high - low) * (1 + x) / 2, (high - low) * weight / 2 / instants[-1])
            for low, high in itertools.pairwise([0, *instants])
            for x, weight in rule
        ]
        readings = [self.reading(t, late=True) for t, _ in points]
        return [mp.fdot([weight for _, weight in points], column) for column in zip(*readings)]


class Oracle:
    """The figures of one design of a spec, as mpmath numbers."""

    def __init__(self, spec, name):
        self.instances, waiting = [], [()]
        self.has_stages = "gamma" in json.dumps(spec) or (
            '"tested": [' in json.dumps(spec) and "repair" in json.dumps(spec)
        )
        with mp.workdps(DIGITS):
            while waiting and self.instances is not None:
                self._instance(spec, name, waiting)

    def _instance(self, spec, name, waiting):
        """Take the next sequence of sizes. Where it runs out, take a block's first size, and queue the others."""
        sizes, chances = list(waiting.pop()), []

        def draw(table):
            if len(chances) == len(sizes):
                first, *others = table
                waiting.extend((*sizes, other) for other in others)
                sizes.append(first)
            chances.append(real(table[size := sizes[len(chances)]]))
            return size

        try:
            instance = Instance(spec, name, draw)
            self.instances.append((mp.fprod(chances), instance))
        except OverflowError:
            self.instances = None

    def _mixed(self, figure):
        try:
            with mp.workdps(DIGITS):
                return self.instances and mp.fsum(chance * figure(instance) for chance, instance in self.instances)
        except OverflowError:
            return None

    def down_at(self, t):
        return self._mixed(lambda instance: instance.reading(real(t))[0])

    def failed_by(self, t):
        return self._mixed(lambda instance: instance.failed_by(real(t)))

    def failures_by(self, t):
        """The mean number of times that it goes down, by Gauss's rule between the halves at which tests fall."""
        rule = mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 100)
        panels = list(itertools.pairwise([0, *(n / 2 for n in range(1, math.ceil(2 * t))), real(t)]))

        def count(instance):
            points = ((a + (b - a) * (1 + x) / 2, (b - a) * weight / 2) for a, b in panels for x, weight in rule)
            return instance.reading(0)[0] + sum(w * instance.reading(x, with_frequency=True)[1] for x, w in points)

        return self._mixed(count)

    def mean(self):
        return self._mixed(lambda instance: instance.first_failure().mean_time_before("failed"))

    def long_run(self):
        """The unavailability, and the frequency of failure."""
        found = self._mixed(lambda instance: mp.mpc(*instance.long_run()))
        return (None, None) if found is None else (found.real, found.imag)

    def cut_sets_by_order(self):
        """None unless the design is of one size, and all its components are whole places that may fail."""
        if not self.instances or len(self.instances) > 1 or len(parts := self.instances[0][1].components) > 11:
            return None
        if not all(isinstance(part, Single) and not part.is_certain for part in parts):
            return None
        table, found = self.instances[0][1].table(), defaultdict(int)
        for way, works in table.items():
            if not works and all(up or table[(*way[:i], True, *way[i + 1 :])] for i, up in enumerate(way)):
                found[way.count(False)] += 1
        return dict(found)
