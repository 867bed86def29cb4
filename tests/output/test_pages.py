import csv
import io

from support.showing import NAMES, ODD, svg_text


def test_names_stay_as_typed_everywhere(run, tmp_path):
    text = run("compare", "s.yaml", "--plot", "c.svg", files={"s.yaml": ODD})[1]
    assert all(name in text for name in NAMES)
    assert all(words in svg_text(tmp_path / "c.svg") for words in (*NAMES[:2], "time ($h$)"))
    for command in (["draw", "s.yaml", "-o", "d.svg"], ["importance", "s.yaml", "--plot", "d.svg"]):
        run(*command)
        assert all(name in svg_text(tmp_path / "d.svg") for name in NAMES)
    cells = {cell for row in csv.reader(io.StringIO(run("importance", "s.yaml", "--csv")[1])) for cell in row}
    assert "'=1+1" in cells and not any(cell.startswith("=") for cell in cells)


def test_control_characters_in_a_name_do_not_reach_the_terminal(run):
    output = run("eval", "s.yaml", files={"s.yaml": 'units: {"a\\e[2Jb": any}\ndesigns: {net: "a\\e[2Jb"}'})[1]
    assert "\x1b" not in output and "a\\x1b[2Jb" in output
