"""A vote of unlike units under proof tests, at any time however late: every state, in mpmath, by matrix powers."""

import itertools
import random
from fractions import Fraction
from functools import cache

import mpmath as mp

DIGITS, PERIOD, STEP = 70, 2, Fraction(1, 2)  # every test falls on a whole step
UP, DOWN, HIDDEN = range(3)


def _real(x):
    exact = Fraction(str(x))
    return mp.mpf(exact.numerator) / exact.denominator


def _is_tested_at(unit, instant):
    test = unit["tested"] if isinstance(unit["tested"], dict) else {"every": unit["tested"], "first": 0}
    return (instant - Fraction(test["first"])) % Fraction(test["every"]) == 0


def _own_states(unit):
    return [UP, *[DOWN] * ("repair" in unit or "tested" not in unit), *[HIDDEN] * ("tested" in unit)]


class Vote:
    def __init__(self, k, units):
        self.units = units
        self.states = [state for state in itertools.product(*map(_own_states, units)) if state.count(UP) >= k]
        with mp.workdps(DIGITS):
            self.start = mp.matrix([[mp.fprod(map(self._at_start, units, state)) for state in self.states]])
            self.generator = self._generator()
            step, self.to_step = mp.expm(self.generator * _real(float(STEP))), [mp.eye(len(self.states))]
            for n in range(1, int(PERIOD / STEP) + 1):
                self.to_step.append(self.to_step[-1] * step * self._test(n * STEP))
        self.powers, self._lasting = [self.to_step[-1]], cache(self._lasting)

    @staticmethod
    def _at_start(unit, own):
        return {UP: 1 - (q := _real(unit.get("unreliability", 0))), DOWN: q}.get(own, 0)

    def _generator(self):
        matrix = mp.zeros(len(self.states))
        for i, state in enumerate(self.states):
            for place, (unit, own) in enumerate(zip(self.units, state)):
                if own == UP and "rate" in unit:
                    rate, after = _real(unit["rate"]), HIDDEN if "tested" in unit else DOWN
                elif own == DOWN and "repair" in unit:
                    rate, after = 1 / _real(unit["repair"]), UP
                else:
                    continue
                matrix[i, i] -= rate
                if (target := (*state[:place], after, *state[place + 1 :])) in self.states:
                    matrix[i, self.states.index(target)] += rate
        return matrix

    def _test(self, instant):
        def after(unit, own):
            return (DOWN if "repair" in unit else UP) if own == HIDDEN and _is_tested_at(unit, instant) else own

        matrix = mp.zeros(len(self.states))
        for i, state in enumerate(self.states):
            matrix[i, self.states.index(tuple(map(after, self.units, state)))] = 1
        return matrix

    def _lasting(self, phase):
        steps, rest = divmod(phase, STEP)
        column = term = mp.ones(len(self.states), 1)
        for k in itertools.count(1):
            term = self.generator * term * (mp.mpf(rest.numerator) / rest.denominator / k)
            column = column + term
            if mp.norm(term) < mp.eps:
                return self.to_step[steps] * column

    def survival(self, t):
        periods, phase = divmod(Fraction(t), PERIOD)
        with mp.workdps(DIGITS):
            row = self.start
            for level in range(periods.bit_length()):
                if level == len(self.powers):
                    self.powers.append(self.powers[-1] ** 2)
                row = row * self.powers[level] if periods >> level & 1 else row
            return (row * self._lasting(phase))[0]


def lead(first, second, t):
    """The sign of S_a − S_b, or 0 if they agree to forty digits."""
    with mp.workdps(DIGITS):
        ours, theirs = first.survival(t), second.survival(t)
        return int(mp.sign(ours - theirs)) if abs(ours - theirs) > 1e-40 * max(ours, theirs) else 0


def survivors(seed):
    """Two votes, each as k and its units. They share the units that tests do not restore, which often last longest."""
    pick = random.Random(seed).choice

    def tested():
        schedule = pick([0.5, 1, 2, {"every": 2, "first": 0.5}, {"every": 1, "first": 0.5}])
        return {"rate": pick([0.002, 0.02, 0.02, 0.0200001, 0.3]), "tested": schedule} | pick([{}, {}, {"repair": 0.4}])

    lasting = [{"rate": 0.002}, {"rate": 0.02}, {"rate": 0.02, "repair": 1}, {"unreliability": 0.1}, tested()]
    common = [pick(lasting) for _ in range(pick([1, 1, 2]))]
    k = pick([1, len(common)])
    return (k, [*common, tested()]), (k, [*common, tested()])
