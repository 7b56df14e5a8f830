"""The spec's JSON Schema as the fields of a form. A new key needs no code here: its type chooses its kind of field.

The kinds, each drawn by static/fields.js or static/form.js:

text, choice, flag     one value
file, files, packs     names of files, and of rule packs
list, choices          several values
pairs                  names of the user's own, each with a value
series                 a unit with a row of values, or with a grid of them
range                  a table, for which one value or a list may stand
table, tables          keys of their own, once or many times
variants               one of several tables, which a key chooses
inputs                 whatever the packs ask
other                  none of these: it is edited in the spec's text
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from designopt.bundle import bundled
from designopt.rules.packs import Pack, bundled_ids
from designopt.spec.plant import Plant
from designopt.spec.stage import PROCESSES

Schema = dict[str, Any]
Field = dict[str, Any]


@cache
def plant_form() -> Field:
    """The whole spec, as a field of the kind `table`."""
    return form_of(Plant.model_json_schema())


def form_of(schema: Schema) -> Field:
    """The table that a JSON Schema describes."""
    layout = tomllib.loads(Path(__file__).with_name("forms.toml").read_text("utf-8"))
    return _Describer(schema.get("$defs", {}), layout).table(schema)


@cache
def bundled_packs() -> list[dict[str, str]]:
    """The id, title and kind of water of each bundled pack."""
    packs = []
    for name in bundled_ids():
        # Its header is all that is needed, and its rules are slow to read.
        head = (bundled("rules") / f"{name}.toml").read_text("utf-8").partition("\n[[")[0]
        header = tomllib.loads(head)["pack"]
        packs.append({key: str(header.get(key, "")) for key in ("id", "title", "water", "place")})
    return packs


def input_fields(packs: Iterable[Pack]) -> list[Field]:
    """A field for each thing that these packs ask of a stage."""
    fields = {}
    for entry in (entry for pack in packs for entry in pack.written.input):
        kinds: dict[str, Field] = {
            "boolean": {"kind": "flag"},
            "choice": {"kind": "choice", "choices": entry.choices},
            "number": {"kind": "text", "numeric": True, "example": entry.unit and f"1 {entry.unit}"},
        }
        fields[entry.name] = kinds[entry.type] | {"key": entry.name, "label": entry.title, "default": entry.default}
    return list(fields.values())


class _Describer:
    def __init__(self, definitions: dict[str, Schema], layout: dict[str, Any]) -> None:
        self._definitions, self._layout = definitions, layout

    def table(self, schema: Schema) -> Field:
        """A table's fields, the common ones first."""
        layout = self._layout["tables"].get(schema.get("title"), {})
        properties = schema.get("properties", {})
        short = len(properties.keys() - set(self._layout["rare"])) <= self._layout["short_table"]
        common = layout.get("common", [key for key in properties if short and key not in self._layout["rare"]])
        fields = []
        for key in dict.fromkeys([*common, *sorted(properties, key=lambda key: key in self._layout["rare"])]):
            if key not in properties or "const" in properties[key]:
                continue
            field = self._field(key, properties[key])
            required = key in schema.get("required", ())
            field |= {
                "key": key,
                "label": layout.get("labels", {}).get(key) or self._label(key),
                "help": properties[key].get("description", ""),
                "common": key in common or required or field["kind"] == "series" or (key == "data" and not layout),
                "required": required,
                "when": layout.get("when", {}).get(key),
                "item": layout.get("items", {}).get(key),
            }
            if key in layout.get("examples", {}):
                field["example"] = layout["examples"][key]
            if field.get("example") in self._layout["us_examples"]:
                field["us_example"] = self._layout["us_examples"][field["example"]]
            if key == "process":
                field["choices_by"] = {"service": PROCESSES}
            fields.append(field)
        constants = [key for key, one in properties.items() if "const" in one]
        return {"kind": "table", "fields": fields, "constants": constants}

    def _label(self, key: str) -> str:
        label = " ".join(self._layout["words"].get(word, word) for word in key.split("_"))
        return label if key.partition("_")[0] in self._layout["words"] else label[:1].upper() + label[1:]

    def _field(self, key: str, schema: Schema) -> Field:
        if key in self._layout["kinds"]:
            return {"kind": self._layout["kinds"][key]}
        forms = self._forms(schema)
        tables = [one for one in forms if one.get("type") == "object"]
        arrays = [one for one in forms if one.get("type") == "array"]
        plain = [one for one in forms if one not in tables and one not in arrays]
        items = self._forms(arrays[0].get("items", {})) if arrays else []
        if any("discriminator" in one for one in forms):
            return self._variants(next(one["discriminator"] for one in forms if "discriminator" in one))
        if items and items[0].get("type") == "object":
            return {"kind": "tables", "of": self.table(items[0]), "file": self.table(tables[0]) if tables else None}
        if tables and tables[0].get("properties", {}).keys() == {"unit", "values"}:
            unit = next(iter(tables[0]["properties"]["unit"].get("examples", ())), "")
            return {"kind": "series", "unit": unit, "grid": bool(items) and items[0].get("type") == "array"}
        # A word or a number may stand for some tables, as a population for its forecast.
        if tables and "min" in tables[0].get("properties", {}) and plain:
            return self.table(tables[0]) | {"kind": "range"}
        if tables and "properties" in tables[0]:
            return self.table(tables[0]) | {"plain": _value(plain, None) if plain else None}
        if tables:
            return {"kind": "pairs"}
        if items and all("enum" in one for one in items):
            return _value(items, None) | {"kind": "choices"}
        if items:
            return _value(items, None) | {"kind": "list", "alone": bool(plain)}  # one value needs no brackets
        return _value(plain, schema.get("default")) if plain else {"kind": "other"}

    def _variants(self, discriminator: Schema) -> Field:
        variants = {}
        for name, reference in discriminator["mapping"].items():
            (schema,) = self._forms({"$ref": reference})
            variants[name] = self.table(schema) | {"help": schema.get("description", "").partition("\n")[0]}
        return {"kind": "variants", "by": discriminator["propertyName"], "variants": variants}

    def _forms(self, schema: Schema) -> list[Schema]:
        """The ways in which a value may be written, with references followed and null left out."""
        if "$ref" in schema:
            return self._forms(self._definitions[schema["$ref"].rpartition("/")[2]])
        if "anyOf" in schema and "properties" not in schema:
            return [form for one in schema["anyOf"] for form in self._forms(one)]
        if isinstance(schema.get("type"), list):
            return [schema | {"type": name} for name in schema["type"] if name != "null"]
        return [] if schema.get("type") == "null" else [schema]


def _value(forms: list[Schema], default: Any) -> Field:
    """One value. A quantity's default is in SI with no unit, so it is left to the list of assumptions."""
    types = {one.get("type") for one in forms}
    choices = [choice for one in forms for choice in one.get("enum", ())]
    if types == {"boolean"}:
        return {"kind": "flag", "default": default}
    if choices and all("enum" in one for one in forms):
        return {"kind": "choice", "choices": choices, "default": default}
    example = next((example for one in forms for example in one.get("examples", ())), None)
    numeric = bool(types & {"number", "integer"})
    return {"kind": "text", "numeric": numeric, "example": example, "default": default if numeric else None}
