import json


def test_compare_takes_two_files_and_tells_when_their_units_differ(run):
    files = {
        f"{name}.yaml": f"units: {{x: {{reliability: {p}}}}}\ndesigns: {{net: x}}"
        for name, p in (("a", 0.9), ("b", 0.8))
    }
    for words in (["a.yaml", "b.yaml"], ["a.yaml::net", "b.yaml::net"]):
        (pair,) = json.loads(run("compare", *words, "--json", files=files)[1])["pairs"]
        assert [pair[key] for key in ("first", "second", "verdict", "same_units")] == [
            "a.yaml::net",
            "b.yaml::net",
            "first",
            False,
        ]
    assert "the distributions of x differ" in run("compare", "a.yaml", "b.yaml")[1]
    assert "needs two designs" in run("compare", "a.yaml")[2]


def test_three_designs_are_ranked_by_mean_life_with_every_pair(run):
    files = {
        "s.yaml": "units: {x: {exponential: {rate: 1}}}\ndesigns: {a: x, b: {series: [x, x]}, c: {parallel: [x, x]}}"
    }
    found = json.loads(run("compare", "s.yaml", "--json", files=files)[1])
    assert (found["ranking"], [pair["verdict"] for pair in found["pairs"]]) == (
        ["c", "a", "b"],
        ["first", "second", "second"],
    )
    assert run("compare", "s.yaml")[1].startswith("c is the best of 3 designs (proved). It has an MTTF of 1.5.")
