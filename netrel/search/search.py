"""The search for the best design: Pareto fronts for independent parts, and branch and bound for the rest."""

import copy
import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel import budget
from netrel.errors import LimitError
from netrel.model import choices
from netrel.model.blocks import Block, Choice, parts_of, rewritten
from netrel.numerics.logs import Array
from netrel.running import OutOfTime, check_time, progress, status, time_budget
from netrel.search.boxes import BoxSearch
from netrel.search.folding import Folder, Undecided, least_costs
from netrel.search.objectives import TIE, Incumbents, Objective
from netrel.search.relaxing import Relaxation, at_best
from netrel.solve.enclosure import NotTight

_MOST_UNSOLVED = 20  # designs; if no other has been solved by then, the search gives up


class SetAside(NamedTuple):
    """A design whose cumulative hazard could not be found: too wide to enclose closely, or without an exact law."""

    block: Block
    cost: Array
    least_hazard: float
    reason: LimitError


class Search:
    """Offers the incumbents every design that could belong there. If cut short, it says what is still possible."""

    def __init__(self, root: Block, objective: Objective, incumbents: Incumbents) -> None:
        self.root, self.objective, self.incumbents = root, objective, incumbents
        # The designs to visit, and their least cumulative hazard.
        self.levels: list[tuple[Iterator[Block], float]] = [(iter([root]), 0.0)]
        self.boxes: BoxSearch | None = None
        self.hazard_of_best_parts = 0.0  # with the best design in every slot, whatever that costs
        self.too_wide = False  # whether the design, with all its choices in it, cannot be solved
        self.interrupted = False
        self.relaxation = Relaxation()
        self._unsolved: list[SetAside] = []

    @property
    def finished(self) -> bool:
        return not self.levels

    @property
    def unsolved(self) -> list[SetAside]:
        """Those that could be better than what was found."""
        return [entry for entry in self._unsolved if self._could_win(entry.cost, entry.least_hazard)]

    def _could_win(self, cost: Array, least_hazard: float) -> bool:
        is_allowed = (cost <= self.incumbents.ceiling(self.objective.limits)).all()
        return bool(is_allowed and not least_hazard >= self.incumbents.to_beat(cost[None])[0])

    @property
    def bound(self) -> float:
        """No allowed design has less cumulative hazard than this."""
        if self.incumbents.target is not None:  # dearer designs were passed over, however reliable
            return self.hazard_of_best_parts * (1 - TIE) or self.objective.least_hazard(at_best(self.root))
        left = (
            [self.boxes.bound]
            if self.boxes and len(self.levels) == 1
            else [cum_hazard for _, cum_hazard in self.levels[1:] or self.levels]
        )
        left += [entry.least_hazard for entry in self.unsolved]
        return min([*left, *(entry.cum_hazard for entry in self.incumbents.found)], default=math.inf)

    @property
    def least_price(self) -> float:
        """No allowed design that reaches the target costs less than this, in the objective's scale."""
        prices = [entry.price for entry in self.incumbents.found] + [entry.cost[0] for entry in self.unsolved]
        if self.boxes and len(self.levels) == 1:
            prices.append(self.boxes.least_price)
        elif self.levels:
            prices.append(least_costs(self.root, self.objective)[id(self.root)][0])
        return float(min(prices))

    def run(self) -> None:
        """Until it is done, or the budget ends."""
        self.started, self.seconds, token = time.monotonic(), budget.seconds_left(), status.set("")
        try:
            self._offer(self._cheapest())
            with time_budget(budget.seconds_left()):
                self.folder = Folder(self.root, self.objective)
                while self.levels:
                    if (block := next(self.levels[-1][0], None)) is None:
                        self.levels.pop()
                    else:
                        self._visit(block)
                self._try_again()
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            if not self.incumbents.found:
                raise
            self.interrupted = True
        except RecursionError:
            raise LimitError("the choices are nested too deeply to search. Flatten the design.") from None
        finally:
            status.reset(token)

    def _cheapest(self) -> Block:
        """A first design, so that there is one to give however soon the search ends."""
        least, weights = least_costs(self.root, self.objective), 1 / np.clip(self.objective.limits, 1e-9, 1e18)
        taken: dict[int, int] = {}  # by the identity of a choice's words, which rewriting keeps
        for part in parts_of(self.root):
            if isinstance(part, Choice):
                taken[id(part.words)] = int(np.argmin([least[id(option)] @ weights for option in part.members]))
        return rewritten(self.root, lambda x: choices.chosen(x, taken[id(x.words)]) if isinstance(x, Choice) else x)

    def _offer(self, block: Block, share: float = 0.3) -> SetAside | None:
        """Solve one design. Bounds on it get only a share of the time, since it may be far from the best."""
        if not self._could_win(cost := self.objective.cost(block), 0.0):
            return None
        least_hazard = self.objective.least_hazard(block) if self.too_wide else 0.0
        try:
            if self._could_win(cost, least_hazard):
                with budget.share(share):
                    cum_hazards = np.array([self.objective.cum_hazard(block)])
                self.incumbents.offer(cost[None], cum_hazards, self.objective.limits, lambda _: lambda: block)
        except LimitError as error:
            return SetAside(block, cost, least_hazard or self._least_hazard(block), error)
        return None

    def _offer_or_keep(self, block: Block) -> None:
        if entry := self._offer(block):
            self._unsolved.append(entry)
            if len(self._unsolved) >= _MOST_UNSOLVED and not self.incumbents.found:
                raise entry.reason

    def _try_again(self) -> None:
        """Give the time that is left to the designs whose bounds were cut short, the most promising first."""
        for entry in sorted(self.unsolved, key=lambda entry: entry.least_hazard):
            check_time()
            is_worth_it = isinstance(entry.reason, NotTight) and self._could_win(entry.cost, entry.least_hazard)
            if is_worth_it and not self._offer(entry.block, share=0.9):
                self._unsolved = [other for other in self._unsolved if other is not entry]

    def _report(self) -> None:
        check_time()
        if self.incumbents.found:
            status.set(f"the best fails with probability {-math.expm1(-self.incumbents.found[-1].cum_hazard):.6g}")
        progress("Searching", int(1000 * (time.monotonic() - self.started) / max(self.seconds, 1e-3)), 1000)

    def _visit(self, block: Block) -> None:
        self._report()
        if not choices.is_open(block):
            return self._offer_or_keep(block)
        # Prune a branch that is too dear at its cheapest, or that cannot win at its most reliable.
        cost = least_costs(block, self.objective)[id(block)] * (1 - 1e-13)
        if (cost > self.incumbents.ceiling(self.objective.limits)).any():
            return None
        cum_hazard = 0.0 if block is self.root else self._least_hazard(block)
        if cum_hazard >= self.incumbents.to_beat(cost[None])[0]:
            return None
        try:
            if block is not self.root and not self._is_promising(block):
                return None
            # Fold what is independent, and search the slots. If that cannot be done, branch on one choice.
            if not self.too_wide:
                return self._fill(block)
            branch = choices.first_open(block)
        except Undecided as undecided:
            branch = undecided.branch, undecided.path
        except LimitError:
            self.too_wide, branch = True, choices.first_open(block)
        self.boxes = None
        self.levels.append((choices.alternatives(block, *branch), cum_hazard or self._least_hazard(block)))
        return None

    def _least_hazard(self, block: Block) -> float:
        return self.objective.least_hazard(at_best(block))

    def _is_promising(self, block: Block) -> bool:
        """Whether the design could beat the incumbents, were its open choices relaxed. The best such are then tried."""
        if self.too_wide or (relaxed := self.relaxation.relaxed(block)) is block:
            return True
        (trial := copy.copy(self.incumbents)).found = list(self.incumbents.found)
        try:
            boxes = BoxSearch(self.folder.skeleton(relaxed), trial)
        except Undecided:
            return True
        while boxes.stack:
            boxes.step()
        better = [entry for entry in trial.found if entry not in self.incumbents.found]
        for entry in better[:: 1 + len(better) // 8]:
            if not choices.is_open(design := self.relaxation.real(entry.build())):
                self._offer(design)
        return bool(better)

    def _fill(self, block: Block) -> None:
        self.boxes = BoxSearch(self.folder.skeleton(block), self.incumbents)
        if block is self.root and self.boxes.stack:
            self.hazard_of_best_parts = float(self.boxes.skeleton.cum_hazards(self.boxes.stack[0].best)[0][0])
        while self.boxes.stack:
            self._report()
            self.boxes.step()
        self.boxes = None
