import json
import math
import re
import warnings

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support.texts import ALL_SPECS, spec

import netrel
from netrel.spec import grammar


def graph(body):
    return spec(design=f"{{graph: {{link: x, {body}}}}}")


@pytest.mark.parametrize(
    ("content", "reliability"),
    [
        (
            json.dumps(
                {"units": {"🔧": {"reliability": 0.9}}, "designs": {"net": {"series": ["🔧"] * 2}}}, indent="\t"
            ),
            0.81,
        ),
        ('{"units":{"x":{"reliability":9e-1}},"designs":{"net":"x"}}', 0.9),
        (
            "units: {x: {weibull: &w {shape: 1, scale: 2}}, y: {weibull: {<<: *w, scale: 4}}}\n"
            "designs: {net: {series: [x, y]}}",
            math.exp(-0.75),
        ),
        (spec(design="{series: [&p {parallel: [x, x]}, *p]}"), 0.99**2),
        ("Units:\n  x: {RELIABILITY: 90%}\nDesigns:\n  net: {K-of-N: {K: 2, Count: 2, Of: x}}\nTime Unit: h", 0.81),
        (spec("{Exponential: {lambda: 2e-5}}"), math.exp(-2e-5)),
        (spec("{exponential: {MTTF: 1_000}}"), math.exp(-1e-3)),
        (spec("{weibull: {beta: 2, eta: 1/2}}"), math.exp(-4)),
        (spec("{scipy: {Name: Fisk, c: 3, scale: 2}}"), 8 / 9),
        (spec(design="{series: {count: 010, of: x}}"), 0.9**10),
        ("units:\n\xa0 x:\xa0{reliability: 0.9}\ndesigns: {net: x}", 0.9),
        ("units:\t{x: {reliability:\t0.9}}\t\ndesigns: {net: x}\t# tabs", 0.9),
        (spec("{scipy: {name: truncnorm, a: 0, b: .inf}}"), math.erfc(0.5**0.5)),
        (spec(design="{series: [x, Perfect]}", more="---\n"), 0.9),
        (
            "units: {no: {reliability: 0.9}, on: {reliability: 0.5}, N: {reliability: 0.5},"
            " null: {reliability: 0.5}}\ndesigns: {net: {series: [no, on, N, null]}}",
            0.1125,
        ),
        (graph('source: 1, target: null, links: [["1", no], [no, "null"], [1, off], [off, null]]'), 1 - 0.19**2),
        ("units: {e\u0301: {reliability: 0.9}}\ndesigns: {net: \u00e9}", 0.9),
        (spec(design="{series: [" * 400 + "x" + "]}" * 400), 0.9),
        (
            spec(design="{parallel: {count: {geometric: {theta: t}}, of: x}}", more="parameters: {half: 1/2, t: half}"),
            1 - 0.05 / 0.95,
        ),
    ],
)
def test_accepted(either_parser, content, reliability):
    assert netrel.loads(content)["net"].sf(1) == pytest.approx(reliability, rel=1e-13)


