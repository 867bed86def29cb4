import os

import pytest
from support.showing import RAID, svg_text


@pytest.mark.parametrize(("file", "start"), [("d.png", b"\x89PNG"), ("d.PDF", b"%PDF"), ("d.svg", b"<?xml")])
def test_picture_formats(run, tmp_path, file, start):
    assert run("draw", RAID, "-o", file)[0] == 0 and (tmp_path / file).read_bytes().startswith(start)


def test_a_full_disk_leaves_the_old_file_and_nothing_else(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, _, error = run("draw", RAID, "-o", "d.svg", files={"d.svg": "old"})
    assert (status, [file.read_text() for file in tmp_path.iterdir()]) == (2, ["old"]) and "No space left" in error
    assert "must end in" in run("eval", RAID, "--plot", "p.gif")[2]
    assert "no folder" in run("report", RAID, "-o", "nowhere/r.html")[2]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes, and no colons in names")
def test_a_file_keeps_its_mode_and_a_path_may_hold_two_colons(run, tmp_path):
    (target := tmp_path / "d.svg").touch(0o600)
    assert run("draw", "a::b.yaml::raid6", "-o", "d.svg", files={"a::b.yaml": RAID.read_text()})[0] == 0
    assert target.stat().st_mode & 0o777 == 0o600 and "raid10" not in svg_text(target)
