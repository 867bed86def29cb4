"""Specs as people write them: what is accepted, what is refused, and the limits."""

import csv
import io
import json
import math
import re
import warnings

import jsonschema
import networkx as nx
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import SPECS
from scipy import stats

import netrel
from netrel.formats import text
from netrel.spec import grammar

PAIR = "# Réseau\nunits:\n  câble: {reliability: 0.9}\ndesigns:\n  net: {parallel: [câble, câble]}\n"
ALL_SPECS = sorted(SPECS.rglob("*.yaml"))


def spec(unit="{reliability: 0.9}", design="x", more=""):
    return f"units:\n  x: {unit}\ndesigns:\n  net: {design}\n{more}"


def graph(body):
    return spec(design=f"{{graph: {{link: x, {body}}}}}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(run, encoding, newline):
    status, output, error = run(
        "eval", "s.yaml", "--json", files={"s.yaml": PAIR.replace("\n", newline).encode(encoding)}
    )
    net = json.loads(output)["designs"]["net"]
    assert (status, net["units"], net["at"][0]["reliability"]) == (0, {"câble": 2}, pytest.approx(0.99))
    assert ("not UTF-8" in error) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Насос", "cp1251"), ("ポンプ装置", "cp932"), ("αντλία", "cp1253"), ("泵", "utf-8")]
)
def test_names_in_any_script(run, name, encoding):
    content = PAIR.replace("câble", name).replace("é", "e").encode(encoding)
    assert json.loads(run("eval", "s.yaml", "--json", files={"s.yaml": content})[1])["designs"]["net"]["units"] == {
        name: 2
    }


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
    (spec("{scipy: {name: poisson, mu: 1}}"), 2, "no continuous law"),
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


def test_what_is_not_a_spec_file(run, monkeypatch):
    assert "folder" in run("eval", ".")[2]
    assert "no such file" in run("eval", "missing.yaml")[2]
    assert (
        "not a text file"
        in run("eval", "s.yaml", files={"s.yaml": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 250))})[2]
    )
    assert "no parameter 'm' to set. Choose from: n" in run("eval", SPECS / "pumping-station.yaml", "--set", "m=2")[2]
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    assert "over the limit" in run("eval", "s.yaml")[2]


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


X = netrel.unit("x", {"exponential": {"rate": 1}})


@pytest.mark.parametrize(
    "call",
    [
        lambda: netrel.unit("x", 1.5),
        lambda: netrel.unit("x", math.nan),
        lambda: netrel.unit("x", True),
        lambda: netrel.unit("", 0.5),
        lambda: netrel.unit("x", stats.poisson(2)),
        lambda: netrel.unit("x", stats.expon),
        lambda: netrel.unit("x", stats.expon(scale=-1)),
        lambda: netrel.unit("x", stats.expon(scale=[1, 2])),
        lambda: netrel.unit("x", {"weibull": {"shape": 1}}),
        lambda: netrel.series(),
        lambda: netrel.series("x"),
        lambda: netrel.series(X, count=0),
        lambda: netrel.series(X, X, count=2),
        lambda: netrel.parallel(X, count=2.5),
        lambda: netrel.k_of_n(3, X, X),
        lambda: netrel.k_of_n(None, X, X),
        lambda: netrel.series(X, netrel.unit("x", 0.5)).sf(1),
        lambda: netrel.series(X, netrel.unit("y")).sf(0.5),
        lambda: netrel.counts.poisson(-1),
        lambda: netrel.counts.table({1: 0.5}),
        lambda: netrel.from_networkx(nx.path_graph(2), 0, 5, X),
        lambda: netrel.from_networkx(nx.path_graph(2), 0, 1),
        lambda: netrel.from_networkx(nx.path_graph(2), 0, 1, X, per="km"),
        lambda: X.sf(),
        lambda: X.sf(math.nan),
        lambda: X.sf("soon"),
        lambda: X.ppf(1.5),
        lambda: X.rvs(-1),
        lambda: netrel.unit("x").sf(2),
        lambda: netrel.unit("x").mean(),
        lambda: netrel.compare(X, "x"),
        lambda: netrel.compare(X, X, budget=-1),
        lambda: netrel.compare(X.named("a", "h"), X.named("b", "days")),
        lambda: netrel.simulate(X, 10, error=0.1),
        lambda: netrel.simulate(X, confidence=95),
        lambda: netrel.simulate(netrel.series(netrel.parallel(X, X), count=10**9)),
        lambda: netrel.cuts(X, 0),
        lambda: netrel.cuts(netrel.series(X, count=10**9)),
        lambda: netrel.series(X, count=netrel.counts.poisson(1)).polynomial(),
        lambda: netrel.series(X, count=10**9).polynomial(),
        lambda: netrel.loads(spec())["other"],
        lambda: netrel.sweep(netrel.load(SPECS / "pumping-station.yaml"), {"n": range(10**12)}),
        lambda: netrel.sweep(netrel.load(SPECS / "pumping-station.yaml"), {"n": "1..1e12"}),
    ],
)
def test_the_library_checks_its_arguments(call):
    with pytest.raises(netrel.NetrelError):
        call()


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


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ",")])
def test_edge_lists_as_spreadsheets_save_them(tmp_path, encoding, separator, mark):
    rows = [
        ["Links, as built", "", ""],
        [],
        ["Dist", " From ", "To"],
        *([str(d).replace(".", mark), f" {u}", f"{v} "] for u, v, d in LINKS),
        ["", "", ""],
    ]
    csv.writer(content := io.StringIO(), delimiter=separator).writerows([*rows[:5], [], *rows[5:]])
    assert from_file(tmp_path, "net.csv", content.getvalue().encode(encoding)) == inline()


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("form", ["graphml", "gml", "links", "edges"])
def test_graph_files_keep_parallel_links_and_take_terminals_by_name(tmp_path, kind, form):
    network = nx.convert_node_labels_to_integers(
        kind([(u, v, {"dist": float(d)}) for u, v, d in LINKS]), label_attribute="name"
    )
    if form in ("links", "edges"):
        name, content = "net.json", json.dumps(nx.node_link_data(network, edges=form))
    else:
        name, content = f"net.{form}", "\n".join(getattr(nx, f"generate_{form}")(network))
    for ends in ("source: a, target: d", "source: 0, target: 3"):
        assert from_file(tmp_path, name, content, ends) == inline(kind is nx.MultiDiGraph)


