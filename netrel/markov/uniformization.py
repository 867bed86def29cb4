"""Transient probabilities of a CTMC, to full relative accuracy however stiff it is.

Nothing is subtracted. Uniformization (Jensen 1953) steps a discrete chain, and weighs its steps by Poisson
probabilities. Once the surviving mass has converged to the quasi-stationary distribution, the rest is a plain
exponential. A small chain that converges too slowly is taken over long times by squaring (`markov.squaring`).
"""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from netrel.errors import USE_SIMULATION, LimitError
from netrel.markov.ctmc import CTMC, Readings, at_rest, mixture
from netrel.numerics.logs import Array, complement, log_sum
from netrel.running import check_time

_HEADROOM = 1.25  # the rate of steps over the fastest state's; each state then may stay, so the walk cannot oscillate
_OUT_OF_SCALE, _LEAST_SCALE = 1e-250, -500.0  # a reading that is about to underflow, and a log scale that is safe
MAX_DENSE = 600  # states
_SMALL_PIECE = 150  # states; separate pieces of a large chain are solved together up to this size


def _log_scales(chain: CTMC) -> Array:
    """For each state, the log probability of the likeliest path to it, by Dijkstra's algorithm.

    Each state's probability is kept in units of that, so that rare states do not underflow.
    """
    graph, origin = nx.DiGraph(), -1
    graph.add_node(origin)
    graph.add_weighted_edges_from((origin, i, max(-math.log(p), 0)) for i, p in enumerate(chain.start.tolist()) if p)
    costs = np.log(chain.total_rate[chain.source] / chain.rate)
    order = np.argsort(-costs)  # of two transitions between the same states, the later replaces the earlier
    graph.add_weighted_edges_from(zip(*(column[order].tolist() for column in (chain.source, chain.target, costs))))
    best = nx.single_source_dijkstra_path_length(graph, origin)
    return -np.array([best.get(state, 0.0) for state in range(len(chain.exit))])


class _Scaled(NamedTuple):
    """The chain with each state's probability in units of its own scale, and the rewards and steps to match."""

    weights: Array  # for each reward, and the rate of leaving
    shifts: Array  # the log of the factor that was taken out of each row of those
    move: Array
    deepest: float  # the least log scale


class _Walk(NamedTuple):
    """The steps of the discrete chain so far."""

    scaled: _Scaled
    readings: Array  # the log of each reward, and of the rate of leaving, before each step
    shape: Array  # the probabilities after the last step, scaled
    log_size: float  # of that scale
    converged: bool  # whether the shape is quasi-stationary


