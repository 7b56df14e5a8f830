"""Reads the data files that stand in for what `[stage.design]` leaves out: the wide ranges, and usual practice."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from designopt.errors import InputError
from designopt.readers.documents import read_document
from designopt.readers.file_names import find_file
from designopt.readers.reading import Reading
from designopt.spec.base import AnyCase, Length, Measured, Model, Schema, listed
from designopt.spec.design import Design, PlanSizes, Ratios, Span
from designopt.spec.faults import validated
from designopt.spec.flows import Flow
from designopt.spec.plant import Plant
from designopt.spec.stage import Service, Stage
from designopt.spec.tanks import Depth
from designopt.units import kinds
from designopt.units.kinds import System

WIDE_RANGES = Path(__file__).with_suffix(".toml")
USUAL_PRACTICE = Path(__file__).with_name("usual_practice.toml")

_Listed = BeforeValidator(listed)
_Words = Annotated[tuple[Annotated[str, AnyCase], ...], _Listed]
_Gap = Annotated[float, Measured(kinds.LENGTH, least=0)]


class _When(Model):
    """The stages that an entry applies to. A condition that is left out always holds."""

    units: System | None = None
    service: Annotated[tuple[Service, ...], _Listed] | None = None
    process: _Words | None = None
    except_process: _Words = ()
    average_flow_below: Flow | None = None
    average_flow_above: Flow | None = None
    rules: Annotated[tuple[str, ...], _Listed] | None = None  # packs, as the spec lists them
    any_depth: bool = False

    def holds(self, plant: Plant, stage: Stage, any_depth: bool) -> bool:
        flow = plant.flows_of(stage).average
        return (
            self.units in (None, plant.units)
            and (self.service is None or stage.service in self.service)
            and (self.process is None or stage.process in self.process)
            and stage.process not in self.except_process
            and (self.average_flow_below is None or flow < self.average_flow_below)
            and (self.average_flow_above is None or flow > self.average_flow_above)
            and (self.rules is None or any(pack in plant.rules for pack in self.rules))
            and (any_depth or not self.any_depth)
        )


class LeastDepth(Model):
    """The least depth of a round tank that is more than so far across."""

    diameter_above: Length
    depth: Depth


class Defaults(Design):
    """Keys of `[stage.design]`, and what else practice can say of a stage's new tanks."""

    when: _When = _When()
    small_diameter: PlanSizes | None = None  # further diameters, at a finer step
    least_depth: tuple[LeastDepth, ...] = ()
    depth_to_width: Ratios | None = None
    least_detention_time: Annotated[float, Measured(kinds.TIME)] | None = None  # at average flow
    like_existing: bool = False  # beside old tanks: their shape, and at least their depth


class _SiteDefaults(Model):
    wall: _Gap | None = None
    clearance: _Gap | None = None


class DefaultsFile(Model):
    """A file of defaults. Only one of usual practice has more than `default`."""

    schema_version: Schema = Field(1, alias="schema")
    tolerance: Annotated[float, Measured(kinds.FRACTION, least=0, most=1)] | None = None
    prefer: Annotated[tuple[Literal["fewest_tanks", "fewest_advisories"], ...], _Listed] = ("fewest_tanks",)
    site: dict[System, _SiteDefaults] = Field(default_factory=dict)
    default: Annotated[tuple[Defaults, ...], _Listed] = ()


def _read(path: Path) -> DefaultsFile:
    document = read_document(path)
    return validated(DefaultsFile, document.data, Reading(folder=path.parent), document)


_bundled = cache(_read)


def practice_for(plant: Plant) -> DefaultsFile:
    """The plant's own file of usual practice, or else the bundled one. Raises InputError for a fault in it."""
    name = plant.optimize.practice_file
    if name is None:
        return _bundled(USUAL_PRACTICE)
    path = find_file(plant._source.folder / name)
    if not path.is_file():
        raise InputError(plant.fault("there is no such file; its path starts at the spec", "optimize", "practice_file"))
    return _read(path)


def site_by_practice(plant: Plant, practice: DefaultsFile) -> dict[str, float]:
    """The keys of `[site]` that practice gives and the spec does not [m]."""
    usual = practice.site.get(plant.units, _SiteDefaults())
    return {key: value for key, value in usual if value is not None and key not in plant.site.model_fields_set}


def with_practice(plant: Plant, practice: DefaultsFile) -> Plant:
    """The plant with the tolerance, wall and clearance of practice, where it gives none of its own."""
    settings = plant.optimize
    if practice.tolerance is not None and "tolerance" not in settings.model_fields_set:
        settings = settings.model_copy(update={"tolerance": practice.tolerance})
    site = plant.site.model_copy(update=site_by_practice(plant, practice))
    return plant.model_copy(update={"optimize": settings, "site": site})


def default_design(
    plant: Plant, stage: Stage, *, any_depth: bool = False, practice: DefaultsFile | None = None
) -> Defaults:
    """What the entries for this stage add up to, with sizes in m. Those of `practice` override the wide ranges."""
    entries = (*_bundled(WIDE_RANGES).default, *(practice.default if practice else ()))
    return _merged(entry for entry in entries if entry.when.holds(plant, stage, any_depth))


def _merged(entries: Iterable[Defaults]) -> Defaults:
    keys: dict[str, Any] = {}
    for entry in entries:
        for key in entry.model_fields_set - {"when", "match"}:
            value = getattr(entry, key)
            if isinstance(value, Span) and key in keys:
                parts = {part: getattr(value, part) for part in value.model_fields_set}
                value = keys[key].model_copy(update=({"values": None} if hasattr(value, "values") else {}) | parts)
            keys[key] = value
    return Defaults.model_construct(**keys)
