"""The JSON Schema of a spec, for editors. It knows the usual spelling of each key, and its synonyms."""

from typing import Any

from netrel.laws.inference.fitting import FITS
from netrel.model.design import MEASURES
from netrel.spec import grammar
from netrel.spec.grammar import Keys

Schema = dict[str, Any]
_TEXT: Schema = {"type": ["string", "number", "boolean", "null"]}  # YAML editors read the names `1` and `no` as these


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _number(**bounds: float) -> Schema:
    text = {"type": "string", "description": "A number or quantity, such as 1/4, 99.9% or 120 FIT, or arithmetic."}
    return {"anyOf": [{"type": "integer" if bounds.get("minimum") == 1 else "number", **bounds}, text]}


def _list(item: Schema, least: int = 1) -> Schema:
    return {"type": "array", "items": item, "minItems": least}


def _named(value: Schema, description: str) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": value, "description": description}


def _mapping(keys: Keys, values: dict[str, Schema], **more: Any) -> Schema:
    needs = [
        {"anyOf": [{"required": [word]} for word, meaning in keys.spellings.items() if meaning == name]}
        for name in keys.required
    ]
    properties = {word: values[name] for word, name in keys.spellings.items()}
    return {
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        **({"allOf": needs} if needs else {}),
        **more,
    }


def _choice(keys: Keys, values: dict[str, Schema]) -> Schema:
    return _mapping(keys, values, minProperties=1, maxProperties=1)


def _laws(table: dict[str, tuple[Any, Keys]], special: dict[str, Schema]) -> dict[str, Schema]:
    return {
        law: _mapping(
            keys, {name: special.get(f"{law}.{name}", special.get(name, _ref("positive"))) for name in keys.names}
        )
        for law, (_, keys) in table.items()
    }


def _table_keys(columns: Keys, truth: Schema) -> dict[str, Schema]:
    texts = {"anyOf": [_TEXT, _list(_TEXT, 0)]}
    details = {"column": _TEXT, "unit": _TEXT, "unit_column": _TEXT, "values": texts}
    entries = {field: {"anyOf": [_TEXT, _mapping(grammar.column_keys(field), details)]} for field in columns.names}
    return {
        "sheet": _TEXT,
        "columns": _mapping(columns, entries | {"ignore": texts}),
        "hidden_rows": truth,
        "decimal": {"enum": list(grammar.DECIMAL_MARKS)},
    }


def _uncertain() -> Schema:
    number, numbers = _ref("number"), _list(_ref("number"))
    keys = dict.fromkeys(
        ("median", "mean", "std", "shape", "scale", "a", "b", "failures", "exposure", "demands"), number
    )
    keys |= {
        "error_factor": number,
        "between": numbers | {"minItems": 2, "maxItems": 2},
        "edges": numbers,
        "weights": numbers,
    }
    by_name = {name: _mapping(own, keys) for name, own in grammar.BELIEFS.items()}
    return _mapping(grammar.UNCERTAIN, keys | by_name, minProperties=1, maxProperties=2)


