"""The commands, and what they print, plot, draw and write."""

import csv
import io
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from oracle import SPECS

import netrel
from netrel.output import canvas, plots

RAID, STATION = SPECS / "raid.yaml", SPECS / "pumping-station.yaml"
ALL_SPECS = sorted(SPECS.rglob("*.yaml"))
NAMES = ["<b>A&B</b>", "$5 pump or $6", "[red]", "Насос", "=1+1", "_x"]
ODD = json.dumps(
    {
        "name": "</title><script>console.error(1)</script>",
        "time_unit": "$h$",
        "parameters": {"n": 2},
        "units": {name: {"exponential": {"mean": 1 + i}} for i, name in enumerate(NAMES)},
        "designs": {
            f"{NAMES[0]}!": {"series": NAMES},
            f"{NAMES[1]}!": {"parallel": {"count": "n", "of": {"series": NAMES}}},
        },
    }
)


def svg_text(file):
    return "\n".join(
        "".join(node.itertext()) for node in ElementTree.parse(file).iter("{http://www.w3.org/2000/svg}text")
    )


def test_eval_gives_the_documented_json(run):
    found = json.loads(run("eval", STATION, "--set", "n=1", "--json", "banks", "--at", "0", "1e9")[1])["designs"]
    assert list(found) == ["banks"]
    assert list(found["banks"]) == ["units", "mean", "std", "median", "b10", "at"]
    rate = pytest.approx(1 / 20000)
    assert found["banks"]["at"][0] == {"t": 0, "reliability": 1, "unreliability": 0, "pdf": rate, "hazard": rate}
    fixed = json.loads(run("eval", SPECS / "backbone.yaml", "--json")[1])["designs"]["today"]
    assert (fixed["mean"], [row["t"] for row in fixed["at"]]) == (None, [None])


def test_infinity_is_a_string_and_nines_stay_visible(run):
    files = {"s.yaml": "units: {x: {scipy: {name: pareto, b: 0.5}}}\ndesigns: {net: x}"}
    assert json.loads(run("eval", "s.yaml", "--json", files=files)[1])["designs"]["net"]["mean"] == "inf"
    assert " 0.99999997 " in run("eval", "s.yaml", "--at", 1 + 6e-8)[1]


def test_compare_takes_two_files_and_tells_when_their_units_differ(run):
    files = {
        f"{name}.yaml": f"units: {{x: {{reliability: {p}}}}}\ndesigns: {{net: x}}"
        for name, p in (("a", 0.9), ("b", 0.8))
    }
    for words in (["a.yaml", "b.yaml"], ["a.yaml::net", "b.yaml::net"]):
        (pair,) = json.loads(run("compare", *words, "--json", files=files)[1])["pairs"]
        assert [pair[key] for key in ("first", "second", "verdict", "same_units")] == [
            "a.yaml::net",
            "b.yaml::net",
            "first",
            False,
        ]
    assert "the laws of x differ" in run("compare", "a.yaml", "b.yaml")[1]
    assert "needs two designs" in run("compare", "a.yaml")[2]


def test_three_designs_are_ranked_by_mean_life_with_every_pair(run):
    files = {
        "s.yaml": "units: {x: {exponential: {rate: 1}}}\ndesigns: {a: x, b: {series: [x, x]}, c: {parallel: [x, x]}}"
    }
    found = json.loads(run("compare", "s.yaml", "--json", files=files)[1])
    assert (found["ranking"], [pair["verdict"] for pair in found["pairs"]]) == (
        ["c", "a", "b"],
        ["first", "second", "second"],
    )
    assert run("compare", "s.yaml")[1].startswith("Ranked by mean life, best first: c, a, b.")


