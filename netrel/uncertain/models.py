"""One design of a question: how its figure is known, and the quickest way to find that for many draws."""

import numpy as np

from netrel.numerics.logs import Array
from netrel.uncertain.by_parts import by_parts
from netrel.uncertain.figures import Method, as_reported, method_for, value_of
from netrel.uncertain.responses import OneByOne, Response, Setting, Unchanged, as_a_whole, through_simulations
from netrel.uncertain.study import design_in


class Model:
    """It raises `LimitError` if the design has no such figure. `own_error` is that of a wide graph or a simulation."""

    def __init__(self, setting: Setting, name: str) -> None:
        self.setting, self.name, self.inputs = setting, name, setting.study.inputs_of(name)
        design = design_in(setting.study.contents, name)
        self.method, self.own_error = method_for(design, setting.figure)
        point = value_of(design, setting.figure, self.method)
        self.point = float(as_reported(np.array(point), self.method))
        self.rows, self._exact = setting.study.rows_of(self.inputs), OneByOne(setting, name, self.method)
        self.response = self._quickest(point)

    def _quickest(self, point: float) -> Response:
        if not self.inputs:
            return Unchanged(point)
        if self.method is Method.SIMULATED:
            return through_simulations(self.setting, self.rows, self._exact, self.own_error)
        found = by_parts(self.setting, self.inputs, self._exact, point) if self.method is Method.EXACT else None
        return found or as_a_whole(self.setting, self.rows, self._exact) or self._exact

    def __call__(self, values: Array) -> Array:
        """The log hazard for each column of values; NaN where there is none."""
        return as_reported(self.response(values), self.method)

    def carefully(self, values: Array) -> Array:
        """The same with no polynomial, unless that has next to no error, or the alternative is a simulation."""
        if self.response.error < 1e-11 or self.method is Method.SIMULATED:
            return self(values)
        return as_reported(self._exact(values), self.method)
