"""The site plan for CAD, with a section of each tank that has parts: full size, in metres or feet, on layers."""

import io
import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import ezdxf.units
from ezdxf.document import CONST_GUID, CREATED_BY_EZDXF, WRITTEN_BY_EZDXF, Drawing
from ezdxf.enums import TextEntityAlignment

from designopt.checker.phases import years_built
from designopt.checker.results import Result
from designopt.plot import Box
from designopt.reports.content.front import particulars
from designopt.reports.document import one_line
from designopt.reports.graphics.site import SitePlan, Structure, around, centre, site_plan
from designopt.reports.graphics.sketch import Circle, Point, Shape, moved, rectangle
from designopt.reports.graphics.tank_floor import floor_line
from designopt.reports.graphics.tank_shapes import section
from designopt.reports.measures import plan_size, size
from designopt.reports.part_texts import part_texts
from designopt.reports.qualifications import caveats, is_doubt, plain_title, simulation_not_run, waiver_scope
from designopt.units import System, kinds
from designopt.version import __version__

# By a shape's role: the layer, its colour number, and its line weight in hundredths of a millimetre.
_LAYERS = {
    "new": ("NEW-WALLS", 5, 50),
    "new-water": ("NEW-WATER", 4, 25),
    "existing": ("EXISTING-WALLS", 8, 25),
    "existing-water": ("EXISTING-WATER", 9, 18),
    "weir": ("WEIRS", 1, 35),
    "launder": ("LAUNDERS", 30, 18),
    "baffle": ("BAFFLES", 6, 25),
    "clearance": ("CLEARANCE", 253, 13),
    "plot": ("PLOT", 3, 50),
    "dimension": ("DIMENSIONS", 7, 13),
    "text": ("TEXT", 7, 18),
}
# Those of parts and sections, which a drawing has only if it uses them.
_FURTHER_LAYERS = {
    "hopper": ("HOPPERS", 34, 25),
    "feed-well": ("INLETS", 6, 35),
    "port": ("INLETS", 6, 35),
    "pipe": ("PIPES", 2, 25),
    "sludge": ("SLUDGE", 36, 13),
    **dict.fromkeys(("water", "level"), ("SECTION-WATER", 4, 18)),
    **dict.fromkeys(("media", "tray", "plates", "unknown"), ("SECTION-FITTINGS", 8, 18)),
}
_PHASE_COLOURS = (40, 92, 212, 22, 132)  # of the phases after the first
_LINE = 120  # characters of a note
_FIRST_OF_2000 = 2451545.0  # as a Julian date


class _Undated(Drawing):
    """A drawing without the time and the random ids that ezdxf stamps on each file.

    ezdxf's own switch for that is global, so it would reach other threads, and a program that uses ezdxf itself.
    """

    def _update_metadata(self) -> None:
        super()._update_metadata()  # type: ignore[no-untyped-call]
        for name in ("$TDCREATE", "$TDUCREATE", "$TDUPDATE", "$TDUUPDATE"):
            self.header[name] = _FIRST_OF_2000
        self.header["$VERSIONGUID"] = self.header["$FINGERPRINTGUID"] = CONST_GUID
        metadata = self.ezdxf_metadata()
        metadata[CREATED_BY_EZDXF] = metadata[WRITTEN_BY_EZDXF] = f"designopt {__version__}"


@dataclass(frozen=True)
class _Cad:
    """Takes metres, and draws in the spec's unit."""

    drawing: Drawing
    unit: float  # drawing units in a metre
    lettering: float  # m
    layers: dict[str, tuple[str, int, int]] = field(default_factory=dict)  # those of later phases, as in _LAYERS

    def at(self, point: Point) -> Point:
        return point[0] * self.unit, point[1] * self.unit

    def shape(self, shape: Shape) -> None:
        name, colour, weight = self.layers.get(shape.role) or _LAYERS.get(shape.role) or _FURTHER_LAYERS[shape.role]
        if name not in self.drawing.layers:
            self.drawing.layers.add(name, color=colour, lineweight=weight)
        space, layer = self.drawing.modelspace(), {"layer": name}
        if isinstance(shape, Circle):
            space.add_circle(self.at(shape.centre), shape.radius * self.unit, dxfattribs=layer)
        else:
            space.add_lwpolyline([self.at(point) for point in shape.points], close=shape.closed, dxfattribs=layer)

    def text(self, text: str, at: Point, align: TextEntityAlignment = TextEntityAlignment.LEFT) -> None:
        space, layer = self.drawing.modelspace(), {"layer": _LAYERS["text"][0]}
        space.add_text(_escaped(text), height=self.lettering * self.unit, dxfattribs=layer).set_placement(
            self.at(at), align=align
        )

    def dimension(self, start: Point, end: Point, offset: float, text: str = "<>") -> None:
        """`offset` is in letter heights, to the left of the way from start to end."""
        self.drawing.modelspace().add_aligned_dim(
            self.at(start),
            self.at(end),
            offset * self.lettering * self.unit,
            text=text,
            dimstyle="Standard",
            dxfattribs={"layer": _LAYERS["dimension"][0]},
        ).render()


