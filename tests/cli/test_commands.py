import csv
import io
import json

import pytest
from support.oracle import SPECS
from support.showing import STATION, svg_text

import netrel


@pytest.mark.parametrize(
    "spec",
    [STATION, SPECS / "papers/fixed-sizes.yaml", SPECS / "papers/simple-systems.yaml"],
    ids=["time", "q", "fixed"],
)
@pytest.mark.parametrize("command", ["eval", "compare", "simulate", "sweep", "importance", "cuts"])
def test_every_command_gives_text_json_csv_and_a_plot(run, tmp_path, spec, command):
    flags = {"simulate": ["--runs", 500], "sweep": ["--over", "n1=1,2" if "fixed" in spec.name else "n=1,2"]}.get(
        command, []
    )
    plot = [] if command == "cuts" else ["--plot", "p.svg"]
    (status, text, _), as_json, as_csv = (run(command, spec, *flags, *more) for more in (plot, ["--json"], ["--csv"]))
    design = next(iter(netrel.load(spec)))
    assert status == 0 and design in text and design in json.dumps(json.loads(as_json[1], parse_constant=pytest.fail))
    rows = list(csv.DictReader(io.StringIO(as_csv[1])))
    assert design in {row["design"] for row in rows} and all(None not in row for row in rows)
    assert not plot or design in svg_text(tmp_path / "p.svg")
