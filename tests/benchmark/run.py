"""netrel beside RePyability, Graphillion and plain NumPy. It prints Markdown, and stops if two answers differ.

usage: python tests/benchmark/run.py [units] [meshes] [scale] [commands]
"""

import importlib
import importlib.util
import sys

PARTS = ("units", "meshes", "scale", "commands")

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    if not all(map(importlib.util.find_spec, ("repyability", "graphillion", "topohub"))):
        sys.exit("The peers are missing. Run: pip install '.[bench]'")
    for part in sys.argv[1:] or PARTS:
        importlib.import_module(part).run()
