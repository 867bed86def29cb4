import re

import pytest
from support.texts import from_file

import netrel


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