@pytest.mark.parametrize(
    "spec",
    [STATION, SPECS / "papers/fixed-sizes.yaml", SPECS / "papers/simple-systems.yaml"],
    ids=["time", "q", "fixed"],
)
@pytest.mark.parametrize("command", ["eval", "compare", "simulate", "sweep", "importance", "cuts"])
def test_every_command_gives_text_json_csv_and_a_plot(run, tmp_path, spec, command):
    flags = {"simulate": ["--runs", 500], "sweep": ["--over", "n1=1,2" if "fixed" in spec.name else "n=1,2"]}.get(
        command, []
    )
    plot = [] if command == "cuts" else ["--plot", "p.svg"]
    (status, text, _), as_json, as_csv = (run(command, spec, *flags, *more) for more in (plot, ["--json"], ["--csv"]))
    design = next(iter(netrel.load(spec)))
    assert status == 0 and design in text and design in json.dumps(json.loads(as_json[1], parse_constant=pytest.fail))
    rows = list(csv.DictReader(io.StringIO(as_csv[1])))
    assert design in {row["design"] for row in rows} and all(None not in row for row in rows)
    assert not plot or design in svg_text(tmp_path / "p.svg")


def test_the_formula(run):
    found = json.loads(run("eval", RAID, "raid10", "--formula", "--json")[1])["designs"]["raid10"]["formula"]
    assert found["polynomial"] == "16*disk^4 - 32*disk^5 + 24*disk^6 - 8*disk^7 + disk^8"
    assert [row["probability"] for row in found["signature"]] == ["0"] * 4 + ["8/35", "4/7", "6/7", "1", "1"]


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


def assert_labels_are_clear(figure):
    with canvas.style():
        renderer = FigureCanvasAgg(figure).get_renderer()
        figure.draw(renderer)
        texts = []
        for ax in figure.axes:
            legend = ax.get_legend().get_texts() if ax.get_legend() else []
            texts += [*ax.texts, *legend, ax._left_title, ax.xaxis.label, ax.yaxis.label]
            for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
                low, high = sorted(axis.get_view_interval())
                texts += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
        boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1)) for text in texts if text.get_text()]
    assert [name for name, box in boxes if not all(figure.bbox.contains(x, y) for x, y in box.corners())] == []
    assert [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)] == []
    assert boxes


@pytest.mark.parametrize("path", ALL_SPECS, ids=lambda path: path.stem)
def test_no_label_overlaps_or_is_cut_off(path):
    spec = netrel.load(path)
    assert netrel.check(spec) == []
    assert_labels_are_clear(netrel.draw(spec))
    found = netrel.compare(*spec.values()) if len(spec) == 2 else None
    finding = found and (found.given_lifetimes or found.any_lifetime)
    assert_labels_are_clear(
        plots.figure(plots.lifetime_panels({name: net._design for name, net in spec.items()}, finding))
    )


def test_a_diagram_folds_repeats_and_large_blocks_and_marks_voters_and_shared_units():
    x, bus = netrel.unit("x"), netrel.unit("bus", shared=True)
    rack = netrel.series(netrel.parallel(netrel.unit(f"u{i}.{j}") for j in range(9)) for i in range(9)).named("rack")
    parts = [
        netrel.series(x, count=1000),
        netrel.parallel(x, count=netrel.counts.poisson(2.5)),
        netrel.k_of_n(2, x, x, bus),
        rack,
    ]
    labels = {text.get_text() for text in netrel.draw(netrel.series(parts)).axes[0].texts}
    assert {"× 1000 in series", "× Poisson(2.5) in parallel", "2/3", "shared", "rack", "81 units"} <= labels
    assert "u0.0" not in labels


def test_a_mesh_is_drawn_at_its_coordinates():
    graph = nx.cycle_graph(3)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (0, 4), 2: (3, 0)}, "pos")
    ax = netrel.draw(netrel.from_networkx(graph, 0, 1, netrel.unit("x"))).axes[0]
    a, b, c = [complex(*line.get_xydata()[0]) for line in ax.lines if len(line.get_xdata()) == 1][-3:]
    assert (b - a) / (c - a) == pytest.approx(4j / 3)


def test_results_plot_on_axes_and_show_in_a_notebook():
    spec = netrel.load(STATION)
    net, comparison = spec["banks"], netrel.compare(*spec.values())
    results = [comparison, netrel.simulate(net, 100), netrel.importance(net), netrel.sweep(spec, {"n": [1, 2]})]
    for result in [net, *results]:
        ax = pyplot.subplots()[1]
        assert result.plot(ax) is ax and ax.has_data() and result.plot() is not ax
        pyplot.close("all")
    assert all("<table>" in result._repr_html_() and "banks" in repr(result) for result in [*results, netrel.cuts(net)])
    assert "valve" in net._repr_svg_() and repr(net) == "<Network 'banks': 3 × pump and 3 × valve>"
    t, s = comparison.plot().lines[1].get_data()
    assert s == pytest.approx(net.sf(t))


