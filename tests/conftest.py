import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from netrel.cli.main import main

os.environ["MPLBACKEND"] = "Agg"
ROOT = Path(__file__).parent.parent

# `--hypothesis-profile long` searches afresh, and for much longer.
settings.register_profile(
    "quick", max_examples=120, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=2500, derandomize=False)
settings.load_profile("quick")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, after writing any files given. Returns (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, files=None):
        for name, content in (files or {}).items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            status = main([str(word) for word in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
