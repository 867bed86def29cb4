import pytest
from support.tables import read

import netrel


@pytest.mark.parametrize(
    ("content", "head", "words"),
    [
        ("name,rate\nA,100", "", "last 36 seconds"),
        ("name,rate\nA,0.01", "", "last 4.17 days"),
        ("name,mtbf\nA,8", "", "last 8 hours"),
        ("name,rate\nA,0.01%", "", "has no unit"),
        ("MTBF in thousands of hours\nname,mtbf\nA,2500", "", "says 'thousands'"),
        ("name,fit,mttr\nA,5,4\nB,5,", "", "p.csv:3: this row's mttr is blank"),
        ("name,afr,mttr\nA,2%,4\nB,1%,", "", "mttr is blank"),
        ("name,mtbf,mttr\nA,50,4", "time_unit: years", "repair takes 4 years"),
        ("name,MTBF (days),mttr\nA,2,60", "", "repair takes 2.5 days"),
        ("name,Reliability (%)\nA,0.995", "", "read as 1% or less"),
        ("name,AFR\nA,0.9", "", "over 20%"),
        ("name,MTBF\nA,2000 years\nB,1000", "", "other figures are in years"),
        ("name,MTBF,MTTR,Unit\nA,1000,4,days", "", "other figures are in days"),
        ("Failure rates x 10^-6\nname,rate (1/h)\nA,2", "", "is not applied"),
        ("name,rate (10^-6/h)\nA,2e-6", "", "given twice"),
        ("name,rate\nA,1e-6", "", ""),
        ("name,rate (1/h)\nA,100", "", ""),
        ("name,rate\nA,0.2", "time_unit: years", ""),
        ("name,fit,mttr\nA,5,4\nScrew,0,", "", ""),
    ],
)
def test_a_figure_that_was_hardly_meant_is_questioned(tmp_path, content, head, words):
    warned = read(tmp_path, "p.csv", content, "{series: {file: p.csv}}", head)[1]
    assert words in warned and bool(warned) == bool(words)


def test_a_repair_time_that_is_a_range_is_not_passed_over(tmp_path):
    with pytest.raises(netrel.NetrelError, match="'4-8', which is not one number"):
        read(tmp_path, "p.csv", "name,fit,MTTR (h)\nA,5,4-8", "{series: {file: p.csv}}")


def test_an_availability_and_a_repair_time_give_a_frequency(tmp_path):
    network, _ = read(tmp_path, "p.csv", "name,availability,MTTR (h)\nA,90%,10", "{series: {file: p.csv}}")
    assert (network.long_run().unavailability, network.long_run().mean_up) == pytest.approx((0.1, 90))


def test_a_refusal_names_the_missing_column_and_lists_those_that_it_saw(tmp_path):
    with pytest.raises(
        netrel.NetrelError, match=r"p.csv:3: no column gives how each part fails .*'Part', 'Qty', 'Life'"
    ):
        read(tmp_path, "p.csv", "My list\n\nPart,Qty,Life\nA,1,2\nB,1,3", "{series: {file: p.csv}}")
    with pytest.raises(netrel.NetrelError, match=r"no column gives the name of each part\. .*'Teil', 'FIT'"):
        read(tmp_path, "p.csv", "Teil;FIT\nA;1", "{series: {file: p.csv}}")
    with pytest.raises(netrel.NetrelError, match="two columns are both named 'FIT'"):
        read(tmp_path, "p.csv", "Part,FIT,FIT\nA,1,2", "{series: {file: p.csv}}")
