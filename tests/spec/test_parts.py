import math

import pytest

import netrel


def board(tmp_path, content):
    (tmp_path / "p.csv").write_text(content, "utf-8")
    (tmp_path / "s.yaml").write_text("designs: {board: {series: {file: p.csv}}}")
    return netrel.load(tmp_path / "s.yaml")["board"]


@pytest.mark.parametrize(
    "content",
    [
        "name,note,quantity,fit\nC,x,40,0.5\nC,,1,80\nU,,0,9\n",
        "Rev B\n\nPart;Qty;Failure rate (FIT)\nC;40;0,5\nU;1;80\n",
        'part,MTBF [h],FIT\nC,"50,000,000",20\nU,,80\n',
        "name\trate (1/year)\nC\t8.76e-4\n",
    ],
)
def test_a_parts_list_is_a_series_of_its_rows(tmp_path, content):
    assert board(tmp_path, content).cdf("10 years") == pytest.approx(-math.expm1(-100e-9 * 87600), rel=1e-12)


@pytest.mark.parametrize(
    ("row", "words"),
    [("U,,9,", "quantity is blank"), ("U,1,,", "has no fit"), ("U,1,9,5000", "do not agree")],
)
def test_a_row_that_could_be_misread_is_refused(tmp_path, row, words):
    with pytest.raises(netrel.NetrelError, match=f"p.csv:3: .*{words}"):
        board(tmp_path, f"name,quantity,fit,mtbf\nC,1,1,\n{row}\n")
