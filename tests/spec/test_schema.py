import json

import jsonschema
import pytest
import yaml
from support.texts import ALL_SPECS, spec

import netrel
from netrel.spec import grammar


def valid(content):
    return jsonschema.Draft7Validator(netrel.schema()).is_valid(yaml.safe_load(content))


def test_the_schema_accepts_every_shipped_spec():
    jsonschema.Draft7Validator.check_schema(netrel.schema())
    assert [path.name for path in ALL_SPECS if not valid(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("law", [*grammar.LAWS, *grammar.COUNTS])
def test_the_schema_and_the_reader_agree_on_every_parameter_and_spelling(law):
    keys = (grammar.LAWS | grammar.COUNTS)[law][1]
    values = {"p": 0.5, "theta": 0.5, "low": 0, "zero": True, "coefficients": {1: 1}}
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
