"""What the tests of reduction have in common."""

import netrel

X = {"exponential": {"rate": 1}}


def chain(n, line, section="units"):
    blocks = "".join(f"  b{i + 1}: {line(i) % {'last': f'b{i}'}}\n" for i in reversed(range(n)))
    other = "units: {x: {exponential: {rate: 1}}}\n" * (section != "units")
    return netrel.loads(
        f"{other}{section}: {{b0: {{exponential: {{rate: 1}}}}}}\nblocks:\n{blocks}designs: {{net: b{n}}}"
    )["net"]
