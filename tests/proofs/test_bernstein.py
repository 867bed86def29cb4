import pytest
from support.oracle import parallel, series
from support.references import LAWS
from support.verdicts import compare


@pytest.mark.parametrize("law", [LAWS["weibull"][0], LAWS["fisk"][0]])
def test_dominance_with_a_tie_on_the_diagonal_is_proved_and_inherited(law):
    mixed, matched = parallel(2, {"series": ["x", "y"]}), {"parallel": [series(2, "x"), series(2, "y")]}
    result = compare(mixed, matched, {"x": law, "y": LAWS["gamma"][0]})
    assert [(part.verdict, part.proved) for part in (result.any_lifetime, result.given_lifetimes)] == [
        ("second", True)
    ] * 2
    assert compare(mixed, matched, {"x": law, "y": law}).given_lifetimes.verdict == "equal"
