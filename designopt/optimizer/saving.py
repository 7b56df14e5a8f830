"""Writes a design as a spec: the one that was read, with the chosen tanks added and its paths corrected."""

import codecs
import hashlib
import math
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from designopt import limits
from designopt.checker.input_files import require_safe_output, spec_file
from designopt.checker.results import Result
from designopt.checker.rulebook import rulebook_for
from designopt.errors import Fault, InputError
from designopt.optimizer.model.designed_plant import SIZES
from designopt.optimizer.screen.default_ranges import practice_for, site_by_practice, with_practice
from designopt.optimizer.screen.fittings import fitted_keys
from designopt.output import write_whole
from designopt.readers import round_trip
from designopt.readers.decoding import read_bytes
from designopt.readers.documents import SYNTAXES, Document, Syntax
from designopt.readers.reading import Reading
from designopt.rules.packs import is_bundled, locate
from designopt.spec.base import listed
from designopt.spec.plant import Plant
from designopt.spec.read import read_plant
from designopt.spec.stage import Stage
from designopt.spec.table_keys import listed_tanks
from designopt.spec.tanks import Fittings, Tank
from designopt.spec.writing import as_written
from designopt.units import kinds, write

Table = dict[str, Any]

_PATH_KEYS = ("data", "logo", "templates", "practice_file", "confirmations")


class CommentsLeftOut(UserWarning):
    """A spec with comments was saved as JSON, which cannot hold them."""


def require_savable(path: Path, plant: Plant) -> Syntax:
    """The syntax that `path` names. Raises InputError if the plant's design could not be saved there."""
    if path.suffix.lower() not in SYNTAXES:
        raise InputError(Fault("a spec is saved as .toml, .yaml or .json; end the name with one of those", str(path)))
    require_safe_output(path, plant, may_replace_spec=True)
    return SYNTAXES[path.suffix.lower()]


def require_spec_unedited(path: Path, plant: Plant) -> None:
    """Raises InputError if `path` is the plant's spec, and someone has edited it since it was read."""
    spec, document = spec_file(plant), plant._source.document
    if spec is None or document is None or not (path.is_file() and spec.is_file() and path.samefile(spec)):
        return
    if hashlib.sha256(read_bytes(path, limits.DOCUMENT_BYTES)).hexdigest() != document.digest:
        message = "was edited during this run, and saving would undo that; run again, or save under another name"
        raise InputError(Fault(message, str(path)))


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Writes the design that `optimize` found as a spec that `check` passes, with the comments of the one it read.

    `path` may be that spec, but no other file that the plant is read from.
    """
    require_savable(Path(path), result.plant)
    write_whole(Path(path), design_as_spec(result, Path(path)))


def design_as_spec(result: Result, path: Path) -> bytes:
    """The content that `save` would write to `path`."""
    plant, document = result.plant, result.plant._source.document
    if result.optimization is None or result.optimization.value is None:
        raise InputError(Fault("there is no design to save", str(path)))
    as_read = _as_read(plant, document) if document else None
    usual_site = {}
    if as_read and as_read.optimize.practice:
        practice = practice_for(as_read)
        usual_site, as_read = site_by_practice(as_read, practice), with_practice(as_read, practice)
    if document is None or as_read is None or _outline(as_read) != _outline(plant):
        message = "this plant differs from its file, which a saved spec starts from; edit the file"
        raise InputError(Fault(message, str(path)))
    syntax = SYNTAXES.get(path.suffix.lower(), document.syntax)
    data = {"schema": 1} | _copied(document.data, portable=syntax != document.syntax)
    _add_design(data, as_read, plant)
    if usual_site:  # a check knows nothing of practice, and must draw and place the tanks as they were sized
        walls = {key: write(size, kinds.LENGTH, plant.units) for key, size in usual_site.items()}
        data["site"] = (data.get("site") or {}) | walls
    _point_paths_from(path, data, plant)
    mark, text = _as_stored(document, plant._source.folder)
    try:
        edited = round_trip.edit(text, document.syntax, data, into=syntax)
    except InputError as error:
        raise InputError(*(replace(fault, file=str(path)) for fault in error.faults)) from None
    if syntax == "json" and round_trip.has_comments(text, document.syntax):
        message = f"{path}: JSON cannot hold the comments of {document.path.name}; save as .toml or .yaml to keep them"
        warnings.warn(message, CommentsLeftOut, stacklevel=3)
    return (mark if syntax == document.syntax else b"") + edited.encode()


def _as_stored(document: Document, folder: Path) -> tuple[bytes, str]:
    """The UTF-8 byte-order mark, if the file has one, and its text with the line ends that reading made uniform."""
    try:
        content = read_bytes(folder / document.path.name, limits.DOCUMENT_BYTES)
    except InputError:  # it was moved since it was read
        return b"", document.text
    # Without its zero bytes, a line end in UTF-16 is as in any other encoding.
    ends = round_trip.LINE_END.findall(content.replace(b"\0", b"").decode("latin-1"))
    *lines, last = document.text.split("\n")
    if len(ends) != len(lines):
        ends = (ends[:1] or ["\n"]) * len(lines)
    text = "".join(line + end for line, end in zip(lines, ends, strict=True)) + last
    return codecs.BOM_UTF8 if content.startswith(codecs.BOM_UTF8) else b"", text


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


def _add_design(data: Table, as_read: Plant, plant: Plant) -> None:
    rulebook = rulebook_for(plant)
    ids = {rule.id for rule in rulebook.rules}
    for table, before, stage in zip(listed(data["stage"]), as_read.stages, plant.stages, strict=True):
        tanks = _tanks(table, before, stage, plant)
        if len(tanks) != len(before.tanks) or any(tank.new for tank in stage.tanks):
            table["tanks"] = tanks
        # Waivers and inputs go when their pack was replaced by the caller, or their tank was designed afresh.
        waivers = [
            written
            for written, waiver in zip(listed(table.get("waivers") or []), before.waivers, strict=True)
            if waiver in stage.waivers and (waiver.rule in ids or waiver.rule.startswith("model/"))
        ]
        inputs = {key: value for key, value in stage.inputs.items() if key in rulebook.inputs[stage.name]}
        if len(waivers) != len(before.waivers):
            _set(table, "waivers", waivers)
        if inputs != before.inputs:
            _set(table, "inputs", inputs)


def _set(table: Table, key: str, value: Any) -> None:
    if value:
        table[key] = value
    else:
        table.pop(key, None)


def _tanks(table: Table, before: Stage, stage: Stage, plant: Plant) -> list[Table]:
    """The stage's tanks as a spec gives them: those that stay in the user's own words, and then the new ones."""
    written = table.get("tanks") or []
    if isinstance(written, dict) and "data" in written:
        written = listed_tanks(written, Reading(folder=plant._source.folder))
    kept = [one for one, tank in zip(listed(written), before.tanks, strict=True) if not (tank.new and before.designed)]
    tanks = []
    for entry, tank in zip(kept, stage.tanks, strict=False):
        name = {"name": tank.name} if tank.name else {}
        position = {} if entry.get("x") is not None else _position(tank, plant)
        tanks.append(entry | name | position)
    own_words = {key: value for key, value in (table.get("design") or {}).items() if key in Fittings.model_fields}
    for tank in stage.tanks[len(kept) :]:
        fittings = as_written(tank, fitted_keys(tank), plant.units) | own_words
        metres = {key: getattr(tank, key) for key in SIZES if key != "weir_length" or not _has_plain_weir(tank)}
        sizes = {key: write(size, kinds.LENGTH, plant.units) for key, size in metres.items() if size is not None}
        keys: Table = {"name": tank.name, "new": True, "count": tank.count, "shape": tank.shape}
        if tank.phase:
            keys["phase"] = list(tank.phase) if len(tank.phase) > 1 else tank.phase[0]
        tanks.append(keys | sizes | fittings | _position(tank, plant))
    return tanks


def _has_plain_weir(tank: Tank) -> bool:
    """Whether the tank's weir is the one that a spec gives it by default, which then follows any edit of its size."""
    plain = math.pi * tank.diameter if tank.diameter else tank.width
    return math.isclose(tank.weir_length or 0.0, plain or 0.0, rel_tol=1e-12)


