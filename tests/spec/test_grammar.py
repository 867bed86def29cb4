"""A hint for a key that is not known never points the wrong way."""

import pytest

from netrel.spec import grammar


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("repair_rate", "1 over that rate"),
        ("probability", "`unreliability` for the chance that it fails"),
        ("count", "belongs to a block"),
        ("Test interval", "`tested: 1 year`"),
        ("reliabilty", "Did you mean 'reliability'?"),
        ("unavailabilty", "Did you mean 'unavailability'?"),
    ],
)
def test_a_word_of_the_field_gets_its_own_cure(typed, words):
    assert words in grammar.UNIT.cure(typed)


@pytest.mark.parametrize("keys", [grammar.UNIT, grammar.GRAPH, grammar.TOP, grammar.LINK_COLUMNS], ids=lambda x: x.what)
def test_a_word_that_is_no_slip_of_the_pen_gets_every_key(keys):
    assert keys.cure("weight of it") == f"Choose from: {', '.join(keys.names)}."
