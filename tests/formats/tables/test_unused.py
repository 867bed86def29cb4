"""What is not used is named, and the entry that the warning gives settles it."""

import re

import pytest
from support.tables import read

KICAD = """"Reference","Qty","Value","DNP","Exclude from BOM","Exclude from Board","Footprint","Datasheet","MPN","FIT"
"C1,C2","2","100","","","","Capacitor_SMD:C_0402","~","885012205037","1"
"R1","1","10k","DNP","","","0603","~","1234567","5"
"H1,H2","2","4.7","","","Excluded from board","0805","","","5"
"""
NETBOX = """ID,Label,Termination A,Termination B,Device A,Device B,Rack A,Rack B,Site A,Site B,Status,Type,\
Tenant,Length,Color,Tags,Created
17,1001,1,2,a,b,101,102,Oslo,Bergen,Connected,CAT6,,,9e9e9e,,2024-03-05 10:11
23,1002,3,1,b,c,102,102,Bergen,Bergen,Connected,SMF,,,009688,core,2024-03-06 09:00
"""
UNIT = "units: {x: {reliability: 0.9}}"


def test_clean_exports_draw_no_warning(tmp_path):
    board, warned = read(tmp_path, "p.csv", KICAD, "{series: {file: p.csv}}")
    assert (board.units, warned) == ({"C1,C2": 2}, "")
    net, warned = read(tmp_path, "n.csv", NETBOX, "{graph: {file: n.csv, link: x, source: a, target: c}}", UNIT)
    assert (net.sf(), warned) == (pytest.approx(0.81), "")


@pytest.mark.parametrize(
    ("content", "fit"),
    [
        ("Part,Menge,FIT\nC,10,2\nK,3,5", 35),
        ("Part,Units per rack,FIT\nC,10,2\nK,3,5", 35),
        ("Part,No.,FIT\nC,2,2\nK,3,5", 19),
        ('Part,"Where, exactly",FIT\nC,C1-C4,2\nK,"K1, K7",5', 18),
        ('Reference,FIT\nC1-4,2\n"K1 K7",5', 18),
        ("Part,Qty,Bestückt,FIT\nC,10,ja,2\nK,3,nein,5", 20),
        ("Part,Qty,Rate,Notes,Base\nC,10,2,,FIT\nK,3,5,,FPMH", 15020),
        ("Level,Part,Qty,FIT\n1,Card,4,7\n2,C,10,2\n2,K,3,5", 168),
        ("No,Part,Qty,FIT\n1,Card,4,0\n1.1,C,10,2\n1.2,K,3,5\n2,Fan,1,100", 240),
        ("Item,Qty,FIT\n1,4,0\n1.1,10,2\n1.2,3,5\n2,1,100", 240),
    ],
)
def test_the_entry_in_a_warning_uses_the_column(tmp_path, content, fit):
    warned = read(tmp_path, "p.csv", content, "{series: {file: p.csv}}")[1]
    entry = next(x for x in re.findall(r"`(columns: \{.*?\})`", warned) if "unit: " not in x and "ignore" not in x)
    network, warned = read(tmp_path, "p.csv", content, f"{{series: {{file: p.csv, {entry}}}}}")
    assert (1e9 / network.mean(), warned) == (pytest.approx(fit), "")


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Duty", ("50%", "100%")),
        ("Price, net", ("$1.20", "$3")),
        ("Redundant", ("yes", "yes")),
        ("Spare", ("x", "")),
        ("Comment", ("", "do not populate on rev B")),
        ("Value", ("10k", "DNP")),
        ("State", ("live", "planned")),
        ("Cable status", ("laid", "ordered")),
        ("Normal position", ("Closed", "Open")),
        ("Remarks", ("", "out of service since 2019")),
        ("Decommissioned", ("", "2019-03-01")),
        ("Per", ("year", "h")),
        ("FIT rate", ("3", "6")),
        ("Belongs to", ("", "C")),
        ("", ("7", "9")),
    ],
)
def test_a_column_that_could_matter_is_named_until_it_is_ignored(tmp_path, title, cells):
    content = f'Part,"{title}",Qty,FIT\nC,"{cells[0]}",10,2\nK,"{cells[1]}",3,5'
    warned = read(tmp_path, "p.csv", content, "{series: {file: p.csv}}")[1]
    assert f"{title or 'column 2'!r} is not used" in warned
    (entry,) = re.findall(r"`(columns: \{ignore.*?\})`", warned)
    assert read(tmp_path, "p.csv", content, f"{{series: {{file: p.csv, {entry}}}}}")[1] == ""
