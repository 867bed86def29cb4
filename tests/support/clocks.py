"""A clock that moves only when it is read, so that a test of the budget does not depend on the machine."""

from netrel import budget, running
from netrel.search import search
from netrel.verdicts import algebra


class Clock:
    def __init__(self, monkeypatch, tick):
        self.now, self.tick = 0.0, tick
        for module in (budget, running, algebra, search):
            monkeypatch.setattr(module, "time", self)

    def time(self):
        self.now += self.tick
        return self.now

    monotonic = time
