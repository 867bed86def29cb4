"""A design written out in full as a function of its places, which is what its cut sets are sets of."""

import math

import numpy as np

from netrel.designs.design import Design
from netrel.evaluate.survival import Survival
from netrel.model.blocks import Pool, Repeat, Span, Unit, bottom_up, label
from netrel.model.positions import write_out
from netrel.numerics.logs import Array
from netrel.reduce.form import Form, Leaf
from netrel.reduce.translate import translate


class Logic:
    """Every copy has a place of its own. It is right for the cut sets of up to `order` places; `notes` say how far."""

    def __init__(self, design: Design, order: float = math.inf) -> None:
        self.design, self.order, self.sized = design, order, dict[Repeat, str]()
        self.block, self.places = write_out(design.expanded, self._unroll)

    def _unroll(self, block: Repeat, path: str) -> tuple[int | None, int]:
        n = law = block.count
        if not isinstance(law, int):
            n = law.smallest_from(block.k or 1)
            more = "each further copy adds the same cut sets" if block.k is None else "more copies make them larger"
            where = path or self.design.name or "the design"
            note = (
                f"Random size: {where} has {law} copies of {label(block.members[0])}. "
                f"Wherever that block stands, cut sets are listed for size {n}, the smallest that can work; {more}."
            )
            smaller = n > law.smallest and block.k is not None
            self.sized.setdefault(block, note + " It can be smaller, and has then failed." * smaller)
        assert isinstance(n, int)
        # If it can spare more copies than a cut set has members, only shared units can stop it.
        return (1, int(self.order) + 1) if block.k is not None and n - block.k >= self.order else (block.k, n)

    def reduced(self, patient: bool) -> tuple[Form, int]:
        return (form := Form()), translate(form, self.block, logic=True, patient=patient)

    @property
    def notes(self) -> list[str]:
        notes = list(self.sized.values())
        for certain, words in ((True, "never fail"), (False, "never work")):
            if names := list(dict.fromkeys(p.unit.name for p in self.places if p.unit.law.certain is certain)):
                notes.append(
                    f"Units that {words} are in no cut set: {', '.join(names[:8])}{', ...' * (len(names) > 8)}."
                )
        if any(isinstance(part, Pool) and part.rule.switch < 1 for part in self.design.parts):
            notes.append("A change-over that does not work also ends its standby; that is not listed.")
        return notes

    def log_failures(self, t: float, steady_state: bool) -> Array:
        """For each place, the logarithm of the chance that it has failed."""
        form = Form()
        parts = bottom_up(self.block)
        marked = {part.name: part for part in parts if isinstance(part, Unit) and part.is_hardware}
        nodes = [form.add(Leaf(marked[str(at)])) for at in range(len(self.places))]
        for span in parts:
            if isinstance(span, Span) and span.members[0].is_hardware:
                at = int(span.members[0].name)
                nodes[at] = form.power(span.length, nodes[at])
        survival = Survival(form, form.gate(True, [(node, 1) for node in nodes]))
        ((_, tables),) = survival.tables(np.array([t]), steady_state=steady_state)
        return np.array([tables.fails[survival.rows[node], 0] if node in survival.rows else -np.inf for node in nodes])