def schema() -> Schema:
    """Describe the format of a spec, for editors.

    Returns
    -------
    dict
        The JSON Schema (draft 7) of format version 1.

    Examples
    --------
    >>> schema()["title"]
    'netrel spec'
    """
    block, number, whole, chance = _ref("block"), _ref("number"), _ref("whole"), _ref("probability")
    by_size = {"type": "object", "additionalProperties": _number(minimum=0), "minProperties": 1}
    units = _laws(
        grammar.LAWS,
        {
            "mu": number,
            "normal.mean": number,
            "low": number,
            "mttr": _number(minimum=0),
            "location": _number(minimum=0),
        },
    )
    simple = {name: _ref("positive") if name in ("fit", "rate", "mtbf") else chance for name in grammar.ONE_NUMBER}
    units = simple | units | {"availability": {"anyOf": [chance, units["availability"]]}}
    truth = {"enum": [True, False, *grammar.TRUTH]}
    fitted = _mapping(grammar.FITTED, {"data": _TEXT, **_table_keys(grammar.LIFE_COLUMNS, truth)})
    units |= {law: {"anyOf": [units[law], fitted]} for law in FITS}
    scipy = {
        "type": "object",
        "properties": {"name": {"type": "string"}},
        "required": ["name"],
        "additionalProperties": number,
    }
    counts = _laws(
        grammar.COUNTS, {"p": chance, "k": whole, "binomial.n": whole, "coefficients": by_size, "zero": truth}
    )
    factors = {"beta": chance, "mgl": _list(chance), "alpha": _list(chance)}
    cause = {"anyOf": [chance, _choice(grammar.CAUSE, factors)]}
    time, amount = _ref("positive"), _number(minimum=0)
    test = {"anyOf": [time, _mapping(grammar.TESTED, {"every": time, "first": amount, "coverage": chance})]}
    units |= {
        "repair": {"anyOf": [time, _choice(grammar.REPAIR, units | {"fixed": time, "scipy": scipy})]},
        "tested": {"anyOf": [test, _list(test)]},
        "replaced": time,
        "upkeep": _mapping(grammar.UPKEEP, dict.fromkeys(grammar.UPKEEP.names, amount)),
        "failed_at_start": chance,
    }
    table = _mapping(grammar.AMOUNT_TABLE, {"table": _named(chance, "Amounts, and the probability of each.")})
    amounts = [_number(minimum=0), table]
    cost = {"anyOf": [_number(minimum=0), _named(_number(minimum=0), "Costs by name, such as weight.")]}
    units |= {"scipy": scipy, "common_cause": cause, "cost": cost, "capacity": {"anyOf": amounts}}
    one_law = [{"required": [word]} for word, name in grammar.UNIT.spellings.items() if name in grammar.UNIT_LAWS]
    keys = {"k": whole, "count": _ref("count"), "of": {"anyOf": [_list(block), block]}, "crews": whole}
    keys |= {"load": _number(minimum=0), "switch": chance, "dormant": chance, "common_cause": cause}
    keys |= {"coverage": {"anyOf": [chance, _list(chance)]}, "recovery": time}
    members = {"anyOf": [_list(block), _mapping(grammar.REPEAT, keys)]}
    vote, standby = _mapping(grammar.VOTE, keys), {"anyOf": [_list(block), _mapping(grammar.STANDBY, keys)]}
    length = {"type": "object", "additionalProperties": number, "minProperties": 1, "maxProperties": 1}
    link = {"type": "array", "items": [_TEXT, _TEXT, {"anyOf": [block, length]}, length], "minItems": 2, "maxItems": 4}
    graph = {
        "source": {"anyOf": [_TEXT, _list(_TEXT)]},
        "target": _TEXT,
        "terminals": {"anyOf": [{"const": "all"}, _list(_TEXT)]},
        "links": _list(link, 0),
        "file": {"type": "string", "description": "A graph file or a table of links, relative to the spec."},
        **_table_keys(grammar.LINK_COLUMNS, truth),
        "link_types": _named(block, "The block that the links of each type carry."),
        "merge_opposites": truth,
        "link": {"anyOf": [block, _mapping(grammar.PER, {"per": {"type": "string"}, "of": block, "unit": _TEXT})]},
        "nodes": _named(block, "The nodes that can fail."),
        "node": block,
        "directed": truth,
        "crews": whole,
    }
    parts = _mapping(grammar.PARTS, {"file": _TEXT, **_table_keys(grammar.PART_COLUMNS, truth)})
    load = _mapping(
        grammar.DEMAND_FILE, _table_keys(grammar.PART_COLUMNS, truth) | dict.fromkeys(("file", "column", "unit"), _TEXT)
    )
    structures = {
        "supply": _mapping(grammar.SUPPLY, {"demand": {"anyOf": [*amounts, load]}, "of": block}),
        "series": {"anyOf": [members, parts]},
        "parallel": {"anyOf": [members, parts]},
        "k_of_n": vote,
        "standby": standby,
        "graph": _mapping(grammar.GRAPH, graph),
        "choose": _list(block),
    }
    top: dict[str, Schema] = {
        "$schema": {"type": "string"},
        "netrel": {"const": grammar.VERSION, "description": "The format version."},
        "name": _TEXT,
        "time_unit": _TEXT | {"description": "The unit of bare times, such as h or years; or a label, such as cycles."},
        "mission": _ref("positive") | {"description": "The time at which designs are evaluated and ranked."},
        "measure": {"enum": list(MEASURES), "description": "The figure that leads the answers."},
        "parameters": _named({"anyOf": [number, _uncertain()]}, "Names that may stand wherever a number may."),
        "units": _named(_ref("unit"), "Kinds of unit. Each mention is a new, independent copy."),
        "shared": _named(
            {"anyOf": [_ref("unit"), block]}, "Single physical units or subsystems, however often they are mentioned."
        ),
        "common_causes": _named(
            _mapping(grammar.CAUSE_GROUP, factors | {"of": _list(_TEXT, 2)}), "Shared units that fail together."
        ),
        "blocks": _named(block, "Named subnetworks. Each mention is a new copy."),
        "designs": _named(block, "The networks to evaluate and compare.") | {"type": "object", "minProperties": 1},
    }
    definitions = {
        "number": _number(),
        "positive": _number(exclusiveMinimum=0),
        "probability": _number(minimum=0, maximum=1),
        "whole": _number(minimum=1),
        "unit": {
            "anyOf": [
                {"enum": ["any", "perfect"]},
                _mapping(grammar.UNIT, units, oneOf=one_law),
                _mapping(
                    grammar.UNIT,
                    units | {"capacity": table},
                    allOf=[{"required": ["capacity"]}],
                    **{"not": {"anyOf": one_law}},
                ),
            ]
        },
        "count": {
            "anyOf": [
                whole,
                _choice(grammar.COUNT, counts | {"table": by_size, "choose": {"anyOf": [_TEXT, _list(_TEXT)]}}),
            ]
        },
        "block": {"anyOf": [_TEXT, _choice(grammar.BLOCK, structures)]},
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "netrel spec"}
    return head | _mapping(grammar.TOP, top) | {"definitions": definitions}