REFUSED = [
    ("units:\n  x: any\n  x: any\ndesigns: {net: x}", 3, "'x' is given twice"),
    (spec("{weibull: {shape: 2, scael: 5}}"), 2, "no key 'scael'. Did you mean 'scale'"),
    (spec("{weibull: {shape: 2}}"), 2, "needs scale"),
    (spec("{weibull: {shape:2, scale: 3}}"), 2, "space after the colon"),
    (spec("{weibull: {alpha: 2, beta: 5}}"), 2, "no key 'alpha'"),
    (spec("{lognormal: {mean: 9, sigma: 1}}"), 2, "no key 'mean'"),
    (spec("{lognormal: {mu: 8000, sigma: 1}}"), 2, "mean of ln T"),
    (spec("{scipy: {name: fsk}}"), 2, "Did you mean 'fisk'"),
    (spec("{scipy: {name: fisk, c: -1}}"), 2, "does not accept"),
    (spec("{scipy: {name: poisson, mu: 1}}"), 2, "no continuous distribution"),
    (spec("0.9"), 2, "{reliability: 0.9}"),
    (spec(design="{series: [x, xx]}"), 4, "named 'xx'. Did you mean 'x'"),
    (spec(design="a", more="blocks:\n  a: {series: [x, b]}\n  b: a"), 7, "contains itself: a -> b -> a"),
    (spec(more="blocks: {x: net}"), 5, "declared twice"),
    (spec(more="blocks: {perfect: x}"), 5, "built in"),
    (spec(more="Units: {y: any}"), 5, "units twice"),
    (spec("{reliability: 95}"), 2, "write 95%"),
    (spec("{reliability: -0.1}"), 2, "from 0 to 1"),
    (spec("{exponential: {rate: -1}}"), 2, "above zero"),
    (spec("{exponential: {rate: .nan}}"), 2, "finite number, not '.nan'"),
    (spec("{exponential: {rate: NaN}}"), 2, "finite number, not 'NaN'"),
    (spec("{exponential: {mean: 1:30}}"), 2, "not '1:30'"),
    (spec("{exponential: {mean: 1e999999999}}"), 2, "out of range"),
    (spec("{exponential: {mean: 1/0}}"), 2, "divides by zero"),
    (spec("{exponential: {rate: 1, mean: 1}}"), 2, "two ways"),
    (spec("{exponential: {rate: 1, lambda: 1}}"), 2, "rate twice"),
    (spec("{exponential: {rate: r}}"), 2, "neither a number nor a parameter"),
    (spec("{uniform: {low: 3, high: 2}}"), 2, "above low"),
    (spec("{reliability: 0,95}"), 2, "Write 0.95"),
    (spec("\n    reliability: 0,95"), 3, "Write 0.95"),
    (spec("{weibull: {scale: 8,000, shape: 2}}"), 2, "Write 8000, or 8.000"),
    (spec(design="{series: {count: 0, of: x}}"), 4, "whole number"),
    (spec(design="{series: {count: 2.5, of: x}}"), 4, "whole number"),
    (spec(design="{series: {count: {poisson: {mu: 1, theta: 1}}, of: x}}"), 4, "two ways"),
    (spec(design="{series: {count: {table: {1: 0.5, 2: 0.4}}, of: x}}"), 4, "sums to 0.9"),
    (spec(design="{series: {count: {table: {1: 0.5, 01: 0.5}}, of: x}}"), 4, "given twice"),
    (spec(design="{k_of_n: {k: 4, count: 3, of: x}}"), 4, "k is 4"),
    (spec(design="{k_of_n: {k: 3, of: [x, x]}}"), 4, "only 2 members"),
    (spec(design="{series: []}"), 4, "at least one member"),
    (spec(design="{series: [x], parallel: [x]}"), 4, "exactly one"),
    (spec(design="[x, x]"), 4, "found a list"),
    ("units:\n\tx: any\n", 2, "tab"),
    ("units:\n  x: any\n y: any", 3, "does not line up"),
    ('name: "\\U99999999"', 1, "escape"),
    ("", 1, "empty"),
    ("# only a comment\n", 1, "empty"),
    ("units: {x: any}", 1, "needs designs"),
    (spec(more="---\nunits: {}"), 6, "second YAML document"),
    (spec(more="name: a\x07b"), 5, "U+0007"),
    ("netrel: 2\nfuture: thing", 1, "version 2"),
    (graph("source: a, target: z, links: [[a, b]]"), 4, "no node 'z'"),
    (graph("source: a, target: a, links: [[a, b]]"), 4, "two terminals"),
    (graph("source: a, links: [[a, b]]"), 4, "`source` and `target`"),
    (graph("source: a, target: b, nodes: {c: x}, links: [[a, b]]"), 4, "no node 'c'"),
    (graph("source: a, target: b, directed: maybe, links: [[a, b]]"), 4, "true or false"),
    (graph("terminals: all, directed: true, links: [[a, b]]"), 4, "add a `source`"),
    (graph("source: a, target: b, file: nowhere.csv"), 4, "no such file"),
    (
        "units: {x: {availability: {mtbf: 9, mttr: 1}}, y: {exponential: {rate: 1}}}\n"
        "designs:\n  net: {series: [x, y]}",
        3,
        "mixes an availability",
    ),
    (spec("!!python/object/apply:os.mkdir [made]"), 2, "tag"),
    ("a: " + "[" * 100_000, 1, "nesting is past the limit"),
    ("a: &a [*a]", 1, "no finished &a"),
    ("a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)), 20, "aliases expand"),
]


@pytest.fixture(params=["libyaml", "pure Python"])
def either_parser(request, monkeypatch):
    if request.param != "libyaml":
        monkeypatch.setattr("netrel.spec.tree._LOADER", yaml.SafeLoader)


@pytest.mark.parametrize(("content", "line", "words"), REFUSED, ids=[words for _, _, words in REFUSED])
def test_refused_with_file_line_and_cure(run, tmp_path, either_parser, content, line, words):
    status, output, error = run("eval", "s.yaml", files={"s.yaml": content})
    assert (status, output) == (2, "")
    assert re.findall(r"^s\.yaml:(\d+)", error, re.MULTILINE) == [str(line)]
    assert words in error
    assert [file.name for file in tmp_path.iterdir()] == ["s.yaml"]


def test_all_faults_are_reported_in_one_run():
    content = "nmae: x\nunits:\n  a: {reliability: 2}\n  b: {weibul: {}}\n  b: any\n"
    content += "designs:\n  d: {series: [a, c, {parallel: {count: 0, of: e}}]}"
    with pytest.raises(netrel.NetrelError) as caught:
        netrel.loads(content)
    assert re.findall(r"^<text>:(\d+)", str(caught.value), re.MULTILINE) == list("1345777")
    assert (caught.value.file, caught.value.line) == ("<text>", 1)


NUMBERS = ["0", "-1", "1e-300", "1e300", "1e18", "0.5", "7"]


WORDS = [*NUMBERS, *"[]{},:-'#%x\t\n", "any", "perfect", "all", "null", "[]", "{}", "&a", "*a", "<<"]


WORDS += [*grammar.BLOCK.names, *grammar.COUNTS]


@settings(max_examples=settings().max_examples * 4)
@given(st.sampled_from(ALL_SPECS), st.randoms(use_true_random=True))
def test_a_mutated_spec_gives_an_answer_or_a_netrel_error(path, random):
    content = re.sub("#.*", "", path.read_text("utf-8"))
    content = re.sub(r"file: ([\w.-]+)", lambda name: f"file: {json.dumps(str(path.parent / name[1]))}", content)
    tokens = re.findall(r'"[^"]*"|[\w.]+|\s+|.', content)
    numbers = [i for i, token in enumerate(tokens) if token[0].isdigit()]
    for _ in range(random.randint(1, 3)):
        if numbers and random.random() < 0.6:
            tokens[random.choice(numbers)] = random.choice(NUMBERS)
        else:
            tokens[random.randrange(len(tokens))] = random.choice([random.choice(WORDS), random.choice(tokens), ""])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", netrel.NetrelWarning)
            nets = list(netrel.loads("".join(tokens)).values())
            assert all(net.sf(0.5) + net.cdf(0.5) == pytest.approx(1) for net in nets)
            assert str(netrel.compare(nets[0], nets[-1], budget=0.2))
    except netrel.NetrelError as error:
        assert str(error)
