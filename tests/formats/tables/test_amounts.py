"""A cell's number and its unit."""

import pytest
from support.tables import read

import netrel


def mean_life(tmp_path, title, cell, keys="", head=""):
    network, warned = read(
        tmp_path, "p.csv", f"name\t{title}\nx\t{cell}\n", f"{{series: {{file: p.csv, {keys}}}}}", head
    )
    return pytest.approx(network.mean(), rel=1e-8), warned


@pytest.mark.parametrize(
    ("title", "cell", "hours"),
    [
        ("Failure rate (x10^-6/h)", "2", 5e5),
        ("Failure rate (E-6/h)", "2", 5e5),
        ("Failure rate (f/10⁶ h)", "2", 5e5),
        ("Failure rate per 1,000,000 hours", "2", 5e5),
        ("Failure rate (λ) [1/h]", "2×10-6", 5e5),
        ("Failure rate (%/yr)", "2%", 438000),
        ("Failure rate (per year)", "2 %", 438000),
        ("Failure rate (per year)", "1/50", 438000),
        ("Failure rate (per year)", "2000 FIT", 5e5),
        ("Failures per year", "0,02", 438000),
        ("Outage rate (occ/a)", "0.02", 438000),
        ("FPMH", "2", 5e5),
        ("FIT @ 55°C", "2000", 5e5),
        ("FIT (60% CL)", "2000", 5e5),
        ("λp (failures/10⁶ device-hours)", "2", 5e5),
        ("Failure rate (per 1.000.000 h)", "2", 5e5),
        ("Annual failure rate", "0.02", 438000),
        ("MTBF ('000 h)", "500", 5e5),
        ("MTBF (khrs)", "500k", 5e5),
        ("MTBF", "41 days 16:30:00", 1000.5),
        ("MTBF", "1000h30", 1000.5),
        ("FIT", "2k", 5e5),
        ("Unit FIT", "2 000", 5e5),
        ("MTBF (h)", "0.5M", 5e5),
        ("MTBF (h)", "5,00,000", 5e5),
        ("MTBF (1000 h)", "500", 5e5),
        ("MTBF, million hours", "0.5", 5e5),
        ("MTBF（years）", "５０．０", 438000),
        ("mtbfYears", "50", 438000),
        ("mttf_h", "90-day", 2160),
        ("MTBF", "1/2 year", 4380),
        ("MTBF (h)", "1000:30", 1000.5),
    ],
)
def test_a_figure_is_in_the_unit_that_is_nearest_to_it(tmp_path, title, cell, hours):
    assert mean_life(tmp_path, title, cell) == (hours, "")
    assert mean_life(tmp_path, title, cell, head="time_unit: days") == (hours / 24, "")


def test_a_column_that_the_spec_names_keeps_the_unit_in_its_title(tmp_path):
    assert mean_life(tmp_path, "Years between failures", "50", "columns: {mtbf: Years between failures}") == (
        438000,
        "",
    )
    with pytest.raises(netrel.NetrelError, match="not clear from 'лет'"):
        mean_life(tmp_path, "MTBF, лет", "5", "columns: {mtbf: 'MTBF, лет'}")
    with pytest.raises(netrel.NetrelError, match="not clear"):
        mean_life(tmp_path, "Per year of 1000 sold", "5", "columns: {rate: Per year of 1000 sold}")


def test_a_unit_of_a_plant_is_no_unit_of_measure(tmp_path):
    assert mean_life(tmp_path, "MTBF (h)\tUnit", "5000\tA") == (5000, "")
    hours, warned = mean_life(tmp_path, "MTBF (h)\tUnit", "5000\tyears")
    assert hours == 5000 and "'Unit' is not used" in warned


def test_a_unit_of_time_may_be_the_specs_own(tmp_path):
    for title, cell in (("MTBF (cycles)", "50"), ("rate (per cycle)", "0.02"), ("MTBF", "50 cycles"), ("MTBF", "50")):
        assert mean_life(tmp_path, title, cell, head="time_unit: cycles") == (50, "")


@pytest.mark.parametrize(
    ("title", "cell", "words"),
    [
        *(("FIT", cell, "not one number") for cell in ("2+3", "10-20", "2*5", "<5", "5 (est.)", "4 x 2", "5?", "TBD")),
        *(("FIT", cell, "is a date") for cell in ("2024-03-05", "5/3/2024", "05.03.2024", "5-Mar")),
        ("FIT", "-5", "zero or more"),
        ("FIT", "5 years", "must be a rate"),
        ("FIT (%)", "5", "a percentage"),
        ("FIT (scaled)", "5", "not clear from 'scaled'"),
        ("Failure rate (10E-6/h)", "5", "not clear"),
        ("Failure rate × 10^6 (per hour)", "5", "not clear"),
        ("MTBF (mm:ss)", "4:30", "not one number"),
        ("Failure rate (per 106 h)", "5", "write 1e6"),
        ("Failure rate (×10⁶)", "5", "not clear"),
        ("Failure rate (1/km/yr)", "5", "a part has no length"),
        ("MTBF (Gy)", "5", "not clear"),
        ("MTBF A", "5", "no column gives how each part fails"),
        ("MTBF", "1,500", "could be a decimal or thousands"),
        ("Availability", "99.5", "write 99.5%"),
    ],
)
def test_a_cell_that_is_not_one_clear_quantity_is_refused(tmp_path, title, cell, words):
    with pytest.raises(netrel.NetrelError, match=words):
        mean_life(tmp_path, title, cell)


def test_the_spec_settles_a_decimal_mark(tmp_path):
    assert "read as a decimal" in mean_life(tmp_path, "MTBF (h)", "410.000")[1]
    assert mean_life(tmp_path, "MTBF (h)", "410.000", "decimal: comma") == (410000, "")
    assert mean_life(tmp_path, "MTBF (h)", "410.000", "decimal: point") == (410, "")
    assert mean_life(tmp_path, "MTBF (h)", "1,500", "decimal: point") == (1500, "")


@pytest.mark.parametrize(
    ("title", "cell", "down"),
    [
        ("Availability", "4 nines", 1e-4),
        ("Availability (nines)", "4", 1e-4),
        ("Availability %", "99.99", 1e-4),
        ("Unavailability (min/year)", "52.56", 1e-4),
        ("Unreliability (ppm)", "100", 1e-4),
        ("AFR", "0.01%", 1e-4),
    ],
)
def test_a_probability(tmp_path, title, cell, down):
    network, warned = read(tmp_path, "p.csv", f"name,{title}\nx,{cell}\n", "{series: {file: p.csv}}")
    assert (network.cdf(8760), warned) == (pytest.approx(down, rel=1e-10), "")
