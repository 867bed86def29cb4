"""Draws of uncertain inputs beside SCRAM, and a fit to many rows. The folder has the Aralia tree baobab1.xml."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
from measure import agree, header, measure, ratio_of, row

CODE = """
mission: 10 years
measure: reliability
parameters: {lam: {failures: 12, exposure: 800 years}, rebuild: {median: 24 h, error_factor: 3}}
units: {disk: {rate: lam, repair: rebuild}}
designs: {code: {k_of_n: {k: 17, count: 20, of: disk}}}
"""


def deviate(mean):
    return f'<lognormal-deviate><float value="{mean}"/><float value="3"/><float value="0.95"/></lognormal-deviate>'


def hundred_units():
    """Fifty pairs in series, each unit with a rate of its own."""
    pairs = (f'<and><basic-event name="e{2 * i}"/><basic-event name="e{2 * i + 1}"/></and>' for i in range(50))
    gates = "".join(f'<define-gate name="g{i}">{pair}</define-gate>' for i, pair in enumerate(pairs))
    top = "".join(f'<gate name="g{i}"/>' for i in range(50))
    laws = (f"<exponential>{deviate(f'{i + 20}e-7')}<system-mission-time/></exponential>" for i in range(100))
    events = "".join(f'<define-basic-event name="e{i}">{law}</define-basic-event>' for i, law in enumerate(laws))
    tree = f'<define-gate name="top"><or>{top}</or></define-gate>{gates}{events}'
    return f'<opsa-mef><define-fault-tree name="T">{tree}</define-fault-tree></opsa-mef>'


def our_process(file, draws):
    command = [
        sys.executable,
        "-m",
        "netrel",
        "uncertainty",
        file,
        "--draws",
        draws,
        "--at",
        8760,
        "--seed",
        1,
        "--json",
    ]

    def work():
        answer = subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout
        return next(iter(json.loads(answer)["designs"].values()))["mean"]

    return work


def our_call(file, draws):
    import netrel

    def work():
        return next(iter(netrel.uncertainty(netrel.load(file), at=8760, draws=draws, seed=1).designs.values())).mean

    return work


def scram(file, draws):
    command = ["scram", "--bdd", "--uncertainty", "true", "--num-trials", str(draws), "-l", "1", str(file)]

    def work():
        answer = subprocess.run(command, check=True, capture_output=True).stdout
        return float(ET.fromstring(answer).find(".//measure/mean").get("value"))

    return work


def repaired_code():
    import netrel

    return lambda: netrel.uncertainty(netrel.loads(CODE), seed=1).designs["code"].p50


def fit(file, law):
    import netrel

    return lambda: netrel.fit(file, law).laws["weibull"].parameters["shape"]


def run(folder=None):
    header("Uncertain inputs and fits", "Work", "netrel", "as a process", "SCRAM", "times faster; as a process")
    with tempfile.TemporaryDirectory() as own:
        trees = [("100,000 draws of 100 units with lognormal rates", hundred_units(), 100_000)]
        if folder:
            text = (folder / "baobab1.xml").read_text()
            text = re.sub(r'<float value="([^"]*)"\s*/>', lambda found: deviate(found[1]), text)
            trees.append(("50,000 draws of Baobab1, each event with an error factor of 3", text, 50_000))
        for title, text, draws in trees:
            (file := Path(own, "tree.xml")).write_text(text)
            ours, whole = measure(our_call, file, draws), measure(our_process, file, draws)
            if not shutil.which("scram"):
                row(title, ours, whole, "", "")
                continue
            agree(ours, whole, theirs := measure(scram, file, draws), rtol=0.02)
            row(title, ours, whole, theirs, "; ".join(ratio_of(theirs.seconds / x.seconds) for x in (ours, whole)))
        row("10,000 draws of a repaired 17+3 code's chance of loss", measure(repaired_code), "", "", "")
        random = np.random.default_rng(1)
        lives, ends = 5000 * random.weibull(1.7, 100_000), random.uniform(0, 8000, 100_000)
        rows = (f"{min(life, end):.4f},{'F' if life < end else 'S'}" for life, end in zip(lives, ends))
        (file := Path(own, "lives.csv")).write_text("\n".join(["time,state", *rows]))
        row("a Weibull fit with its intervals, reading 100,000 rows", measure(fit, file, "weibull"), "", "", "")
        row("all three laws", measure(fit, file, None), "", "", "")
