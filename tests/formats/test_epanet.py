import pytest
from support.tables import read

import netrel

NETWORK = """[TITLE]
A town; with a pump

[junctions]
;ID Elev
 A 10
 B 12
[RESERVOIRS]
 R 50
[PIPES]
 P1 A B 2000 200 110 0 Open ;
 P2 R B 500  150 110 0 Closed
 P3 B R 1000 150 110 0 CV
[PUMPS]
 U1 R A HEAD 1
[VALVES]
 V1 B A 100 PRV 40 0
[OPTIONS]
 Units LPS
"""
UNITS = "units: {x: {reliability: 0.9}, pump: {reliability: 0.8}, valve: {reliability: 0.5}}"
TYPES = "link_types: {pump: pump, valve: valve}"


def to_b(tmp_path, more="", keys=f"link: x, {TYPES}", network=NETWORK):
    found, warned = read(
        tmp_path, "n.inp", network + more, f"{{graph: {{file: n.inp, source: R, target: B, {keys}}}}}", UNITS
    )
    return pytest.approx(found.sf()), warned


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("", 0.72),  # the check valve and the reducing valve face the other way
        ("[STATUS]\nP2 Open", 1 - 0.28 * 0.1),
        ("[STATUS]\nV1 Open", 0.8 * 0.95),
        ("[STATUS]\nP2 Open\nU1 0", 0.9),
        ("[STATUS]\nU1 Closed\n[CONTROLS]\nLINK U1 OPEN AT TIME 1", 0.72),
        ("[RULES]\nRULE 1\nIF LINK P2 STATUS IS OPEN\nTHEN PUMP U1 STATUS IS OPEN", 0.72),
        ("[RULES]\nRULE 1\nIF SYSTEM TIME > 2\nTHEN PUMP U1 STATUS IS OPEN\nAND PIPE P2 STATUS IS OPEN", 0.972),
        ("[CONTROLS]\nLINK P2 OPEN AT TIME 1 DISABLED", 0.72),
        ("[END]\n[STATUS]\nP2 Open", 0.72),
    ],
)
def test_water_passes_what_is_open_and_faces_its_way(tmp_path, more, expected):
    assert to_b(tmp_path, more) == (expected, "")


def test_pipes_fail_by_their_length_in_the_files_unit(tmp_path):
    keys = f"link: {{per: length, unit: km, of: x}}, {TYPES}"
    assert to_b(tmp_path, keys=keys) == (0.8 * 0.9**2, "")
    assert to_b(tmp_path, keys=keys, network=NETWORK.replace("LPS", "GPM")) == (0.8 * 0.9**0.6096, "")
    with pytest.raises(netrel.NetrelError, match=r"n.inp:15: the link R-A has no 'length'.*link_types"):
        to_b(tmp_path, keys="link: {per: length, of: x}")


def test_pumps_that_are_taken_for_pipes_are_named(tmp_path):
    found, warned = to_b(tmp_path, keys="link: x")
    assert found == 0.81 and "each pump and valve fails as a pipe does" in warned
    warned = read(tmp_path, "n.inp", NETWORK, f"{{graph: {{file: n.inp, terminals: all, link: x, {TYPES}}}}}", UNITS)[1]
    assert "pass both ways" in warned


def test_what_is_no_network_is_refused(tmp_path):
    for network, words in (("*NODE\n1, 0, 0", r"no section \[JUNCTIONS"), (NETWORK.replace("P1 A B", "P1 A Z"), "'Z'")):
        with pytest.raises(netrel.NetrelError, match=words):
            to_b(tmp_path, network=network)
