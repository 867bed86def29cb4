"""Totals and levels of assembly, against sums worked out by hand."""

import pytest
from support.tables import read

import netrel

PARTS = "Part,Qty,FIT\nC,10,2\nK,3,5\n"


@pytest.mark.parametrize(
    ("content", "fit", "words"),
    [
        (PARTS + "TOTAL:,,35", 35, ""),
        (PARTS + ",13,35.1", 35, "left out as a total"),
        (PARTS + "System,,35", 35, "left out as a total"),
        ("Part,FIT\nC,20\nK,15\nTotal,35\nSystem MTBF (years):,3262", 35, "gives a result"),
        ("Part,FIT\nC,20\nK,15\nTotal,35\nTarget,100", 135, "below the last total"),
        ("Part,FIT\n4x Fan,20\nK,15", 35, "has a count in it"),
        ('Reference,Qty,FIT\n"R1,R2",1,35', 35, "lists several parts"),
        ("Part,Failure mode,FIT\nK,open,15\nK,short,15", 30, "modes of failure"),
        ("Part,Fitted,FIT\nC,✓,20\nK,X,15", 35, "not a clear yes or no"),
        ("Part,DNP,FIT\nC,,20\nK,●,15", 20, ""),
        (PARTS + "Total,13,", 35, ""),
        (PARTS + "Subtotal,,35\nU,1,40\nFan,2,30\nSubtotal,,100\nGrand total,,135", 135, ""),
        ("Part,Qty,FIT\nBoard total,1,35\nC,10,2\nK,3,5", 35, ""),
        ("Part,MTBF (h)\nA,1e8\nB,4e7\nSystem total,28571429", 35, ""),
        (PARTS + "Total,,99", 35, "not the sum"),
        (PARTS + "Total,13,7", 35, "without the quantities"),
        (PARTS + "Board,1,35", 70, "looks like a total"),
        (PARTS + "Total harmonic filter,1,9", 44, "looks like a total"),
        ("Part,Qty,FIT\nBoard,1,35\nC,10,2\nK,3,5", 70, "looks like a total"),
        ("Part,Qty,FIT\nPower,,\nC,10,2\nK,3,5", 35, "as a heading"),
        ("Level,Part,Qty,FIT\n0,Shelf,2,\n1,Card,4,\n2,C,10,2\n2,K,3,5\n1,Fan,1,100", 480, ""),
        ("Level,Part,Qty,FIT\n.1,Card,4,35\n..2,C,10,2\n..2,K,3,5\n.1,Fan,1,100\n,Total,,240", 240, ""),
        ("Level,Part,Qty,FIT\n1,Card,4,140\n2,C,10,2\n2,K,3,5", 140, ""),
        ("Level,Part,Qty,FIT,DNP\n1,Card,4,0,x\n2,C,10,2,\n1,Fan,1,100,", 100, ""),
        ("Level,Part,Qty,FIT\n1,C,10,2\n3,K,3,5", 35, "levels of assembly"),
        ("Part,Qty,FIT\nCard,4,0\n  C,10,2\n  K,3,5", 35, "indented"),
    ],
)
def test_no_part_is_counted_twice_in_silence(tmp_path, content, fit, words):
    network, warned = read(tmp_path, "p.csv", content, "{series: {file: p.csv}}")
    assert 1e9 / network.mean() == pytest.approx(fit) and words in warned and bool(warned) == bool(words)


def test_a_list_in_parallel(tmp_path):
    network, _ = read(tmp_path, "p.csv", "name,qty,unavailability\nA,2,0.1\nB,1,0.2", "{parallel: {file: p.csv}}")
    assert network.cdf() == pytest.approx(0.1**2 * 0.2)
    with pytest.raises(netrel.NetrelError, match="cannot be in parallel"):
        read(tmp_path, "p.csv", "Level,Part,Qty,FIT\n1,Card,4,0\n2,C,10,2", "{parallel: {file: p.csv}}")
