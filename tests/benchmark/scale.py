"""How loading grows with the size of a spec, and the extremes that must stay cheap."""

import random

import numpy as np
from measure import agree, header, measure, ratio_of, row


def units(n):
    return "units:\n" + "".join(
        f"  u{i}: {{weibull: {{shape: {1 + i % 97 / 50:.2f}, scale: {5000 + i}}}}}\n" for i in range(n)
    )


def spec(n, shuffled):
    if not shuffled:
        groups = (f"      - parallel: [u{i}, u{i + 1}, u{i + 2}, u{i + 3}]\n" for i in range(0, n, 4))
        return units(n) + "designs:\n  net:\n    series:\n" + "".join(groups)
    links = [f"        - [{i // 4}, {i // 4 + 1}, u{i}]\n" for i in range(n)]
    random.Random(0).shuffle(links)
    head = f"designs:\n  net:\n    graph:\n      source: 0\n      target: {n // 4}\n      links:\n"
    return units(n) + head + "".join(links)


def loading(n, shuffled, times=500.0):
    from netrel import loads

    text = spec(n, shuffled)
    return lambda: loads(text)["net"].sf(times)


def fault_tree():
    """Sixty shared events, each mentioned several times, under four levels of series, parallel and k-of-n."""
    pick = random.Random(0)

    def gate(depth):
        if depth == 0:
            return f"e{pick.randrange(60)}"
        members = ", ".join(gate(depth - 1) for _ in range(pick.choice([3, 3, 4])))
        return pick.choice(["{series: [%s]}", "{parallel: [%s]}", "{k_of_n: {k: 2, of: [%s]}}"]) % members

    events = "".join(f"  e{i}: {{exponential: {{mean: {1000 + 10 * i}}}}}\n" for i in range(60))
    return f"shared:\n{events}designs:\n  net: {{k_of_n: {{k: 2, of: [{', '.join(gate(3) for _ in range(5))}]}}}}"


def chain(n, line):
    blocks = "".join(f"  b{i + 1}: {line(i) % {'last': f'b{i}'}}\n" for i in range(n))
    return f"units: {{b0: {{exponential: {{mean: 1e9}}}}}}\nblocks:\n{blocks}designs: {{net: b{n}}}"


EXTREMES = {
    "`count: 1000000000`": lambda: chain(1, lambda i: "{parallel: {count: 1000000000, of: %(last)s}}"),
    "a chain of 20,000 blocks, series and parallel in turn": lambda: chain(
        20_000, lambda i: f"{{{('series', 'parallel')[i % 2]}: [%(last)s, b0]}}"
    ),
    "200 blocks that each use the last twice": lambda: chain(
        200, lambda i: f"{{{('series', 'parallel')[i % 2]}: [%(last)s, %(last)s]}}"
    ),
    "a fault tree of 60 repeated events": fault_tree,
}


def extreme(name):
    from netrel import loads

    text = EXTREMES[name]()
    return lambda: loads(text)["net"].sf(np.linspace(0, 500, 10))


def run():
    header("Loading and reducing", "Spec", "10,000 units", "100,000 units", "ratio", "under 1 GB")
    found = {}
    for shuffled in (False, True):
        small, large = found[shuffled] = [measure(loading, n, shuffled) for n in (10_000, 100_000)]
        ratio = ratio_of(large.seconds / small.seconds)
        row(
            "shuffled links" if shuffled else "nested",
            small,
            large,
            ratio,
            "yes" if large.megabytes < 1000 else "**no**",
        )
    agree(found[False][1], found[True][1])
    header("Extremes", "Spec, loaded and evaluated", "netrel")
    row("100,000 distinct units at 1,000 times", measure(loading, 100_000, False, np.linspace(1, 1000, 1000)))
    for name in EXTREMES:
        row(name, measure(extreme, name))