@pytest.mark.parametrize(("file", "start"), [("d.png", b"\x89PNG"), ("d.PDF", b"%PDF"), ("d.svg", b"<?xml")])
def test_picture_formats(run, tmp_path, file, start):
    assert run("draw", RAID, "-o", file)[0] == 0 and (tmp_path / file).read_bytes().startswith(start)


def test_a_full_disk_leaves_the_old_file_and_nothing_else(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, _, error = run("draw", RAID, "-o", "d.svg", files={"d.svg": "old"})
    assert (status, [file.read_text() for file in tmp_path.iterdir()]) == (2, ["old"]) and "No space left" in error
    assert "must end in" in run("eval", RAID, "--plot", "p.gif")[2]
    assert "no folder" in run("report", RAID, "-o", "nowhere/r.html")[2]


def process(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, timeout=120)


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = process("-m", "netrel", "eval", RAID, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
def test_a_full_standard_output_is_one_message():
    with open("/dev/full", "w") as full:
        done = process("-m", "netrel", "eval", RAID, stdout=full)
    assert (done.returncode, done.stderr) == (2, b"the answer could not be written: No space left on device.\n")


def test_a_terminal_that_is_not_utf8(tmp_path):
    (spec := tmp_path / "s.yaml").write_text(ODD)
    done = process("-m", "netrel", "compare", spec, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, b"") and b"1 x \\u041d" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], "numpy scipy networkx matplotlib"), (["compare", RAID], "scipy matplotlib distributed oxidd")],
)
def test_slow_libraries_load_only_when_needed(arguments, unwanted):
    log = process("-X", "importtime", "-m", "netrel", *arguments).stderr.decode()
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "argparse" in imported and imported.isdisjoint(unwanted.split())


CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("NETREL_NEEDS_CHROMIUM"), reason="Chromium is not on PATH")
def test_a_report_opens_offline_in_a_browser_and_fits_a_phone(run, tmp_path):
    from playwright.sync_api import sync_playwright

    assert run("report", "s.yaml", "-o", "r.html", files={"s.yaml": ODD})[0] == 0
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--no-first-run",
    ]
    requests, errors, address = [], [], (tmp_path / "r.html").as_uri()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=quiet) as browser:
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(address)
        assert f"{NAMES[1]}! is more reliable than {NAMES[0]}! at all times (proved)" in page.inner_text("#verdict")
        assert all(
            words in page.inner_text("body") for words in [*NAMES, f"netrel {netrel.__version__}", '"time_unit"']
        )
        assert page.locator("svg").count() == 5
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (requests, errors) == ([address], [])


def test_designs_that_never_work_or_never_fail_can_be_reported():
    x = netrel.unit("x", {"exponential": {"rate": 1}})
    page = netrel.report([netrel.series(x, netrel.unit("broken", 0)), netrel.parallel(x, netrel.perfect)])
    assert "second is more reliable than first at all times (proved)" in page


def test_plotting_leaves_the_callers_settings_and_colours_alone():
    net = netrel.load(STATION)["banks"]
    with pyplot.style.context("dark_background"):
        before = dict(pyplot.rcParams)
        assert net.plot().xaxis.label.get_color() == "white" and dict(pyplot.rcParams) == before
        assert "#ffffff" not in re.findall(r"<text[^>]*fill: (#\w+)", netrel.report(net))
    with pyplot.rc_context():
        with canvas.style():
            pyplot.rcParams["interactive"] = True  # as a notebook's backend does when the first figure opens
        assert pyplot.rcParams["interactive"]
    pyplot.close("all")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes, and no colons in names")
def test_a_file_keeps_its_mode_and_a_path_may_hold_two_colons(run, tmp_path):
    (target := tmp_path / "d.svg").touch(0o600)
    assert run("draw", "a::b.yaml::raid6", "-o", "d.svg", files={"a::b.yaml": RAID.read_text()})[0] == 0
    assert target.stat().st_mode & 0o777 == 0o600 and "raid10" not in svg_text(target)
