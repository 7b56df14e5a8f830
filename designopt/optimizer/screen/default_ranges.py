"""Reads the data file of search ranges that stand in for what `[stage.design]` leaves out."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from designopt.spec.base import Model
from designopt.spec.design import Design, Span
from designopt.spec.flows import Flow
from designopt.spec.plant import Plant
from designopt.spec.stage import Service, Stage
from designopt.units.kinds import System

DEFAULT_RANGES = Path(__file__).with_suffix(".toml")


class _When(Model):
    """The stages that an entry applies to. A condition that is left out always holds."""

    units: System | None = None
    service: tuple[Service, ...] | None = None
    except_process: tuple[str, ...] = ()
    average_flow_below: Flow | None = None
    any_depth: bool = False

    def holds(self, plant: Plant, stage: Stage, any_depth: bool) -> bool:
        return (
            self.units in (None, plant.units)
            and (self.service is None or stage.service in self.service)
            and stage.process not in self.except_process
            and (self.average_flow_below is None or plant.flows_of(stage).average < self.average_flow_below)
            and (any_depth or not self.any_depth)
        )


class _Entry(Design):
    when: _When = _When()


class _File(Model):
    default: tuple[_Entry, ...]


@cache
def _entries(path: Path) -> tuple[_Entry, ...]:
    return _File.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))).default


def default_design(plant: Plant, stage: Stage, *, any_depth: bool = False, path: Path = DEFAULT_RANGES) -> Design:
    """The `[stage.design]` that the file's entries add up to for this stage, with sizes in m."""
    keys: dict[str, Any] = {}
    for entry in _entries(path):
        if not entry.when.holds(plant, stage, any_depth):
            continue
        for key in entry.model_fields_set - {"when"}:
            value = getattr(entry, key)
            if isinstance(value, Span) and key in keys:
                value = keys[key].model_copy(update={part: getattr(value, part) for part in value.model_fields_set})
            keys[key] = value
    return Design.model_construct(**keys)
