"""The JSON Schema holds every table, and says what every key means."""

import re

import pytest
from pydantic.alias_generators import to_snake

from designopt import Plant
from designopt.spec.on_demand import tables_in
from designopt.spec.settling import Settling
from designopt.spec.stage import Stage


@pytest.fixture(scope="module")
def schema():
    return Plant.model_json_schema()


def test_every_table_is_defined_and_referred_to(schema):
    fields = [*Plant.model_fields.values(), *Stage.model_fields.values()]
    on_demand = {table.name for field in fields for table in tables_in(field.rebuild_annotation())}
    assert {"Cost", "Design", "Medium", "SolidsFlux"} <= on_demand <= set(schema["$defs"])
    assert set(re.findall(r"#/\$defs/(\w+)", str(schema))) == set(schema["$defs"])


def test_every_key_has_a_description(schema):
    tables = {"Plant": schema, **schema["$defs"]}
    keys = {
        f"{name}.{key}": field for name, table in tables.items() for key, field in table.get("properties", {}).items()
    }
    assert [key for key, field in keys.items() if not field.get("description")] == []


def test_a_settling_model_is_named_after_its_class(schema):
    for table in tables_in(Settling):
        assert schema["$defs"][table.name]["properties"]["model"]["const"] == to_snake(table.name)
