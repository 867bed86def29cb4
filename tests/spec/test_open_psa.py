import itertools
import json
import math
import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
from netrel.cli.main import main
from netrel.errors import SpecError

TIME = "<system-mission-time/>"


def number(x):
    return f'<float value="{x}"/>'


def event(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


def model(formula, *data):
    tree = f'<define-fault-tree name="T">\n<define-gate name="Top">\n{formula}</define-gate></define-fault-tree>'
    return f"<opsa-mef>{tree}\n" + "\n".join(data) + "</opsa-mef>"


def alone(expression, *data):
    return netrel.loads(model('<event name="a"/>', event("a", expression), *data))


@given(st.integers(0, 10**6))
def test_a_random_tree_agrees_with_all_its_states(seed):
    rng = random.Random(seed)
    chances = {f"e{i}": rng.choice([0.01, 0.2, 0.5]) for i in range(6)}
    gates, names = {}, list(chances)
    for name in ["g0", "g1", "g2", "g3", "Top"]:
        inputs = rng.sample(names, rng.randint(2, 4))
        gates[name] = rng.randint(1, len(inputs)), inputs
        names.append(name)

    def formula(least, inputs):
        tag = "or" if least == 1 else "and" if least == len(inputs) else f'atleast min="{least}"'
        return f"<{tag}>" + "".join(f'<event name="{x}"/>' for x in inputs) + f"</{tag.split()[0]}>"

    def fails(name, down):
        return sum(fails(x, down) for x in gates[name][1]) >= gates[name][0] if name in gates else name in down

    def chance(states):
        return sum(math.prod(q if x in down else 1 - q for x, q in chances.items()) for down in states)

    data = [event(name, number(q)) for name, q in chances.items()]
    data += [f'<define-gate name="{g}">{formula(*gates[g])}</define-gate>' for g in list(gates)[:-1]]
    spec = netrel.loads(model(formula(*gates["Top"]), *data))
    net = spec["Top"]
    failed = [set(down) for n in range(7) for down in itertools.combinations(chances, n) if fails("Top", down)]
    minimal = [cut for cut in failed if not any(other < cut for other in failed)]
    assert net.cdf() == pytest.approx(chance(failed), rel=1e-12)
    assert netrel.loads(netrel.convert(spec))["Top"].cdf() == net.cdf()
    for order in (2, 6):
        within = [cut for cut in minimal if len(cut) <= order]
        assert sorted(map(sorted, netrel.cuts(net, order).cuts)) == sorted(map(sorted, within))
        likeliest = sorted((math.prod(map(chances.get, cut)) for cut in within), reverse=True)[:3]
        assert netrel.cuts(net, order, top=3).probabilities == pytest.approx(likeliest)
    counts = netrel.cuts(net, count=True).by_order
    assert counts == {n: sum(len(cut) == n for cut in minimal) for n in range(1, len(minimal[-1]) + 1)}
    for row in netrel.importance(net).ranked():
        through = [down for down in failed if any(row["unit"] in cut and cut <= down for cut in minimal)]
        assert row["fussell_vesely"] == pytest.approx(chance(through) / chance(failed), rel=1e-11)


@pytest.mark.parametrize(
    ("expression", "at_100"),
    [
        (f"<exponential>{number(1e-3)}{TIME}</exponential>", -math.expm1(-0.1)),
        (f"<exponential>{number(1e-3)}<div>{TIME}{number(4)}</div></exponential>", -math.expm1(-0.025)),
        (f"<exponential>{number(1e-15)}{number(24)}</exponential>", 24e-15),
        (f"<Weibull>{number(200)}{number(2)}{number(50)}{TIME}</Weibull>", -math.expm1(-1 / 16)),
        (f"<sub>{number(1)}{number(0.25)}<pow>{number(0.5)}{number(2)}</pow></sub>", 0.5),
        (f"<ite><lt>{number(1)}{number(2)}</lt>{number(0.1)}{number(0.2)}</ite>", 0.1),
    ],
)
def test_expressions(expression, at_100):
    assert alone(expression)["Top"].cdf(100) == pytest.approx(at_100, rel=1e-12)


def test_a_parameter_can_be_set_unless_arithmetic_has_used_it():
    rate = f'<define-parameter name="r">{number(0.1)}</define-parameter>'
    assert list(alone('<parameter name="r"/>', rate).parameters) == ["r"]
    both = alone('<parameter name="r"/>', rate, event("b", f'<mul><parameter name="r"/>{number(2)}</mul>'))
    assert not both.parameters and both["Top"].cdf() == pytest.approx(0.1)


def test_house_events_private_names_and_common_causes():
    group = f"""<define-CCF-group name="G" model="beta-factor"><members><basic-event name="a"/><basic-event name="b"/>
    </members><distribution>{number(0.01)}</distribution><factor>{number(0.1)}</factor></define-CCF-group>"""
    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    inner = f"""<define-fault-tree name="U"><define-component name="C" role="private">{event("a", number(0.5))}
    <define-gate name="g"><event name="a"/></define-gate></define-component></define-fault-tree>"""
    formula = '<and><event name="a"/><event name="b"/><house-event name="on"/><gate name="U.C.g"/></and>'
    spec = netrel.loads(model(formula, group, house, inner))
    assert spec["Top"].cdf() == pytest.approx(0.5 * (0.001 + 0.999 * 0.009**2), rel=1e-12)
    assert pickle.loads(pickle.dumps(spec))["Top"].cdf() == spec["Top"].cdf()


@pytest.mark.parametrize(
    ("formula", "data", "line", "words"),
    [
        ('<not><event name="a"/></not>', event("a", number(0.1)), 3, "<not>"),
        ('<xor><event name="a"/><event name="a"/></xor>', event("a", number(0.1)), 3, "<xor>"),
        ('<event name="a"/>', event("a", f"<normal-deviate>{number(1)}</normal-deviate>"), 4, "<normal-deviate>"),
        ('<event name="a"/>', event("a", number(0.1)) + '<define-event-tree name="E"/>', 4, "<define-event-tree>"),
        ('<event name="a"/>', event("a", number(1.5)), 4, "from 0 to 1"),
        ('<event name="a"/>', event("a", f"<mul>{number(0.1)}{TIME}</mul>"), 4, "mission time"),
        ('<event name="a"/>', event("a", f"<div>{number(1)}{number(0)}</div>"), 4, "no value"),
        ('<event name="a"/>', event("a", number(0.1)) * 2, 4, "twice"),
        ('<event name="b"/>', event("a", number(0.1)), 3, "'b' is not defined"),
        ('<gate name="a"/>', event("a", number(0.1)), 3, "not a gate"),
        ('<atleast min="2"><event name="a"/></atleast>', event("a", number(0.1)), 3, "from 1 to 1"),
        ('<gate name="g"/>', '<define-gate name="g"><or><gate name="g"/></or></define-gate>', 4, "contains itself"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name_and_line(formula, data, line, words):
    with pytest.raises(SpecError, match=words) as caught:
        netrel.loads(model(formula, data))
    assert caught.value.line == line


def test_entities_are_refused():
    with pytest.raises(SpecError, match="entities"):
        netrel.loads('<!DOCTYPE x [<!ENTITY a "b">]><opsa-mef/>')


def test_a_model_in_several_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pair = '<event name="a"/><event name="b"/>'
    data = f"<opsa-mef><model-data>{event('a', number(0.1))}{event('b', number(0.2))}</model-data></opsa-mef>"
    files = {"or.xml": model(f"<or>{pair}</or>"), "and.xml": model(f"<and>{pair}</and>"), "data.xml": data}
    files["whole.xml"] = model(f"<and>{pair}</and>", '<include file="data.xml"/>')
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def risks(*names):
        assert main(["eval", *names, "--json"]) == 0
        return [design["at"][0]["unreliability"] for design in json.loads(capsys.readouterr().out)["designs"].values()]

    assert risks("data.xml", "or.xml") == pytest.approx([0.28])
    assert risks("or.xml", "and.xml", "data.xml") == pytest.approx([0.28, 0.02])
    assert main(["convert", "whole.xml", "-o", "whole.yaml"]) == 0
    assert risks("whole.yaml") == pytest.approx([0.02])


def parameter(name, value):
    return f'<define-parameter name="{name}">{number(value)}</define-parameter>'


GATES = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: sum(x) % 2 == 1,
    "not": lambda x: not x[0],
}


@given(st.integers(0, 10**6))
def test_a_tree_with_flags_and_negations_agrees_with_all_its_states_or_is_refused(seed):
    rng = random.Random(seed)
    chances = {"a": 0.1, "b": 0.3, "c": 0.5, "on": 1, "off": 0}
    gates = {}
    for name in ["g0", "g1", "g2", "Top"]:
        kind = rng.choice(list(GATES) + ["and", "or"] * (9 if name == "Top" else 2))
        choices = ["on", "off"] * (1 if kind in ("and", "or") else 6) + list(chances) + list(gates)
        gates[name] = kind, rng.sample(choices, 1 if kind == "not" else 2) + list(gates) * (name == "Top")
    if gates["Top"][0] == "not":
        return
    formulas = {
        name: f"<{kind}>" + "".join(f'<event name="{x}"/>' for x in of) + f"</{kind}>"
        for name, (kind, of) in gates.items()
    }
    data = [f'<define-gate name="{name}">{formulas[name]}</define-gate>' for name in ("g0", "g1", "g2")]
    expected = 0.0
    for state in itertools.product((False, True), repeat=3):
        happens = dict(zip("abc", state)) | {"on": True, "off": False}
        for name, (kind, of) in gates.items():
            happens[name] = GATES[kind]([happens[x] for x in of])
        expected += happens["Top"] * math.prod(chances[x] if happens[x] else 1 - chances[x] for x in "abc")
    try:
        spec = netrel.loads(model(formulas["Top"], *data, *(event(name, number(q)) for name, q in chances.items())))
    except SpecError as error:
        uncertain = [of for kind, of in gates.values() if kind not in ("and", "or") and set(of) - {"on", "off"}]
        assert "coherent" in str(error) and uncertain
    else:
        assert list(spec) == ["Top"] and spec["Top"].cdf() == pytest.approx(expected, abs=1e-15)


def test_a_flag_that_is_a_parameter_can_be_set_unless_it_is_negated():
    data = parameter("p", 0), event("flag", '<parameter name="p"/>'), event("a", number(0.1))
    plain = model('<and><event name="a"/><event name="flag"/></and>', *data)
    assert [netrel.loads(plain, {"p": p})["Top"].cdf() for p in (0, 0.5)] == pytest.approx([0, 0.05])
    negated = model('<and><event name="a"/><not><event name="flag"/></not></and>', *data)
    assert netrel.loads(negated)["Top"].cdf() == pytest.approx(0.1)
    with pytest.raises(netrel.NetrelError, match="'p'"):
        netrel.loads(negated, {"p": 0.5})


@pytest.mark.parametrize(
    "power",
    [
        f'<mul><neg><parameter name="l"/></neg>{TIME}</mul>',
        '<neg><mul><mission-time/><parameter name="l"/></mul></neg>',
        f'<mul>{number(-1)}<parameter name="l"/>{TIME}</mul>',
    ],
)
def test_an_exponential_law_that_is_written_out_keeps_its_parameter(power):
    text = model('<event name="a"/>', event("a", f"<sub>{number(1)}<exp>{power}</exp></sub>"), parameter("l", 0))
    assert [netrel.loads(text, {"l": rate})["Top"].cdf(3) for rate in (0, 0.5)] == pytest.approx([0, -math.expm1(-1.5)])


def law(tag, *arguments):
    return f"<{tag}>" + "".join(x if x == TIME else number(x) for x in arguments) + f"</{tag}>"


def test_a_glm_is_a_repaired_unit_that_may_start_failed():
    top = alone(law("GLM", 0.02, 1e-3, 0.1, TIME))["Top"]
    expected = 1 / 101 + (0.02 - 1 / 101) * math.exp(-0.101 * 7)
    assert top.unavailability(7) == pytest.approx(expected, rel=1e-12)
    assert top.long_run().unavailability == pytest.approx(1 / 101, rel=1e-12)
    assert alone(law("GLM", 0.02, 1e-3, 0.1, 7))["Top"].cdf() == pytest.approx(expected, rel=1e-12)
    assert alone(law("GLM", 0.02, 1e-3, 0, TIME))["Top"].sf(7) == pytest.approx(0.98 * math.exp(-0.007), rel=1e-12)


@pytest.mark.parametrize(("first", "age"), [(0, 280), (100, 180), (720, 280), (900, 100), (5000, 1000)])
def test_a_periodic_test_is_a_tested_unit(first, age):
    expected = -math.expm1(-1e-4 * age)
    assert alone(law("periodic-test", 1e-4, 720, first, TIME))["Top"].unavailability(1000) == pytest.approx(expected)
    assert alone(law("periodic-test", 1e-4, 720, first, 1000))["Top"].cdf() == pytest.approx(expected)


def test_a_periodic_test_with_a_rate_of_repair():
    found_down, fail, mend = -math.expm1(-0.1), 1e-3, 0.05
    back_up = mend / (mend - fail) * (math.exp(-fail * 30) - math.exp(-mend * 30))
    expected = 1 - (1 - found_down) * math.exp(-fail * 30) - found_down * back_up
    assert alone(law("periodic-test", fail, mend, 720, 100, TIME))["Top"].unavailability(130) == pytest.approx(expected)


def test_a_test_that_takes_time_is_refused_with_its_line_and_cure():
    with pytest.raises(SpecError, match=r"takes time.*Keep") as found:
        alone(law("periodic-test", 1e-4, 1e-4, 0.1, 720, 0, 0.01, 2, 1, 0.9, 0.01, TIME))
    assert found.value.line == 4


def test_a_high_integrity_pressure_protection_system_has_the_figure_that_scram_gives():
    """Its rates and intervals are those of SCRAM's HIPPS model."""
    tested = {"cause": (3.5e-8, 720)} | {f"sensor{i}": (7e-7, 720) for i in range(3)}
    tested |= {f"solenoid{i}": (2.6e-6, 1440) for i in range(2)} | {f"valve{i}": (4.1e-6, 2160) for i in range(2)}
    data = [event(name, law("periodic-test", *values, 0, TIME)) for name, values in tested.items()]
    data.append(event("logic", law("GLM", 0, 1e-6, 0.1, TIME)))
    sensors, others = (
        "".join(f'<event name="{x}"/>' for x in [*tested, "logic"] if ("sensor" in x) == wanted) for wanted in (1, 0)
    )
    top = netrel.loads(model(f'<or><atleast min="2">{sensors}</atleast>{others}</or>', *data))["Top"]
    assert top.unavailability(8760) == pytest.approx(0.0016209, abs=5e-8)