def _position(tank: Tank, plant: Plant) -> Table:
    if not tank.x or not tank.y:
        return {}
    x, y = ([write(one, kinds.LENGTH, plant.units) for one in values] for values in (tank.x, tank.y))
    position: Table = {"x": x, "y": y} if len(x) > 1 else {"x": x[0], "y": y[0]}
    if tank.turned:
        position["turned"] = True
    return position


def _point_paths_from(saved: Path, data: Table, plant: Plant) -> None:
    """Rewrites the paths in `data` so that they lead to the same files from where the spec is saved."""
    folder = plant._source.folder
    moved = saved.parent.resolve() != folder
    if moved:
        _move_paths(data, lambda name: _relative(folder / name, saved))
    if moved or list(plant.rules) != listed(data.get("rules") or []):
        data["rules"] = [one if is_bundled(one) else _relative(locate(one, folder), saved) for one in plant.rules]


def _relative(file: Path, saved: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), saved.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _move_paths(node: Any, moved: Callable[[str], str]) -> None:
    if isinstance(node, list):
        for item in node:
            _move_paths(item, moved)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in _PATH_KEYS and isinstance(value, str):
                node[key] = moved(value.replace("\\", "/"))
            elif key == "confirmations" and isinstance(value, list):
                node[key] = [moved(one.replace("\\", "/")) for one in value]
            elif key != "inputs":  # a pack's inputs may have any name
                _move_paths(value, moved)


def _copied(node: Any, *, portable: bool) -> Any:
    """A copy in which nothing is shared, as YAML's aliases are.

    TOML has no null, and JSON no NaN. So a portable copy drops keys with no value, and marks missing samples in words.
    """
    if isinstance(node, dict):
        keys = [key for key in node if node[key] is not None or not portable]
        return {key: _copied(node[key], portable=portable) for key in keys}
    if isinstance(node, list):
        return [_copied(item, portable=portable) for item in node]
    is_missing = node is None or (isinstance(node, float) and math.isnan(node))
    return "n/a" if portable and is_missing else node
