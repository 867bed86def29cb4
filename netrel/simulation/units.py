"""The history of one repaired or tested unit, for many instances at once."""

import numpy as np

from netrel.laws.lifetimes import Law
from netrel.laws.maintenance import Maintenance, ProofTest, instants_of
from netrel.lazy import lazy_property
from netrel.numerics.logs import Array
from netrel.running import check_time
from netrel.simulation.processes import Changes, Process, draw_lives, draw_lives_under_way, gathered

_SURE_FAILURE = 1e3  # a cumulative hazard that no draw exceeds


def next_test(tests: tuple[ProofTest, ...], t: Array) -> Array:
    schedules = ((float(test.every), float(test.first)) for test in tests)
    return np.min(
        [first + every * np.maximum(np.floor((t - first) / every + 1e-12) + 1, 0) for every, first in schedules], 0
    )


class RepairedUnit(Process):
    """A unit whose tests, if it has any, find all its failures; or a piece whose hazard is `share` times that."""

    def __init__(
        self, life: Law, maintenance: Maintenance, size: int, random: np.random.Generator, share: float
    ) -> None:
        self.life, self.repair, self.tests = life, maintenance.repair, maintenance.tests
        self.random, self.share = random, share
        self.up, self.next = np.ones(size, bool), self._failure(np.zeros(size))  # the time of each one's next change
        if maintenance.failed_at_start:
            self.up = random.random(size) >= float(maintenance.failed_at_start)
            self.next[~self.up] = self._restored(np.zeros((~self.up).sum()))

    def stagger(self) -> None:
        """Start at the ages of the long run, and not new. Tests make a unit forget its start by themselves."""
        if not self.tests:
            self.next[self.up] = draw_lives_under_way(self.life, self.random, int(self.up.sum()), self.share)[1]

    @lazy_property
    def _hazards_at_tests(self) -> tuple[Array, Array, int]:
        """The tests up to the end of a period that repeats; the cumulative hazard at each; and which begins it."""
        period, all_begun = instants_of(self.tests)[-1], max(test.first for test in self.tests)
        ends = ((test, (all_begun + period - test.first) // test.every) for test in self.tests)
        tests = sorted({test.first + i * test.every for test, last in ends for i in range(last + 1)})
        instants = np.array(tests, float)
        hazards = np.minimum(-self.share * self.life.logs_at(np.diff(instants))[0], _SURE_FAILURE)
        return instants, np.r_[0, np.cumsum(hazards)], tests.index(all_begun)

    def _failure_after(self, test: Array) -> Array:
        """Of a unit that these tests have made new, as each later one does. It fails at a drawn cumulative hazard."""
        instants, hazards, repeats_from = self._hazards_at_tests
        period, in_a_period = instants[-1] - instants[repeats_from], hazards[-1] - hazards[repeats_from]
        periods = np.maximum(np.floor((test - instants[repeats_from]) / period + 1e-9), 0)
        start = np.searchsorted((instants[1:] + instants[:-1]) / 2, test - periods * period)
        hazard = hazards[start] + self.random.standard_exponential(len(test))
        more = np.maximum(np.floor((hazard - hazards[repeats_from]) / in_a_period), 0)
        # After very many periods, rounding leaves nothing of the rest. It is then even over the period.
        rest = np.where(
            more < 1e9, hazard - more * in_a_period, hazards[-1] - in_a_period * self.random.random(len(test))
        )
        last = np.clip(np.searchsorted(hazards, rest) - 1, 0, len(instants) - 2)
        within = self.life.time_at(np.minimum(hazards[last] - rest, 0) / self.share)
        return (periods + more) * period + instants[last] + within

    def _failure(self, new_at: Array) -> Array:
        """When a unit that is new at these times next fails."""
        failure = new_at + draw_lives(self.life, self.random, len(new_at), self.share)
        if self.tests:
            test = next_test(self.tests, new_at)
            failure[failure > test] = self._failure_after(test[failure > test])
        return failure

    def _restored(self, failed_at: Array) -> Array:
        noticed = next_test(self.tests, failed_at) if self.tests else failed_at
        return noticed + (self.repair.draw(self.random, len(noticed)) if self.repair else 0)

    def advance(self, until: float) -> Changes:
        found, state, who = [], self.up.copy(), np.flatnonzero(self.next <= until)
        while who.size:
            check_time()
            state[who] = up = ~state[who]
            found.append(Changes(who, now := self.next[who], up))
            self.next[who[~up]] = self._restored(now[~up])
            self.next[who[up]] = self._failure(now[up])
            who = who[self.next[who] <= until]
        return self._turns(gathered(found)[0])

    def keep(self, chosen: Array) -> None:
        self.up, self.next = self.up[chosen], self.next[chosen]
