"""What the links of a file carry."""

import math

import networkx as nx
import pytest
from support.tables import read

import netrel

UNITS = "units: {x: {reliability: 0.9}, y: {reliability: 0.5}, km: {reliability: 0.9}}"


def chain(tmp_path, content, keys="", name="n.csv"):
    """The reliability at one year from a to c, and the warnings."""
    network, warned = read(tmp_path, name, content, f"{{graph: {{file: {name}, source: a, target: c, {keys}}}}}", UNITS)
    return pytest.approx(network.sf(8760), rel=1e-12), warned


def test_a_link_takes_its_block_then_its_type_then_its_data_then_the_default(tmp_path):
    content = "from,to,block,type,reliability\na,p,y,fibre,0.1\np,q,,radio,0.1\nq,r,,fibre,0.7\nr,c,,fibre,"
    keys = "link: x, link_types: {Radio: {parallel: [y, y]}}, columns: {reliability: reliability}"
    assert chain(tmp_path, content, keys) == (0.5 * 0.75 * 0.7 * 0.9, "")
    with pytest.raises(netrel.NetrelError, match=r"n\.csv:5: the link r-c has no reliability"):
        chain(tmp_path, content)


def test_a_list_with_nothing_to_fail_by_is_refused_with_its_columns(tmp_path):
    with pytest.raises(netrel.NetrelError, match=r"no column says how it fails .* 'from', 'to', 'Ausfälle'"):
        chain(tmp_path, "from,to,Ausfälle\na,c,2")


def test_a_rate_per_length_is_multiplied_by_the_length(tmp_path):
    content = "from,to,Failure rate (1/km/yr),Length (m)\na,b,0.1,2500\nb,c,0.2,500"
    assert chain(tmp_path, content) == (math.exp(-0.35), "")
    for title, hours in (("Failure rate per km (1/yr)", 1), ("FIT/km", 8760e-9)):
        assert chain(tmp_path, content.replace("Failure rate (1/km/yr)", title)) == (math.exp(-0.35 * hours), "")
    with pytest.raises(netrel.NetrelError, match="no length in such a unit"):
        chain(tmp_path, content.replace(" (m)", ""))


def test_lengths_in_several_units(tmp_path):
    content = "from,to,length,unit\na,b,2,miles\nb,c,500,m"
    assert chain(tmp_path, content, "link: {per: length, unit: km, of: x}") == (0.9**3.718688, "")
    assert chain(tmp_path, content, "link: {per: length, unit: 100 m, of: x}") == (0.9**37.18688, "")
    found, warned = chain(tmp_path, content, "link: {per: length, of: km}")
    assert found == 0.9**3.718688 and "converted to km" in warned
    with pytest.raises(netrel.NetrelError, match="the lengths are in miles, m"):
        chain(tmp_path, content, "link: {per: length, of: x}")


def test_any_number_may_stand_for_a_length(tmp_path):
    for title in ("hops", "delay (ms)", "Length (approx.)", "Length (m)"):
        assert chain(tmp_path, f"from,to,{title}\na,c,3", f"link: {{per: {title}, of: x}}") == (0.9**3, "")


def test_circuits_and_service_are_used_on_request(tmp_path):
    content = "from,to,circuits,status\na,c,2,built\na,c,1,planned\na,c,0,built"
    found, warned = chain(tmp_path, content, "link: y")
    assert found == 0.875 and "'circuits' is not used" in warned and "'planned'" in warned
    keys = "link: y, columns: {quantity: circuits, in_service: {column: status, values: built}}"
    assert chain(tmp_path, content, keys) == (0.75, "")


def test_a_placeholder_for_an_end_and_a_value_that_no_row_has_are_named(tmp_path):
    assert "'n/a' is read as a node" in chain(tmp_path, "from,to\na,c\na,n/a\nc,n/a", "link: x")[1]
    keys = "link: x, columns: {in_service: {column: status, values: [lit, biult]}}"
    assert "Did you mean 'built'" in chain(tmp_path, "from,to,status\na,c,lit\na,c,built", keys)[1]


def test_a_total_is_no_link(tmp_path):
    assert chain(tmp_path, "from,to,km\na,b,1\nb,c,2\nTotal,,3", "link: {per: km, of: x}") == (0.9**3, "")


def test_opposite_rows_merge_only_if_their_data_agree(tmp_path):
    assert chain(tmp_path, "from,to,reliability\na,c,0.9\nc,a,90%", "merge_opposites: true") == (0.9, "")
    found, warned = chain(tmp_path, "from,to,reliability\na,c,0.9\nc,a,0.8", "merge_opposites: true")
    assert found == 0.98 and "both are kept" in warned


def test_the_attributes_of_any_graph_file_are_its_columns(tmp_path):
    graph = nx.Graph([("a", "b", {"reliability": 0.9, "weight": 7}), ("b", "c", {"reliability": 0.8, "weight": 2})])
    assert chain(tmp_path, "\n".join(nx.generate_graphml(graph)), name="n.graphml") == (0.72, "")


def test_konect(tmp_path):
    ring = "% {} unweighted\n% 3 3 3\na b\nb c\nc a\n"
    assert chain(tmp_path, ring.format("asym"), "link: x", "out.ring") == (0.81, "")
    assert chain(tmp_path, ring.format("sym"), "link: x", "ring.tsv") == (0.981, "")
    with pytest.raises(netrel.NetrelError, match="bipartite"):
        chain(tmp_path, ring.format("bip"), "link: x", "out.ring")
    assert "count of links is not used" in chain(tmp_path, "% sym positive\na c 2 1700000000", "link: x", "out.n")[1]


@pytest.mark.parametrize(
    "data", ["MTBF (h),MTTR (h)\n90,10", "availability,MTTR (h)\n0.9,10", "reliability,cost\n0.9,3"]
)
def test_the_best_design_is_saved_with_the_units_of_its_rows(run, tmp_path, data):
    titles, cells = data.split("\n")
    spec = """
    units: {new: {reliability: 0.5, cost: 1}}
    designs: {net: {graph: {file: n.csv, source: a, target: c, links: [[a, c, {choose: [absent, new]}]]}}}
    """
    files = {"s.yaml": spec, "n.csv": f"from,to,{titles}\na,b,{cells}\nb,c,{cells}"}
    assert run("optimize", "s.yaml", "-o", "best.yaml", files=files)[0] == 0
    assert netrel.load(tmp_path / "best.yaml")["net"].availability(1e4) == pytest.approx(1 - 0.19 * 0.5)
