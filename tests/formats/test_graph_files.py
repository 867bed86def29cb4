"""One triangle, as each tool of the field writes it; and what must be named, if it is not used."""

import gzip
import io
import json
import re

import networkx as nx
import openpyxl
import pytest

from netrel.formats import text

TRIANGLE, CYCLE = 0.981, 0.81  # from a to c, with links two-way, and one-way round the ring
RING = [("a", "b"), ("b", "c"), ("c", "a")]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def rows(header, row):
    return header + "".join(row.format(u, v) for u, v in RING)


def graphml(body, default="undirected"):
    spaces = 'xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y"'
    return f'<graphml {spaces}><graph edgedefault="{default}">{body}</graph></graphml>'


NODES = '<node id="a"/><node id="b"/><node id="c"/>'
EDGES = rows("", '<edge source="{}" target="{}"/>')
GML = 'graph [ {} node [ id 0 label "a" h NaN ] node [ id 1 label "b" ] node [ id 2 label "c" ]\n{} ]'
GML_RING = "edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 0 ]"
YED = "".join(f'<node id="n{v}"><data key="g"><y:S><y:NodeLabel>{v}</y:NodeLabel></y:S></data></node>' for v in "abc")
BY_INDEX = [{"source": i, "target": (i + 1) % 3} for i in range(3)]
FILES = {
    "gephi.csv": (rows("Source,Target,Type\n", "{},{},Directed\n"), CYCLE),
    "gephi-mixed.csv": ("Source,Target,Type\na,b,Directed\nc,b,Undirected\nc,a,Directed\n", CYCLE),
    "reversed.csv": ("u,v,oneway\nb,a,-1\nb,c,yes\nc,a,True\n", CYCLE),
    "cable-type.csv": (rows("from,to,type\n", "{},{},buried\n"), TRIANGLE),
    "pypsa.csv": (rows("name,bus0,bus1,num_parallel,active\n", "L,{},{},1.0,True\n"), TRIANGLE),
    "circuits.csv": (rows("Fibre ring\n\nCircuit;A End;Z End\n", "c;{};{}\n"), TRIANGLE),
    "numbered.csv": (rows("#,from_bus,to_bus\n", '"# 1",{},{}\n'), TRIANGLE),
    "remark.csv": (rows('# 12" ducts\nfrom,to\n', "{},{}\n"), TRIANGLE),
    "snap.txt": (rows("# Directed graph (each pair once)\n# FromNodeId\tToNodeId\n", "{}\t{}\n"), CYCLE),
    "igraph.ncol": (rows("", "{} {} 2.5\n"), TRIANGLE),
    "igraph.lgl": ("# a\nb 1\nc\n# b\nc\n", TRIANGLE),
    "networkx.edgelist": ("\n".join(nx.generate_edgelist(nx.Graph([(*ends, {"km": 1}) for ends in RING]))), TRIANGLE),
    "pajek.net": ("\n".join(nx.generate_pajek(nx.DiGraph(RING))), CYCLE),
    "gephi.gexf": ("\n".join(nx.generate_gexf(nx.DiGraph(RING))), CYCLE),
    "gephi.gdf": (rows("nodedef>name VARCHAR\na\nb\nc\nedgedef>node1,node2,directed BOOLEAN\n", "{},{},true\n"), CYCLE),
    "gephi.json": (
        json.dumps(
            {
                "options": {"type": "directed"},
                "nodes": [{"key": v * 2, "attributes": {"label": v}} for v in "abc"],
                "edges": [{"source": u * 2, "target": v * 2} for u, v in RING],
            }
        ),
        CYCLE,
    ),
    "d3.json": (json.dumps({"nodes": [{"id": v} for v in "abc"], "links": BY_INDEX}), TRIANGLE),
    "label.gml": (GML.format('label "directed 1"', GML_RING), TRIANGLE),
    "split.gml": (GML.format("directed\n1", GML_RING), CYCLE),
    "mixed.gml": (GML.format("directed 1", GML_RING.replace("target 0", "target 0 directed 0")), TRIANGLE),
    "yed.graphml": (graphml(YED + rows("", '<edge source="n{}" target="n{}"/>'), "directed"), CYCLE),
    "groups.graphml": (graphml(f'<node id="site"><graph>{NODES}</graph></node>{EDGES}'), TRIANGLE),
    "foreign.graphml": (graphml(NODES + EDGES + '<y:edge source="a" target="c"/>'), TRIANGLE),
    "sndlib.xml": (
        rows(
            f"<network><networkStructure><nodes>{NODES}</nodes><links>",
            "<link><source>{}</source><target>{}</target></link>",
        )
        + "</links></networkStructure><demands><demand><source>a</source></demand></demands></network>",
        TRIANGLE,
    ),
    "sndlib.txt": (
        rows(
            "?SNDlib native format\nNODES (\n a ( 1 2 )\n b ( 2 2 )\n c ( 3 1 )\n)\nLINKS (\n",
            " L ( {} {} ) 0 0 0 0 ( 4 5 )\n",
        )
        + ")\nDEMANDS (\n D ( a c ) 1 2 UNLIMITED\n)\n",
        TRIANGLE,
    ),
    "rocketfuel.cch": (
        "1 @X,+Y + bb (2) -> <2> <3> =a r0\n2 @X (2) -> <1> <3> =b! r0\n3 @X bb (2) -> <1> <2> =c r1\n",
        TRIANGLE,
    ),
    "weights.intra": (rows("", "{0} {1} 2\n{1} {0} 3\n"), TRIANGLE),
    "book.xlsx": (
        workbook(Links=[["Ring"], [], ["Site A", "Site B"], *RING], Other=[["from", "to"], ["a", "c"]]),
        TRIANGLE,
    ),
}


