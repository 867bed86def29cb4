"""What the tests of text and pictures have in common."""

import json
from xml.etree import ElementTree

from support.oracle import SPECS

RAID, STATION = SPECS / "unattended.yaml", SPECS / "pumping-station.yaml"


NAMES = ["<b>A&B</b>", "$5 pump or $6", "[red]", "Насос", "=1+1", "_x"]


ODD = json.dumps(
    {
        "name": "</title><script>console.error(1)</script>",
        "time_unit": "$h$",
        "parameters": {"n": 2},
        "units": {name: {"exponential": {"mean": 1 + i}} for i, name in enumerate(NAMES)},
        "designs": {
            f"{NAMES[0]}!": {"series": NAMES},
            f"{NAMES[1]}!": {"parallel": {"count": "n", "of": {"series": NAMES}}},
        },
    }
)


def svg_text(file):
    return "\n".join(
        "".join(node.itertext()) for node in ElementTree.parse(file).iter("{http://www.w3.org/2000/svg}text")
    )
