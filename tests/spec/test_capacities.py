import pickle

import jsonschema
import pytest
import yaml

import netrel
from netrel.errors import NetrelWarning, SpecError

PAIR = (
    "units:\n  x: {reliability: 0.9, capacity: %s}\ndesigns:\n  net: {supply: {demand: %s, of: {parallel: [x, x]}}}\n"
)
UNITS = "units:\n  a: {mtbf: 9, capacity: 5 MW}\n  b: {mtbf: 9, capacity: 8 MW}\n  bare: {mtbf: 9}\n"
AROUND = UNITS + "shared:\n  s: {mtbf: 9, capacity: 5 MW}\ndesigns:\n  net: {supply: {demand: 7 MW, of: %s}}\n"
FROM_FILES = "designs:\n  net: {supply: {demand: {file: load.csv}, of: {parallel: {file: units.csv}}}}\n"
FLEET = "Name,Qty,Pmax (MW),Forced outage rate\ncoal,2,50,10%\n"
EVERYTHING = """
parameters: {size: 50 MW}
units:
  train: {mtbf: 4000 h, repair: 40 h, capacity: size}
  boiler: {capacity: {table: {3 * size: 0.9, 80 MW: 0.1}}}
designs:
  plant: {supply: {demand: {table: {0.1 GW: 0.6, 60 MW: 0.4}}, of: {series: [boiler, {parallel: [train, train]}]}}}
"""


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (PAIR % ("-5 MW", "5 MW"), 2, "capacity.*(negative|below|zero or more)"),
        (PAIR % ("5 MW", "-5 MW"), 4, "demand.*(negative|below|zero or more)"),
        (PAIR % ("5 MW", "5 m3/h"), 4, "in m3/h.* in MW. Give all of one supply in one unit"),
        (PAIR % ("50%", "1"), 4, "has no unit"),
        (PAIR % ("1 TiB", "2048 GiB"), 4, "in one unit"),
        (PAIR % ("500 Mcf/d", "1 MMcf/d"), 4, "in one unit"),
        (PAIR % ("500 mbps", "1 Gbps"), 4, "in one unit"),
        (PAIR % ("10k", "12000"), 2, "only a prefix"),
        ("parameters: {load: 9 MW}\n" + PAIR % ("5 MW", "load + 10%"), 5, "Multiply instead"),
        (PAIR % ("{table: {5: 0.5, 3: 0.4}}", "5"), 2, "0.9"),
        (PAIR % ("5", "{table: {5: 0.7, 3: 0.4}}"), 4, "1.1"),
        (PAIR % ("{table: {5 MW: 0.5, 3 t/h: 0.5}}", "5"), 2, "mixes MW and t/h"),
        (PAIR % ("{table: {5 MW: 0.5, 5000 kW: 0.5}}", "5"), 2, "twice"),
        (AROUND % "bare", 8, "nothing in this supply has a capacity"),
        (AROUND % "[a, b]", 8, "parallel"),
        (AROUND % "{parallel: [{series: [s, a]}, {series: [s, b]}]}", 8, "'s' is shared.*graph"),
        (AROUND % "{standby: [a, b]}", 8, "List the larger first"),
        (AROUND % "{standby: [{parallel: [a, a]}, a]}", 8, "one amount or nothing"),
        (AROUND % "{graph: {terminals: all, link: a, links: [[p, q], [q, r]]}}", 8, "`source` and a `target`"),
    ],
)
@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
def test_bad_input_gets_its_line_and_cure(text, line, words):
    with pytest.raises(SpecError, match=words) as caught:
        netrel.loads(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ("{parallel: [a, b, bare]}", "stands in no supply"),
        ("{supply: {demand: 7 MW, of: {parallel: [a, b, bare]}}}", "'bare' has no capacity"),
    ],
)
def test_a_capacity_that_is_idle_or_missing_draws_a_warning(design, words):
    with pytest.warns(NetrelWarning, match=words):
        netrel.loads(f"{UNITS}designs:\n  net: {design}\n")


@pytest.mark.parametrize(
    ("capacity", "demand", "needed"),
    [
        ("50 MW", "0.1 GW", 2),
        ("500 kW", "0.5 MW", 1),
        ("500 kW", "500.0000000001 kW", 2),
        ("20 Gbit/s", "20000 Mbit/s", 1),
        ("1 W", "1001 mW", 2),
        ("0.15", "0.1 + 0.2", 2),
        ("50%", "100%", 2),
        ("100%/2", "(90 + 10)%", 2),
        ("50", "100 MW", 2),
    ],
)
def test_amounts_are_exact_and_converted_across_prefixes(capacity, demand, needed):
    assert netrel.loads(PAIR % (capacity, demand))["net"].sf() == pytest.approx([0.99, 0.81][needed - 1], rel=1e-12)


