"""Solving a design for a measure. `dispatch.solve` picks the method; the other modules read figures off its result."""
