import pytest
from support.texts import from_file


def test_a_gml_file_with_parallel_links_that_it_does_not_declare(tmp_path):
    content = (
        'graph [ node [ id 0 label "a" ] node [ id 1 label "d" ]\n' + "edge [ source 1 target 0 dist 1e0 ]\n" * 2 + "]"
    )
    assert from_file(tmp_path, "net.gml", content) == pytest.approx(0.99)
