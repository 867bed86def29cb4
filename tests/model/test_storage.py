"""The pickles of every release open whole, and today's name nothing that could move."""

import json
import math
import pickle
import pickletools
from pathlib import Path

import pytest

import netrel

FOLDER = Path(__file__).parents[1] / "format-1" / "pickles"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
PLAIN = FOLDER.with_name("plain-pickles")  # written by the release b2ded9b, from plant.yaml
EXPECTED_OF_PLAIN = json.loads((PLAIN / "expected.json").read_text())


def stored(name, folder=FOLDER):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", EXPECTED_OF_PLAIN)
def test_a_network_stored_as_plain_data_keeps_its_repair_pools_causes_and_choices(name):
    want, fresh = EXPECTED_OF_PLAIN[name], netrel.load(PLAIN / "plant.yaml")[name]
    old = stored("networks", PLAIN)[name]
    for net in (old, pickle.loads(pickle.dumps(old)), stored("spec", PLAIN)[name]):
        if name == "open":
            best = netrel.optimize(net, limits={"cost": 25})
            assert (best.unreliability, best.units) == (pytest.approx(want["unreliability"], rel=1e-9), want["units"])
        else:
            assert net.units == pytest.approx(want["units"])
            assert (net.cdf(), net.unavailability()) == pytest.approx((want["cdf"], want["unavailability"]), rel=1e-9)
            assert netrel.importance(net).to_dict() == netrel.importance(fresh).to_dict()


@pytest.mark.parametrize("name", EXPECTED)
def test_a_network_of_release_1_opens_and_can_be_stored_again(name):
    want, old = EXPECTED[name], stored(name)
    for net in (old, pickle.loads(pickle.dumps(old))):
        assert (net.name, net.time_unit, net.units) == (want["name"], want["time_unit"], want["units"])
        assert net.cdf(want["t"]) == pytest.approx(want["cdf"], rel=1e-10)
        assert str(netrel.importance(net)) and str(netrel.cuts(net, 1))
    assert name != "cooling" or "Two cooling trains" in netrel.report(net)


def test_a_spec_opens_without_its_graph_file():
    for spec in (stored("spec"), pickle.loads(pickle.dumps(stored("spec")))):
        assert spec["extended"].cdf() == pytest.approx(EXPECTED["backbone"]["cdf"], rel=1e-10)


@pytest.mark.parametrize("name", [*EXPECTED, "spec"])
def test_a_pickle_names_only_the_package_itself(name):
    names = [text for code, text, _ in pickletools.genops(pickle.dumps(stored(name), 3)) if code.name == "GLOBAL"]
    assert [text for text in names if text.startswith(("netrel", "networkx"))] == ["netrel _unpickle"]


def test_a_spec_that_holds_its_tables_as_texts_opens_without_them():
    """Its parts list has 40 × 0.5 FIT, 2 × 0.01/year and one MTBF of 50 years, repaired in 4, 8 and 24 hours."""
    old = stored("tables")
    parts = [(40, 0.5e-9, 4), (2, 0.01 / 8760, 8), (1, 1 / 438000, 24)]
    for found in (old, pickle.loads(pickle.dumps(old))):
        for board in (found["spec"]["board"], found["board"]):
            assert board.units == {"C": 40, "K": 2, "U": 1}
            assert board.mean() == pytest.approx(1 / sum(n * rate for n, rate, _ in parts))
            assert board.availability(1e6) == pytest.approx(
                math.prod((1 + r * d) ** -n for n, r, d in parts), rel=1e-12
            )
        assert (found["spec"]["net"].sf(), found["cycles"]["d"].mean()) == pytest.approx((0.9**3.5, 40))