def render(result: Result) -> bytes:
    """The site plan as an AutoCAD 2010 drawing."""
    plan, system = site_plan(result), result.plant.units
    footprints = [structure.footprint for structure in plan.structures] + ([plan.plot] if plan.plot else [])
    whole = around(footprints or [Box(0, 0, 50, 0)])
    lettering = min([max(whole.dx, whole.dy) / 90, *(one.tank.width / 8 for one in plan.structures)])
    cad = _blank(system, lettering)
    _draw(cad, plan)
    _sections(cad, plan, (whole.x + whole.dx + 12 * lettering, whole.y + whole.dy))
    notes = [line for note in _notes(result, plan) for line in textwrap.wrap(note, _LINE, break_on_hyphens=False)]
    for number, note in enumerate(notes):
        cad.text(note, (whole.x, whole.y - (3 + 2 * number) * lettering))
    cad.drawing.set_modelspace_vport(1.5 * max(whole.dx, whole.dy) * cad.unit, cad.at(centre(whole)))
    return _written(cad.drawing)


def _blank(system: System, lettering: float) -> _Cad:
    drawing = _Undated.new("R2010")
    drawing.units = ezdxf.units.FT if system == "US" else ezdxf.units.M
    drawing.header["$MEASUREMENT"] = 0 if system == "US" else 1
    for name, colour, weight in _LAYERS.values():
        drawing.layers.add(name, color=colour, lineweight=weight)
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    unit = kinds.LENGTH.convert(1.0, system)
    letter = lettering * unit
    style = {"dimtxt": letter, "dimtsz": letter / 3, "dimgap": letter / 3, "dimexo": letter / 3, "dimexe": letter / 3}
    decimals = {"dimdec": max(2, 2 - math.floor(math.log10(letter))), "dimzin": 8, "dimdsep": ord(".")}
    drawing.dimstyles.get("Standard").update_dxf_attribs(style | decimals | {"dimtad": 1, "dimlfac": 1})
    return _Cad(drawing, unit, lettering)


def _draw(cad: _Cad, plan: SitePlan) -> None:
    dimensioned = set()
    for index, (year, colour) in enumerate(zip(plan.years[1:], _PHASE_COLOURS, strict=False), 1):
        cad.layers[f"phase-{index}"] = f"PHASE-{year}-WALLS", colour, 35
        cad.layers[f"phase-{index}-water"] = f"PHASE-{year}-WATER", colour, 18
    for structure in plan.structures:
        for phase, (x, y) in structure.later_tanks():
            cad.text(str(plan.years[phase]), (x, y - 2.5 * cad.lettering), TextEntityAlignment.MIDDLE_CENTER)
        for shape in (*structure.shapes(fitted=True), rectangle("clearance", *structure.footprint)):
            cad.shape(shape)
        x, y = structure.on_site((structure.tank.length / 2, structure.tank.width / 2))
        if structure.tank.round:
            y -= cad.lettering  # below the dimension of its diameter
        cad.text(structure.tank.mark, (x, y), TextEntityAlignment.MIDDLE_CENTER)
        if structure.tank.mark not in dimensioned:
            dimensioned.add(structure.tank.mark)
            _inside_dimensions(cad, structure)
    if plan.plot:
        cad.shape(rectangle("plot", *plan.plot))
        cad.dimension((0, plan.plot.dy), (plan.plot.dx, plan.plot.dy), 3)
        cad.dimension((0, 0), (0, plan.plot.dy), 3)


