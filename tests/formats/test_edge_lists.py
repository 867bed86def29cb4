import csv
import io

import pytest
from support.texts import LINKS, from_file, inline


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ",")])
def test_edge_lists_as_spreadsheets_save_them(tmp_path, encoding, separator, mark):
    rows = [
        ["Links, as built", "", ""],
        [],
        ["Dist", " From ", "To"],
        *([str(d).replace(".", mark), f" {u}", f"{v} "] for u, v, d in LINKS),
        ["", "", ""],
    ]
    csv.writer(content := io.StringIO(), delimiter=separator).writerows([*rows[:5], [], *rows[5:]])
    assert from_file(tmp_path, "net.csv", content.getvalue().encode(encoding)) == inline()