def test_a_parameter_with_a_label_is_set_and_swept_in_any_prefix(run):
    files = {"s.yaml": "parameters: {load: 5 MW}\n" + PAIR % ("5 MW", "load")}
    assert "probability 0.19" in run("eval", "s.yaml", "--set", "load=6000 kW", files=files)[1]
    assert "cannot be set in t/h" in run("eval", "s.yaml", "--set", "load=6 t/h")[2]
    rows = netrel.sweep(netrel.loads(files["s.yaml"]), {"load": "5000..6000:1000 kW,11"}).rows
    assert [row.parameters["load"] for row in rows] == [5, 6, 11]
    assert [row.supply.lolp for row in rows] == pytest.approx([0.01, 0.19, 1])


@pytest.mark.parametrize(
    "load",
    [
        "MW\n40\n60\n100\n101\n",
        "\ufeffHour;Load (kW)\r\n1;40000\r\n2;60000\r\n3;100000\r\n4;101000\r\n",
        "Load (MW)\n40\n60,0\n100\n101\n",
        "Load\n40 MW\n60 MW\n100 MW\n101 MW\n",
    ],
)
def test_a_load_and_a_fleet_are_read_as_people_save_them_and_travel_in_a_pickle(load, tmp_path):
    for name, text in {"load.csv": load, "units.csv": FLEET, "s.yaml": FROM_FILES}.items():
        (tmp_path / name).write_text(text, "utf-8")
    stored = pickle.dumps(netrel.load(tmp_path / "s.yaml"))
    (tmp_path / "load.csv").unlink()
    found = netrel.summarize(pickle.loads(stored)).designs["net"].supply
    chances = {0: 0.01, 50: 0.18, 100: 0.81}
    unserved = sum(p * max(demand - level, 0) for demand in (40, 60, 100, 101) for level, p in chances.items())
    assert found.lole == pytest.approx(0.01 + 0.19 + 0.19 + 1, rel=1e-12)
    assert found.eens == pytest.approx(unserved * {"MW": 1, "kW": 1000}[found.unit], rel=1e-12)


@pytest.mark.parametrize(
    ("load", "words"),
    [("hour,load\n1,40\n2,-3\n", "load.csv:3"), ("hour,load\n1,40\n2,\n3,5\n", "blank"), ("a,b\n1,2\n", "column:")],
)
def test_a_bad_load_names_its_row(load, words, run):
    status, _, error = run("eval", "s.yaml", files={"load.csv": load, "units.csv": FLEET, "s.yaml": FROM_FILES})
    assert status and words in error and "Traceback" not in error


@pytest.mark.parametrize("footer", ["Total,1200", ",1200", "Average,50\nPeak,50\nAnnual energy,1200", "All,1200"])
def test_rows_that_sum_up_a_load_are_no_periods(footer, run):
    load = "hour,load\n" + "".join(f"{hour},50\n" for hour in range(24)) + footer
    _, text, error = run("eval", "s.yaml", files={"load.csv": load, "units.csv": FLEET, "s.yaml": FROM_FILES})
    assert "LOLE of 0.24 periods" in text and "load.csv:26" in error and "left out" in error


def test_a_list_of_links_carries_its_capacities(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,Bandwidth (Gbps),availability\na,b,10,0.9\nb,c,40,0.8\na,c,25,0.7\n")
    graph = "{graph: {file: links.csv, source: a, target: c}}"
    (tmp_path / "s.yaml").write_text(f"designs:\n  net: {{supply: {{demand: 30 Gbps, of: {graph}}}}}\n")
    levels, chances = netrel.load(tmp_path / "s.yaml")["net"].capacity()
    assert levels.tolist() == [0, 10, 25, 35]
    assert chances == pytest.approx([0.28 * 0.3, 0.72 * 0.3, 0.28 * 0.7, 0.72 * 0.7])


def test_a_supply_fits_the_schema_and_survives_a_pickle(run):
    jsonschema.validate(yaml.safe_load(EVERYTHING), yaml.safe_load(run("schema")[1]))
    plant = netrel.loads(EVERYTHING)["plant"]
    up = 4000 / 4040
    expected = 1 - up**2 * (0.6 * 0.9 + 0.4)
    assert pickle.loads(pickle.dumps(plant)).long_run().unavailability == pytest.approx(expected, rel=1e-12)
