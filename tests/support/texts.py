"""What the tests of reading files have in common."""

import json

import pytest
from support.oracle import SPECS

import netrel

ALL_SPECS = sorted(SPECS.rglob("*.yaml"))


def spec(unit="{reliability: 0.9}", design="x", more=""):
    return f"units:\n  x: {unit}\ndesigns:\n  net: {design}\n{more}"


LINKS = [("a", "b", 1.5), ("a", "Köln", 2), ("b", "Köln", 0.5), ("b", "d", 1), ("Köln", "d", 3), ("Köln", "d", 3)]


def from_file(tmp_path, name, content, more="source: a, target: d"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (tmp_path / "s.yaml").write_text(
        spec(design=f"{{graph: {{file: {name}, link: {{per: dist, of: x}}, {more}}}}}"), "utf-8"
    )
    return netrel.load(tmp_path / "s.yaml")["net"].sf()


def inline(directed=False):
    links = [[u, v, {"dist": d}] for u, v, d in LINKS]
    body = {"source": "a", "target": "d", "directed": directed, "link": {"per": "dist", "of": "x"}, "links": links}
    return pytest.approx(netrel.loads(spec(design=json.dumps({"graph": body})))["net"].sf(), rel=1e-13)
