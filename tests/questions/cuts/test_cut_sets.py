from support.oracle import one, parallel, vote
from support.samples import X

import netrel


def test_cut_sets_say_what_they_do_with_a_random_size_and_skip_what_is_too_redundant():
    found = netrel.cuts(one({"series": ["x", parallel(10**9, "x"), vote(2, {"pascal": {"k": 3, "p": 0.5}}, "x")]}))
    assert found.cuts == [["x"], *([f"k_of_n/x#{i}", f"k_of_n/x#{j}"] for i, j in ((1, 2), (1, 3), (2, 3)))]
    assert "size 3, the smallest that can work" in found.notes[0]


def test_cut_sets_leave_out_what_is_certain_and_take_a_size_that_can_occur():
    net = one(
        {"series": ["x", {"parallel": ["y", "out"]}, "sure"]}, x=X, y=X, out={"reliability": 0}, sure={"reliability": 1}
    )
    assert netrel.cuts(net, 1).cuts == [["x"], ["parallel/y"]]
    assert [len(cut) for cut in netrel.cuts(one(vote(2, {"table": {1: 0.5, 5: 0.5}}, "x")), 6).cuts] == [4] * 5
