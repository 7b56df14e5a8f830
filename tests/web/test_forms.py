import tomllib
from pathlib import Path
from typing import Literal

from pydantic import Field

from designopt.rules.packs import bundled_ids
from designopt.spec.base import Length, Model
from designopt.spec.plant import Plant
from designopt.web import forms


class Baffle(Model):
    gap_width: Length = Field(description="Under the baffle")
    material: Literal["steel", "timber"] | None = None
    fixed: bool = True


class Basin(Model):
    baffles: tuple[Baffle, ...] = ()


def test_a_new_key_needs_no_page_code():
    (baffles,) = forms.form_of(Basin.model_json_schema())["fields"]
    gap, material, fixed = baffles["of"]["fields"]
    assert [one["kind"] for one in (baffles, gap, material, fixed)] == ["tables", "text", "choice", "flag"]
    assert (gap["label"], gap["help"], gap["required"]) == ("Gap width", "Under the baffle", True)
    assert material["choices"] == ["steel", "timber"]


def fields_in(table):
    for field in table.get("fields", ()):
        yield field
        for inner in (field, field.get("of"), field.get("file"), *field.get("variants", {}).values()):
            yield from fields_in(inner or {})


def test_every_key_of_a_spec_has_a_field():
    assert [field["key"] for field in fields_in(forms.plant_form()) if field["kind"] == "other"] == []


def test_a_table_that_a_number_may_stand_for_is_offered_both_ways():
    population = next(field for field in fields_in(forms.plant_form()) if field["key"] == "population")
    assert population["plain"]["numeric"] and "census" in [field["key"] for field in population["fields"]]


def test_the_layout_names_only_keys_that_exist():
    schema = Plant.model_json_schema()
    models = schema["$defs"] | {"Plant": schema}
    layout = tomllib.loads(Path(forms.__file__).with_suffix(".toml").read_text("utf-8"))
    for name, parts in layout["tables"].items():
        assert {key for part in parts.values() for key in part} <= models[name]["properties"].keys(), name


def test_every_bundled_pack_is_offered():
    assert [pack["id"] for pack in forms.bundled_packs()] == list(bundled_ids())
