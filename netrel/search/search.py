"""The search for the best design: fold what is independent, branch on what is not, and bound what is left."""

import copy
import math
import time
from collections.abc import Iterator

import numpy as np

from netrel.errors import LimitError
from netrel.model import choices
from netrel.model.blocks import Block, Choice, bottom_up, rewritten
from netrel.reduce.layers import TooWide
from netrel.running import OutOfTime, check_time, progress, status, time_budget
from netrel.search.aims import Aim, Archive
from netrel.search.boxes import BoxSearch
from netrel.search.folding import Folder, Undecided, least_costs
from netrel.search.relaxing import Untier, at_best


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
        self.untier = Untier()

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
            if block is not self.root and not self._is_promising(block):
                return None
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
            return self.aim.risk(at_best(block)) * (1 - 1e-7 * self.aim.periodic)  # a time average has eight digits
        except LimitError:
            return 0.0

    def _is_promising(self, block: Block) -> bool:
        """Whether the design could beat the archive, were its open choices untied. The best such are then tried."""
        if self.too_wide or (untied := self.untier.untied(block)) is block:
            return True
        (trial := copy.copy(self.archive)).found = list(self.archive.found)
        try:
            boxes = BoxSearch(self.folder.skeleton(untied), trial)
        except Undecided:
            return True
        while boxes.stack:
            boxes.step()
        better = [entry for entry in trial.found if entry not in self.archive.found]
        for entry in better[:: 1 + len(better) // 8]:
            if not choices.is_open(design := self.untier.real(entry.build())):
                self._offer(design)
        return bool(better)

    def _fill(self, block: Block) -> None:
        self.boxes = BoxSearch(self.folder.skeleton(block), self.archive)
        while self.boxes.stack:
            self._report()
            self.boxes.step()
        self.boxes = None
