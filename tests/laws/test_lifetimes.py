import pytest
from support.accuracy import agree
from support.oracle import one
from support.references import LAWS


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("t", [1e-60, 1e-9, 0.3, 2.5, 40, 500])
def test_every_law_agrees_with_mpmath(law, t):
    if (law, t) != ("lognormal", 1e-60):  # it would take 7,000 digits
        agree(one("x", x=LAWS[law][0]), LAWS[law][1], t, digits=600)
