import math

import pytest
from support.oracle import one, parallel, series, vote

import netrel


def test_a_repeated_block_has_the_row_of_one_copy():
    net = one({"series": [vote(2, 3, "x"), series(2, "y")]}, x={"reliability": 0.9}, y={"reliability": 0.99})
    found = netrel.importance(net, by="fussell_vesely")
    assert found.fussell_vesely[:, 0] * net.cdf() == pytest.approx([0.1 * (1 - 0.9**2), 0.01])


def test_a_random_size_has_no_such_measure():
    net = one(parallel({"poisson": {"mu": 2}}, "x"), x={"reliability": 0.9})
    assert math.isnan(netrel.importance(net).ranked()[0]["fussell_vesely"])
    with pytest.raises(netrel.NetrelError, match="criticality"):
        netrel.importance(net, by="fussell_vesely").ranked()