class Transient:
    """The `Readings` of a chain at any times. It takes steps only as they are needed, and keeps their readings."""

    def __init__(self, chain: CTMC) -> None:
        self.chain, size = chain, len(chain.exit)
        self.pace = _HEADROOM * max(chain.total_rate.max(), 1e-300)  # steps in a unit of time
        self._walk = self._at_the_start()
        self.stay = 1 - chain.total_rate / self.pace
        # Past this many steps, a small chain goes over to squaring, and a large one is refused.
        self.most_steps = 2**11 if size < 30 else 2**14 if size <= MAX_DENSE else 2**30 // (len(chain.rate) + 4000)

    def _at_the_start(self, least_scale: float = -math.inf) -> _Walk:
        chain = self.chain
        with np.errstate(all="ignore"):
            scales = np.maximum(_log_scales(chain), least_scale)
            weights = np.log(np.r_[chain.rewards, [chain.exit]]) + scales
            shifts = np.nan_to_num(weights.max(axis=1), neginf=0)
            move = np.exp(np.log(chain.rate / self.pace) + scales[chain.source] - scales[chain.target])
            scaled = _Scaled(np.exp(weights - shifts[:, None]), shifts, move, scales.min())
            return _Walk(scaled, np.empty((4, 0)), np.exp(np.log(chain.start) - scales), 0.0, converged=False)

    def _doubled(self, walk: _Walk) -> _Walk:
        """The walk with twice as many steps."""
        chain, shape, log_size = self.chain, walk.shape, walk.log_size
        weights, shifts, move, deepest = walk.scaled
        count = max(64, walk.readings.shape[1])
        sums, log_sizes = np.empty((count, 4)), np.empty(count)
        for step in range(count):
            sums[step], log_sizes[step] = weights @ shape, log_size
            shape = shape * self.stay + np.bincount(chain.target, shape[chain.source] * move, len(shape))
            # Now and then, rescale so that the shape does not underflow.
            if step % 8 == 7:
                check_time()
                log_size += math.log(top := shape.max())
                shape /= top
        if deepest < _LEAST_SCALE and not (sums[:, 0] > _OUT_OF_SCALE).all():
            # The chain has drifted to states that are likely, though no one path to them is. Their scales are too low.
            return self._at_the_start(_LEAST_SCALE)
        readings = np.c_[walk.readings, np.log(sums).T + log_sizes + shifts[:, None]]
        converged = self._has_converged(weights, walk.shape, shape, walk.log_size - log_size)
        return _Walk(walk.scaled, readings, shape, log_size, converged)

    def _has_converged(self, weights: Array, before: Array, after: Array, log_loss: float) -> bool:
        """Whether a shape that has stopped changing will keep its form for ever."""
        # A state may still be fading if it adds nothing to any reading. All others must have stopped changing.
        counts = (weights * before / (weights @ before)[:, None] > 1e-17).any(axis=0)
        same = np.abs(after - before) <= 1e-12 * after
        if not (same | ((after < before) & ~counts)).all():
            return False
        # States that cannot all reach each other may decay at different rates, which shows only once mass is lost.
        return log_loss > 0.1 or nx.is_strongly_connected(self.chain.graph(same & (after > 0)))

    def _reach(self, steps: float) -> float:
        """How many steps the Poisson weights of a mean number of them can matter for."""
        return steps + 10 * math.sqrt(steps) + 40 + min(len(self.stay), 1000)

    def _weighed(self, mean_steps: Array, table: Array) -> Array:
        """Σ Poisson(k) × table[k], for each mean. Times near each other are taken together."""
        k = np.arange(table.shape[1])
        log_factorial = np.array([math.lgamma(n + 1) for n in range(len(k))])
        result, order = np.empty((3, len(mean_steps))), np.argsort(mean_steps)
        for start in range(0, len(order), step := max(1, min(32, 2**19 // len(k)))):
            check_time()
            some = order[start : start + step]
            size = min(len(k), int(self._reach(mean_steps[some[-1]])))
            chances = (
                np.where(k[:size, None], k[:size, None] * np.log(mean_steps[some]), 0) - log_factorial[:size, None]
            )
            # The weights are normalised below by their own sum, which makes e^−mean needless.
            chances -= chances.max(axis=0)
            result[:, some] = [log_sum(chances + row[:size, None]) for row in table] - log_sum(chances)
        result[2] -= result[0]  # from the flux to the hazard
        return result

    def _with_lost(self, steps: Array) -> Array:
        """The readings at each step, with the mass that has been absorbed so far counted as down."""
        lost = np.logaddexp.accumulate(np.r_[np.log(self.chain.lost), steps[3, :-1] - math.log(self.pace)])
        return np.array([steps[0], np.logaddexp(steps[1], lost), steps[2]])

    def _once_converged(self, steps: Array, t: Array) -> Array:
        """Every reading now falls by one factor at each step, so the Poisson sum is an exponential."""
        last, known = steps[:, -1], steps.shape[1] - 1
        log_mass = np.logaddexp(last[0], last[1])
        log_decay = last[3] - log_mass
        loss = math.exp(log_decay) / self.pace  # in one step
        # A time is late if the steps that were taken have no Poisson weight at it. For earlier ones, extend the table.
        late = t * (1 - loss) > (known + 20 * math.sqrt(known) + 200) / self.pace
        result = np.empty((3, len(t)))
        if not late.all():
            more = np.arange(1, max(2, self._reach(t[~late].max() * self.pace) - known))
            table = self._with_lost(np.c_[steps, last[:, None] + more * math.log1p(-loss)])
            result[:, ~late] = self._weighed(t[~late] * self.pace, table)
        # For late ones, the surviving mass decays at one rate, from the time that those steps stand for.
        log_cumulative = log_decay + np.log(t[late] - known / self.pace * (-math.log1p(-loss) / loss if loss else 1))
        cumulative_hazard = np.exp(log_cumulative)
        gone = log_mass + np.where(log_cumulative < -40, log_cumulative, complement(-cumulative_hazard))
        before = self._with_lost(steps)[1, -1] if last[3] > -np.inf else np.logaddexp(last[1], np.log(self.chain.lost))
        result[:, late] = (
            last[0] - cumulative_hazard,
            np.logaddexp(before, gone),
            np.full(len(cumulative_hazard), last[2] - last[0]),
        )
        return result

    def at(self, t: Array) -> Readings:
        with np.errstate(all="ignore"):
            mean_steps = np.minimum(t * self.pace, 1e300)
            needed = self._reach(mean_steps.max(initial=0))
            walk = self._walk
            while not walk.converged and walk.readings.shape[1] < min(needed, self.most_steps):
                self._walk = walk = self._doubled(walk)
            if walk.converged:
                return Readings(*self._once_converged(walk.readings, t))
            # It has not converged. Use the steps for the times that they reach, and squaring for the rest.
            near = mean_steps + 10 * np.sqrt(mean_steps) + self._reach(0) <= walk.readings.shape[1]
            result = np.empty((3, len(t)))
            result[:, near] = self._weighed(mean_steps[near], self._with_lost(walk.readings))
            if not near.all():
                if len(self.stay) > MAX_DENSE:
                    raise LimitError(
                        f"its Markov chain has {len(self.stay):,} states, and rates too far apart to follow so long "
                        f"(past {MAX_DENSE} states)",
                        USE_SIMULATION,
                    )
                result[:, ~near] = self.chain.read(
                    self.chain.flow.after(self.chain.spread(int((~near).sum())), t[~near])
                )
            return Readings(*result)


class InPieces:
    """A large chain whose start decides which of several separate pieces it stays in, as the mixture of those.

    Fixed reliabilities and random sizes make such chains. Each piece converges by itself, where the whole never does.
    """

    def __init__(self, chain: CTMC, pieces: list[list[int]]) -> None:
        masks = (np.isin(np.arange(len(chain.exit)), piece) for piece in pieces)
        self.lost = chain.lost
        self.pieces = [
            (math.log(chance), Transient(chain.given_start_in(states)))
            for states in masks
            if (chance := chain.start[states].sum())
        ]

    def at(self, t: Array) -> Readings:
        with np.errstate(all="ignore"):
            pieces = (piece.at(t).weighted(chance) for chance, piece in self.pieces)
            return mixture(at_rest(0, self.lost, t), *pieces)


def transient_solver(chain: CTMC) -> Transient | InPieces:
    """One solver for the whole chain; or one for each piece, if it is large and starts in any of several."""
    if len(chain.exit) <= _SMALL_PIECE or np.count_nonzero(chain.start) == 1:
        return Transient(chain)
    # Pack the components, the smallest first, into pieces that are each quick to solve.
    pieces: list[list[int]] = []
    for states in sorted(nx.weakly_connected_components(chain.graph(np.ones(len(chain.exit), bool))), key=len):
        if not pieces or len(pieces[-1]) + len(states) > _SMALL_PIECE:
            pieces.append([])
        pieces[-1] += states
    return InPieces(chain, pieces)
