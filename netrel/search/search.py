"""The search for the best design: fold what is independent, branch on what is not, and bound what is left."""

import math
import time
from collections.abc import Iterator

import numpy as np

from netrel.errors import LimitError
from netrel.model import choices
from netrel.model.blocks import PERFECT, Block, Choice, Group, Pool, Repeat, bottom_up, rewritten
from netrel.reduce.layers import TooWide
from netrel.running import OutOfTime, check_time, progress, status, time_budget
from netrel.search.aims import Aim, Archive
from netrel.search.boxes import BoxSearch
from netrel.search.folding import Folder, Undecided, least_costs


def _at_best(root: Block) -> Block:
    """A design that works whenever any that the choices allow does."""

    def open_pool(block: Block) -> Block:
        return PERFECT if isinstance(block, Pool) and choices.is_open(block) else block

    def any_option(block: Block) -> Block:
        if not isinstance(block, Choice):
            return block
        most = block.members[-1]
        if block.is_count:  # more copies help only a plain parallel or vote
            return most if isinstance(most, Repeat) and most.k else PERFECT
        return Group(1, block.members)

    return rewritten(rewritten(root, open_pool), any_option)


class Search:
    """Offers the archive every design that could belong there. If cut short, `bound` says what is still possible."""

    def __init__(self, root: Block, aim: Aim, archive: Archive) -> None:
        self.root, self.aim, self.archive = root, aim, archive
        self.levels: list[tuple[Iterator[Block], float]] = [
            (iter([root]), 0.0)
        ]  # designs to visit, and their least risk
        self.boxes: BoxSearch | None = None
        self.too_wide = False  # whether the design, with all its choices in it, is too wide to solve
        self.interrupted = False

    @property
    def finished(self) -> bool:
        return not self.levels

    @property
    def bound(self) -> float:
        """No allowed design has less risk than this."""
        left = (
            [self.boxes.bound]
            if self.boxes and len(self.levels) == 1
            else [risk for _, risk in self.levels[1:] or self.levels]
        )
        return min([*left, *(entry.risk for entry in self.archive.found)], default=math.inf)

    def run(self, seconds: float) -> None:
        self.started, self.seconds, token = time.monotonic(), seconds, status.set("")
        try:
            self._offer(self._cheapest())
            with time_budget(seconds):
                self.folder = Folder(self.root, self.aim)
                while self.levels:
                    if (block := next(self.levels[-1][0], None)) is None:
                        self.levels.pop()
                    else:
                        self._visit(block)
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            if not self.archive.found:
                raise
            self.interrupted = True
        except RecursionError:
            raise LimitError("the choices are nested too deeply to search. Flatten the design.") from None
        finally:
            status.reset(token)

    def _cheapest(self) -> Block:
        """A first design, so that there is one to give however soon the search ends."""
        least, weights = least_costs(self.root, self.aim), 1 / np.clip(self.aim.limits, 1e-9, 1e18)
        taken: dict[int, int] = {}  # by the identity of a choice's words, which rewriting keeps
        for part in bottom_up(self.root):
            if isinstance(part, Choice):
                taken[id(part.words)] = int(np.argmin([least[id(option)] @ weights for option in part.members]))
        return rewritten(self.root, lambda x: choices.chosen(x, taken[id(x.words)]) if isinstance(x, Choice) else x)

    def _offer(self, block: Block) -> None:
        if ((cost := self.aim.cost(block)) <= self.archive.ceiling(self.aim.limits)).all():
            self.archive.offer(cost[None], np.array([self.aim.risk(block)]), self.aim.limits, lambda _: lambda: block)

    def _report(self) -> None:
        check_time()
        if self.archive.found:
            status.set(f"the best fails with probability {-math.expm1(-self.archive.found[-1].risk):.6g}")
        progress("Searching", int(1000 * (time.monotonic() - self.started) / self.seconds), 1000)

    def _visit(self, block: Block) -> None:
        self._report()
        if not choices.is_open(block):
            return self._offer(block)
        cost = least_costs(block, self.aim)[id(block)] * (1 - 1e-13)
        if (cost > self.archive.ceiling(self.aim.limits)).any():
            return None
        risk = 0.0 if block is self.root else self._least_risk(block)
        if risk >= self.archive.to_beat(cost[None])[0]:
            return None
        try:
            if not self.too_wide:
                return self._fill(block)
            branch = choices.first_open(block)
        except Undecided as undecided:
            branch = undecided.branch, undecided.path
        except TooWide:
            self.too_wide, branch = True, choices.first_open(block)
        self.boxes = None
        self.levels.append((choices.alternatives(block, *branch), risk or self._least_risk(block)))
        return None

    def _least_risk(self, block: Block) -> float:
        try:
            return self.aim.risk(_at_best(block)) * (1 - 1e-7 * self.aim.periodic)  # a time average has eight digits
        except LimitError:
            return 0.0

    def _fill(self, block: Block) -> None:
        self.boxes = BoxSearch(self.folder.skeleton(block), self.archive)
        while self.boxes.stack:
            self._report()
            self.boxes.step()
        self.boxes = None
