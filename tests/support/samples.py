"""What the tests of simulation and ranking have in common."""

X = {"exponential": {"rate": 1}}


BY_LENGTH = {
    "graph": {
        "source": 0,
        "target": 2,
        "link": {"per": "km", "of": "x"},
        "links": [[0, 1, {"km": 0.3}], [1, 2, {"km": 4}], [0, 2, "y"]],
    }
}
