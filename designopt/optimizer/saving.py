"""Writes a design as a spec: the one that was read, with the chosen tanks added and its paths made good."""

import json
import math
import os
import re
import tomllib
from collections.abc import Callable, MutableMapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from designopt.checker.results import Result
from designopt.checker.rulebook import rulebook_for
from designopt.errors import Fault, InputError
from designopt.optimizer.building import SIZES
from designopt.output import write_whole
from designopt.readers.documents import SYNTAXES, Document
from designopt.readers.reading import Reading
from designopt.rules.packs import is_bundled, locate
from designopt.spec.base import listed
from designopt.spec.plant import Plant
from designopt.spec.read import read_plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Fittings, Tank
from designopt.units import kinds, write

Table = dict[str, Any]


def syntax_of(path: Path) -> str:
    if path.suffix.lower() not in SYNTAXES:
        raise InputError(Fault("a spec is saved as .toml, .yaml or .json; end the name with one of those", str(path)))
    return SYNTAXES[path.suffix.lower()]


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Writes the design that `optimize` found as a spec that `check` passes."""
    path, plant = Path(path), result.plant
    syntax, document = syntax_of(path), plant._source.document
    if result.optimization is None or result.optimization.value is None:
        raise InputError(Fault("there is no design to save", str(path)))
    if document is None or _outline(read := _as_read(plant, document)) != _outline(plant):
        raise InputError(
            Fault("this plant differs from its file, which a saved spec starts from; edit the file", str(path))
        )
    data = _with_design(_without_nulls(deepcopy(document.data)), read, plant)
    folder = plant._source.folder
    _move_paths(data, lambda name: _relative(folder / name, path))
    data["rules"] = [one if is_bundled(one) else _relative(locate(one, folder), path) for one in plant.rules]
    write_whole(path, _text({"schema": 1} | data, syntax, document).encode())


def _as_read(plant: Plant, document: Document) -> Plant:
    return read_plant(replace(document, path=plant._source.folder / document.path.name))


def _outline(plant: Plant) -> str:
    """All of a plant but what saving rewrites."""
    bare = {"tanks": (), "waivers": ()}
    stages = [
        (
            stage.model_copy(update=bare),
            [tank.model_copy(update={"name": None}) for tank in stage.tanks if not tank.new],
        )
        for stage in plant.stages
    ]
    return repr((plant.model_copy(update={"rules": (), "stages": ()}), stages))


def _with_design(data: Table, read: Plant, plant: Plant) -> Table:
    rulebook = rulebook_for(plant)
    ids = {rule.id for rule in rulebook.rules}
    data["stage"] = listed(data["stage"])
    for table, before, stage in zip(data["stage"], read.stages, plant.stages, strict=True):
        tanks = _tanks(table, before, stage, plant)
        if len(tanks) != len(before.tanks) or any(tank.new for tank in stage.tanks):
            table["tanks"] = tanks
        # Those of packs that the caller replaced, and of tanks that were designed afresh, go with them.
        pairs = zip(listed(table.get("waivers", [])), before.waivers, strict=True)
        _set(table, "waivers", [written for written, waiver in pairs if waiver in stage.waivers and waiver.rule in ids])
        _set(table, "inputs", {key: value for key, value in stage.inputs.items() if key in rulebook.inputs[stage.name]})
    return data


def _set(table: Table, key: str, value: Any) -> None:
    if value:
        table[key] = value
    else:
        table.pop(key, None)


def _tanks(table: Table, before: Stage, stage: Stage, plant: Plant) -> list[Table]:
    written = table.get("tanks", [])
    if isinstance(written, dict) and "data" in written:
        from designopt.readers.tank_list import read_tank_list

        folder = plant._source.folder
        written = read_tank_list(folder / written["data"], written.get("sheet"), Reading(folder=folder))
    kept = [one for one, tank in zip(listed(written), before.tanks, strict=True) if not (tank.new and before.designed)]
    tanks = [
        one | ({"name": tank.name} if tank.name else {}) | ({} if "x" in one else _position(tank, plant))
        for one, tank in zip(kept, stage.tanks, strict=False)
    ]
    for tank in stage.tanks[len(kept) :]:
        sizes = {
            key: write(size, kinds.LENGTH, plant.units) for key in SIZES if (size := getattr(tank, key)) is not None
        }
        fittings = {key: value for key, value in table.get("design", {}).items() if key in Fittings.model_fields}
        keys = {"name": tank.name, "new": True, "count": tank.count, "shape": tank.shape}
        tanks.append(keys | sizes | fittings | _position(tank, plant))
    return tanks


def _position(tank: Tank, plant: Plant) -> Table:
    if not tank.x or not tank.y:
        return {}
    x, y = ([write(one, kinds.LENGTH, plant.units) for one in values] for values in (tank.x, tank.y))
    return ({"x": x, "y": y} if len(x) > 1 else {"x": x[0], "y": y[0]}) | ({"turned": True} if tank.turned else {})


def _relative(file: Path, saved: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), saved.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _move_paths(node: Any, moved: Callable[[str], str]) -> None:
    for key, value in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        if key in ("data", "logo", "templates") and isinstance(value, str):
            node[key] = moved(value.replace("\\", "/"))
        elif key != "inputs":
            _move_paths(value, moved)


def _without_nulls(node: Any) -> Any:
    """TOML has no null, and JSON no NaN: a key without a value goes, and a missing sample is marked in words."""
    if isinstance(node, dict):
        return {key: _without_nulls(value) for key, value in node.items() if value is not None}
    if isinstance(node, list):
        return [
            "n/a" if item is None or (isinstance(item, float) and math.isnan(item)) else _without_nulls(item)
            for item in node
        ]
    return node


def _text(data: Table, syntax: str, document: Document) -> str:
    if syntax == "json":
        return json.dumps(data, indent=2, ensure_ascii=False, default=str) + "\n"
    if syntax == "yaml":
        import yaml

        return yaml.safe_dump(data, sort_keys=False, allow_unicode=True)
    import tomlkit

    # The designer's comments are kept, unless the file is laid out in a way that editing would change.
    if document.syntax == "toml":
        with suppress(ValueError, TypeError, tomlkit.exceptions.TOMLKitError):
            edited = tomlkit.parse(document.text)
            _edit(edited, document.data, data)
            if tomllib.loads(text := _NEW_TANK.sub(_ahead_of_comments, tomlkit.dumps(edited))) == data:
                return text
    return tomlkit.dumps(data)


# tomlkit adds a table after the comments that introduce the next one, and leaves no gap.
_NEW_TANK = re.compile(
    r"(?P<comments>(?:^(?:#.*)?\n)*)(?P<tank>^\[\[stage\.tanks]]\nname = .*\nnew = true\n(?:\w.*\n)*)(?=\[)",
    re.MULTILINE,
)


def _ahead_of_comments(found: re.Match[str]) -> str:
    comments = found["comments"].strip()
    return f"\n{found['tank']}\n" + f"{comments}\n" * bool(comments)


def _edit(node: MutableMapping[str, Any], old: Table, new: Table) -> None:
    for key in old.keys() - new.keys():
        del node[key]
    for key, value in new.items():
        before = old.get(key)
        if before == value:
            continue
        if isinstance(before, dict) and isinstance(value, dict):
            _edit(node[key], before, value)
        elif key == "stage" and isinstance(before, list):
            for parts in zip(node[key], before, value, strict=True):
                _edit(*parts)
        elif key == "tanks" and isinstance(before, list) and value[:-1] == before:
            node[key].append(value[-1])
        else:
            node[key] = value