def test_a_gml_file_with_parallel_links_that_it_does_not_declare(tmp_path):
    content = (
        'graph [ node [ id 0 label "a" ] node [ id 1 label "d" ]\n' + "edge [ source 1 target 0 dist 1e0 ]\n" * 2 + "]"
    )
    assert from_file(tmp_path, "net.gml", content) == pytest.approx(0.99)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("n.csv", "source,target,dist\na,d,1,5", "n.csv:2: this row has more cells"),
        ("n.csv", "source;target;dist\na;d;1,500", "n.csv:2: 1,500 could be a decimal or thousands"),
        ("n.csv", "source;target;dist\na;d;2,5\na;d;1.500", "n.csv:3: 1.500 could be"),
        ("n.csv", "source,target,dist\na,,1", "n.csv:2: this row needs both"),
        ("n.csv", "source,target,dist\na,d,", "n.csv:2: the link a-d has no 'dist'"),
        ("n.csv", "source,target,dist\na,d,-1", "zero or more"),
        ("n.csv", "one,two,dist\na,d,1", "no header"),
        ("n.csv", 'source,target,dist\na,d,"1\na,d,2', "n.csv:2: a quotation opens here and is never closed"),
        ("n.json", '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "d"}]}', "not a node"),
        ("n.json", "[" * 100_000, "nested too deeply"),
        ("n.gml", "graph [ " + "a [ " * 100_000, "nested too deeply"),
        (
            "n.graphml",
            '<!DOCTYPE g [<!ENTITY e "boom">]>\n<graphml>&e;</graphml>',
            "n.graphml:1: XML entities are not expanded",
        ),
        ("n.graphml", "<graphml>\n<graph>", "n.graphml:2: this is not valid XML"),
        ("n.xlsx", b"PK\x03\x04", "workbook"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_graph_file_that_could_be_misread_is_refused(tmp_path, name, content, words):
    with pytest.raises(netrel.NetrelError, match=re.escape(words)):
        from_file(tmp_path, name, content)


NUMBERS = ["0", "-1", "1e-300", "1e300", "1e18", "0.5", "7"]
WORDS = [*NUMBERS, *"[]{},:-'#%x\t\n", "any", "perfect", "all", "null", "[]", "{}", "&a", "*a", "<<"]
WORDS += [*grammar.BLOCK.names, *grammar.COUNTS]


@settings(max_examples=settings().max_examples * 4)
@given(st.sampled_from(ALL_SPECS), st.randoms(use_true_random=True))
def test_a_mutated_spec_gives_an_answer_or_a_netrel_error(path, random):
    content = re.sub("#.*", "", path.read_text("utf-8")).replace(
        "backbone.json", json.dumps(str(SPECS / "backbone.json"))
    )
    tokens = re.findall(r'"[^"]*"|[\w.]+|\s+|.', content)
    numbers = [i for i, token in enumerate(tokens) if token[0].isdigit()]
    for _ in range(random.randint(1, 3)):
        if random.random() < 0.6:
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


def valid(content):
    return jsonschema.Draft7Validator(netrel.schema()).is_valid(yaml.safe_load(content))


def test_the_schema_accepts_every_shipped_spec():
    jsonschema.Draft7Validator.check_schema(netrel.schema())
    assert [path.name for path in ALL_SPECS if not valid(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("law", [*grammar.LAWS, *grammar.COUNTS])
def test_the_schema_and_the_reader_agree_on_every_parameter_and_spelling(law):
    keys = (grammar.LAWS | grammar.COUNTS)[law][1]
    values = {"p": 0.5, "theta": 0.5, "low": 0, "coefficients": {1: 1}}
    either = [name for name in keys.names if name not in keys.required][:1]
    base = {name: values.get(name, 2) for name in [*keys.required, *either]}
    variants = [base | {"stray": 1}, *(base | {name: -1} for name in base)]
    variants += [{key: value for key, value in base.items() if key != name} for name in keys.required]
    variants += [
        {word if key == name else key: value for key, value in base.items()} for word, name in keys.spellings.items()
    ]
    outcomes = set()
    for parameters in variants:
        body = json.dumps({law: parameters})
        content = spec(body) if law in grammar.LAWS else spec(design=f"{{series: {{count: {body}, of: x}}}}")
        try:
            read = bool(netrel.loads(content))
        except netrel.NetrelError:
            read = False
        assert valid(content) == read, content
        outcomes.add(read)
    assert outcomes == {True, False}
