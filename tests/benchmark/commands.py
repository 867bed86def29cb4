"""Starting up, and the proofs of the papers' examples."""

import compileall
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from measure import header, measure, ratio_of, row

SPECS = Path(__file__).parents[2] / "specs"
EXAMPLES = {
    "fixed sizes 4, 2, 2": ("fixed-sizes", {}),
    "fixed sizes 2, 2, 2": ("fixed-sizes", {"n1": 2}),
    "fixed sizes 5, 8": ("two-subnets", {}),
    "2a": ("binomial-sizes", {"m": 3, "n": 2, "p": "1/4"}),
    "2b": ("binomial-sizes", {"m": 3, "n": 3, "p": "1/4"}),
    "2c": ("binomial-sizes", {"m": 4, "n": 4}),
    "2d": ("binomial-sizes", {}),
    "2e": ("binomial-sizes-timed", {}),
    "3a": ("pascal-sizes", {}),
    "3b": ("pascal-sizes", {"p": "3/4"}),
}


def process(*arguments):
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stderr


def proof(file, parameters):
    from netrel import compare, load

    return lambda: compare(*load(SPECS / "papers" / f"{file}.yaml", parameters).values()).any_lifetime.proved


def run():
    compileall.compile_dir(Path(find_spec("netrel").origin).parent, quiet=1)  # as pip does, but for editable installs
    ours = measure(process, "-m", "netrel", "compare", str(SPECS / "unattended.yaml"))
    theirs, usage = (
        measure(process, "-c", "import repyability"),
        measure(process, "-X", "importtime", "-m", "netrel", "--help"),
    )
    heavy = [name for name in ("numpy", "scipy", "networkx", "matplotlib") if f" {name}\n" in usage.value]
    header("Whole processes", "Command", "netrel", "`import repyability`", "times faster")
    row("`netrel compare specs/unattended.yaml`", ours, theirs, ratio_of(theirs.seconds / ours.seconds))
    row(f"`netrel --help`, which imports {', '.join(heavy) or 'no numerical library'}", usage, "", "")
    header("Proofs of the papers' examples", "Example", "netrel")
    for name, arguments in EXAMPLES.items():
        found = measure(proof, *arguments)
        assert found.value is True, f"{name} was not proved"
        row(name, found)