@pytest.fixture
def evaluate(run):
    def evaluate(name, content, keys="", link="x"):
        units = "x: {reliability: 0.9}, y: {reliability: 0.5}"
        graph = f"{{file: {name}, link: {link}, source: a, target: c, {keys}}}"
        spec = f"units: {{{units}}}\ndesigns: {{net: {{graph: {graph}}}}}"
        status, output, error = run("eval", "s.yaml", "--json", files={"s.yaml": spec, name: content})
        return None if status else pytest.approx(json.loads(output)["designs"]["net"]["at"][0]["reliability"]), error

    return evaluate


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_each_tools_file_is_read_in_silence(evaluate, name, packed):
    content, expected = FILES[name]
    if packed:
        name, content = f"{name}.gz", gzip.compress(content if isinstance(content, bytes) else content.encode())
    assert evaluate(name, content) == (expected, "")


BOTH_WAYS = rows("from,to\n", "{0},{1}\n{1},{0}\n")
NOT_MULTI = json.dumps({"multigraph": False, "links": [{"source": u, "target": v} for u, v in [*RING, "ac"]]})
PLAIN_LINE = '<edge source="a" target="c"><data key="g"><y:Arrows source="none" target="none"/></data></edge>'


@pytest.mark.parametrize(
    ("name", "content", "expected", "words"),
    [
        ("n.csv", BOTH_WAYS, 1 - 0.01 * (1 - 0.99**2), "both directions"),
        ("n.json", NOT_MULTI, TRIANGLE, "no multigraph"),
        ("n.csv", rows("from,to\n", "{},{}\n") + "# 4,a,c\n", TRIANGLE, "n.csv:5: this row starts with #"),
        ("n.csv", 'from,to,note\na,c,"12 inch\na,c,x\na,b,3"\n', 0.9, "n.csv:2: a quotation that opens here"),
        ("n.csv", rows("from,to,mtbf\n", "{},{},9\n"), TRIANGLE, "'mtbf' is not used"),
        ("n.csv", rows("bus0,bus1,num_parallel\n", "{},{},2\n"), TRIANGLE, "'num_parallel' is not used"),
        ("n.csv", rows("bus0,bus1,active\n", "{},{},False\n"), TRIANGLE, "'active' is not used"),
        ("n.csv", rows("from,to,direction\n", "{},{},north\n"), TRIANGLE, "'north' is not understood"),
        ("n.csv", rows("a,c\nfrom,to\n", "{},{}\n"), TRIANGLE, "above the header"),
        ("n.csv", "from,to\na,Bus 1\nbus1.,c\na,c", 0.9, "'bus1.' and 'Bus 1' are read as two nodes"),
        ("n.txt", rows("", "{} {}\n"), TRIANGLE, "no header"),
        ("n.graphml", graphml(NODES + PLAIN_LINE, "directed"), 0.9, "arrows are drawn otherwise"),
        ("n.gml", GML.format("", GML_RING).replace("h NaN", "reliability 0.5"), TRIANGLE, "nodes' 'reliability'"),
        ("n.csv", 'from,to,note\na,c,"12 inch\na,c,x\n', None, "n.csv:2: a quotation opens here"),
        ("n.csv.gz", gzip.compress(b"from,to\na,c\n" * 99)[:30], None, "damaged"),
        ("n.xlsx", workbook(S=[["from", "to", "block"], ["a", "c", "=B1"]]), None, "formula with no saved value"),
        ("n.net", "*Vertices 2\n*Matrix\n0 1\n1 0", None, "n.net:2: the section *Matrix"),
        ("n.gml", GML.format("", GML_RING)[:-1], None, "ends early"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_is_not_used_is_named(evaluate, name, content, expected, words):
    found, error = evaluate(name, content)
    assert found == expected and words in error


def test_opposite_links_are_merged_or_kept_on_request(evaluate):
    assert evaluate("n.csv", BOTH_WAYS, "merge_opposites: true") == (TRIANGLE, "")
    assert evaluate("n.csv", BOTH_WAYS, "merge_opposites: false") == (1 - 0.01 * (1 - 0.99**2), "")
    streets = "\n".join(nx.generate_graphml(nx.MultiDiGraph([*RING, "ba"])))
    assert evaluate("n.graphml", streets, "merge_opposites: true") == (CYCLE, "")


def test_columns_and_sheets_are_named(evaluate):
    book = workbook(Notes=[["nothing"]], Links=[["amont", "aval", "km"], ["a", "c", 2.5]])
    keys = "sheet: links, columns: {source: Amont, target: aval}"
    assert evaluate("n.xlsx", book, keys, "{per: km, of: x}") == (0.9**2.5, "")
    assert "Did you mean 'Links'" in evaluate("n.xlsx", book, "sheet: Link")[1]
    assert "Did you mean 'aval'" in evaluate("n.xlsx", book, keys.replace("aval", "avel"))[1]


def test_a_link_with_its_own_block_still_fails_by_length(evaluate):
    content = "from,to,km,unit\na,b,3,\nb,c,2,y\n"
    assert evaluate("n.csv", content, link="{per: km, of: x}") == (0.9**3 * 0.25, "")
    keys = "links: [[a, c, y, {km: 2}]]"
    assert evaluate("n.csv", content, keys, "{per: km, of: x}") == (1 - 0.75 * (1 - 0.9**3 * 0.25), "")


def test_a_declared_encoding_is_obeyed(run):
    body = '<?xml version="1.0" encoding="KOI8-R"?>' + graphml(
        '<node id="a"/><node id="Ям"/><edge source="a" target="Ям"/>'
    )
    spec = "units: {x: any}\ndesigns: {net: {graph: {file: n.graphml, link: x, source: a, target: Ям}}}"
    assert run("check", "s.yaml", files={"s.yaml": spec, "n.graphml": body.encode("koi8-r")})[::2] == (0, "")


def test_the_limit_on_size_is_for_the_unpacked_file(evaluate):
    assert re.search("over the limit", evaluate("n.csv.gz", gzip.compress(b"\n" * (text.MAX_BYTES + 1)))[1])


def test_a_two_way_link_among_one_way_ones_is_one_unit(run):
    links = "from,to,oneway\ns,a,1\ns,b,1\na,b,0\na,t,1\nb,t,1\n"
    spec = "units: {x: {reliability: 0.9}}\ndesigns: {net: {graph: {file: n.csv, link: x, source: s, target: t}}}"

    def answer(*words):
        return json.loads(run(*words, "s.yaml", "--json", files={"s.yaml": spec, "n.csv": links})[1])["designs"]["net"]

    assert (answer("eval")["units"], answer("eval")["at"][0]["reliability"]) == ({"x": 5}, pytest.approx(0.97848))
    assert [len(cut) for cut in answer("cuts")["cuts"]] == [2, 2, 3, 3]
    middle = answer("importance")["at"][0]["importance"][-1]
    assert (middle["place"], middle["birnbaum"]) == ("a-b/x", pytest.approx(2 * 0.09**2))
    assert answer("simulate", "--seed", 1)["at"][0]["reliability"] == pytest.approx(0.97848, abs=0.0015)