def _sections(cad: _Cad, plan: SitePlan, corner: Point) -> None:
    """Side by side from this upper left corner, with heights at their true scale."""
    x, top = corner
    for tank in (tank for tank in plan.tanks if tank.spec.parts):
        wall, depth = plan.structures[0].site.wall, tank.sizes.depth
        y = top - depth - (tank.sizes.freeboard or 0)
        for shape in moved(section(tank, wall, 1), partial(_from, (x, y))):
            cad.shape(shape)
        lowest = y + min(level for _, level in floor_line(tank)) - wall
        beyond = tank.outboard + 2 * wall
        cad.dimension((x, top), (x + tank.length, top), 2, "%%c<>" if tank.round else "<>")
        cad.dimension((x + tank.length + beyond, y + depth), (x + tank.length + beyond, y), 2)
        cad.text(f"SECTION OF {tank.mark}", (x, lowest - 2 * cad.lettering))
        x += tank.length + 2 * beyond + 14 * cad.lettering


def _from(origin: Point, point: Point) -> Point:
    return origin[0] + point[0], origin[1] + point[1]


def _inside_dimensions(cad: _Cad, structure: Structure) -> None:
    length, width, at = structure.tank.length, structure.tank.width, structure.on_site
    if structure.tank.round:
        cad.dimension(at((0, width / 2)), at((length, width / 2)), 0.5, "%%c<>")
    else:
        side = -1 if structure.turned else 1
        cad.dimension(at((0, 0)), at((length, 0)), -2.5 * side)
        cad.dimension(at((0, 0)), at((0, width)), 2.5 * side)


def _notes(result: Result, plan: SitePlan) -> Iterator[str]:
    plant, system = result.plant, result.plant.units
    yield f"{plant.name or plant.report.project or 'Settling tanks'}: site plan"
    yield f"Full size, in {'feet' if system == 'US' else 'metres'}. Dimensions of tanks are inside the walls."
    yield from (f"{label}: {value}" for label, value in particulars(plant.report) if value)
    no_design = result.optimization and result.optimization.value is None
    yield f"Verdict: {'no design found' if no_design else result.verdict}. Drawn by designopt {__version__}."
    yield from _qualifications(result)
    if plan.schematic:
        yield f"SCHEMATIC, as no position is given: {', '.join(plan.schematic_marks)}"
    yield "The arrangement of weirs and launders is indicative." if plan.structures else "There are no tanks to draw."
    for tank in plan.tanks:
        sizes = tank.sizes
        what = f"{plan_size(sizes.length, sizes.width, sizes.diameter, system)}, {size(sizes.depth, system)} deep"
        fittings = "".join(f", {part}" for part in tank.contents(system))
        idle = "" if tank.spec.in_service else " (out of service)"
        yield f"{tank.mark}: {sizes.count} {tank.age}{idle}, {what}{fittings}: {tank.stage.name}, {sizes.name}"
        years = Counter(years_built(tank.spec, plant))
        if years:
            yield f"{tank.mark} is built in phases: {', '.join(f'{count} in {year}' for year, count in years.items())}"
        if tank.spec.parts:
            yield f"{tank.mark} has: {'; '.join(text for _, text in part_texts(tank.spec, system))}"


def _qualifications(result: Result) -> Iterator[str]:
    """The drawing may travel without the report, so it gives whatever qualifies its verdict."""
    if simulation_not_run(result):
        yield "The limits of the simulation were not judged."
    yield from caveats(result)
    for stage in result.stages:
        for doubt in filter(is_doubt, stage.findings):
            yield f"Doubt {doubt.rule} in {stage.name} ({doubt.status}). {plain_title(doubt)}. {doubt.note or ''}"
    for spec in result.plant.stages:
        for waiver in spec.waivers:
            joint = ", in" if waiver.up_to else " in"
            yield f"Waiver of {waiver.rule} for {waiver_scope(waiver)}{joint} {spec.name}: {waiver.reason}"


def _escaped(text: str) -> str:
    r"""CAD reads %%, %<, ^ and \U+ in a text as codes.

    >>> print(_escaped(r"50 % %%d ^J \U+0041"))
    50 % %%%%%%d ^ J \U+005CU+0041
    """
    text = one_line(text).replace("\\", "\\U+005C").replace("^", "^ ")
    return re.sub("%{2,}|%(?=<)", lambda found: "%%%" * len(found[0]), text)


def _written(drawing: Drawing) -> bytes:
    # ezdxf lists the classes in use in the order of a set, which changes from run to run.
    for name in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(name)
    stream = io.StringIO()
    drawing.write(stream)
    return drawing.encode(stream.getvalue())
