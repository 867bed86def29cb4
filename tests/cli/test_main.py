import os
import subprocess
import sys

import pytest
from support.showing import ODD, RAID


def process(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, timeout=120)


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = process("-m", "netrel", "eval", RAID, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
def test_a_full_standard_output_is_one_message():
    with open("/dev/full", "w") as full:
        done = process("-m", "netrel", "eval", RAID, stdout=full)
    assert (done.returncode, done.stderr) == (2, b"the answer could not be written: No space left on device.\n")


def test_a_terminal_that_is_not_utf8(tmp_path):
    (spec := tmp_path / "s.yaml").write_text(ODD)
    done = process("-m", "netrel", "compare", spec, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, b"") and b"1 x \\u041d" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], "numpy scipy networkx matplotlib"), (["compare", RAID], "scipy matplotlib distributed oxidd")],
)
def test_slow_libraries_load_only_when_needed(arguments, unwanted):
    log = process("-X", "importtime", "-m", "netrel", *arguments).stderr.decode()
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "argparse" in imported and imported.isdisjoint(unwanted.split())
