import re


def test_check_warns_of_what_is_unused_or_cannot_matter(run):
    links = "\n      - ".join(["", "[a, b]", "[b, stub]", "[b, b]", "[b, c, perfect]", "[c, b]"])
    content = "units: {x: any, spare: any}\ndesigns:\n  net:\n    graph:\n"
    content += f"      source: a\n      target: c\n      link: x\n      links:{links}"
    status, _, error = run("check", "s.yaml", files={"s.yaml": content})
    assert status == 0
    assert re.findall(r"warning: s.yaml:(\d+):\d+: the (\w+)", error) == [
        ("1", "unit"),
        ("10", "link"),
        ("11", "link"),
        ("13", "link"),
    ]
