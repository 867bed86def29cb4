"""Choosing among the methods of proof: the cheap and general first, the costly last."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from netrel.errors import LimitError
from netrel.evaluate import polynomials
from netrel.laws.lifetimes import ANY
from netrel.proofs import bernstein, bisection, isolation
from netrel.proofs.findings import Dominance, NoProof, Signs
from netrel.proofs.lives.choice import Lives
from netrel.proofs.points import Rivals
from netrel.proofs.structure import never_worse, strip
from netrel.reduce.form import Form, Leaf
from netrel.solve.reduction import Reduced

Q = Leaf("q", ANY)
IDENTICAL = "identical reduced forms"
CONTAINS = "one design's structure contains the other's"


@dataclass
class Match:
    """Two designs in one form, each with its shared units still in it (`with_shared`) and without."""

    form: Form
    with_shared: tuple[int, int]
    roots: tuple[int, int]

    @classmethod
    def of(cls, first: Reduced, second: Reduced, recast: Callable[[Leaf], Leaf | bool]) -> "Match":
        """`recast` gives the leaf that stands for each unit, or True or False if it surely works or has failed."""
        form = Form()
        (shared_a, a), (shared_b, b) = (
            form.absorb_with(x.form, [x.with_shared, x.root], recast) for x in (first, second)
        )
        return cls(form, (shared_a, shared_b), (a, b))

    def core(self) -> Rivals:
        """The designs without the parts that they have in common."""
        return Rivals(self.form, *strip(self.form, *self.roots))


class Prover:
    """Remembers each proof in one variable, and each Markov chain, since a comparison often meets one twice."""

    def __init__(self) -> None:
        self.form = Form()
        self.known: dict[tuple[int, int], Signs | NoProof] = {}
        self.lives = Lives()

    def by_structure(self, match: Match, core: Rivals) -> Dominance | None:
        """A sign that the shapes alone show, if they do."""
        if core.a == core.b or match.with_shared[0] == match.with_shared[1]:
            return Dominance(0, IDENTICAL)
        for a, b in dict.fromkeys([(core.a, core.b), match.with_shared]):
            if never_worse(match.form, a, b) or never_worse(match.form, b, a):
                # A difference at one point is an event that can happen, so it is a difference at every point.
                for q in (Fraction(1, 3), Fraction(1, 10**6), 1 - Fraction(1, 10**6)):
                    if sign := core.at_chances(dict.fromkeys(core.variables, q), most=128):
                        return Dominance(sign, CONTAINS)
                break
        return None

    def one_variable(self, rivals: Rivals, copies: dict[int, int]) -> Signs:
        """The signs along q, where each node in `copies` is a series of that many units that fail with chance q."""
        q = self.form.add(Q)
        swaps = {rivals.form.nodes[index]: self.form.gate(True, [(q, n)]) for index, n in copies.items()}
        a, b = strip(self.form, *self.form.absorb(rivals.form, (rivals.a, rivals.b), swaps.get))
        if (a, b) not in self.known:
            try:
                self.known[a, b] = self._along_q(Rivals(self.form, a, b), q)
            except (NoProof, LimitError) as error:
                self.known[a, b] = NoProof(str(error))
        if isinstance(found := self.known[a, b], NoProof):
            raise found
        return found

    def _along_q(self, rivals: Rivals, q: int) -> Signs:
        """Exact roots if the difference can be expanded; else one sign for any parts; else bisection."""
        if rivals.a == rivals.b:
            return Signs(0, IDENTICAL)
        with suppress(LimitError):
            return isolation.signs(polynomials.difference(self.form, rivals.a, rivals.b, [q]))
        rivals = self._respelt(rivals, q)
        with suppress(NoProof, LimitError):
            found = self._over(rivals, _opaque(rivals), subdivide=False)
            if found.strict:
                return Signs(found.sign, found.method)
        if q not in rivals.order:
            return Signs(self.constant(rivals).sign, "ball arithmetic")
        return bisection.signs(rivals, Fraction(0), Fraction(1))

    def _respelt(self, rivals: Rivals, q: int) -> Rivals:
        """The same designs, with one node for all small parts that have the same polynomial, so that they cancel."""
        spellings: dict[str, int] = {}
        moved: dict[int, int] = {}
        degree: dict[int, float] = {}
        for index in rivals.order:
            node = self.form.nodes[index]
            copies = polynomials.input_degrees(node)
            degree[index] = sum(n * degree[inner] for inner, n in zip(node.inputs, copies)) or 1
            moved[index] = self.form.rebuilt(node, [moved[inner] for inner in node.inputs])
            if degree[index] <= 60:
                with suppress(LimitError):
                    spelling = str(polynomials.expand(self.form, [index], [q]))
                    moved[index] = spellings.setdefault(spelling, moved[index])
        return Rivals(self.form, *strip(self.form, moved[rivals.a], moved[rivals.b]))

    def constant(self, rivals: Rivals) -> Dominance:
        """The sign when every unit has a fixed reliability."""
        if sign := rivals.at_chances({}, most=512):
            return Dominance(sign, "ball arithmetic")
        with suppress(LimitError):
            found = bernstein.cube_sign(polynomials.difference(rivals.form, rivals.a, rivals.b, []), subdivide=False)
            return Dominance(found.sign, "exact arithmetic")
        raise NoProof("the reliabilities agree to 100 digits, and are too large for exact arithmetic")

    def _over(self, rivals: Rivals, parts: set[int], subdivide: bool) -> Dominance:
        """Treat some parts as units of their own kind. What holds for every such kind holds for them."""
        leaves = set(rivals.variables) | parts
        chosen = [index for index in rivals.form.below(rivals.a, rivals.b, stop=parts.__contains__) if index in leaves]
        if len(chosen) == 1 and rivals.form is not self.form:
            signs = self.one_variable(rivals, {chosen[0]: 1})
            if signs.crossings:
                raise NoProof("neither design is always the better")
            return Dominance(signs.start, signs.method, strict=not signs.touches)
        return bernstein.cube_sign(polynomials.difference(rivals.form, rivals.a, rivals.b, chosen), subdivide)

    def dominance(self, rivals: Rivals, subdivide: bool) -> Dominance:
        """One sign for all chances of the kinds. If it is not strict, the caller must find a point where it holds."""
        *coarse, finest = _coarse_to_fine(rivals)
        for parts in coarse:
            with suppress(NoProof, LimitError):
                return self._over(rivals, parts, subdivide=False)
        try:
            return self._over(rivals, finest, subdivide)
        except bernstein.BothSigns:
            if finest:
                raise NoProof("several kinds of unit stand in blocks whose size is unbounded") from None
            raise


def _opaque(rivals: Rivals) -> set[int]:
    """The nodes that have no polynomial of a workable degree."""
    return {i for i in rivals.order if polynomials.own_degree(rivals.form.nodes[i]) > polynomials.MAX_DEGREE}


def _common(rivals: Rivals) -> set[int]:
    """The nodes that stand in both designs, and depend on some variable."""
    form, varying = rivals.form, set(rivals.variables)
    for index in rivals.order:
        if not varying.isdisjoint(form.nodes[index].inputs):
            varying.add(index)
    return varying.intersection(form.below(rivals.a), form.below(rivals.b)).difference(rivals.variables)


def _coarse_to_fine(rivals: Rivals) -> Iterator[set[int]]:
    opaque = _opaque(rivals)
    if common := _common(rivals):
        yield common
        if not opaque <= common:
            yield common | opaque
    yield opaque
