"""Uncertain inputs in the specs that mix every feature, against the explicit chain.

`NETREL_UNCERTAIN_SEEDS=-300:300 pytest tests/test_mixed_uncertainty.py` runs it at length.
"""

import itertools
import json
import os
import pickle
import random

import numpy as np
import pytest
from support.explicit import Oracle
from support.mixed import TIMES, WITH_CAPACITY, loaded, uncertain_spec, with_values

import netrel
from netrel.errors import LimitError
from netrel.proofs.findings import NoProof
from netrel.uncertain.extremes import extremes
from netrel.uncertain.figures import Kind, Method, chance_of, figure_for, method_for, value_of
from netrel.uncertain.models import Model
from netrel.uncertain.responses import Setting
from netrel.uncertain.study import Study

pytestmark = pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
FIRST, LAST = map(int, os.environ.get("NETREL_UNCERTAIN_SEEDS", "-4:8").split(":"))
every_seed = pytest.mark.parametrize("seed", [*range(FIRST, LAST), *range(WITH_CAPACITY, WITH_CAPACITY + LAST // 4)])


def expected(spec, name, values, kind):
    """The oracle's figure; None if it has none. The mean over a mission is netrel's, which other tests hold to it."""
    plain = with_values(spec, values)
    if kind is Kind.MEAN_DOWN:
        return loaded(plain)[name].mean_unavailability(TIMES[1])
    oracle = Oracle(plain, name)
    found = oracle.long_run()[0] if kind is Kind.LONG_RUN else oracle.failed_by(TIMES[1])
    return None if found is None else float(found)


def has_exact_figures(designs, figure):
    try:
        return all(method_for(design, figure)[0] is Method.EXACT for design in designs)
    except LimitError:
        return False


@every_seed
def test_each_draw_has_the_figure_of_the_spec_with_its_values(seed):
    read = loaded(spec := uncertain_spec(seed))
    designs = [network._design for network in read.values()]
    if not has_exact_figures(designs, figure := figure_for(designs, None)):
        return
    study = Study(read._document, {}, read._contents, read._contents.uncertain)
    setting = Setting(study, figure, 1000)
    values = study.values_at(setting.domain.scores(np.random.default_rng(abs(seed)).random((len(study.point), 2))))
    for name in read:
        model = Model(setting, name)
        for found, column in zip(chance_of(model(values)), values.T):
            wanted = expected(spec, name, dict(zip(study.inputs, column)), figure.kind)
            assert wanted is None or found == pytest.approx(wanted, rel=2e-6 + 5 * model.response.error, abs=1e-22)


@pytest.mark.parametrize("seed", range(FIRST, LAST, 3))
def test_the_answer_is_whole(seed):
    read = pickle.loads(pickle.dumps(loaded(uncertain_spec(seed))))
    designs = [network._design for network in read.values()]
    if has_exact_figures(designs, figure_for(designs, None)):
        found = netrel.uncertainty(read, draws=104, seed=1)
        assert str(found) and json.dumps(found.to_dict()) and found.to_csv()
        assert all(0 <= x.p05 <= x.p50 <= x.p95 <= 1 for x in found.designs.values())
        assert sum(x.best for x in found.designs.values()) == pytest.approx(1)


@every_seed
def test_a_verdict_over_ranges_holds_at_their_corners_and_inside(seed):
    spec, draw = uncertain_spec(seed, only_ranges=True), random.Random(seed).uniform
    found = netrel.compare(*loaded(spec).values(), budget=2).over_ranges
    if not found.proved:
        return
    ends = {name: body["between"] for name, body in spec["parameters"].items()}
    middles = {name: sum(own) / 2 for name, own in ends.items()}
    if found.verdict == "crossing":
        points = list(zip(found.witnesses, (1, -1)))
    else:
        corners = [dict(zip(found.inputs, x)) for x in itertools.product(*map(ends.get, found.inputs))]
        inside = {name: draw(*ends[name]) for name in found.inputs}
        some = [*random.Random(seed).sample(corners, min(len(corners), 4)), inside]
        points = [(values, {"first": 1, "second": -1, "equal": 0}[found.verdict]) for values in some]
    for values, sign in points:
        ours, theirs = (expected(spec, name, middles | values, found._figure.kind) for name in "AB")
        if None not in (ours, theirs):
            assert sign * (theirs - ours) >= -1e-13 * ours if sign else ours == pytest.approx(theirs, rel=1e-10)


@every_seed
def test_the_best_and_the_worst_case_enclose_a_design_all_over_its_ranges(seed):
    read, draw = loaded(spec := uncertain_spec(seed, only_ranges=True)), random.Random(seed)
    ends = {name: body["between"] for name, body in spec["parameters"].items()}
    corners = [dict(zip(ends, values)) for values in itertools.product(*ends.values())]
    figure = figure_for([network._design for network in read.values()], None)
    for name in read:
        try:
            cases = extremes([read._with(values)[name]._design for values in corners], figure)
            low, high = (chance_of(np.array(value_of(case, figure, Method.EXACT))) for case in cases)
        except (NoProof, LimitError):
            continue
        inside = {key: draw.uniform(*own) for key, own in ends.items()}
        for values in (inside, *draw.sample(corners, 2)):
            wanted = expected(spec, name, values, figure.kind)
            assert wanted is None or low * (1 - 2e-6) - 1e-22 <= wanted <= high * (1 + 2e-6) + 1e-22
