import json

import pytest
from support.oracle import SPECS

from netrel.formats import text

PAIR = "# Réseau\nunits:\n  câble: {reliability: 0.9}\ndesigns:\n  net: {parallel: [câble, câble]}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(run, encoding, newline):
    status, output, error = run(
        "eval", "s.yaml", "--json", files={"s.yaml": PAIR.replace("\n", newline).encode(encoding)}
    )
    net = json.loads(output)["designs"]["net"]
    assert (status, net["units"], net["at"][0]["reliability"]) == (0, {"câble": 2}, pytest.approx(0.99))
    assert ("not UTF-8" in error) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Насос", "cp1251"), ("ポンプ装置", "cp932"), ("αντλία", "cp1253"), ("泵", "utf-8")]
)
def test_names_in_any_script(run, name, encoding):
    content = PAIR.replace("câble", name).replace("é", "e").encode(encoding)
    assert json.loads(run("eval", "s.yaml", "--json", files={"s.yaml": content})[1])["designs"]["net"]["units"] == {
        name: 2
    }


def test_what_is_not_a_spec_file(run, monkeypatch):
    assert "folder" in run("eval", ".")[2]
    assert "no such file" in run("eval", "missing.yaml")[2]
    assert (
        "not a text file"
        in run("eval", "s.yaml", files={"s.yaml": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 250))})[2]
    )
    assert "no parameter 'm' to set. Choose from: n" in run("eval", SPECS / "pumping-station.yaml", "--set", "m=2")[2]
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    assert "over the limit" in run("eval", "s.yaml")[2]
