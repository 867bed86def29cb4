import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.oracle import SPECS, States, designs
from support.verdicts import compare, leader_at, sign

import netrel

MIRROR = {"first": "second", "second": "first"}


@given(
    st.sampled_from(["x", "x", "xy", "xya"]).flatmap(lambda n: st.tuples(designs(n, True, 9), designs(n, True, 9))),
    st.randoms(use_true_random=True),
)
def test_no_proved_verdict_is_contradicted_by_exact_evaluation_and_swapping_mirrors_it(pair, random):
    units, shared = {"x": "any", "y": "any"}, {"a": "any"}
    found, swapped = (compare(*order, units, shared, budget=3).any_lifetime for order in (pair, pair[::-1]))
    first, second = (States(block, shared) for block in pair)
    if found.proved and swapped.proved:
        assert swapped.verdict == MIRROR.get(found.verdict, found.verdict)
        assert swapped.ahead_at_start == MIRROR.get(found.ahead_at_start)
        assert swapped.crossings == pytest.approx(found.crossings, rel=1e-14)
    assert found.proved or len({*first.names, *second.names} - {None}) > 1
    if found.witnesses and found.proved:
        points = [{kind: Fraction(repr(q)) for kind, q in point.items()} for point in found.witnesses]
        assert [sign(first.exactly(q) - second.exactly(q)) for q in points] == [1, -1]
    elif found.proved:
        kinds = sorted({*first.names, *second.names} - {None})
        for _ in range(6):
            q = {kind: Fraction(random.randrange(1, 10007), 10007) ** random.choice([1, 1, 5]) for kind in kinds}
            q = dict.fromkeys(kinds, q[kinds[0]]) if found.crossings else q  # then only one kind can matter
            assert sign(first.exactly(q) - second.exactly(q)) == leader_at(found, q[kinds[0]] if kinds else 0)


def test_a_series_of_parallels_is_never_worse_when_every_size_is_at_least_the_number_of_subnets():
    x, checked = netrel.unit("x"), 0
    for m in (2, 3, 4):
        for sizes in itertools.combinations_with_replacement(range(m, 9), m):
            a = netrel.series(netrel.parallel(x, count=n) for n in sizes)
            b = netrel.parallel(netrel.series(x, count=n) for n in sizes)
            found = netrel.compare(a, b).any_lifetime
            assert (found.verdict, found.proved) == ("first", True), sizes
            checked += 1
    assert checked == 154


@pytest.mark.parametrize(
    ("file", "parameters", "verdict", "crossings"),
    [
        ("fixed-sizes", {}, "crossing", [0.219951567142056, 0.780048432857944]),
        ("fixed-sizes", {"n1": 2}, "second", []),
        ("fixed-sizes", {"n1": 3, "n2": 3, "n3": 3}, "first", []),
        ("two-subnets", {}, "first", []),
        ("two-subnets", {"n1": 2, "n2": 2}, "first", []),
        ("two-subnets", {"n1": 1, "n2": 5}, "second", []),
        ("unit-redundancy", {}, "first", []),
        ("binomial-sizes", {"m": 3, "n": 2, "p": "1/4"}, "second", []),
        ("binomial-sizes", {"m": 3, "n": 3, "p": "1/4"}, "second", []),
        ("binomial-sizes", {"m": 4, "n": 4}, "crossing", [0.316504912709073, 0.683495087290927]),
        ("binomial-sizes", {}, "crossing", [0.00408181093926727, 0.995918189060733]),
        ("binomial-sizes-timed", {}, "crossing", [0.180643959492481, 0.819356040507519]),
        ("pascal-sizes", {}, "first", []),
        ("pascal-sizes", {"p": "3/4"}, "first", []),
    ],
)
def test_the_papers_examples(file, parameters, verdict, crossings):
    found = netrel.compare(*netrel.load(SPECS / "papers" / f"{file}.yaml", parameters).values()).any_lifetime
    assert (found.verdict, found.proved) == (verdict, True)
    assert found.crossings == pytest.approx(crossings, rel=1e-13)
