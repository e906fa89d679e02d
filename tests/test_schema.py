"""The JSON Schema, held by jsonschema against what netgen itself accepts."""

import json
import tomllib

import pytest
from draws import DRAWS, draw, kind_of
from jsonschema import Draft7Validator
from support import EXAMPLES, example, load

import netgen
from netgen.files.design import with_overrides

SCHEMA = netgen.schema()
VALIDATOR = Draft7Validator(SCHEMA)


def tables(name, overrides):
    return with_overrides(tomllib.loads(example(name).read_text("utf-8")), overrides, "")


def test_the_command_prints_a_valid_schema(cli):
    status, out, _ = cli("schema")
    assert status == 0 and json.loads(out) == SCHEMA
    Draft7Validator.check_schema(SCHEMA)
    one = Draft7Validator(json.loads(cli("schema", "chamber")[1]))
    assert one.is_valid(tables("chamber", {})) and not one.is_valid(tables("chain", {}))
    assert cli("schema", "chambre")[0] == 2


def test_every_example_and_drawn_design_is_valid():
    designs = [tables(name, {}) for name in EXAMPLES]
    designs += [tables(kind_of(name), draw(name, seed)) for name in DRAWS for seed in range(6)]
    assert not [error.message for design in designs for error in VALIDATOR.iter_errors(design)]


def test_every_key_says_what_it_means_and_takes():
    keys = [
        (name, key, entry)
        for name, table in SCHEMA["definitions"].items()
        for key, entry in table["properties"].items()
    ]
    plain = [(name, key, entry) for name, key, entry in keys if "title" in entry]
    assert len(plain) > 400
    assert not [
        (n, key)
        for n, key, x in plain
        if not (x.get("description") and {"type", "enum"} & x.keys())
    ]


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("ferrite_on_tube", "tube.hieght", 0.02),
        ("ferrite_on_tube", "tube.height", -1),
        ("ferrite_on_tube", "tube.height", "tall"),
        ("ferrite_on_tube", "tube", {"radius": 0.001}),
        ("ferrite_on_tube", "kind", "tube"),
        ("chain", "stage.0.type", "coaxial"),
        ("chain", "stage.0.esr", 1),
        ("chain", "ends.load", {"ohms": 5}),
        ("ferrite_choke", "core.turns", 1.5),
        ("ferrite_choke", "materials.mnzn.spin", {"damping": 1}),
        ("conducted_emission", "stage.0.path", "left"),
    ],
)
def test_it_refuses_what_netgen_refuses(name, key, value):
    assert not VALIDATOR.is_valid(tables(name, {key: value}))
    with pytest.raises(netgen.InputError):
        load(name, {key: value})
