import re
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from netrel.output.columns import numbers, percents
from netrel.output.uptime import count_of_nines, in_its_band, sil

sizes = st.floats(-14, 12).map(lambda power: 10**power)
chances = st.floats(-12, -0.01).map(lambda power: 10**power)


@given(st.lists(sizes, min_size=1, max_size=6))
def test_a_column_has_one_style_and_every_number_keeps_three_digits(values):
    cells = numbers(values)
    assert len({(len(re.search(r"(\.\d+)?(e|$)", cell)[1] or ""), "e" in cell) for cell in cells}) == 1
    assert all(abs(float(cell.replace(",", "")) / value - 1) < 0.0051 for cell, value in zip(cells, values))


@given(st.lists(chances, min_size=1, max_size=4))
def test_a_percentage_is_right_to_its_last_digit_and_earns_no_nine_by_rounding(fails):
    cells = percents([(1 - f, f) for f in fails], 13)
    assert len({len(cell.partition(".")[2]) for cell in cells}) == 1
    for cell, f in zip(cells, fails):
        short = (100 - Decimal(cell[:-1])) / 100
        assert count_of_nines(float(short)) <= count_of_nines(f) and abs(float(short) / f - 1) < 0.11


@given(st.integers(1, 4), st.floats(-1e-3, 1e-3))
def test_a_pfdavg_is_never_rounded_into_another_band(power, offset):
    pfd = 10.0**-power * (1 + offset)
    assert sil(float(in_its_band(pfd))) == sil(pfd)
